"""The `reproduce` command."""

import textwrap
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
    from fluxsync.studies._reproduce import study

    with progress_bar("Preparing", "Simulating", "runs") as progress:
        claims = study.reproduce(out, compiler=compiler, overwrite=overwrite, progress=progress)
    for claim in claims:
        typer.echo(f"{claim['id']:>2}  {claim['verdict']:<21}  {claim['claim']}")
        default, closest = (
            "met" if met else "missed" for met in (claim["met"], claim["closest_met"])
        )
        details = f"Defaults: {default}. Closest reading: {closest}. {claim['condition']}"
        typer.echo(textwrap.indent(textwrap.fill(details, 93), " " * 27))
    tally = Counter(claim["verdict"] for claim in claims)
    typer.echo("\n" + ", ".join(f"{verdict}: {count}" for verdict, count in tally.most_common()))
    typer.echo(
        f"Of {len(claims)} claims, our defaults meet {sum(claim['met'] for claim in claims)}. "
        "The closest reading, which is fitted to the paper's text, meets "
        f"{sum(claim['closest_met'] for claim in claims)}."
    )
    typer.echo(f"Wrote {out / study.REPORT_NAME} and {out / study.CLAIMS_NAME}")
