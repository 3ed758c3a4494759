"""The test benches: the unit and a source at one point of connection, and for an island a twin."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fluxsync._run import run
from fluxsync._scratch import Scratch
from fluxsync.results import Result
from fluxsync.results._failures import SimulationError, StorageError
from fluxsync.results._synchronism import SIGNALS
from fluxsync.studies._comply.subject import Subject

UNIT, TWIN, GRID = "tested", "twin", "grid"
CONNECTION = 2  # the bus on the grid side of the step-up transformers
X_OVER_R = 6.0
LEAD_IN = 0.5  # s before the first disturbance
POWER_FACTOR = 0.95  # of the load, lagging
_BUSES = {UNIT: 1, TWIN: 3}
_SIGNALS = ("*.p", "*.q", "*.vdc", "*.il_?", f"{UNIT}.v_?", f"{TWIN}.v_?", f"bus{CONNECTION}.v_?")

Event = dict[str, Any]


@dataclass(frozen=True)
class Bench:
    """One run. A unit's power is per unit of its own full power, the load of the tested unit's."""

    scr: float  # short-circuit power at the point of connection, over the unit's full power
    power: float
    duration: float
    events: Sequence[Event] = ()
    twin_power: float | None = None  # None leaves the twin out
    load: float = 0.0
    voltage: float = 1.0  # at the point of connection, pu; the filter buses are at 1


@contextmanager
def scenario(subject: Subject, bench: Bench) -> Iterator[dict[str, Any]]:
    """The bench as a scenario, whose case file lasts as long as the block."""
    members = {UNIT: (subject, bench.power)}
    if bench.twin_power is not None:
        members[TWIN] = (subject.halved(), bench.twin_power)
    units = {name: dict(member.settings) for name, (member, _) in members.items()}
    signals = [name for name in _SIGNALS if TWIN in members or not name.startswith(TWIN)]
    if subject.settings["control"] == "gfl":
        signals.append("*.pll_angle")
    grid = {"scr": bench.scr, "x_over_r": X_OVER_R, "voltage": bench.voltage}
    with Scratch() as folder:
        case = Path(folder, "bench.toml")
        case.write_text(_case(subject, members, bench.load), encoding="utf-8")
        yield {
            "case": str(case),
            "duration": bench.duration,
            "step": subject.step,
            "units": units | {GRID: grid},
            "record": {"defaults": False, "signals": [*signals, *SIGNALS]},
            "events": list(bench.events),
        }


def simulate(source: dict[str, Any], compiler: str) -> Result:
    """What a run computed, whether or not it reached its end."""
    try:
        return run(source, compiler=compiler)
    except StorageError:
        raise
    except SimulationError as error:
        if error.result is None:
            raise
        return error.result


def _case(subject: Subject, members: dict[str, tuple[Subject, float]], load: float) -> str:
    """The text of the case file. Nothing of the user's but numbers enters it."""
    mw = load * subject.rated_mw
    mvar = mw * math.tan(math.acos(POWER_FACTOR))
    tables: list[tuple[str, dict[str, Any]]] = [("[[buses]]", {"number": CONNECTION})]
    if load:
        tables.append(("[[loads]]", {"bus": CONNECTION, "mw": mw, "mvar": mvar}))
    for name, (member, power) in members.items():
        bus, mva = _BUSES[name], member.mva
        impedance = {"r": member.plant("r_transformer"), "x": member.plant("x_transformer")}
        generator = {"bus": bus, "kind": member.kind, "mva": mva, "mw": power * member.rated_mw}
        tables += [
            ("[[buses]]", {"number": bus}),
            ("[[transformers]]", {"from": bus, "to": CONNECTION, "mva": mva, **impedance}),
            (f"[generators.{name}]", generator),
        ]
    source = {"bus": CONNECTION, "kind": "source", "role": "slack", "mva": subject.rated_mw}
    tables.append((f"[generators.{GRID}]", source))
    lines = [f"base_mva = {subject.mva!r}", f"frequency = {subject.frequency!r}"]
    for heading, values in tables:
        lines += [heading, *(f"{key} = {value!r}" for key, value in values.items())]
    return "\n".join(lines) + "\n"
