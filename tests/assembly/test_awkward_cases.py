"""A case that the power flow solves starts steady, or is refused with the cause."""

from pathlib import Path

import numpy as np
import pytest
from support import simulate, space_vector, window

import fluxsync

CASE = Path(__file__).with_name("awkward.toml")
UNITS = ("wind", "slack", "hydro", "condenser")


def run(duration, *events, step=None, **units):
    keys = {"model": "averaged", "limiter": "lbfc", "units": units, "events": list(events)}
    return simulate({"case": CASE, "duration": duration, "step": step, **keys})


@pytest.fixture(scope="module")
def steady():
    return run(0.5, step=1e-5)


def test_nothing_drifts(steady):
    for bus in range(1, 8):
        assert np.ptp(abs(space_vector(steady, f"bus{bus}.v"))) < 3e-5
    for unit in UNITS:
        assert np.ptp(steady[f"{unit}.p"]) < 0.005
        np.testing.assert_allclose(steady[f"{unit}.frequency"], 50, atol=1e-3)


def test_the_start_is_the_power_flow_of_the_case(steady):
    flow = fluxsync.powerflow(CASE)
    for bus in range(2, 8):
        assert space_vector(steady, f"bus{bus}.v")[0] == pytest.approx(flow.voltage[bus], abs=2e-4)
    assert flow.power["slack"].real < -20
    for unit in UNITS:
        assert steady[f"{unit}.p"][0] == pytest.approx(flow.power[unit].real, abs=0.05)
        assert steady[f"{unit}.q"][0] == pytest.approx(flow.power[unit].imag, abs=0.2)


def test_an_added_step_up_puts_the_filter_bus_at_its_nominal_voltage(steady):
    for unit in ("slack", "condenser"):
        assert abs(space_vector(steady, f"{unit}.v")[0]) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(
    "words",
    [
        "bus 1 lags that of the power flow by 30 degrees",
        "negative resistance of branch 3-2",
        "was added to branch 4-7",
        "negative load at bus 3",
        "stray capacitance was added at buses 4, 5, 6, 7",
        "was added for units slack, condenser",
    ],
)
def test_each_approximation_is_in_the_notes(steady, words):
    assert any(words in note for note in steady.metadata["notes"])


def test_the_grid_rides_through_a_fault(steady):
    result = run(5.0, {"kind": "fault", "time": 0.1, "bus": 4, "duration": 0.08})
    for unit in UNITS:
        late = result[f"{unit}.p"][window(result, 4.8, 5)]
        np.testing.assert_allclose(late, steady[f"{unit}.p"][0], atol=2)


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ({"slack": {"kind": "wpg"}}, r"unit slack \(2.*MW\) taking power in"),
        ({"condenser": {"ratio": 1}}, "condenser needs a core flux of 1.2.* saturates"),
        ({"condenser": {"v_dc": 700}}, "condenser needs a bridge voltage"),
        ({"hydro": {"field_max": 1}}, "hydro needs a field voltage"),
        ({"hydro": {"xq": 0.1}}, "xd2 .* must be below xq"),
    ],
)
def test_an_operating_point_that_cannot_be_held_is_refused(units, message):
    with pytest.raises(fluxsync.InputError, match=message):
        run(0.01, **units)
