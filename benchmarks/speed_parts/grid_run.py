"""A fresh process that starts one scenario, and then times its steps in turn with the floor."""

import json
import resource
import sys
import time
from typing import Any

import fluxsync

_STEP = 5e-5
_ROUNDS = 25


def main(scenario: dict[str, Any], steps: int) -> dict[str, float]:
    simulation = fluxsync.Simulation(scenario, compiler="embedded")
    simulation.advance(_STEP)
    found = {"started": time.time(), "states": simulation._engine.state.x.size}
    users = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    peak = max(resource.getrusage(who).ru_maxrss for who in users)
    found["megabytes"] = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return found | (_costs(simulation, steps) if steps else {})


def _costs(simulation: fluxsync.Simulation, steps: int) -> dict[str, float]:
    from speed_parts import network_floor
    from speed_parts.runs import cpu_time

    case, seconds = simulation._setup.case, steps * _STEP
    network = network_floor.network(case, _STEP)
    jobs = {
        "cost": lambda: simulation.advance(seconds),
        "floor": lambda: network_floor.advance(network, steps),
        "event": simulation._engine._solver.factors,
    }
    rounds = [{name: cpu_time(job) for name, job in jobs.items()} for _ in range(_ROUNDS)]
    best = {name: min(each[name] for each in rounds) for name in jobs}
    per_second = {name: best[name] / seconds for name in ("cost", "floor")}
    return best | per_second | {"buses": len(case.buses)}


if __name__ == "__main__":
    print(json.dumps(main(*json.loads(sys.argv[1]))))
