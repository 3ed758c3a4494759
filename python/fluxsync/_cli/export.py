"""The `export` command."""

from pathlib import Path
from typing import Annotated

import typer

from fluxsync._cli import options


def export(
    directory: Annotated[
        Path, typer.Argument(metavar="DIR", help="A run directory, or its result file.")
    ],
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")],
    format: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="csv|mat|comtrade", help="By default the suffix of FILE decides."
        ),
    ] = None,
    signal: Annotated[
        list[str] | None,
        typer.Option(
            "--signal",
            metavar="PATTERN",
            help="A name, or a pattern such as 'wpg1.*'. Repeat it for more; by default all.",
        ),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files that exist.")
    ] = False,
) -> None:
    """Write the waveforms of a run as CSV, MATLAB or COMTRADE."""
    from fluxsync import results

    result = results.open_result(directory)
    with options.notes_shown():
        files = results.export(result, out, format, signal or None, overwrite)
    for file in files:
        typer.echo(f"Wrote {file}")
    if result.status != "complete":
        typer.echo(f"Note: the run's status is {result.status!r}, so it ends early.", err=True)
