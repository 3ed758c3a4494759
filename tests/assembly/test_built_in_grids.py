"""The built-in grids ride through faults, and their units take every kind of event."""

import numpy as np
import pytest
from assembly.islands import event
from support import mean, phases, simulate, space_vector, window

MIXED = {"units.wpg1.kind": "machine", "units.wpg3.kind": "battery"}
AVERAGED = {"model": "averaged"}
SLOW = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("single-converter", {}),
        ("single-converter", {"units.wpg1.kind": "battery"}),
        ("single-converter", {"units.wpg1.kind": "machine", "duration": 10}),
        ("ieee9", {}),
        ("ieee9", MIXED | AVERAGED),
        ("ieee39", AVERAGED),
        pytest.param("ieee39", {}, marks=SLOW),
        pytest.param("ieee39", MIXED | {"units.wpg10.kind": "machine", "duration": 10}, marks=SLOW),
    ],
)
def test_a_built_in_grid_starts_steady_and_rides_through_its_fault(name, overrides):
    result = simulate(name, overrides=overrides)
    end, faulted = result.time[-1], result.metadata["scenario"]["events"][0]["bus"]
    voltage = abs(space_vector(result, f"bus{faulted}.v"))
    assert voltage[window(result, 0.52, 0.58)].max() < 0.05
    assert voltage[window(result, end - 0.1, end)].mean() == pytest.approx(voltage[0], abs=0.01)
    for unit, about in result.metadata["units"].items():
        initial, mva = result[f"{unit}.p"][0], about["mva"]
        assert mean(result, f"{unit}.p", 0.4, 0.5) == pytest.approx(initial, abs=0.005 * mva)
        assert mean(result, f"{unit}.p", end - 0.1, end) == pytest.approx(initial, abs=0.03 * mva)
        assert mean(result, f"{unit}.frequency", end - 0.1, end) == pytest.approx(60, abs=0.01)
        if "limiter" in about:
            assert not result[f"{unit}.limiting"][window(result, 1.5, end)].any()


def single_converter(duration, *events, signals=(), **wpg1):
    keys = {"units": {"wpg1": wpg1}, "events": list(events), "record": {"signals": list(signals)}}
    return simulate({"case": "single-converter", "duration": duration, **AVERAGED, **keys})


@pytest.mark.parametrize("kind", ["wpg", "battery"])
def test_an_inverter_follows_its_set_points(kind):
    change = event("setpoint", 0, unit="wpg1", mw=40, voltage=1.01, ramp=1)
    result = single_converter(15.0, change, kind=kind, k_e=2)
    assert mean(result, "wpg1.p", 14, 15) == pytest.approx(40, abs=0.2)
    assert abs(space_vector(result, "wpg1.v")[-1]) == pytest.approx(1.01, abs=1e-3)


def test_a_later_ramp_takes_over_from_where_the_earlier_one_is():
    first = event("wind", 0.0, unit="wpg1", speed=15, ramp=0.4)
    second = event("wind", 0.2, unit="wpg1", speed=12, ramp=0.1)
    result = single_converter(0.5, first, second, signals=["wpg1.wind"])
    expected = np.interp(result.time, [0, 0.2, 0.3], [13, 14, 12])
    np.testing.assert_allclose(result["wpg1.wind"], expected, atol=0.02)


def test_the_storage_covers_a_lull():
    lull = event("wind", 0, unit="wpg1", speed=9)
    result = single_converter(5.0, lull, signals=["wpg1.p_in", "wpg1.p_storage"])
    assert result["wpg1.p_in"][-1] < 45
    assert result["wpg1.p_in"][-1] + result["wpg1.p_storage"][-1] == pytest.approx(50, abs=1.5)


@pytest.mark.parametrize(("kind", "mw"), [("battery", 50), ("wpg", 30)])
def test_a_tripped_inverter_comes_round_and_reconnects(kind, mw):
    events = event("trip", 0.1, unit="wpg1"), event("connect", 2.5, unit="wpg1")
    result = single_converter(45.0, *events, kind=kind, mw=mw, k_i=20)
    (_, waits), (closing, connects) = result.events[1:]
    assert "waits" in waits and "connects" in connects
    assert abs(result["wpg1.p"][window(result, 0.15, closing)]).max() < 0.01
    assert abs(phases(result, "wpg1.i")).max() < 1
    assert mean(result, "wpg1.p", 44, 45) == pytest.approx(mw, abs=0.5)


@pytest.mark.parametrize("error", [{"v_offset": 1e-3}, {"i_offset": 0.01}, {"delay": 1e-4}])
def test_a_sensor_event_acts_from_its_time_on(error):
    ((key, value),) = error.items()
    result = single_converter(0.2, event("sensor", 0.1, unit="wpg1", **error), signals=["wpg1.*"])
    np.testing.assert_array_equal(result[f"wpg1.{key}"], np.where(result.time > 0.10001, value, 0))
    upset = abs(result["wpg1.p"] - single_converter(0.2)["wpg1.p"])
    assert upset[window(result, 0, 0.1)].max() < 1e-6
    assert upset.max() > 0.1
