"""Exported controllers in another tool: their start, their parameters and their two interfaces."""

import cmath
import math

import fmpy
import numpy as np
import pytest
from exported_controllers import (
    FORMS,
    LAWS,
    OMEGA,
    RATE,
    Failed,
    Fmu,
    Library,
    built,
    by_phase,
    dip_inputs,
    driven,
    loaded,
    steady_inputs,
    vector,
)
from fmpy.validation import validate_fmu

from fluxsync.control import phase_values

FMU, LIBRARY = FORMS
T = 1 / RATE
Z_FILTER = complex(0.003, 0.15)
POINT = cmath.rect(1.04, 2.0), cmath.rect(0.8, 1.7)  # v and il
every_form = pytest.mark.parametrize("form", FORMS)
every_law = pytest.mark.parametrize(
    ("law", "limiter"),
    [("nfscm", "lbfc"), *(pytest.param(law, None, marks=pytest.mark.slow) for law in LAWS[1:])],
)


def nfscm(form, **parameters):
    return loaded(built("nfscm", "lbfc", form), **parameters)


def drift_on_a_stiff_bus(controller, rate, v, il, delay=0):
    """How far the current leaves its phasor in 0.1 s, with the filter's inductor solved exactly."""
    turn, current, drift = OMEGA / rate, il, 0.0
    decay = math.exp(-turn * Z_FILTER.real / Z_FILTER.imag)
    steady = (v + Z_FILTER * il) * (turn / 2) / math.sin(turn / 2)
    waiting = [steady * cmath.rect(1, turn * (k + 0.5)) for k in range(delay)]
    for k in range(rate // 10):
        now, then = cmath.rect(1, turn * k), cmath.rect(1, turn * (k + 1))
        controller.set(by_phase(v=v * now, i=current, il=current))
        if k == 0:
            controller.initialise()
        waiting.append(vector(controller.sample()))
        from_bridge = waiting.pop(0) / Z_FILTER.real * (1 - decay)
        current = (current + v * now / Z_FILTER) * decay - v * then / Z_FILTER + from_bridge
        drift = max(drift, abs(current - il * then))
    return drift


@every_form
@every_law
def test_it_starts_steady_from_the_point_that_its_inputs_show(law, limiter, form):
    """All that is left is the error of sampling, which falls with the square of the period."""
    drifts = []
    for rate in (RATE, 4 * RATE):
        controller = loaded(built(law, limiter, form, rate=rate), bumpless=1)
        drifts.append(drift_on_a_stiff_bus(controller, rate, *POINT))
        assert controller.said == []
    assert drifts[1] == pytest.approx(drifts[0] / 16, rel=0.25)


def test_the_start_allows_for_the_tools_delay():
    told, untold = (nfscm(LIBRARY, outer_delay=delay) for delay in (1, 0))
    drifts = [drift_on_a_stiff_bus(each, RATE, *POINT, delay=1) for each in (told, untold)]
    assert drifts[0] < drifts[1] / 10


def test_a_set_point_off_the_operating_point_is_noted_and_bumpless_shifts_it():
    plain, shifted = nfscm(FMU), nfscm(FMU, bumpless=1)
    for controller in (plain, shifted):
        controller.set(steady_inputs(0, v=1.05))
        controller.initialise()
        controller.sample()
    assert "A set-point is 0.05 pu from the operating point" in plain.said[0]
    before = shifted.get(["control_boost"])["control_boost"]
    shifted.set(steady_inputs(T, v=1.05) | {"v_ref": 1.1})  # which now means 1.15
    shifted.sample()
    rise = shifted.get(["control_boost"])["control_boost"] - before
    assert rise == pytest.approx(1.5 * T * 0.2 * 0.1)  # k_e times the error, by Adams-Bashforth


@every_form
def test_a_dead_bus_gives_a_dead_start(form):
    """NFSCM's estimate of the flux then starts at zero, so it asks for the flux that it lacks."""
    controller = nfscm(form, dead_angle=30, b_filter=0)
    assert vector(controller.initialise()) == 0
    assert controller.said == []
    held = cmath.rect(OMEGA * T / 2 / math.sin(OMEGA * T / 2), OMEGA * T / 2)
    assert vector(controller.sample()) == pytest.approx((held - 1j) * cmath.rect(1, math.pi / 6))
    assert "dead start" in controller.said[0]


@every_form
def test_until_its_release_it_follows_the_operating_point(form):
    """A tool that ramps its sources from zero can so start it on the live grid."""
    late, fresh = nfscm(form, release_time=10 * T), nfscm(form)
    late.initialise()
    rows = [steady_inputs(k * T, v=min(1, k / 8)) for k in range(30)]
    fresh.set(rows[10])
    fresh.initialise()
    np.testing.assert_array_equal(driven(late, rows)[10:], driven(fresh, rows[10:]))


def test_both_forms_give_the_same_numbers_and_lbfc_takes_the_gates():
    controllers = [nfscm(form) for form in FORMS]
    for controller in controllers:
        controller.initialise()
    first, second = (driven(controller, dip_inputs()) for controller in controllers)
    np.testing.assert_array_equal(first, second)
    out = dict(zip(controllers[0].outputs, first.T, strict=True))
    held = out["gates_held"] == 1
    assert held[100:150].all() and not held[:100].any() and not held[-1]
    assert set(out["gate_a"][held]) == {0, 1}
    np.testing.assert_array_equal(out["duty_a"][held], out["gate_a"][held])
    dc_ratio = 1110 / (575 * math.sqrt(2 / 3))
    between = (out["duty_a"] - out["duty_b"]) * dc_ratio
    np.testing.assert_allclose(between[:100], (out["e_a"] - out["e_b"])[:100], atol=1e-14)


@every_form
@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"gamma": 0}, "gamma is 0, but must be above 0"),
        ({"k_i": -1}, "k_i is -1, but must be at least 0"),
        ({"phi_lower": 0}, "phi_lower is 0, but must be below 0"),
        ({"outer_delay": 1001}, "outer_delay is 1001, but must be at most 1000"),
        ({"tau": math.inf}, "tau is inf, but must be finite"),
    ],
)
def test_a_wrong_parameter_is_named(form, parameters, message):
    with pytest.raises(Failed, match=message):
        nfscm(form, **parameters).initialise()


