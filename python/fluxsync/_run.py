"""Run a whole scenario."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from fluxsync._engine.simulation import Simulation
from fluxsync._errors import FluxSyncError, InputError
from fluxsync.results import Result
from fluxsync.results._failures import SimulationError, StorageError
from fluxsync.results._folder_claims import claimed
from fluxsync.results._layout import RESULT_NAME
from fluxsync.results._report import REPORT_FILES, write_report
from fluxsync.scenarios import Overrides, ScenarioSource

_PROGRESS_SECONDS = 0.1


def run(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    overrides: Overrides = None,
    compiler: str = "auto",
    fmu: str | os.PathLike[str] | None = None,
    interpreted: bool = False,
    overwrite: bool = False,
    figures: bool = True,
    progress: Callable[[float, float], None] | None = None,
) -> Result:
    """Simulate a scenario to its end. The first arguments are those of `Simulation`.

    A `Case` runs undisturbed for 1 s, unless `overrides` give it a `duration` and `events`.

    With `out`, that folder gets the result file, a summary and `figures`, even if the run stops
    early. `progress` is called now and then with the time reached and the duration. The
    `SimulationError` of a run that fails holds what was computed, as its `result`. SIGTERM and
    SIGHUP act as Ctrl-C, unless the program has its own handlers for them.
    """
    with run_folder(out, overwrite):
        simulation = Simulation(
            scenario,
            out,
            overrides=overrides,
            compiler=compiler,
            fmu=fmu,
            interpreted=interpreted,
            overwrite=overwrite,
        )
        return finish(simulation, out, figures, progress)


def run_folder(out: str | os.PathLike[str] | None, overwrite: bool) -> AbstractContextManager[None]:
    """Hold `out` for a run's result and report."""
    return claimed(out, (RESULT_NAME, *REPORT_FILES), overwrite, "run")


def finish(
    simulation: Simulation,
    out: str | os.PathLike[str] | None,
    figures: bool,
    progress: Callable[[float, float], None] | None,
) -> Result:
    """Take a simulation to its end, and write its report however it ends."""
    try:
        try:
            _advance(simulation, progress)
        except BaseException as error:
            if out is not None:
                try:
                    write_report(simulation.result, Path(out), figures)
                except FluxSyncError as second:  # why the run ended matters more
                    if not (isinstance(error, StorageError) and isinstance(second, StorageError)):
                        error.add_note(f"The report is incomplete: {second}")
            raise
        if out is not None:
            write_report(simulation.result, Path(out), figures)
    except SimulationError as error:
        with suppress(InputError):  # the file may be gone
            error.result = simulation.result
        raise
    return simulation.result


def _advance(simulation: Simulation, progress: Callable[[float, float], None] | None) -> None:
    with simulation:
        while progress and simulation.duration - simulation.time > _PROGRESS_SECONDS:
            progress(simulation.time, simulation.duration)
            simulation.advance(_PROGRESS_SECONDS)
        simulation.advance()
        if progress:
            progress(simulation.duration, simulation.duration)
