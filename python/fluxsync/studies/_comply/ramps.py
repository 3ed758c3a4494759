"""Frequency ramps: the source goes 1 Hz up, back, 1 Hz down, and back."""

from fluxsync.studies._comply import criteria
from fluxsync.studies._comply.bench import GRID, LEAD_IN, Bench
from fluxsync.studies._comply.trial import Plan, Trial
from fluxsync.studies._comply.unit_under_test import UnitUnderTest
from fluxsync.studies._comply.verdicts import Check
from fluxsync.studies._comply.waves import Waves

TITLE = "Frequency ramps of 4 Hz/s at SCR 10"
RATE = 4.0  # Hz/s
STAGE = 1 / RATE + criteria.HOLD
# The time at which each ramp starts, and the deviation (Hz) at which it ends.
RAMPS = [(LEAD_IN + k * STAGE, hz) for k, hz in enumerate((1.0, 0.0, -1.0, 0.0))]
END = LEAD_IN + len(RAMPS) * STAGE


def plan(subject: UnitUnderTest) -> Plan:
    ramp = {"kind": "frequency_ramp", "unit": GRID, "rate": RATE}
    events = [ramp | {"time": time, "hz": subject.frequency + hz} for time, hz in RAMPS]
    return Plan([Trial("ramps", Bench(10.0, 0.5, END, events), judge)])


def judge(waves: Waves) -> list[Check]:
    """By droop, the settled power falls with the frequency, and depends on nothing else."""
    checks, stage = [], ""
    initial = criteria.before(waves, waves.unit.power)
    same = criteria.SAME_POWER
    for start, hz in RAMPS:
        end = start + STAGE
        change = criteria.final(waves, waves.unit.power, end) - initial
        if hz:
            stage = f"{waves.nominal + hz:g} Hz"
            least = abs(hz) / waves.nominal / criteria.SOFTEST_DROOP
            checks.append(Check(stage, "droop_power", -change / hz, "pu", lower=least))
        else:
            stage = f"back from {stage}"
            checks.append(Check(stage, "power_error", change, "pu", -same, same))
        checks += criteria.settled(waves, stage, end) + criteria.untripped(waves, stage, start, end)
    return checks + criteria.survived(waves, "whole run", END)
