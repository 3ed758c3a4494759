"""The `run` command."""

from pathlib import Path
from typing import Annotated

import typer

from fluxsync._cli import options
from fluxsync._cli.progress import progress_bar


def run(
    scenario: options.Scenario,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="By default, results/ and the scenario's name."),
    ] = None,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    fmu: Annotated[
        Path | None,
        typer.Option("--fmu", metavar="FILE", help="Use this plant in place of compiling one."),
    ] = None,
    interpreted: Annotated[
        bool, typer.Option("--interpreted", help="Run the controllers as plain Python.")
    ] = False,
    figures: Annotated[bool, typer.Option(help="Draw the figures.")] = True,
    overwrite: options.Overwrite = False,
) -> None:
    """Simulate a scenario, and write its waveforms, figures and summary."""
    from fluxsync._engine.simulation import Simulation
    from fluxsync._run import finish, run_folder
    from fluxsync.results._failures import SimulationError

    out = out or Path("results", Path(scenario).stem)
    kept = ""
    try:
        with run_folder(out, overwrite), progress_bar("Preparing", "Simulating", "s") as progress:
            simulation = Simulation(
                scenario,
                out,
                overrides=options.overrides(assignments),
                compiler=compiler,
                fmu=fmu,
                interpreted=interpreted,
                overwrite=overwrite,
            )
            kept = f"What was computed is in {out}."
            finish(simulation, out, figures, progress)
            summary = (out / "summary.txt").read_text(encoding="utf-8")  # while the folder is ours
    except KeyboardInterrupt:
        options.say_last(f"Interrupted. {kept}".rstrip())
        raise
    except SimulationError as error:
        if error.result is not None:
            options.say_last(kept)
        raise
    typer.echo(f"{summary.rstrip()}\n\nWrote {out}")
