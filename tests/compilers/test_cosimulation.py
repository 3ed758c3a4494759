"""The FMU's own solver on a stiff, lightly damped network, and breaker events."""

import ctypes
from math import pi

import numpy as np
import pytest
from scipy.linalg import expm

W = 2 * pi * 60
X, R, B = 0.025, 0.0025, 0.009  # resonance at 4 kHz, damping ratio 0.00075

SOURCE = f"""
model M "A bus behind a line, with a fault by input, a fault by pole, and a clamp"
  parameter Real g_fault = 1e5, g_clamp = 0;
  input Real conductance, command;
  output Real v(start = 1, fixed = true), i(start = 0, fixed = true);
  Real arc;
  Boolean closed(start = false, fixed = true);
  discrete Real direction(start = 0, fixed = true), opened(start = 0, fixed = true);
equation
  {X / W}*der(i) = cos({W}*time) - {R}*i - v;
  {B / W}*der(v) = i - conductance*v - arc - g_clamp*max(v - 0.5, 0);
  arc = if pre(closed) then g_fault*v else 0;
  when command > 0.5 then
    closed = true; direction = 0;
  elsewhen command <= 0.5 then
    closed = pre(closed) and abs(arc) > 1e-9; direction = sign(arc);
  elsewhen pre(direction)*arc < 0 then
    closed = false; direction = 0;
  end when;
  when not closed then opened = time; end when;
end M;
"""


def exact(state, conductance, duration):
    """Advance (i, v, cos, sin) by the matrix exponential."""
    system = [
        [-R / X, -1 / X, 1 / X, 0],
        [1 / B, -conductance / B, 0, 0],
        [0, 0, 0, -1],
        [0, 0, 1, 0],
    ]
    return expm(W * duration * np.array(system)) @ state


@pytest.fixture
def bus(build, start):
    return start(build(SOURCE), cosimulation=True)


@pytest.mark.parametrize("step", [2e-6, 1.25e-5, 1e-3, 0.02])
@pytest.mark.parametrize("switch", ["conductance", "command"])
def test_a_fault_with_a_time_constant_under_a_nanosecond(bus, step, switch):
    state = np.array([0, 1, 1, 0.0])
    for conductance in (0, 1e5):
        bus[switch] = conductance
        for _ in range(round(0.02 / step)):
            bus.step(step)
        state = exact(state, conductance, 0.02)
        assert [bus["i"], bus["v"]] == pytest.approx(state[:2], rel=1e-3, abs=1e-3)
    assert bus["v"] * 1e5 == pytest.approx(bus["i"], rel=1e-3)  # nothing rings


def test_the_bus_recovers_when_an_input_removes_the_stiffness(bus):
    bus["conductance"] = 1e5
    bus.step(1e-3)
    bus["conductance"] = 2
    bus.step(1e-3)
    state = exact(exact([0, 1, 1, 0], 1e5, 1e-3), 2, 1e-3)
    assert [bus["i"], bus["v"]] == pytest.approx(state[:2], abs=1e-3)


def test_uneven_steps_do_not_feed_the_resonance(build, start):
    bus = start(build(SOURCE), {"v": 2}, cosimulation=True)
    peak = 0
    for step in 10 ** np.random.default_rng(1).uniform(-8, -4, 4000):
        bus.step(step)
        peak = max(peak, abs(bus["v"] - np.cos(W * bus.time)))
    assert 0.9 < peak < 1.01


def test_stiffness_that_sets_in_without_an_event(build, start):
    bus = start(build(SOURCE), {"v": 0, "g_clamp": 1e5}, cosimulation=True)
    voltages = []
    for _ in range(4000):
        bus.step(1e-5)
        voltages.append(bus["v"])
    assert 0.5 < max(voltages) < 0.52
    assert min(voltages) < -0.9


def test_a_pole_opens_at_its_current_zero(bus):
    bus["command"] = 1
    bus.step(0.002)
    bus["command"] = 0
    bus.step(0.001)
    assert bus["closed"]
    bus.step(0.02)
    assert not bus["closed"]
    before, after = (exact([0, 1, 1, 0], 1e5, bus["opened"] + dt)[0] for dt in (-1e-7, 1e-7))
    assert before > 0 > after
    assert bus["opened"] < 0.01  # the first zero


def test_in_model_exchange_an_input_moves_an_indicator_and_the_event_acts(build, start):
    model = start(build(SOURCE))

    def indicators():
        values = (ctypes.c_double * model.description.numberOfEventIndicators)()
        model.fmu.getEventIndicators(values, len(values))
        assert all(values)  # the standard forbids zero after an event
        return np.array(values) > 0

    before = indicators()
    assert len(before) == 2
    model["command"] = 1
    assert (indicators() != before).sum() == 1
    assert not model["closed"]
    model.fmu.enterEventMode()
    model.fmu.newDiscreteStates()
    assert model["closed"]
    assert model["arc"] == 1e5


def test_a_restored_state_repeats_the_run_bit_for_bit(build, start, bus):
    def carry_on(model):
        model["command"] = 0
        model.fmu.doStep(0.0021, 0.01)
        return model["i"], model["v"], model["opened"]

    bus["command"] = 1
    bus.step(0.0021)
    saved = bus.fmu.serializeFMUstate(bus.fmu.getFMUstate())
    other = start(build(SOURCE), {"g_fault": 3}, cosimulation=True)
    other.step(0.001)
    other.fmu.setFMUstate(other.fmu.deSerializeFMUstate(saved))
    assert carry_on(other) == carry_on(bus)


def test_a_stiff_mesh_whose_factors_fill_in(build, start):
    """Eighty states, each driven by three others, with rates from 100 to 1e7 per second."""
    random, size = np.random.default_rng(3), 80
    system = -np.eye(size)
    for row in system:
        row[random.choice(size, 3, replace=False)] += random.uniform(-0.3, 0.3, 3)
    system *= 10 ** random.uniform(2, 7, (size, 1))
    states = "".join(f"Real x{i}(start = 1, fixed = true);" for i in range(size))
    equations = "".join(
        f"der(x{i}) = {' + '.join(f'({row[j]})*x{j}' for j in np.flatnonzero(row))};"
        for i, row in enumerate(system)
    )
    mesh = start(build(f"model M {states} equation {equations} end M;"), cosimulation=True)
    mesh.step(2e-3)
    expected = expm(2e-3 * system).sum(axis=1)
    assert abs(expected).max() > 0.5
    assert [mesh[f"x{i}"] for i in range(size)] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("first", "xy")
def test_a_pivot_that_vanishes(build, start, first):
    """x alone would grow at the rate that makes its pivot zero in a step of 10 us. y damps it."""
    source = f"""
    model M
      parameter Real a = 1/((1 - 1/sqrt(2))*1e-5);
      Real {first}(start = 1, fixed = true), {"xy".replace(first, "")}(start = 1, fixed = true);
    equation
      der(x) = a*(x - 4*y + 2);
      der(y) = a*(2*x - 3*y - 1);
    end M;
    """
    model = start(build(source), cosimulation=True)
    model.step(1e-3)
    assert [model["x"], model["y"]] == pytest.approx([2, 1])


def test_divergence_is_an_error(bus, capsys):
    bus["conductance"] = np.nan
    with pytest.raises(Exception, match="fmi2DoStep"):
        bus.step(1e-3)
    assert "not finite" in capsys.readouterr().out
