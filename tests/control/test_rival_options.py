"""The options of the rival laws, against circuit theory and the grid codes' formulas."""

import math

import numpy as np
import pytest
from support import mean, phases, simulate, space_vector, window

import fluxsync
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._compare.forms import FORMS

OMEGA = math.tau * 60
CASCADED = {"control": "droop", "inner_loops": True, "virtual_inductance": 0.2}
ADMITTANCE = {**CASCADED, "virtual_admittance": True}
GRID_CODE = {"control": "gfl", "k_positive": 2, "k_negative": 2, "reactive_priority": True}
OPTIONS = {
    f"{law}-{form}": {"control": law, **keys}
    for law, forms in FORMS.items()
    for form, keys in forms.items()
    if keys and (law in ("droop", "gfl") or form == "cascaded")
}
OPTIONS["dvoc-impedance"] = {
    "control": "dvoc",
    "virtual_inductance": 0.1,
    "virtual_resistance": 0.05,
}
OPTIONS["gfl-complex-vector"] = {**GRID_CODE, "power_loops": True, "pll_filter": 1000}
each_option = pytest.mark.parametrize("keys", OPTIONS.values(), ids=OPTIONS)


def fault(duration=0.3, **keys):
    return {"kind": "fault", "time": 0.05, "bus": 2, "duration": duration, **keys}


def at_grid(kind, **keys):
    return {"kind": kind, "time": 0.05, "unit": "grid", **keys}


def at_unit(time, kind, **keys):
    return {"kind": kind, "time": time, "unit": "wpg1", **keys}


def sag(voltage, duration=0.3):
    return at_grid("voltage_sag", voltage=voltage, duration=duration)


def sequences(result, stem, first=0.25, last=0.35):
    """The phasors of the positive and the negative sequence, over whole cycles."""
    inside = window(result, first, last)
    vector = space_vector(result, f"wpg1.{stem}")[inside]
    turning = np.exp(1j * OMEGA * result.time[inside])
    return (vector / turning).mean(), (vector * turning).mean().conjugate()


def along_voltage(result, stem):
    """The active and the reactive part of a current's positive sequence."""
    voltage = sequences(result, "v")[0]
    current = sequences(result, stem)[0] * abs(voltage) / voltage
    return current.real, -current.imag


def peak(result, first=0.0, last=math.inf):
    return abs(phases(result, "wpg1.il")[:, window(result, first, last)]).max()


def turns_gained(result):
    return np.trapezoid(result["wpg1.frequency"] - 60, result.time)


def recording(scenario, *states):
    return scenario | {"record": {"signals": [f"wpg1.control.{state}" for state in states]}}


@each_option
@pytest.mark.parametrize(("model", "error"), [("averaged", 0.1), ("switched", 0.5)])
def test_starts_steady(converter, keys, model, error):
    result = simulate(converter(0.15, **keys) | {"model": model})
    for first in (0, 0.05, 0.1):
        assert mean(result, "wpg1.p", first, first + 0.05) == pytest.approx(50, abs=error)
        assert mean(result, "wpg1.q", first, first + 0.05) == pytest.approx(
            result["wpg1.q"][0], abs=2 * error
        )


@each_option
def test_linearises_at_the_power_flow_and_is_stable(converter, keys):
    found = fluxsync.modes(converter(1, kind="battery", **keys), compiler="embedded")
    assert not [mode for mode in found.modes if mode.kind == "unstable"]
    assert not [note for note in found.notes if "corner" in note or "steady" in note]


@pytest.mark.parametrize(
    ("control", "states"),
    [
        ("droop", {"angle", "boost", "slow_current", "p", "q"}),
        ("vsg", {"angle", "boost", "slow_current", "slip", "q", "pll_angle", "pll_speed"}),
        ("dvoc", {"angle", "boost", "slow_current", "amplitude"}),
        ("gfl", {"pll_angle", "pll_speed", "voltage", "integral", "shunt", "waiting"}),
    ],
)
def test_options_that_are_off_add_no_mode(converter, control, states):
    found = fluxsync.modes(converter(1, kind="battery", control=control), compiler="embedded")
    names = (name.split(".") for mode in found.modes for name in mode.participation)
    assert {name[2] for name in names if name[1] == control} == states


