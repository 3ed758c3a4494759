"""Start-up, memory and cost of grids that are given as files, with every unit a machine."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from speed_parts.report import Section, Target, at_most, figure

_STATE_STEPS = 2 * 10**7  # in each timing: the states times the steps
_GROWTH = 1.5  # of the cost per state, from the smallest grid to any other
_COLUMNS = {
    "cold": "Cold start, s",
    "over": "Over two-area",
    "linked": "Classes cached, s",
    "start": "Warm, s",
    "megabytes": "Peak, MB",
    "cost": "CPU s per simulated s",
    "wall": "Wall-clock s",
    "alone": "On one thread",
    "floors": "Network floors",
    "per_state": "Step per state, ns",
    "event_per_state": "Event per state, µs",
}
# The public grids that have targets, by their buses: the figure, its bound, and if it is an aim.
_TARGETS = {
    243: [("over", 2.5), ("linked", 3, True), ("cost", 0.3), ("floors", 5), ("cost", 0.15, True)],
    2000: [("over", 8), ("megabytes", 2000), ("cold", 15, True), ("cost", 4), ("wall", 1, True)],
}


def measure(files: Sequence[Path]) -> Section:
    section = Section("Grids from files", ("Grid", "Buses", "States", *_COLUMNS.values()))
    if not files:
        section.notes.append("No files were given: `make bench GRIDS='a.raw b.m'`.")
        return section
    smallest: dict[str, float] = {}
    for case in ("two-area", *(str(file.resolve()) for file in files)):
        found, name = _figures(case), Path(case).stem
        smallest = smallest or found
        found["over"] = found["cold"] / smallest["cold"]
        sizes = (str(found[key]) for key in ("buses", "states"))
        section.rows.append((name, *sizes, *(figure(found[key]) for key in _COLUMNS)))
        if found is not smallest:
            section.targets += _targets(name, found, found["per_state"] / smallest["per_state"])
    return section


def _targets(name: str, found: dict[str, float], growth: float) -> Iterator[Target]:
    for key, bound, *is_aim in _TARGETS.get(int(found["buses"]), ()):
        yield at_most(f"{name}: {_COLUMNS[key]}{', as an aim' * len(is_aim)}", bound, found[key])
    yield at_most(f"{name}: Step per state, over two-area", _GROWTH, growth)


def _figures(case: str) -> dict[str, float]:
    record = {"defaults": False, "signals": ["*.speed"], "interval": 1e-3}
    scenario = {"case": case, "duration": 1000, "record": record}
    scenario |= {"units": {"all": {"kind": "machine"}}}
    with tempfile.TemporaryDirectory() as cache:
        cold = _run(scenario, cache)
        shutil.rmtree(Path(cache, "fmus"))
        linked = _run(scenario, cache)
        warm = _run(scenario, cache, _STATE_STEPS // int(cold["states"]))
    return warm | {
        "cold": cold["start"],
        "linked": linked["start"],
        "megabytes": cold["megabytes"],
        "floors": warm["alone"] / warm["floor"],
        "per_state": 1e9 * 5e-5 * warm["alone"] / warm["states"],
        "event_per_state": 1e6 * warm["event"] / warm["states"],
    }


def _run(scenario: object, cache: str, steps: int = 0) -> dict[str, float]:
    """What `grid_run` finds, and the wall-clock seconds to its first step as `start`."""
    launched = time.time()
    command = [sys.executable, "-m", "speed_parts.grid_run", json.dumps([scenario, steps])]
    environment = os.environ | {"FLUXSYNC_CACHE": cache}
    found = json.loads(
        subprocess.check_output(command, env=environment, cwd=Path(__file__).parents[1])
    )
    return found | {"start": found["started"] - launched}
