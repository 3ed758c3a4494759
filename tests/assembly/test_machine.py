"""The synchronous machine, its governor and its exciter against closed forms."""

import numpy as np
import pytest
from assembly.islands import CASE, OMEGA, event, run
from scipy import signal
from support import mean, space_vector, window

import fluxsync

UNCONTROLLED = {"k_avr": 0, "governor": False}


def texts(result):
    return [text for _, text in result.events]


def test_machines_start_steady():
    result = run(1.0)
    for unit, mw in (("idle", 0), ("alone", 50), ("tied", 60)):
        np.testing.assert_allclose(result[f"{unit}.p"], mw, atol=0.05)
        np.testing.assert_allclose(result[f"{unit}.frequency"], 50, atol=1e-3)
        np.testing.assert_allclose(abs(space_vector(result, f"{unit}.v")), 1, atol=5e-4)


def d_axis_step_response(time, xd=1.84, xd1=0.41, xd2=0.2, xl=0.12, td01=5, td02=0.07):
    """Current after a unit step of flux, in the classical d-axis equivalent circuit."""
    mutual = xd - xl
    field = 1 / (1 / (xd1 - xl) - 1 / mutual)
    damper = 1 / (1 / (xd2 - xl) - 1 / (xd1 - xl))
    resistance = np.diag([(mutual + field) / td01, (damper + xd1 - xl) / td02])
    shorted = mutual - mutual**2 / xd + np.diag([field, damper])
    inverse, coupling = np.linalg.inv(shorted), np.full((2, 1), mutual / xd)
    gain = coupling.T @ inverse
    system = (
        -resistance @ inverse,
        resistance @ inverse @ coupling,
        -gain,
        1 / xd + gain @ coupling,
    )
    return signal.step(system, T=time)[1]


def test_a_terminal_short_circuit_decays_as_the_equivalent_circuit_does():
    idle = UNCONTROLLED | {"h_generator": 1e6}
    result = run(3.0, event("fault", 0, bus=21, duration=9, r=1e-6), idle=idle)
    time = np.linspace(0, 3, len(result.time))
    current = space_vector(result, "idle.i")
    cycle = np.convolve(np.ones(200), np.ones(200)) / 200**2  # twice, as the offset is decaying

    def per_cycle(values):
        return np.convolve(values, cycle, "valid")

    alternating = abs(per_cycle(current * np.exp(-1j * OMEGA * time)))
    expected = per_cycle(d_axis_step_response(time))
    np.testing.assert_allclose(alternating, expected, rtol=0.01)
    np.testing.assert_allclose(alternating[10_000:], expected[10_000:], rtol=0.002)
    offset = abs(per_cycle(current))
    assert np.log(offset[1000] / offset[3000]) / 0.2 == pytest.approx(OMEGA * 0.003 / 0.2, rel=0.1)


@pytest.mark.parametrize("inertia", [2, 8])
def test_the_rotor_swings_at_the_frequency_of_the_classical_model(inertia):
    frozen = dict.fromkeys(["td01", "td02", "tq02"], 1e6)
    tied = UNCONTROLLED | frozen | {"h_generator": inertia, "rs": 0}
    result = run(4.0, event("phase_jump", 0, unit="infinite", degrees=0.5), tied=tied)
    flow = fluxsync.powerflow(CASE)
    current = np.conj(flow.power["tied"] / 100)
    z = 0.25 * (1 + 50j) / abs(1 + 50j)
    inner, outer = 1 + 0.2j * current, 1 - z * current
    synchronizing = (inner * np.conj(outer / (z + 0.2j))).imag
    slip = result["tied.frequency"] - 50
    crossings = result.time[1:][np.diff(np.sign(slip)) != 0]
    crossings = crossings[crossings > 0.2]
    measured = np.pi / np.diff(crossings).mean()
    assert measured == pytest.approx(np.sqrt(OMEGA * synchronizing / (2 * inertia)), rel=0.005)


def test_droop_and_exciter_settle_where_their_gains_say():
    quick = {"t_reheat": 0.5, "t_valve": 0.1, "speed_droop": 0.04}
    changes = event("load", 0, bus=31, mw=10), event("setpoint", 0, unit="alone", voltage=1.02)
    result = run(6.0, *changes, alone=quick, signals=["alone.field_voltage", "alone.p_turbine"])
    more = (result["alone.p_turbine"][-1] - result["alone.p_turbine"][0]) / 100
    voltage = abs(space_vector(result, "alone.v"))[-1]
    field = result["alone.field_voltage"]
    assert more == pytest.approx(0.6 * voltage**2 - 0.5, abs=1e-3)
    assert result["alone.frequency"][-1] == pytest.approx(50 * (1 - 0.04 * more), abs=2e-3)
    assert voltage == pytest.approx(1.02 - (field[-1] - field[0]) / 100, abs=1e-4)


def test_a_machine_on_a_grid_follows_its_power_set_point():
    change = event("setpoint", 0, unit="tied", mw=80, ramp=1)
    result = run(5.0, change, tied={"t_reheat": 0.3, "t_valve": 0.1})
    assert mean(result, "tied.p", 4, 5) == pytest.approx(80, abs=0.3)


def test_a_machine_that_has_run_away_is_not_connected_and_the_log_says_so():
    result = run(2.0, event("trip", 0.1, unit="tied"), event("connect", 1, unit="tied"))
    assert texts(result)[1].startswith("tied waits to connect")
    assert texts(result)[2].startswith("tied has not connected")
    assert abs(result["tied.p"][window(result, 0.15, 2)]).max() < 0.01


def test_a_tripped_machine_that_is_run_back_reconnects():
    tied = {"prompt_share": 1, "t_valve": 0.1, "valve_min": -0.1}
    events = (
        event("trip", 0.1, unit="tied"),
        event("setpoint", 0.1, unit="tied", mw=6),
        event("connect", 1, unit="tied"),
    )
    result = run(10.0, *events, tied=tied)
    assert texts(result)[-1].startswith("tied connects")
    assert mean(result, "tied.p", 9, 10) == pytest.approx(6, abs=0.5)
    assert abs(space_vector(result, "tied.i")).max() < 1


def test_a_source_waits_for_its_own_angle_and_a_trip_ends_the_wait():
    events = (
        event("phase_jump", 0, unit="infinite", degrees=90),
        event("connect", 0.2, unit="infinite"),
        event("trip", 0.3, unit="infinite"),
    )
    units = {"tied": {"mw": 0, "h_generator": 1e6}}
    result = run(0.4, event("trip", 0, unit="infinite"), *events, **units)
    assert "waits to connect" in texts(result)[2]
    assert "stops waiting" in texts(result)[-1]
