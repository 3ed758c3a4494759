"""The paper's first case: 400 MW more at bus 9."""

import numpy as np
import pytest
from support import UNITS, mean, simulate, space_vector, takeovers, window


@pytest.fixture(scope="module")
def settled():
    record = {"interval": 1e-3, "signals": ["wpg*.p_storage"]}
    return simulate("load-step", overrides={"model": "averaged", "duration": 60, "record": record})


def grid_frequency(result, first, last):
    """From the turning of bus 8's voltage, which owes nothing to the controllers' own signals."""
    span = window(result, first, last)
    angle = np.unwrap(np.angle(space_vector(result, "bus8.v")[span]))
    return np.polyfit(result.time[span], angle, 1)[0] / (2 * np.pi)


def test_dc_voltages_meet_below_nominal(settled):
    final = [mean(settled, f"{unit}.vdc", 47, 60) for unit in UNITS]
    assert np.ptp(final) < 0.1
    assert max(final) < 1109


def test_frequency_follows_the_k_i_law(settled):
    squared_error = mean(settled, "wpg1.vdc", 47, 60) ** 2 / 1110**2 - 1
    expected = 10 * squared_error / (2 * np.pi)
    assert grid_frequency(settled, 47, 60) - 60 == pytest.approx(expected, rel=0.02)


def test_storage_carries_the_step_by_its_droop(settled):
    # K_pg1 = 30 behind a proportional power loop of gain K_pg2 = 15.
    error = 1 - mean(settled, "wpg1.vdc", 47, 60) / 1110
    expected = 889 * 30 * error * 15 / 16
    for unit in ("wpg1", "wpg2", "wpg4"):
        assert mean(settled, f"{unit}.p_storage", 47, 60) == pytest.approx(expected, rel=0.03)
    assert not settled["wpg3.p_storage"].any()


@pytest.mark.parametrize("control", ["nfscm", "avscm"])
def test_the_near_farm_answers_first_when_switched(control):
    result = simulate("load-step", overrides={"control": control, "duration": 2.5})
    rise = {u: mean(result, f"{u}.p", 2.05, 2.1) - mean(result, f"{u}.p", 1.95, 2) for u in UNITS}
    assert rise["wpg3"] > 3 * abs(rise["wpg1"])
    assert result["wpg3.vdc"].min() < result["wpg1.vdc"].min() - 3
    assert takeovers(result) == 0
