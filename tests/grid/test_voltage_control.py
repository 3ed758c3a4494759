"""Remote voltage control, and the search for the reactive limits that bind."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from fluxsync._errors import InputError
from fluxsync.grid import Branch, Bus, Case, Generator, Load
from fluxsync.grid import _newton as newton
from fluxsync.grid import _solver as solver
from fluxsync.grid._solver import solve
from fluxsync.io import load_case

SLACK = Generator("slack", 1, 100, role="slack")
REMOTE = "999,-999,1.0,3,100"
SOLVED = ("2,'B2',138,2,1,1,1,1.0,0.0", "2,'B2',138,2,1,1,1,1.03,1.0")


def star(*units, loads=(), x=0.1):
    """Buses 1, 3 and 4, each joined to bus 2."""
    branches = tuple(Branch(bus, 2, 0.0, x) for bus in (1, 3, 4))
    return Case("star", 100, 60, tuple(map(Bus, (1, 2, 3, 4))), branches, (SLACK, *units), loads)


def regulator(name, bus, **values):
    return Generator(name, bus, 100, voltage=1.02, regulated_bus=2, **values)


def arriving(flow, bus):
    """The Mvar that reach bus 2 from a bus of the star, when no active power flows."""
    return 100 * 1.02 * (abs(flow.voltage[bus]) - 1.02) / 0.1


def test_buses_that_hold_one_bus_share_as_they_are_told():
    flow = solve(star(regulator("a", 3, mvar_share=25), regulator("b", 4, mvar_share=75)))
    assert abs(flow.voltage[2]) == approx(1.02)
    assert flow.power["b"] == approx(3 * flow.power["a"])
    assert arriving(flow, 3) + arriving(flow, 4) == approx(100 * 1.02 * 0.02 / 0.1)


def test_a_remote_unit_at_its_limit_leaves_the_rest_to_the_others():
    flow = solve(star(regulator("a", 3, mvar_max=4), regulator("b", 4)), reactive_limits=True)
    assert (abs(flow.voltage[2]), flow.power["a"]) == approx((1.02, 4j))
    both = star(regulator("a", 3, mvar_max=4), regulator("b", 4, mvar_max=15))
    flow = solve(both, reactive_limits=True)
    assert (flow.power["a"], flow.power["b"]) == approx((4j, 15j))
    assert 1 < abs(flow.voltage[2]) < 1.02


def test_a_unit_cannot_regulate_the_slack_bus_or_one_that_it_does_not_reach(sample):
    for target in (1, 77):
        flow = sample("remote.raw").flow((REMOTE, f"999,-999,1.04,{target},100"))
        assert (abs(flow.voltage[1]), abs(flow.voltage[2])) == approx((1.02, 1.04))
    assert "not connected to it: generator wpg2" in " ".join(flow.notes)


@pytest.mark.parametrize(
    ("set_point", "stored", "own"), [(1.1, True, 1.03), (1.3, False, 1.3), (0.5, False, 0.5)]
)
def test_remote_control_that_leads_nowhere_becomes_local(sample, set_point, stored, own):
    edits = [(REMOTE, f"999,-999,{set_point},3,100"), *[SOLVED] * stored]
    flow = sample("remote.raw").flow(*edits)
    assert abs(flow.voltage[2]) == approx(own)
    assert "Holding their own bus instead" in " ".join(flow.notes)


def test_a_set_point_in_toml_is_for_the_units_own_bus_unless_it_names_another(sample, tmp_path):
    sample("remote.raw").save()
    path = tmp_path / "mine.toml"
    for extra, bus in (("", 2), (", regulated_bus = 3", 3)):
        path.write_text(f"base = 'remote.raw'\ngenerators.wpg2 = {{ voltage = 1.01{extra} }}")
        assert abs(solve(load_case(path)).voltage[bus]) == approx(1.01)


def opposed(mvar_max, mvar_min):
    """Two units side by side that set different voltages, at the end of a weak line."""
    units = (
        Generator("up", 2, 100, voltage=1.05, mvar_max=mvar_max),
        Generator("down", 3, 100, voltage=0.99, mvar_min=mvar_min),
    )
    branches = Branch(1, 2, 0.0, 0.5), Branch(2, 3, 0.0, 0.01)
    buses = tuple(map(Bus, (1, 2, 3)))
    return Case("pair", 100, 60, buses, branches, (SLACK, *units))


def test_neighbours_that_push_against_each_other_are_limited_one_by_one():
    # With both on their limits, the two absorb more than the weak line can bring.
    case = opposed(mvar_max=5, mvar_min=-300)
    assert solve(case).power["down"].imag < -300
    flow = solve(case, reactive_limits=True)
    assert (flow.power["up"], abs(flow.voltage[3])) == approx((5j, 0.99))


def test_a_unit_that_absorbs_is_let_go_when_its_neighbour_runs_out():
    # "down" stands on its limit, and must leave it as "up" reaches its own.
    problem = solver._Problem(opposed(mvar_max=5, mvar_min=-300))
    trials = list(solver._limits_to_try(problem, {2: -3.0}, [(1, 0.05)]))
    assert trials[:2] == [{2: -3.0, 1: 0.05}, {1: 0.05}]
    assert problem.voltages(trials[0], None) is None
    assert abs(problem.voltages(trials[1], None)[2]) == approx(0.99)


def test_a_limit_that_collapses_the_voltage_is_named_as_the_cause():
    case = star(Generator("a", 2, 100, mvar_max=0), loads=(Load(2, 600),))
    assert abs(solve(case).voltage[2]) == approx(1)
    with pytest.raises(InputError, match="not once those of bus 2 apply"):
        solve(case, reactive_limits=True)


def test_a_unit_that_hunts_around_its_limit_is_left_on_it():
    # Behind a series capacitor, more reactive power gives less voltage.
    case = star(Generator("a", 2, 100, voltage=0.98, mvar_max=10), x=-0.1)
    flow = solve(case, reactive_limits=True)
    assert flow.power["a"] == approx(10j)
    assert "kept leaving and reaching a limit" in flow.notes[-1]


def test_a_solution_is_approached_in_stages_when_no_guess_converges(monkeypatch):
    monkeypatch.setattr(newton, "_ITERATIONS", 1)
    case = replace(star(), loads=(Load(2, 400),))
    assert abs(solve(case).voltage[2]) == approx(math.sqrt(0.8))  # V^4 - V^2 + (P x)^2 = 0