@every_form
def test_a_parameter_can_change_between_samples_and_a_nan_is_named(form):
    tuned, plain = nfscm(form), nfscm(form)
    for controller in (tuned, plain):
        controller.initialise()
        driven(controller, dip_inputs()[:5])
    tuned.set({"r_damping": 0.3})
    change = vector(tuned.sample()) - vector(plain.sample())
    assert change == pytest.approx(-0.1 * vector(dip_inputs()[4], "il"))
    tuned.set({"il_b": math.nan})
    with pytest.raises(Failed, match="the input il_b is nan"):
        tuned.sample()
    plain.set({"vdc": 1e200})
    with pytest.raises(Failed, match="has diverged"):
        plain.sample()


def test_a_librarys_states_are_all_that_it_remembers():
    """A snapshot goes to a new instance at another address, while a third runs in between."""
    rows, first, other = dip_inputs(), nfscm(LIBRARY), nfscm(LIBRARY, k_flux=3)
    first.initialise()
    driven(first, rows[:120])
    snapshot, expected = first.states.copy(), driven(first, rows[120:])
    for offset in range(4):
        resumed = Library(built("nfscm", "lbfc", LIBRARY))
        resumed.states = np.concatenate([np.zeros(offset), snapshot])[offset:]
        resumed.call("FirstCall")
        driven(other, rows[:7])
        np.testing.assert_array_equal(driven(resumed, rows[120:]), expected)


def test_the_fmu_is_valid_and_every_variable_is_described():
    path = built("nfscm", "lbfc", FMU)
    assert validate_fmu(str(path)) == []
    variables = fmpy.read_model_description(path).modelVariables
    assert all(each.description for each in variables)
    assert all(each.unit for each in variables if each.causality in ("input", "output"))


def test_the_fmus_state_can_be_saved_and_it_can_be_reset():
    rows, first, second = dip_inputs(), nfscm(FMU), nfscm(FMU)
    first.initialise()
    opening = driven(first, rows[:120])
    state, time = first.slave.getFMUstate(), first.time
    expected = driven(first, rows[120:])
    data = first.slave.serializeFMUstate(state)
    for each, saved in ((first, state), (second, second.slave.deSerializeFMUstate(data))):
        each.slave.setFMUstate(saved)
        each.time = time
        np.testing.assert_array_equal(driven(each, rows[120:]), expected)
        each.slave.freeFMUstate(saved)
    first.set({"k_flux": 2})
    first.slave.reset()
    first.time = 7.0  # its own clock begins at its start
    first.initialise()
    np.testing.assert_array_equal(driven(first, rows[:120]), opening)


def test_the_fmu_refuses_what_the_standard_forbids():
    fmu = nfscm(FMU)
    with pytest.raises(Failed, match="fmi2DoStep cannot be called"):
        fmu.sample()
    fmu.initialise()
    for values, message in (({"f_nominal": 50}, "cannot change after"), ({"e_a": 1}, "an output")):
        with pytest.raises(Failed, match=f"(?i){message}"):
            fmu.set(values)
    fmu.sample()
    fmu.time = 0.0
    with pytest.raises(Failed, match="before the last one ended"):
        fmu.sample()


def test_reading_before_the_step_gives_the_sample_that_is_due():
    fmu, rows = nfscm(FMU), dip_inputs()
    fmu.initialise()
    for row in rows[:130]:
        fmu.set(row)
        assert fmu.get() == fmu.sample()
    other = nfscm(FMU)
    other.initialise()
    assert list(fmu.get().values()) == driven(other, rows[:130])[-1].tolist()


@pytest.mark.parametrize("step", [T / 7, 50e-6, T, 1e-3, 0.05])
def test_stock_fmpy_runs_it_at_any_step(step):
    """With constant inputs, the outputs at a given time cannot depend on the step."""
    values = steady_inputs(0) | {"vdc": 1.01}
    path = built("nfscm", "lbfc", FMU)
    result = fmpy.simulate_fmu(
        str(path), stop_time=0.05, output_interval=step, start_values=values, logger=lambda *_: None
    )
    reference = Fmu(path, **values)
    reference.initialise()
    assert result["time"][-1] == pytest.approx(0.05)
    assert result["e_a"][-1] == driven(reference, [{}] * round(0.05 * RATE))[-1, 0]


def test_derivatives_of_the_inputs_carry_them_to_the_sample():
    def run(step, with_slopes):
        fmu = nfscm(FMU)
        fmu.initialise()
        for _ in range(round(0.05 / step)):
            now = steady_inputs(fmu.time)
            fmu.set(now)
            slopes = [
                s for n in ("v", "i", "il") for s in phase_values(1j * OMEGA * vector(now, n))
            ]
            if with_slopes:
                references = [fmu.variables[name].valueReference for name in now]
                fmu.slave.setRealInputDerivatives(references, [1] * 9, slopes)
            last = vector(fmu.sample(step))
        return last, fmu.said

    (exact, _), (held, warnings), (sloped, none) = run(T, False), run(5e-5, False), run(5e-5, True)
    assert abs(sloped - exact) < 0.05 * abs(held - exact)
    assert len(warnings) == 1 and "sees inputs of that age" in warnings[0]
    assert none == []
