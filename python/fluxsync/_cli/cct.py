"""The `cct` command."""

from typing import Annotated

import typer

from fluxsync._cli import options
from fluxsync._cli.progress import progress_bar


def cct(
    scenario: options.Scenario,
    out: options.StudyOut = None,
    lower: Annotated[
        float, typer.Option("--lower", metavar="SECONDS", help="The shortest fault to try.")
    ] = 0.01,
    upper: Annotated[
        float, typer.Option("--upper", metavar="SECONDS", help="The longest fault to try.")
    ] = 1.0,
    resolution: Annotated[
        float, typer.Option("--resolution", metavar="SECONDS", help="Width of the final bracket.")
    ] = 0.005,
    observe: Annotated[
        float,
        typer.Option("--observe", metavar="SECONDS", help="Time simulated after the last event."),
    ] = 5.0,
    event: Annotated[
        int | None,
        typer.Option("--event", metavar="N", help="Which event, from 1, if several are faults."),
    ] = None,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    overwrite: options.Overwrite = False,
) -> None:
    """Find the critical clearing time: the longest fault after which the units stay in step."""
    import fluxsync
    from fluxsync.studies._sweep.clearing_time import format_clearing

    with progress_bar("Preparing", "Searching", "runs") as progress:
        found = fluxsync.critical_clearing_time(
            scenario,
            out,
            lower=lower,
            upper=upper,
            resolution=resolution,
            observe=observe,
            event=event,
            overrides=options.overrides(assignments),
            compiler=compiler,
            overwrite=overwrite,
            progress=progress,
        )
    typer.echo(format_clearing(found))
    typer.echo(f"Compiler: {found.compiler}" + (f"\n\nWrote {out}" if out else ""))
