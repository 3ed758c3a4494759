"""The test benches: the unit and a source at one point of connection, and for an island a twin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fluxsync._run import run
from fluxsync.grid import Branch, Bus, Case, Generator, Load
from fluxsync.results import Result
from fluxsync.results._failures import SimulationError, StorageError
from fluxsync.results._synchronism import SIGNALS
from fluxsync.studies._comply.unit_under_test import UnitUnderTest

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


def scenario(subject: UnitUnderTest, bench: Bench) -> dict[str, Any]:
    """The bench as a scenario."""
    members = {UNIT: (subject, bench.power)}
    if bench.twin_power is not None:
        members[TWIN] = (subject.halved(), bench.twin_power)
    units = {name: dict(member.settings) for name, (member, _) in members.items()}
    signals = [name for name in _SIGNALS if TWIN in members or not name.startswith(TWIN)]
    if subject.settings["control"] == "gfl":
        signals.append("*.pll_angle")
    grid = {"scr": bench.scr, "x_over_r": X_OVER_R, "voltage": bench.voltage}
    return {
        "case": _case(subject, members, bench.load),
        "duration": bench.duration,
        "step": subject.step,
        "units": units | {GRID: grid},
        "blocks": {
            name: {**table, "unit": list(members)} for name, table in subject.blocks.items()
        },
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


def _case(
    subject: UnitUnderTest, members: dict[str, tuple[UnitUnderTest, float]], load: float
) -> Case:
    """Each unit behind its own step-up transformer, with the source and the load beyond."""
    buses, step_ups, units = [Bus(CONNECTION)], [], []
    for name, (member, power) in members.items():
        bus, to_base = _BUSES[name], subject.mva / member.mva
        r, x = member.plant("r_transformer") * to_base, member.plant("x_transformer") * to_base
        buses.append(Bus(bus))
        step_ups.append(Branch(bus, CONNECTION, r, x, transformer=True))
        units.append(Generator(name, bus, member.mva, power * member.rated_mw, kind=member.kind))
    units.append(Generator(GRID, CONNECTION, subject.rated_mw, role="slack", kind="source"))
    mw = load * subject.rated_mw
    loads = [Load(CONNECTION, mw, mw * math.tan(math.acos(POWER_FACTOR)))] if load else []
    return Case("bench", subject.mva, subject.frequency, buses, step_ups, units, loads)
