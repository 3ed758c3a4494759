"""The public `modes` function."""

import os
from collections.abc import Sequence
from dataclasses import replace

from fluxsync.results import _output as output
from fluxsync.results._folder_claims import claimed
from fluxsync.scenarios import Overrides, ScenarioSource
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._linear import linearised
from fluxsync.studies._modes import tables
from fluxsync.studies._modes.arguments import region_fields
from fluxsync.studies._modes.eigen import default_region, find_modes
from fluxsync.studies._modes.mode import Modes

_FILES = ("modes.csv", "participation.csv", "modes.png")


def modes(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    band: Sequence[float] | None = None,
    max_damping: float | None = None,
    overrides: Overrides = None,
    compiler: str = "auto",
    overwrite: bool = False,
) -> Modes:
    """The modes of plant and controllers together, at the scenario's operating point.

    It finds the modes in `band`, a lowest and a highest frequency (Hz, in the rotating frame),
    whose damping ratio is at most `max_damping`. Unstable modes are found at any frequency. By
    default a small grid gives all its modes, and one of more than 2,000 states gives the
    subsynchronous ones with up to 20 % of damping.

    Units are averaged, and events are ignored. `out` is a folder for modes.csv,
    participation.csv and modes.png.
    """
    asked = region_fields(band, max_damping)
    setup = load_scenario(scenario, overrides)
    with claimed(out, _FILES, overwrite):
        with linearised(setup, compiler) as linear:
            found = find_modes(linear, replace(default_region(linear), **asked))
        if out is not None:
            from fluxsync.studies._modes.figure import draw

            contents = tables.modes_csv(found), tables.participation_csv(found), lambda: draw(found)
            output.write(out, dict(zip(_FILES, contents, strict=True)), overwrite)
    return found
