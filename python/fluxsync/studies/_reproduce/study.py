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

    The folder `out` gets report.html and claims.json. The rows of the latter are returned.
    `progress` is called after each run, with the number of runs done and the number in all.
    """
    from fluxsync.studies._reproduce.claims import CLAIMS
    from fluxsync.studies._reproduce.report import render
    from fluxsync.studies._reproduce.runs import simulate
    from fluxsync.studies._reproduce.verdicts import examine

    with claimed(out, (REPORT_NAME, CLAIMS_NAME), overwrite):
        evidence = simulate((run for claim in CLAIMS for run in claim.runs), compiler, progress)
        findings = [examine(claim, evidence) for claim in CLAIMS]
        records = [finding.record() for finding in findings]
        texts = {
            REPORT_NAME: render(findings, evidence),
            CLAIMS_NAME: json.dumps(records, indent=2) + "\n",
        }
        output.write(out, texts, overwrite)
    return records
