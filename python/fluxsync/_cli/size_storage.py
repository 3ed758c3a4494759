"""The `size-storage` command."""

from typing import Annotated

import typer

from fluxsync._cli import options
from fluxsync._cli.progress import progress_bar


def size_storage(
    scenario: options.Scenario,
    out: options.StudyOut = None,
    lose: Annotated[
        str | None,
        typer.Option("--lose", metavar="UNIT", help="Trip this unit, in place of the events."),
    ] = None,
    dc_band: Annotated[
        float, typer.Option("--dc-band", metavar="SHARE", help="Leeway of the DC voltages.")
    ] = 0.02,
    hz_band: Annotated[
        float, typer.Option("--hz-band", metavar="HZ", help="Leeway of the frequency.")
    ] = 0.5,
    observe: Annotated[
        float,
        typer.Option("--observe", metavar="SECONDS", help="Time to recharge after the last event."),
    ] = 120.0,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    overwrite: options.Overwrite = False,
) -> None:
    """Find the least storage with which the wind farms ride the events, and recharge."""
    import fluxsync
    from fluxsync.studies._storage.sizes import format_sizes

    with progress_bar("Preparing", "Searching", "runs") as progress:
        found = fluxsync.size_storage(
            scenario,
            out,
            lose=lose,
            dc_band=dc_band,
            hz_band=hz_band,
            observe=observe,
            overrides=options.overrides(assignments),
            compiler=compiler,
            overwrite=overwrite,
            progress=progress,
        )
    typer.echo(format_sizes(found) + (f"\n\nWrote {out}" if out else ""))
    options.name_compiler(compiler)
