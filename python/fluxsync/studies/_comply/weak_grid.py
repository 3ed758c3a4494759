"""The grid weakens step by step at full power, with a fault before each step."""

from functools import partial
from itertools import pairwise

from fluxsync.studies._comply import circuit, criteria
from fluxsync.studies._comply.bench import CONNECTION, GRID, LEAD_IN, Bench, Event
from fluxsync.studies._comply.trial import Plan, Trial
from fluxsync.studies._comply.unit_under_test import UnitUnderTest
from fluxsync.studies._comply.verdicts import Check
from fluxsync.studies._comply.waves import Waves

TITLE = "Falling SCR with faults, at full power"
RATIOS = (20.0, 10.0, 3.0, 2.0, 1.5, 1.25)
# The time of each fault, the ratio during it, and the ratio after it.
STEPS = [(LEAD_IN + k * criteria.HOLD, *pair) for k, pair in enumerate(pairwise(RATIOS))]
END = LEAD_IN + len(STEPS) * criteria.HOLD
FAULT_CYCLES = 6
RETAINED = 0.5  # pu, on the less depressed of the two faulted phases
REDUCED = 0.9  # pu; less power than this counts as lost
_REDUCED_TIME = 1.0  # s


def plan(subject: UnitUnderTest) -> Plan:
    duration = FAULT_CYCLES / subject.frequency
    fault = {"kind": "fault", "bus": CONNECTION, "phases": "bc", "duration": duration}
    events: list[Event] = []
    for time, during, after in STEPS:
        resistance = circuit.fault_resistance(subject, during, RETAINED)
        events.append(fault | {"time": time, "r": resistance})
        events.append(
            {"kind": "grid_strength", "time": time + duration, "unit": GRID, "scr": after}
        )
    emf = circuit.emf(subject, RATIOS[0])
    limits = {scr: circuit.transfer_limit(subject, scr, emf) for scr in RATIOS[1:]}
    notes = tuple(
        f"At SCR {scr:g} the grid takes at most {limit:.2f} of full power from a filter bus at "
        "1 pu, so no controller can pass that step without raising its voltage."
        for scr, limit in limits.items()
        if limit < 1
    )
    bench = Bench(RATIOS[0], 1.0, END, events)
    return Plan([Trial("steps", bench, partial(judge, limits=limits))], notes)


def judge(waves: Waves, limits: dict[float, float]) -> list[Check]:
    checks = []
    for start, _, scr in STEPS:
        stage, end = f"SCR {scr:g}", start + criteria.HOLD
        cleared = start + FAULT_CYCLES / waves.nominal
        reduced = waves.seconds(~(waves.unit.power >= REDUCED), cleared, end)
        power = criteria.final(waves, waves.unit.power, end)
        checks += [
            Check(stage, "transfer_limit", limits[scr], "pu", lower=1.0),
            Check(stage, "reduced_time", reduced, "s", upper=_REDUCED_TIME),
            Check(stage, "final_power", power, "pu", lower=1 - criteria.SAME_POWER),
            *criteria.settled(waves, stage, end),
            *criteria.untripped(waves, stage, start, end),
        ]
    return checks + criteria.survived(waves, "whole run", END)