@each_option
def test_from_a_dead_start_it_joins_the_grid(converter, keys):
    events = at_unit(0.6, "connect"), at_unit(0.8, "setpoint", mw=30, ramp=0.2)
    result = simulate(converter(2.5, *events, connected=False, remanence=[0, 0, 0], **keys))
    alone = abs(sequences(result, "v", 0.5, 0.6)[0])
    assert alone == pytest.approx(0 if keys["control"] == "gfl" else 1, abs=0.05)
    assert mean(result, "wpg1.p", 2.4, 2.5) == pytest.approx(30, abs=0.5)


@pytest.mark.parametrize(
    "keys",
    [  # A bridge that can block needs each law compiled anew.
        pytest.param(keys, id=name, marks=[pytest.mark.slow] * (name[:3] in ("vsg", "dvo")))
        for name, keys in OPTIONS.items()
    ],
)
def test_nothing_winds_up_while_the_bridge_is_blocked(converter, keys):
    events = at_unit(0.05, "block"), at_unit(0.55, "unblock")
    result = simulate(converter(1.6, *events, kind="battery", **keys))
    assert peak(result, 0.1, 0.55) < 0.01
    assert peak(result, 0.55) < 0.9
    assert mean(result, "wpg1.p", 1.5, 1.6) == pytest.approx(50, abs=1)


@pytest.mark.parametrize("name", ["vsg-cascaded", "droop-admittance", "gfl-supporting"])
def test_interpreted_is_the_same(converter, assert_same_both_ways, name):
    assert_same_both_ways(converter(0.07, fault(phases="bc"), **OPTIONS[name]))


@pytest.mark.parametrize(("keys", "stem"), [(CASCADED, "i"), (ADMITTANCE, "il")])
def test_the_unit_is_a_source_behind_its_virtual_impedance(converter, keys, stem):
    fixed_source = {"droop": 1e-9, "voltage_droop": 1e-9, "k_e": 0, "virtual_resistance": 0.07}
    result = simulate(converter(0.6, sag(0.9, 1), **keys, **fixed_source))
    dv, di = (
        sequences(result, name, 0.5, 0.6)[0] - sequences(result, name, 0, 0.05)[0]
        for name in ("v", stem)
    )
    assert -dv / di == pytest.approx(0.07 + 0.2j, abs=0.002)


def test_without_inner_loops_the_virtual_impedance_adds_to_the_filter(converter):
    keys = {"control": "droop", "virtual_inductance": 0.1, "virtual_resistance": 0.05}
    result = simulate(converter(0.35, fault(), droop=1e-9, voltage_droop=1e-9, k_e=0, **keys))
    sources = [
        v + (0.003 + 0.15j) * il + (0.05 + 0.1j) * i
        for span in ((0, 0.05), (0.3, 0.35))
        for v, il, i in [[sequences(result, stem, *span)[0] for stem in ("v", "il", "i")]]
    ]
    assert sources[1] == pytest.approx(sources[0], abs=0.005)
    assert peak(result, 0.3) > 2


@pytest.mark.parametrize("keys", [CASCADED, ADMITTANCE, {**GRID_CODE, "inner_loops": True}])
@pytest.mark.parametrize("struck", ["abc", "bc", "a"])
@pytest.mark.parametrize("limit", [1.2, 0.9])
def test_the_most_loaded_phase_stays_at_the_limit(converter, keys, struck, limit):
    scenario = converter(0.45, fault(phases=struck), current_limit=limit, hold_voltage=0.5, **keys)
    result = simulate(scenario)
    assert peak(result, 0, 0.35) < 1.02 * limit
    assert peak(result, 0.25, 0.35) == pytest.approx(limit, rel=0.03)


