"""The `sweep` command."""

from pathlib import Path
from typing import Annotated

import typer

from fluxsync._cli import options
from fluxsync._cli.progress import progress_bar


def sweep(
    scenario: options.Scenario,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The same command resumes in this folder.")
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option("--vary", metavar="KEY=A,B,C", help="Try each value. Repeat it for a grid."),
    ] = None,
    sample: Annotated[
        list[str] | None,
        typer.Option(
            "--sample",
            metavar="KEY=LOW:HIGH",
            help="Draw values from a range, or from choices A,B,C. Repeatable.",
        ),
    ] = None,
    samples: Annotated[
        int | None, typer.Option("--samples", metavar="N", help="Samples at each grid point.")
    ] = None,
    seed: options.Seed = 0,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    waveforms: Annotated[
        bool, typer.Option("--waveforms", help="Keep each run's result in DIR/runs/NUMBER.")
    ] = False,
    modes: Annotated[
        bool, typer.Option("--modes", help="Also find the least damped mode of each run.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Discard the sweep in DIR, and start afresh.")
    ] = False,
) -> None:
    """Run a scenario over a grid or random samples of its keys, with a row of metrics per run."""
    import fluxsync
    from fluxsync.studies._sweep import design, folder, table

    try:
        with options.notes_shown(), progress_bar("Checking", "Sweeping", "runs") as progress:
            rows = fluxsync.sweep(
                scenario,
                out,
                vary=design.parse_vary(vary or ()),
                sample=design.parse_sample(sample or ()),
                samples=samples,
                seed=seed,
                overrides=options.overrides(assignments),
                compiler=compiler,
                workers=workers,
                scheduler=scheduler,
                waveforms=waveforms,
                modes=modes,
                overwrite=overwrite,
                progress=progress,
            )
    except KeyboardInterrupt:
        again = "Without --overwrite, the same command" if overwrite else "The same command"
        options.say_last(f"Interrupted. Finished runs are in {out}. {again} resumes.")
        raise
    typer.echo(table.format_sweep(rows))
    used = ", ".join(sorted({row["compiler"] for row in rows if row["compiler"]}))
    typer.echo(f"\nWrote {out / folder.TABLE} and {out / folder.FIGURE} (compiler: {used or '-'})")
    if not any(row["status"] in ("complete", "diverged") for row in rows):
        raise fluxsync.SimulationError("no run of the sweep gave a result.")
