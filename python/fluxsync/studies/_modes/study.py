"""The public `modes` function."""

import os

from fluxsync.results import _output as output
from fluxsync.results._folder_claims import claimed
from fluxsync.scenarios import Overrides, ScenarioSource, load_scenario
from fluxsync.studies._linear import linearise
from fluxsync.studies._modes import tables
from fluxsync.studies._modes.eigen import find_modes
from fluxsync.studies._modes.mode import Modes

_FILES = ("modes.csv", "participation.csv", "modes.png")


def modes(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    overrides: Overrides = None,
    compiler: str = "auto",
    overwrite: bool = False,
) -> Modes:
    """The modes of plant and controllers together, at the scenario's operating point.

    Units are averaged, and events are ignored. `out` is a folder for modes.csv,
    participation.csv and modes.png.
    """
    setup = load_scenario(scenario, overrides)
    with claimed(out, _FILES, overwrite):
        linear = linearise(setup, compiler)
        linear.loop.fmu.close()
        found = Modes(tuple(find_modes(linear)), linear.notes)
        if out is not None:
            from fluxsync.studies._modes.figure import draw

            contents = tables.modes_csv(found), tables.participation_csv(found), lambda: draw(found)
            output.write(out, dict(zip(_FILES, contents, strict=True)), overwrite)
    return found
