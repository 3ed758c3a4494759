"""What `modes` and `scan` cost on grid files, in CPU seconds, with the plant already compiled.

python benchmarks/linear_studies.py GRID... [--kind machine] [--control LAW] [--check]
"""

import argparse
import math
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import psutil
from scipy.optimize import linear_sum_assignment

import fluxsync
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies import Modes
from fluxsync.studies._linear import linearised

T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[T, str]:
    cpu, wall = time.process_time(), time.perf_counter()
    outcome = work()
    return outcome, f"{time.process_time() - cpu:.1f} s ({time.perf_counter() - wall:.1f} s wall)"


def peak_megabytes() -> float:
    if psutil.WINDOWS:
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if psutil.MACOS else 1e3)


def against_dense(found: Modes, every: Modes) -> str:
    """Match the modes one to one with those of a dense solver that lie in the region or grow."""
    region = found.region
    expected = [
        mode.eigenvalue
        for mode in every.modes
        if mode.kind == "unstable"
        or (
            region.lower_hz <= mode.freq_hz <= region.upper_hz
            and mode.damping <= region.max_damping
        )
    ]
    distances = abs(np.subtract.outer([mode.eigenvalue for mode in found.modes], expected))
    largest = distances[linear_sum_assignment(distances)].max(initial=0)
    return (
        f"{len(expected)} of {len(every.modes)} modes belong to the search, which found "
        f"{len(found.modes)}; they differ by up to {largest:.1e} 1/s"
    )


def measure(path: Path, unit: dict[str, Any], check: bool) -> None:
    scenario = {"case": path, "duration": 1, "units": {"all": unit}}
    setup = load_scenario(scenario)
    with linearised(setup, "embedded") as linear:  # this compiles the plant
        print(f"{path.name}: {len(setup.case.buses)} buses, {linear.live.sum()} live states")
    del linear
    _, cost = timed(lambda: fluxsync.scan(scenario, compiler="embedded"))
    print(f"  scan   {cost}", flush=True)
    found, cost = timed(lambda: fluxsync.modes(scenario, compiler="embedded"))
    tally = ", ".join(f"{len(modes)} {group}" for group, modes in found.by_group.items() if modes)
    print(f"  modes  {cost}: {tally}; {'complete' if found.complete else 'INCOMPLETE'}")
    print(f"  memory {peak_megabytes():.0f} MB at most", flush=True)
    if check:
        every, cost = timed(
            lambda: fluxsync.modes(scenario, band=(0, math.inf), max_damping=1, compiler="embedded")
        )
        print(
            f"  dense  {cost}, {peak_megabytes():.0f} MB: {against_dense(found, every)}", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grids", nargs="+", type=Path)
    parser.add_argument("--kind", default="machine", help="of every unit")
    parser.add_argument("--control", help="the law of every inverter")
    parser.add_argument("--check", action="store_true", help="compare with a dense solver")
    options = parser.parse_args()
    unit = {"kind": options.kind} | ({"control": options.control} if options.control else {})
    for path in options.grids:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # for each grid's own peak
            fresh.submit(measure, path, unit, options.check).result()


if __name__ == "__main__":
    main()
