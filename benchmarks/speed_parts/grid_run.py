"""A fresh process that starts one scenario, and then times its steps in turn with the floor."""

import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import fluxsync

_STEP = 5e-5
_ROUNDS = 40


def main(scenario: dict[str, Any], steps: int) -> dict[str, float]:
    simulation = fluxsync.Simulation(scenario, compiler="embedded")
    simulation.advance(_STEP)
    found = {"started": time.time(), "states": simulation._engine.state.x.size}
    found["megabytes"] = _peak()
    return found | (_costs(simulation, steps) if steps else {})


def _peak() -> float:
    """The megabytes of this process or its largest child."""
    own, child = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    if sys.platform == "linux":  # where the figure for this process starts at its parent's
        own = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    return max(own, child) / (1e6 if sys.platform == "darwin" else 1e3)


def _costs(simulation: fluxsync.Simulation, steps: int) -> dict[str, float]:
    """The quickest round of each job, by the clock on the wall. They take turns."""
    from unittest import mock

    from speed_parts import network_floor

    case, seconds, solver = simulation._setup.case, steps * _STEP, simulation._engine._solver
    network = network_floor.network(case, _STEP)

    def on_one_thread() -> None:
        with mock.patch.object(solver.helper or solver, "_is_allowed", False, create=True):
            simulation.advance(seconds)

    jobs = {
        "default": lambda: simulation.advance(seconds),
        "alone": on_one_thread,
        "floor": lambda: network_floor.advance(network, steps),
        "event": simulation._engine._renew,
    }
    rounds = [{name: _timed(job) for name, job in jobs.items()} for _ in range(_ROUNDS)]
    best = {name: min(each[name] for each in rounds) for name in jobs}
    costs = {"wall": best["default"][0], "cost": best["default"][1]}
    costs |= {name: best[name][1] for name in ("alone", "floor")}
    per_second = {name: cost / seconds for name, cost in costs.items()}
    return per_second | {"event": best["event"][1], "buses": len(case.buses)}


def _timed(job: Callable[[], object]) -> tuple[float, float]:
    """Wall-clock and CPU seconds."""
    began, used = time.perf_counter(), time.process_time()
    job()
    return time.perf_counter() - began, time.process_time() - used


if __name__ == "__main__":
    print(json.dumps(main(*json.loads(sys.argv[1]))))
