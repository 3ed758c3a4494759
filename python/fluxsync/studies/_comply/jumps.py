"""Phase jumps of the source, by 10 and by 25 degrees each way."""

import math

import numpy as np

from fluxsync.studies._comply import criteria
from fluxsync.studies._comply.bench import GRID, LEAD_IN, Bench
from fluxsync.studies._comply.trial import Plan, Trial
from fluxsync.studies._comply.unit_under_test import UnitUnderTest
from fluxsync.studies._comply.verdicts import Check
from fluxsync.studies._comply.waves import Waves

TITLE = "Phase jumps at SCR 3"
JUMPS = [(LEAD_IN + k * criteria.HOLD, deg) for k, deg in enumerate((-10.0, 10.0, -25.0, 25.0))]
END = LEAD_IN + len(JUMPS) * criteria.HOLD
SMALL = 10.0  # degrees; the jumps whose response is measured
LEAST_STEP = 0.2  # pu
RESPONSE_TIME = 0.015  # s
INITIAL = 0.1  # s after a jump, within which its peak counts as the initial change
_SHARE = 0.9  # of that peak


def plan(subject: UnitUnderTest) -> Plan:
    jump = {"kind": "phase_jump", "unit": GRID}
    events = [jump | {"time": time, "degrees": degrees} for time, degrees in JUMPS]
    return Plan([Trial("jumps", Bench(3.0, 0.5, END, events), judge)])


def judge(waves: Waves) -> list[Check]:
    checks = []
    initial = criteria.before(waves, waves.unit.power)
    same = criteria.SAME_POWER
    for start, degrees in JUMPS:
        stage, end = f"{degrees:+g} deg", start + criteria.HOLD
        if abs(degrees) == SMALL:
            checks += _response(waves, stage, start, degrees)
        error = criteria.final(waves, waves.unit.power, end) - initial
        checks.append(Check(stage, "power_error", error, "pu", -same, same))
        checks += criteria.settled(waves, stage, end) + criteria.untripped(waves, stage, start, end)
    return checks + criteria.survived(waves, "whole run", END)


def opposing_power(waves: Waves, start: float, degrees: float) -> tuple[np.ndarray, np.ndarray]:
    """Time since a jump (s), and the change of power against it (pu)."""
    level = waves.mean(waves.unit.fast_power, start - 1 / waves.nominal, start)
    change = waves.between(waves.unit.fast_power, start, start + INITIAL) - level
    time = waves.between(waves.time, start, start + INITIAL) - start
    return time, -math.copysign(1, degrees) * change


def _response(waves: Waves, stage: str, start: float, degrees: float) -> list[Check]:
    time, change = opposing_power(waves, start, degrees)
    peak = change.max()
    reached = time[np.argmax(change >= _SHARE * peak)] if peak > 0 else math.nan
    return [
        Check(stage, "power_step", peak, "pu", lower=LEAST_STEP),
        Check(stage, "response_time", 1e3 * reached, "ms", upper=1e3 * RESPONSE_TIME),
    ]
