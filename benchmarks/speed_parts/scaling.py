"""How the cost of a step and of a build grow with the grid."""

import os
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest import mock

from fluxsync._assembly.assemble import assemble
from fluxsync._engine import plant_source
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._setup import SWITCHED_STEP
from speed_parts import grids, loops, runs
from speed_parts.report import Section, at_most, figure

_UNITS = (4, 16, 40)
_GROWTH = 1.3


def measure() -> Section:
    header = ("Units", "States", "Build, s", "Step, µs", "Floor, µs", "Step per unit, over 4 units")
    section = Section("Larger grids", header)
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, FLUXSYNC_CACHE=folder),
    ):
        cases = [grids.chain(units, Path(folder)) for units in _UNITS]
        scenarios = [{"case": str(case), "duration": 2.0} for case in cases]
        builds = [_build_seconds(scenario) for scenario in scenarios]
        costs = runs.quickest([partial(runs.cost, scenario) for scenario in scenarios])
        floors = runs.quickest([partial(loops.floor, scenario) for scenario in scenarios])
        sizes = [loops.engine(scenario).state.x.size for scenario in scenarios]
    for units, size, build, cost, floor in zip(_UNITS, sizes, builds, costs, floors, strict=True):
        growth = cost / units / (costs[0] / _UNITS[0])
        figures = map(figure, (build, 1e6 * cost * SWITCHED_STEP, 1e6 * floor, growth))
        section.rows.append((str(units), str(size), *figures))
        if units > _UNITS[0]:
            what = f"Cost per unit at {units} units over that at {_UNITS[0]}"
            section.targets.append(at_most(what, _GROWTH, growth))
    return section


def _build_seconds(scenario: runs.Scenario) -> float:
    """Wall-clock time from Modelica text to FMU."""
    plant = assemble(load_scenario(scenario, None))
    began = time.perf_counter()
    plant_source.compiled(plant, "embedded")
    return time.perf_counter() - began
