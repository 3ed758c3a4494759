"""What the hardened NFSCM is for, each beside the paper's law where that fails."""

import hardened as study
import numpy as np
import pytest
from support import UNITS, mean, phases, simulate, takeovers, two_area

import fluxsync


@pytest.mark.parametrize("case", ["two-area", "single-converter"])
def test_it_starts_in_steady_state(case):
    scenario = {"case": case, "duration": 0.3, "control": "hardened"}
    result = simulate(scenario | {"model": "averaged", "step": 1e-5})
    assert np.ptp(result["wpg1.p"]) < 1e-3 * result["wpg1.p"][0]
    assert np.ptp(result["wpg1.vdc"]) < 0.05


@pytest.mark.parametrize("connected", [True, False])
def test_a_sensor_offset_does_not_make_the_flux_drift(connected):
    result = study.with_offset("hardened", connected, model="averaged")
    offset = study.flux_offset(result)
    assert result.status == "complete"
    assert abs(phases(result, "wpg1.flux")).max() < 1.2  # the knee
    assert offset[-1] <= offset[result.time < 1].max()


def test_the_papers_law_integrates_the_offset():
    result = study.with_offset("nfscm", connected=False, model="averaged")
    # Two thirds of the offset is in the space vector, and a limb sees cos 30 degrees of that.
    expected = 2 * np.pi * 60 * 0.01 * 2 / 3 * np.cos(np.pi / 6) * (0.1 - 1 / 120)
    assert np.interp(0.1, result.time, study.flux_offset(result)) == pytest.approx(
        expected, rel=0.05
    )


@pytest.mark.parametrize("remanence", study.REMANENCES)
def test_unknown_remanence_draws_little_inrush(remanence):
    for angle in (0, 135, 250):
        result = study.energized("hardened", remanence, angle)
        assert abs(phases(result, "wpg1.i")).max() < 0.5
        assert abs(phases(result, "wpg1.v")[:, -200:]).max() > 0.95
    assert abs(phases(study.energized("nfscm", remanence, 0), "wpg1.i")).max() > 1


@pytest.mark.parametrize(("case", "unit"), [("two-area", "wpg3"), ("single-converter", "wpg1")])
def test_the_governor_less_swing_is_damped(case, unit):
    assert study.swing_damping(case, "nfscm", unit)[0] < 0.1
    assert study.swing_damping(case, "hardened", unit)[0] >= 0.1


@pytest.mark.parametrize(("struck", "grounded"), study.UNBALANCED)
def test_it_rides_through_unbalanced_faults(struck, grounded):
    result = study.faulted("hardened", struck, grounded)
    assert takeovers(result) == 0
    for unit in UNITS:
        assert abs(phases(result, f"{unit}.il")).max() < 1.75
    assert mean(result, "wpg1.p", 1.45, 1.5) == pytest.approx(700, rel=0.03)


def test_it_passes_the_four_grid_forming_tests():
    screen = fluxsync.comply(
        overrides={"control": "hardened", "model": "averaged"}, compiler="embedded"
    )
    assert {name: test.passed for name, test in screen.tests.items()} == dict.fromkeys(
        screen.tests, True
    )
    assert len(screen.tests) == 4


def test_its_pitch_gain_is_a_default_that_a_scenario_can_still_set():
    units = {"wpg1": {"control": "hardened"}, "wpg2": {"control": "hardened", "kp_pitch": 20}}
    used = simulate(two_area(0.001, units=units)).metadata["units"]
    assert [used[unit]["parameters"]["kp_pitch"] for unit in UNITS] == [150, 20, 15, 15]
