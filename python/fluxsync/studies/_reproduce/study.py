"""The public `reproduce` function."""

import json
import os
from collections.abc import Callable

from fluxsync.results import _output as output
from fluxsync.results._folder_claims import claimed
from fluxsync.studies._reproduce.row import ClaimRow

REPORT_NAME = "report.html"
CLAIMS_NAME = "claims.json"


def reproduce(
    out: str | os.PathLike[str],
    *,
    compiler: str = "auto",
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> list[ClaimRow]:
    """Run the cases of Liu et al., arXiv 2401.16871, and judge the paper's claims.

    Each is judged at our defaults, under the closest reading, and under variations.
    The folder `out` gets report.html and claims.json. The rows of the latter are returned.
    `progress` is called after each run, with the number of runs done and the number in all.
    """
    from fluxsync.studies._reproduce.claims import CLAIMS, OTHER_STATEMENTS
    from fluxsync.studies._reproduce.closest import with_closest
    from fluxsync.studies._reproduce.paper_figures import FURTHER_RUNS
    from fluxsync.studies._reproduce.report import render
    from fluxsync.studies._reproduce.runs import simulate
    from fluxsync.studies._reproduce.verdicts import examine

    with claimed(out, (REPORT_NAME, CLAIMS_NAME), overwrite):
        claims, others = ([*map(with_closest, group)] for group in (CLAIMS, OTHER_STATEMENTS))
        runs = [run for claim in (*claims, *others) for run in claim.runs]
        evidence = simulate([*runs, *FURTHER_RUNS], compiler, progress)
        findings = [examine(claim, evidence) for claim in claims]
        records = [finding.record() for finding in findings]
        texts = {
            REPORT_NAME: render(findings, [examine(other, evidence) for other in others], evidence),
            CLAIMS_NAME: json.dumps(records, indent=2) + "\n",
        }
        output.write(out, texts, overwrite)
    return records
