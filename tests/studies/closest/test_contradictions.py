"""Statements of the paper that its own reactances rule out, in closed form and in a run."""

from dataclasses import replace

import pytest

from fluxsync.studies._reproduce import judges
from fluxsync.studies._reproduce.runs import AVSCM, FAULT_LENGTH, STEADY_FAULT, simulate

X_FILTER, X_TRANSFORMER = 0.15, 0.15 * 889 / 900  # the paper's and Kundur's, on the unit's rating
X = X_FILTER + X_TRANSFORMER
FAULT = replace(STEADY_FAULT, duration=0.2, interval=5e-5).with_overrides(
    AVSCM, {"model": "averaged"}
)


def waves(settings):
    run = FAULT.with_overrides(settings)
    return simulate([run], "embedded")[run]


def test_a_bolted_fault_draws_under_ten_times_and_raises_the_reactive_power():
    run = waves({})
    power = complex(700, 185) / 889  # at 1.03 pu, in Kundur's power flow
    current = (power / 1.03).conjugate()
    emf = abs(1.03 + 1j * X_FILTER * current)
    peak = judges.fault_current.measure(run)[0]
    assert 1.7 * emf / X < peak < 2 * emf / X + abs(current) < 9
    reactive = run.after(run["wpg1.q"], 0, FAULT_LENGTH).mean()
    assert reactive == pytest.approx(889 * X_TRANSFORMER * (emf / X) ** 2, rel=0.05)


def test_without_the_transformers_leakage_the_papers_account_of_the_fault_comes_true():
    run = waves({"units.wpg1.x_transformer": 0.001, "events.fault.ohms": 1})
    peak, drop, _ = judges.fault_current.measure(run)
    reactive, active = judges.reactive_decline.measure(run)
    assert 9 < peak < 11 and drop > 11.1
    assert reactive < 0 < active
