"""The report: one HTML page that needs no other file and no network."""

import base64
import io
from collections.abc import Sequence
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from fluxsync.results._output import plain_style
from fluxsync.studies._reproduce import paper_figures, sensitivities, verdicts
from fluxsync.studies._reproduce.closest import CLOSEST
from fluxsync.studies._reproduce.open_points import POINTS
from fluxsync.studies._reproduce.runs import Evidence
from fluxsync.studies._reproduce.verdicts import Finding

_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


def _data_url(figure: Figure, form: str = "svg") -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format=form)
    return f"data:{_MEDIA_TYPES[form]};base64,{base64.b64encode(stream.getvalue()).decode()}"


@plain_style()
def render(findings: Sequence[Finding], others: Sequence[Finding], evidence: Evidence) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(data_url=_data_url, bound=verdicts.bound, span=verdicts.span)
    return environment.get_template("report.html.jinja").render(
        findings=findings,
        others=others,
        points=POINTS,
        closest=CLOSEST,
        tally=verdicts.tally([finding.verdict for finding in findings]),
        headline=paper_figures.headline(evidence),
        galleries=paper_figures.galleries(evidence),
        charts={f.claim.id: sensitivities.panels(f.claim.id, evidence) for f in findings},
        runs=len(evidence.waves),
        record=evidence.metadata,
    )
