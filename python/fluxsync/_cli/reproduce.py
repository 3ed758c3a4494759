"""The `reproduce` command."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from fluxsync._cli import options
from fluxsync._cli.progress import progress_bar


def reproduce(
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Gets report.html and claims.json.")
    ] = Path("results", "reproduce"),
    compiler: options.Compiler = "auto",
    overwrite: options.Overwrite = False,
) -> None:
    """Run the paper's cases, judge its claims, and write a report."""
    from fluxsync._tables import text_table
    from fluxsync.studies._reproduce import study

    with progress_bar("Preparing", "Simulating", "runs") as progress:
        claims = study.reproduce(out, compiler=compiler, overwrite=overwrite, progress=progress)
    rows = ([claim["id"], claim["verdict"], claim["claim"]] for claim in claims)
    typer.echo("\n".join(text_table(rows, "><")))
    tally = Counter(claim["verdict"] for claim in claims)
    typer.echo("\n" + ", ".join(f"{verdict}: {count}" for verdict, count in tally.most_common()))
    typer.echo(f"Wrote {out / study.REPORT_NAME} and {out / study.CLAIMS_NAME}")
