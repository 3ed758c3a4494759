"""The rival laws and the virtual impedance, against closed forms of their published equations."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq, curve_fit
from support import UNITS, mean, simulate, space_vector, start, takeovers, two_area, window

FORMING = ("droop", "vsg", "dvoc")
RIVALS = (*FORMING, "gfl")
OMEGA = 2 * math.pi * 60
Z_FILTER = 0.003 + 0.15j
TRIP = {"kind": "trip", "time": 0.05, "unit": "wpg1"}
FAULT = {"kind": "fault", "time": 0.05, "bus": 2, "duration": 0.0833}


def ramp(hz, rate=2):
    return {"kind": "frequency_ramp", "time": 0.05, "unit": "grid", "hz": hz, "rate": rate}


def set_point(**keys):
    return {"kind": "setpoint", "time": 0.05, "unit": "wpg1", **keys}


def bridge_voltage(result, unit="wpg1"):
    """Worked back from the filter, in a steady state."""
    speed = result[f"{unit}.frequency"][-1] / 60
    drop = (Z_FILTER.real + 1j * Z_FILTER.imag * speed) * space_vector(result, f"{unit}.il")
    return abs(space_vector(result, f"{unit}.v") + drop)[-1]


@pytest.mark.parametrize("control", RIVALS)
@pytest.mark.parametrize("model", ["averaged", "switched"])
def test_starts_in_steady_state(converter, control, model):
    result = simulate(converter(0.2, control=control, model=model, limiter="virtual-impedance"))
    for first in (0, 0.05, 0.15):
        assert mean(result, "wpg1.p", first, first + 0.05) == pytest.approx(50, abs=0.3)
        assert mean(result, "wpg1.frequency", first, first + 0.05) == pytest.approx(60, abs=0.01)
    assert takeovers(result) == 0


@pytest.mark.parametrize("control", RIVALS)
def test_battery_at_50_hz_starts_steady_and_can_take_power_in(converter, tmp_path, control):
    case = tmp_path / "fifty.toml"
    case.write_text('base = "single-converter"\nfrequency = 50\n')
    scenario = converter(2.0, set_point(mw=-30), control=control, kind="battery")
    result = simulate(scenario | {"case": case})
    assert result["wpg1.p"][window(result, 0, 0.05)] == pytest.approx(50, abs=0.05)
    assert result["wpg1.p"][-1] == pytest.approx(-30, abs=0.1)
    assert result["wpg1.frequency"][-1] == pytest.approx(50, abs=0.002)


@pytest.mark.parametrize("control", ["droop", "vsg"])
@pytest.mark.parametrize("droop", [0.05, 0.025])
def test_power_follows_the_frequency_droop(converter, control, droop):
    result = simulate(converter(2.5, ramp(59.7), control=control, droop=droop))
    assert result["wpg1.frequency"][-1] == pytest.approx(59.7, abs=1e-3)
    assert result["wpg1.p"][-1] == pytest.approx(50 + 100 * (0.3 / 60) / droop, abs=0.05)


@pytest.mark.parametrize("control", FORMING)
def test_bus_voltage_settles_on_the_reactive_droop(converter, control):
    sag = {"kind": "voltage_sag", "time": 0.05, "unit": "grid", "voltage": 0.95, "duration": 9}
    result = simulate(converter(3.0, sag, control=control, k_e=5))
    voltage, q = abs(space_vector(result, "wpg1.v")), result["wpg1.q"] / 100
    assert q[-1] - q[0] > 0.1
    assert (voltage[0] - voltage[-1]) / (q[-1] - q[0]) == pytest.approx(0.05, rel=0.02)


@pytest.mark.parametrize("inertia", [1, 4])
def test_vsg_speeds_up_by_its_swing_equation_when_it_loses_its_load(converter, inertia):
    result = simulate(converter(0.5, TRIP, control="vsg", virtual_inertia=inertia))
    after = window(result, 0.07, 0.5)
    frequency = result["wpg1.frequency"]
    rocof = np.gradient(frequency, result.time)[after]
    accelerating = 0.5 - (frequency[after] / 60 - 1) / 0.05
    assert rocof[:200].mean() == pytest.approx(60 * accelerating[:200].mean() / (2 * inertia), 0.01)
    rest = 1.5 * math.exp(-(0.5 - 0.055) / (2 * inertia * 0.05))
    assert frequency[-1] == pytest.approx(61.5 - rest, abs=0.01)


@pytest.mark.parametrize(("inertia", "damping"), [(2, 0), (5, 0), (5, 60)])
def test_vsg_swings_at_the_frequency_of_a_machine_on_an_infinite_bus(converter, inertia, damping):
    keys = {"virtual_inertia": inertia, "virtual_damping": damping, "r_active": 0, "k_e": 0}
    grid = {"scr": 10, "x_over_r": 6}
    result = simulate(converter(2.0, set_point(mw=52), control="vsg", grid=grid, **keys))

    def ring(t, decay, speed, a, b):
        return 52 + np.exp(-decay * t) * (a * np.cos(speed * t) + b * np.sin(speed * t))

    reactance = 0.15 + 0.15 + 0.1
    natural = math.sqrt(OMEGA * math.cos(math.asin(0.5 * reactance)) / reactance / (2 * inertia))
    late = window(result, 0.2, 2)
    fit, _ = curve_fit(ring, result.time[late], result["wpg1.p"][late], (1, natural, 1, 1))
    assert math.hypot(*fit[:2]) == pytest.approx(natural, rel=0.03)
    # The PLL sits behind the filter, so it sees only that share of the rotor's swing.
    assert fit[0] == pytest.approx((20 + damping * 0.15 / reactance) / (4 * inertia), rel=0.1)


@pytest.mark.parametrize("line_angle", [90, 60])
def test_dvoc_settles_on_its_two_steady_relations(converter, line_angle):
    events = ramp(59.7), set_point(voltage=1.05)
    scenario = converter(2.0, *events, control="dvoc", k_e=0, line_angle=line_angle)
    with start(scenario) as sim:
        sim.advance(0.04)
        wanted = bridge_voltage(sim.result) + 1.05 - sim["wpg1.v_ref"]
        sim.advance()
        dp, dq = ((sim[f"wpg1.{s}_ref"] - sim[f"wpg1.{s}"]) / 100 for s in "pq")
    squared = bridge_voltage(sim.result) ** 2
    gamma = math.radians(line_angle - 90)
    cos, sin = math.cos(gamma), math.sin(gamma)
    assert 0.05 / squared * (cos * dp + sin * dq) == pytest.approx(-0.3 / 60, rel=0.01)
    assert 0.05 / squared * (cos * dq - sin * dp) == pytest.approx(
        0.5 * (squared - wanted**2), abs=1e-4
    )


def test_pll_lags_a_frequency_ramp_as_a_second_order_loop_does(converter):
    result = simulate(converter(1.0, ramp(58, rate=4), control="gfl"))
    lag = result["wpg1.frequency"] - result["grid.frequency"]
    assert lag[window(result, 0.3, 0.5)].mean() == pytest.approx(2 * 4 / (40 * math.pi), rel=0.05)
    assert result["wpg1.frequency"][-1] == pytest.approx(58, abs=1e-3)
    assert result["wpg1.p"][-1] == pytest.approx(50, abs=0.05)


def test_gfl_feeds_the_set_powers(converter):
    result = simulate(converter(0.5, set_point(mw=60, mvar=-20), control="gfl"))
    assert (result["wpg1.p"][-1], result["wpg1.q"][-1]) == pytest.approx((60, -20), abs=0.05)


@pytest.mark.parametrize("limit", [1.2, 0.8])
def test_gfl_holds_its_current_limit_in_a_fault_and_locks_again(converter, limit):
    result = simulate(converter(1.0, FAULT, control="gfl", current_limit=limit))
    current = abs(space_vector(result, "wpg1.il"))
    assert current[window(result, 0.08, 0.13)] == pytest.approx(limit, rel=0.01)
    assert mean(result, "wpg1.p", 0.9, 1) == pytest.approx(50, abs=1)


@pytest.mark.parametrize("model", ["averaged", "switched"])
@pytest.mark.parametrize(("threshold", "gain", "ratio"), [(1.2, 0.67, 5), (1.0, 0.3, 1)])
def test_virtual_impedance_sets_the_fault_current(converter, model, threshold, gain, ratio):
    keys = {"vi_threshold": threshold, "vi_gain": gain, "vi_x_over_r": ratio, "model": model}
    fixed_source = {"control": "avscm", "k_i": 0, "k_e": 0}
    result = simulate(converter(0.3, FAULT, limiter="virtual-impedance", **keys, **fixed_source))
    v, il = (space_vector(result, f"wpg1.{name}")[0] for name in ("v", "il"))
    circuit = Z_FILTER + 1 / (1 / 0.15j + 1 / (0.5 + 1 / 0.0675j))

    def drop(current):
        return current * abs(circuit + gain * (current - threshold) * (1 + 1j * ratio))

    expected = brentq(lambda current: drop(current) - abs(v + Z_FILTER * il), threshold, 5)
    during = window(result, 0.1, 0.13)
    measured = abs(space_vector(result, "wpg1.il"))[during].mean()
    assert measured == pytest.approx(expected, rel=0.002 if model == "averaged" else 0.02)
    assert result["wpg1.limiting"][during].all()
    assert not result["wpg1.limiting"][window(result, 0, 0.05)].any()


@pytest.mark.parametrize("control", RIVALS)
@pytest.mark.parametrize("limiter", ["lbfc", "virtual-impedance"])
def test_each_law_comes_back_from_a_fault_with_either_limiter(converter, control, limiter):
    result = simulate(converter(2.0, FAULT, control=control, limiter=limiter) | {"step": 2e-5})
    assert abs(space_vector(result, "wpg1.il")).max() < 2.1
    assert mean(result, "wpg1.p", 1.8, 2) == pytest.approx(50, abs=1)
    assert result["wpg1.limiting"][-1] == 0


def test_four_laws_share_a_load_step_on_one_grid():
    units = {unit: {"control": control} for unit, control in zip(UNITS, RIVALS, strict=True)}
    units["wpg3"]["governor"] = True
    events = [{"kind": "load", "time": 0.1, "bus": 7, "mw": -100}]
    result = simulate(two_area(4.0, model="averaged", units=units, events=events))
    frequencies = [result[f"{unit}.frequency"][-1] for unit in UNITS]
    assert np.ptp(frequencies) < 2e-3
    by_droop = 889 * (1 - frequencies[0] / 60) / 0.05
    droop, vsg, dvoc, gfl = (result[f"{u}.p"][-1] - result[f"{u}.p"][0] for u in UNITS)
    assert by_droop < -10
    assert (droop, vsg) == pytest.approx((by_droop, by_droop), rel=0.03)
    assert dvoc == pytest.approx(by_droop * bridge_voltage(result, "wpg3") ** 2, rel=0.03)
    assert gfl == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("control", RIVALS)
def test_from_a_dead_start_a_unit_joins_the_grid(converter, control):
    events = {"kind": "connect", "time": 0.3, "unit": "wpg1"}, set_point(time=0.5, mw=30, ramp=0.2)
    keys = {"control": control, "connected": False, "remanence": [0, 0, 0]}
    result = simulate(converter(3.0, *events, **keys))
    voltage = abs(space_vector(result, "wpg1.v"))
    assert voltage[0] == 0
    alone = voltage[window(result, 0.25, 0.3)].mean()
    assert alone == pytest.approx(0 if control == "gfl" else 1, abs=0.05)
    assert mean(result, "wpg1.p", 2.8, 3) == pytest.approx(30, abs=0.5)


@pytest.mark.parametrize("control", RIVALS)
def test_interpreted_is_the_same(converter, assert_same_both_ways, control):
    assert_same_both_ways(converter(0.07, FAULT, control=control, limiter="virtual-impedance"))