@pytest.mark.parametrize("name", ["droop-cascaded", "droop-admittance", "gfl-ride-through"])
def test_a_switched_bridge_adds_only_its_ripple_to_the_limit(converter, name):
    result = simulate(converter(0.2, fault(phases="bc"), **OPTIONS[name]) | {"model": "switched"})
    # Each leg applies up to a third of the link's 2.36 pu for half a period of the carrier.
    carrier = load_scenario(converter(1) | {"model": "switched"}).unit("wpg1").block("modulator")
    ripple = 2.36 / 3 / (4 * carrier.defaults["carrier_hz"]) * OMEGA / 0.15
    assert 1.2 < peak(result) < 1.2 + ripple


@pytest.mark.parametrize(
    "keys", [CASCADED, {"control": "gfl", "inner_loops": True, "power_loops": True}]
)
def test_the_integrals_do_not_wind_up_at_the_current_limit(converter, keys):
    """Left alone, an error of 0.3 pu would take the slower of them to 4 pu in this time."""
    state = "reference" if keys is CASCADED else "power_integral"
    hold = {"hold_voltage": 0.85, "virtual_power": 1} if keys is CASCADED else {}
    scenario = converter(2.2, sag(0.15, 1.2), kind="battery", current_limit=0.8, **keys, **hold)
    result = simulate(recording(scenario, f"{state}.*", "current_integral.*"))
    assert peak(result, 1, 1.2) == pytest.approx(0.8, rel=0.01)
    for name, most in ((state, 1.0), ("current_integral", 0.15)):
        parts = (result[f"wpg1.control.{name}.{part}"] for part in ("real", "imag"))
        assert np.hypot(*parts).max() < most
    assert mean(result, "wpg1.p", 2.1, 2.2) == pytest.approx(50, abs=1)


def test_the_loops_do_not_wind_up_when_the_dc_link_is_too_low(converter):
    events = at_unit(0.05, "setpoint", voltage=1.2), at_unit(0.55, "setpoint", voltage=1.0)
    scenario = converter(0.8, *events, kind="battery", v_dc=860, k_e=0, current_limit=3, **CASCADED)
    result = simulate(scenario)
    v, il = (sequences(result, stem, 0.45, 0.55)[0] for stem in ("v", "il"))
    assert abs(v + (0.003 + 0.15j) * il) == pytest.approx(860 / 575 / math.sqrt(2), rel=0.005)
    assert abs(sequences(result, "v", 0.7, 0.8)[0]) == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("control", ["droop", "vsg", "dvoc", "gfl"])
def test_the_hold_keeps_the_angle_through_a_long_fault(converter, control):
    free, held = (
        simulate(converter(2.0, fault(0.8), control=control, kind="battery", hold_voltage=voltage))
        for voltage in (0, 0.5 if control == "gfl" else 0.85)
    )
    assert abs(turns_gained(free)) > 0.9 or control == "gfl"
    assert abs(free["wpg1.frequency"][window(free, 0.5, 0.8)] - 60).min() > 0.5
    assert held["wpg1.frequency"][window(held, 0.5, 0.8)] == pytest.approx(60, abs=0.02)
    assert abs(turns_gained(held)) < 0.05


@pytest.mark.parametrize("name", ["vsg-cascaded", "dvoc-cascaded", "droop-admittance"])
def test_virtual_power_does_not_turn_a_held_angle(converter, name):
    result = simulate(converter(0.8, fault(0.8), **OPTIONS[name]))
    assert result["wpg1.frequency"][window(result, 0.5, 0.8)] == pytest.approx(60, abs=0.03)


def test_the_hold_keeps_a_frequency_off_nominal_and_ends_after_its_time(converter):
    events = at_grid("frequency_ramp", hz=59.7, rate=4), fault(1, time=5)
    keys = {"control": "droop", "kind": "battery", "hold_voltage": 0.85, "hold_time": 0.5}
    result = simulate(converter(6, *events, **keys))
    assert mean(result, "wpg1.frequency", 5.3, 5.5) == pytest.approx(59.7, abs=0.02)
    assert mean(result, "wpg1.frequency", 5.9, 6) == pytest.approx(60 * (1 + 0.05 * 0.5), abs=0.1)


