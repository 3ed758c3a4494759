"""The `closest-reading` command."""

from pathlib import Path
from typing import Annotated

import typer

from fluxsync._cli import options
from fluxsync._cli.progress import progress_bar


def closest_reading(
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The same command resumes in this folder.")
    ] = Path("results", "closest-reading"),
    samples: Annotated[
        int, typer.Option("--samples", metavar="N", help="Random readings to start from.")
    ] = 60,
    seed: options.Seed = 0,
    compiler: options.Compiler = "auto",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Discard the runs in DIR, and start afresh.")
    ] = False,
) -> None:
    """Search what the paper leaves open for the reading that meets the most of its statements."""
    import fluxsync
    from fluxsync.studies._closest.table import format_readings
    from fluxsync.studies._sweep.folder import TABLE

    try:
        with options.notes_shown(), progress_bar("Preparing", "Searching", "runs") as progress:
            rows = fluxsync.closest_reading(
                out,
                samples=samples,
                seed=seed,
                compiler=compiler,
                workers=workers,
                scheduler=scheduler,
                overwrite=overwrite,
                progress=progress,
            )
    except KeyboardInterrupt:
        options.say_last(f"Interrupted. Without --overwrite, the search resumes from {out}.")
        raise
    typer.echo(f"{format_readings(rows)}\n\nWrote {out / TABLE}")
