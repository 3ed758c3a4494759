"""The paper's second case: energizing WPG1's transformer, and a fault at bus 5."""

import numpy as np
import pytest
from support import UNITS, mean, phases, simulate, takeovers, two_area, window

from fluxsync.results._summary import summarize
from fluxsync.results._summary_text import format_summary

STEP = 5e-6
# The most that the current can move in a step: two thirds of a raised DC link, and the filter
# bus's peak, both across 0.15 pu.
TRAVEL = (2 / 3 * 1200 / (575 * np.sqrt(2 / 3)) + 1.03) / 0.15 * 2 * np.pi * 60 * STEP
SAMPLES = np.random.default_rng(5).uniform((0, 3), (1, 10), (10, 2))
FAULTS = [(0.0, 3.0), (0.25, 10.0), *map(tuple, SAMPLES.round(3).tolist())]


def bus_5_fault(point, cycles, after, **wpg1):
    start = 0.02 + point / 60
    fault = {"kind": "fault", "time": start, "bus": 5, "duration": cycles / 60}
    signals = ["wpg1.il_?", "wpg1.i_?", "wpg1.limiting", "wpg?.vdc", "wpg?.p"]
    scenario = two_area(
        start + cycles / 60 + after,
        units={"wpg1": {"limiter": "lbfc", **wpg1}},
        record={"interval": STEP, "defaults": False, "signals": signals},
        events=[fault],
    )
    return simulate(scenario)


def largest_in_funnel(result):
    """The largest current while LBFC is in charge, once it has brought all phases in."""
    current = abs(phases(result, "wpg1.il")).max(axis=0)
    held = current[result["wpg1.limiting"] > 0]
    return held[np.argmax(held < 0.3) :].max()


@pytest.mark.parametrize(("point", "cycles"), FAULTS)
def test_lbfc_rides_through_at_any_point_on_the_wave(point, cycles):
    result = bus_5_fault(point, cycles, after=3)
    assert abs(phases(result, "wpg1.il")).max() < 1.9
    assert abs(phases(result, "wpg1.i")).max() < 1.9
    assert largest_in_funnel(result) < 0.3 + TRAVEL
    assert 1 <= takeovers(result) <= 2
    last = (result.time[-1] - 0.05, result.time[-1])
    assert np.ptp([mean(result, f"{unit}.vdc", *last) for unit in UNITS]) < 3
    assert mean(result, "wpg1.p", *last) == pytest.approx(700, rel=0.1)


def test_the_papers_logic_alone_lets_a_phase_leave_the_funnel():
    """On three wires the legs disturb each other, which is why `legs_help` exists."""
    points = np.arange(6) / 36
    worst = max(largest_in_funnel(bus_5_fault(p, 3, 0.02, legs_help=False)) for p in points)
    assert 0.3 + TRAVEL < worst < 2 * 0.3 + TRAVEL


@pytest.mark.parametrize("control", ["nfscm", "avscm"])
def test_the_built_in_scenario_connects_and_rides_through(control):
    result = simulate("energize-fault", overrides={"control": control})
    assert result.status == "complete"
    assert abs(mean(result, "wpg1.p", 0.45, 0.5)) < 5
    assert abs(phases(result, "wpg1.i")[:, window(result, 0.5, 0.6)]).max() < 1
    assert result["wpg1.limiting"][window(result, 3.105, 3.18)].all()
    assert not result["wpg1.limiting"][window(result, 0.5, 3.1) | window(result, 3.3, 6)].any()
    assert np.ptp([mean(result, f"{unit}.vdc", 5.95, 6) for unit in UNITS]) < 3


def test_remanence_starts_without_its_zero_sequence():
    result = simulate("energize-fault", overrides={"duration": 0.1})
    flux = phases(result, "wpg1.flux")
    assert flux[:, 0] == pytest.approx([2 / 3, -4 / 3, 2 / 3])
    assert abs(flux[:, window(result, 0.05, 0.1)].mean(axis=1)).max() < 0.01


def test_the_peak_signal_sees_what_falls_between_samples():
    fault = {"kind": "fault", "time": 0.01, "bus": 5, "duration": 0.05}
    scenario = two_area(0.02, limiter="lbfc", events=[fault])
    every_step = simulate(scenario | {"record": {"interval": STEP}})
    sparse = simulate(scenario | {"record": {"interval": 2e-3}})
    peak = abs(phases(every_step, "wpg1.il")).max()
    assert abs(phases(sparse, "wpg1.il")).max() < 1 < peak
    assert summarize(sparse)["units"]["wpg1"]["il_peak"] == pytest.approx(peak, abs=TRAVEL / 2)


def test_the_summary_says_when_synchronism_is_lost():
    def in_step(cycles):
        changes = {"control": "droop", "model": "averaged", "events.fault.duration": cycles / 60}
        return format_summary(summarize(simulate("single-converter", overrides=changes)))

    assert "In step:  yes" in in_step(2) and "droop + lbfc" in in_step(2)
    assert "In step:  NO, lost at" in in_step(40)