@pytest.mark.parametrize("keys", [CASCADED, ADMITTANCE])
def test_virtual_power_keeps_step_when_the_droop_asks_more_than_the_limit(converter, keys):
    """At 58.5 Hz the droop asks for 1 pu."""
    ramp = at_grid("frequency_ramp", hz=58.5, rate=4)
    lost, kept = (
        simulate(converter(3, ramp, kind="battery", current_limit=0.9, virtual_power=share, **keys))
        for share in (0, 1)
    )
    assert lost["wpg1.p"].min() < 0
    assert kept["wpg1.frequency"][window(kept, 2.5, 3)] == pytest.approx(58.5, abs=0.01)
    assert peak(kept, 2.5) == pytest.approx(0.9, rel=0.02)


def test_a_virtual_admittance_draws_the_negative_sequence_of_an_inductor(converter):
    keys = {"virtual_inductance": 0.5, "virtual_resistance": 0.04, "r_active": 0}
    keys |= {"active_damping": 0, "voltage_droop": 1e-9, "current_limit": 3}
    result = simulate(converter(0.35, fault(phases="bc", grounded=False), **ADMITTANCE | keys))
    ratio = sequences(result, "il")[1] / sequences(result, "v")[1]
    assert abs(ratio) == pytest.approx(2, rel=0.03)
    assert 90 < np.angle(ratio, deg=True) < 100


def test_the_ramp_raises_a_dead_bus_evenly_and_without_inrush(converter):
    dead = {"control": "vsg", "connected": False, "remanence": [0, 0, 0]}
    ramped, sudden = (simulate(converter(0.5, voltage_ramp=t, **dead)) for t in (0.4, 0))
    assert abs(sequences(ramped, "v", 0.15, 0.25)[0]) == pytest.approx(0.5, abs=0.01)
    assert peak(ramped) < 0.1 < 1 < peak(sudden)


@pytest.mark.parametrize("inner_loops", [False, True])
@pytest.mark.parametrize(("k", "band", "voltage"), [(2, 0.1, 0.6), (3, 0, 0.8), (2, 0.1, 1.2)])
def test_reactive_current_follows_the_k_factor(converter, inner_loops, k, band, voltage):
    keys = {"k_positive": k, "fault_deadband": band, "inner_loops": inner_loops, "knee": 1.5}
    result = simulate(converter(0.35, sag(voltage), control="gfl", mvar=0, **keys))
    size = abs(sequences(result, "v")[0])
    before = result["wpg1.q"][0] / 100 / size
    extra = k * (1 - size - math.copysign(band, 1 - size))
    assert abs(extra) > 0.1
    assert along_voltage(result, "i")[1] == pytest.approx(before + extra, abs=0.01)


@pytest.mark.parametrize("inner_loops", [False, True])
@pytest.mark.parametrize(("k", "band"), [(2, 0), (3, 0.1), (0, 0.1)])
def test_negative_sequence_current_leads_its_voltage_by_a_right_angle(
    converter, inner_loops, k, band
):
    keys = GRID_CODE | {"k_negative": k, "fault_deadband": band, "inner_loops": inner_loops}
    result = simulate(converter(0.35, fault(phases="a", r=0.05), current_limit=2, **keys))
    voltage, current = (sequences(result, stem)[1] for stem in ("v", "i"))
    assert abs(voltage) > 0.15
    assert current == pytest.approx(1j * k * voltage * (1 - band / abs(voltage)), abs=0.01)


def test_with_priority_the_active_current_takes_what_the_reactive_one_leaves(converter):
    first, alike = (
        simulate(
            converter(0.35, sag(0.3), current_limit=1.1, **GRID_CODE | {"reactive_priority": p})
        )
        for p in (True, False)
    )
    active, reactive = along_voltage(first, "il")
    size = abs(sequences(first, "v")[0])
    asked = 2 * (0.9 - size) + first["wpg1.q"][0] / 100 / size - 0.0675 * size
    assert reactive == pytest.approx(asked, abs=0.01)
    assert active == pytest.approx(math.sqrt(1.1**2 - asked**2), abs=0.02)
    assert active < 0.5 / size - 0.1
    assert along_voltage(alike, "il")[1] < reactive - 0.05
    assert peak(alike, 0.25) == pytest.approx(1.1, rel=0.01)


