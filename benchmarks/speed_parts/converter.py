"""One switched converter on a grid, beside two simulators of power converters."""

from functools import partial

from fluxsync.scenarios._setup import SWITCHED_STEP
from speed_parts import circuits, runs
from speed_parts.comparison import Entry, compare
from speed_parts.peers import VERSIONS, Peers
from speed_parts.report import Section

_SCENARIO = {"case": "single-converter", "duration": 10.0}


def measure(peers: Peers) -> Section:
    fine = runs.window(_SCENARIO | {"step": runs.FINE_STEP})
    entries = [Entry("fluxsync, embedded", partial(runs.measure, _SCENARIO, fine), lead=True)]
    for name, step in (("motulator", None), ("pulsim", None), ("pulsim", SWITCHED_STEP)):
        label = f"{name} {VERSIONS[name]}, {'our step' if step else 'variable step'}"
        circuit = circuits.single_converter(step)
        entries.append(Entry(label, partial(peers.measure, name, circuit), rounds=2))
    return compare("One converter", entries)