def test_the_power_loop_closes_as_its_gains_say(converter):
    """With the PI's zero on the filter's pole, the filtered power is a lag of 1 / ki."""
    keys = {"control": "gfl", "power_loops": True, "power_kp": 0.25, "grid": {"scr": 100}}
    scenario = converter(0.5, at_unit(0.05, "setpoint", mw=60), **keys)
    result = simulate(recording(scenario, "power.real"))
    lag = 0.6 - 0.1 * np.exp(-10 * np.maximum(result.time - 0.05, 0))
    assert result["wpg1.control.power.real"] == pytest.approx(lag, abs=0.002)


def test_the_power_loops_follow_their_droops(converter):
    events = at_grid("frequency_ramp", hz=59.7, rate=4), sag(0.95, 9)
    result = simulate(converter(1.5, *events, **OPTIONS["gfl-supporting"]))
    voltage, q = abs(space_vector(result, "wpg1.v")), result["wpg1.q"] / 100
    assert result["wpg1.p"][-1] == pytest.approx(50 + 100 * 20 * 0.3 / 60, abs=0.1)
    assert (q[-1] - q[0]) / (voltage[0] - voltage[-1]) == pytest.approx(5, rel=0.02)


def test_the_pll_has_the_poles_of_its_gains_and_filter(converter):
    keys = {"pll_bandwidth": 40, "pll_damping": 0.4, "pll_filter": 500, "x_transformer": 0.01}
    scenario = converter(1, control="gfl", kind="battery", mw=0, grid={"scr": 1e3}, **keys)
    pole = max(np.roots([1, 500, 500 * 2 * 0.4 * 40, 500 * 40**2]), key=np.imag)
    found = fluxsync.modes(scenario, compiler="embedded").modes
    mode = min(found, key=lambda mode: abs(mode.freq_hz - pole.imag / math.tau))
    assert mode.freq_hz == pytest.approx(pole.imag / math.tau, rel=0.01)
    assert mode.damping == pytest.approx(-pole.real / abs(pole), rel=0.01)


def test_an_admittance_without_an_inductance_is_refused(converter):
    with pytest.raises(fluxsync.InputError, match="needs a virtual_inductance"):
        simulate(converter(0.01, **ADMITTANCE | {"virtual_inductance": 0}))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"control": "vsg", "current_limit": 1.1}, "has inner_loops = false"),
        ({"control": "gfl", "frequency_support": 20}, "has power_loops = false"),
        ({**ADMITTANCE, "voltage_kp": 1}, "has virtual_admittance = true"),
        ({**CASCADED, "current_limit": 0.4}, "more than current_limit"),
        ({**CASCADED, "virtual_inductance": 0}, "may be unstable on a strong grid"),
    ],
)
def test_a_setting_that_will_disappoint_gets_a_note(converter, keys, words):
    assert words in " ".join(simulate(converter(0.001, **keys)).metadata["notes"])


@pytest.mark.parametrize("declaration", ["", "MODEL = Model()", "MODEL = Model(flat_keys=True)"])
def test_an_older_limiter_keeps_the_names_that_options_now_have(converter, tmp_path, declaration):
    limiter = tmp_path / "older.py"
    limiter.write_text(
        "from fluxsync.control import Model\n"
        "class Parameters:\n    current_limit: float = 1.7\n    virtual_inductance: float = 0.3\n"
        "def step(unit, p, x, dx):\n    unit.limiting = p.current_limit * p.virtual_inductance\n"
        + declaration
    )
    scenario = converter(1, control="droop", limiter=str(limiter), virtual_inductance=0.4)
    unit = load_scenario(scenario).unit("wpg1")
    values = [
        [unit.value(unit.block(scope), key) for key in ("current_limit", "virtual_inductance")]
        for scope in ("limiter", "control")
    ]
    assert values == [[1.7, 0.4], [1.2, 0.0]]
