"""Secondary control restores frequency and ties, and shares by rating."""

import cmath
import math

import numpy as np
import pytest
from closed_loop.loops import exported, repeats_the_run
from scipy.optimize import brentq
from secondary.secondary_grids import RATINGS, STEP, TIE, scenario, two_equal_areas
from support import mean, simulate, start

import fluxsync
from fluxsync import InputError
from fluxsync.io import load_case
from fluxsync.scenarios._load import load_scenario

HZ, MW = 1e-3, 0.2  # how near to nominal and to schedule a run must end


def run(keys, **options):
    if keys["secondary"].get("areas") != "none":
        keys["record"]["signals"].append("*.tie_mw")
    return simulate(keys, **options)


def change(result, signal):
    end = result.time[-1]
    return mean(result, signal, end - 0.1, end) - mean(result, signal, 0.1, 0.2)


def assert_restored(result):
    assert abs(change(result, "a1.frequency")) < HZ
    assert abs(change(result, f"{TIE}.tie_mw")) < MW


def link(kind, time, *ends):
    return {"kind": f"{kind}_link", "time": time, "link": list(ends)}


def test_it_starts_steady():
    result = run(scenario(1.0, delay=0.1))
    assert np.ptp(result["b1.p_ref"]) < 0.05
    assert abs(result["a1.frequency"] - 60).max() < HZ


@pytest.mark.parametrize("delay", [0, 0.1])
def test_the_area_that_had_the_change_shares_it_by_rating(delay):
    result = run(scenario(6.0, STEP, delay=delay))
    assert_restored(result)
    assert change(result, "b1.p") > 10
    assert change(result, "b2.p") == pytest.approx(2 * change(result, "b1.p"), rel=0.01)
    assert abs(change(result, "a2.p")) < 0.02 * STEP["mw"]


def test_one_area_shares_among_all_and_decays_at_its_time():
    result = run(scenario(5.0, STEP, areas="none", time=0.8))
    shares = [change(result, f"{name}.p") / mva for name, mva in RATINGS.items()]
    assert shares == pytest.approx([shares[0]] * 4, rel=0.01)
    early, late = (60 - mean(result, "a1.frequency", t, t + 0.1) for t in (1.5, 2.5))
    slowest = max(np.roots([0.1 * 0.8, 0.8, 1]))  # an integrator behind the filter of 0.1 s
    assert math.log(late / early) == pytest.approx(slowest, rel=0.05)


def test_a_schedule_moves_the_tie():
    result = run(scenario(5.0, schedules=[{"line": [2, 1], "mw": 20}]))
    assert mean(result, f"{TIE}.tie_mw", 4.9, 5) == pytest.approx(-20, abs=MW)
    assert mean(result, "a1.frequency", 4.9, 5) == pytest.approx(60, abs=HZ)


def test_a_unit_that_loses_the_ties_learns_from_its_neighbour():
    result = run(scenario(9.0, link("lose", 0.1, "ties", "b1"), STEP))
    assert_restored(result)
    assert change(result, "b2.p") == pytest.approx(2 * change(result, "b1.p"), rel=0.01)


def test_a_unit_that_hears_nothing_loses_its_share_until_a_link_is_back():
    cuts = [link("lose", 0.1, "b1", other) for other in ("ties", "b2")]
    result = run(scenario(12.0, *cuts, STEP, link("restore", 6, "b2", "b1")))
    assert mean(result, "a1.frequency", 5.9, 6) == pytest.approx(60, abs=HZ)
    small, large = (np.interp(6, result.time, result[f"{u}.secondary.level"]) for u in ("b1", "b2"))
    assert small < 0.8 * large
    assert change(result, "b2.p") == pytest.approx(2 * change(result, "b1.p"), rel=0.01)
    assert (6, "link b2-b1 is restored") in result.events


def test_a_unit_at_its_limit_leaves_the_rest_to_the_others():
    result = run(scenario(12.0, STEP, units={"b1": {"secondary.p_max": 0.55}}, time=0.3))
    assert_restored(result)
    assert result["b1.p_ref"].max() == pytest.approx(55)


def test_an_area_at_its_limits_does_not_wind_up():
    limits = {name: {"secondary.p_max": 0.55} for name in ("b1", "b2")}
    result = run(scenario(9.0, STEP, STEP | {"time": 5, "mw": -45}, units=limits))
    assert mean(result, "a1.frequency", 4.9, 5) < 59.9
    assert 0.05 < result["b1.secondary.level"].max() < 0.055
    assert np.interp(5.5, result.time, result["b1.p_ref"]) < 54
    assert_restored(result)


def test_a_tripped_unit_passes_the_level_on():
    chain = [["a1", "a2"], ["a2", "b1"], ["b1", "b2"]]
    trip = {"kind": "trip", "time": 0.2, "unit": "b1"}
    result = run(scenario(9.0, trip, areas="none", links=chain))
    assert abs(change(result, "a1.frequency")) < HZ
    assert change(result, "b2.p") == pytest.approx(2 * change(result, "a1.p"), rel=0.01)
    assert result["b1.p_ref"][-1] == pytest.approx(result["b1.p_ref"][0])


def test_nothing_is_heard_before_the_delay():
    keys = scenario(1.0, delay=0.3, schedules=[{"line": [1, 2], "mw": 60}])
    result = run(keys)
    moved = result.time[abs(result["a1.p_ref"] - 50) > 0.02]
    assert 0.3 < moved[0] < 0.33


def test_interpreted_is_the_same():
    keys = scenario(0.03, STEP | {"time": 0.005}, delay=0.004)
    compiled, plain = simulate(keys), simulate(keys, interpreted=True)
    assert plain["b1.secondary.level"] == pytest.approx(compiled["b1.secondary.level"], abs=1e-10)
    assert compiled["b1.secondary.level"][-1] > 1e-5


def least_damped(keys):
    found = fluxsync.modes(keys, compiler="embedded").modes
    return max((m.eigenvalue for m in found if 0.02 < m.freq_hz < 1), key=lambda s: s.real)


@pytest.mark.slow
def test_the_delay_margin_of_modes_is_that_of_the_closed_form_and_of_a_run():
    """With instant primary control, the areas' difference obeys s + c = (c - G) exp(-s delay)."""
    time, c = 1.0, 0.2

    def lagged(omega):
        return (c - 1 / (time * (1 + 0.1j * omega))) / (c + 1j * omega)

    omega = brentq(lambda omega: abs(lagged(omega)) - 1, 0.1, 2)
    margin = cmath.phase(lagged(omega)) % math.tau / omega

    def keys(delay):
        return scenario(30.0, STEP | {"mw": 2}, time=time, averaging=c, delay=delay)

    assert brentq(lambda d: least_damped(keys(d)).real, 1, 4, xtol=0.01) == pytest.approx(
        margin, rel=0.05
    )
    for share in (0.8, 1.2):
        mode, result = least_damped(keys(share * margin)), run(keys(share * margin))
        period, swing = math.tau / abs(mode.imag), result[f"{TIE}.tie_mw"]
        first, second = (
            np.ptp(swing[abs(result.time - t) < period / 2]) for t in (12, 12 + period)
        )
        assert math.log(second / first) / period == pytest.approx(mode.real, rel=0.1)
        assert (mode.real > 0) == (share > 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [{"control": law} for law in ("nfscm", "hardened", "vsg", "dvoc")]
    + [{"units.a1.control": "gfl"}, {"units.all.sample_hz": 10000}, {"units.all.kind": "machine"}],
    ids=str,
)
def test_other_laws_and_machines(keys):
    time = 8.0 if "units.all.kind" in keys else 2.0
    result = run(scenario(12 * time, STEP, time=time, averaging=0.5), overrides=keys)
    assert_restored(result)
    assert change(result, "b2.p") == pytest.approx(2 * change(result, "b1.p"), rel=0.01)


@pytest.mark.slow
def test_a_wind_unit_stops_where_its_pitch_runs_out():
    keys = {"model": "averaged", "duration": 100, "units.all.secondary": True}
    keys |= {"secondary.areas": "none", "units.wpg4.wind": 11.8, "record.interval": 0.01}
    keys |= {"record.signals": ["*.pitch", "*.p_storage", "*.p_ref"], "events.1.mw": 600}
    result = simulate("load-step", overrides=keys)
    assert mean(result, "wpg4.pitch", 80, 100) < 0.1
    assert abs(mean(result, "wpg4.p_storage", 80, 100)) < 5
    assert change(result, "wpg4.p_ref") < 0.8 * change(result, "wpg1.p_ref")
    assert mean(result, "wpg1.frequency", 80, 100) == pytest.approx(60, abs=HZ)


@pytest.mark.slow
def test_a_closed_loop_fmu_carries_it(tmp_path):
    keys = scenario(0.6, STEP, link("lose", 0.3, "b1", "b2"), delay=0.05)
    _, log = repeats_the_run(keys, tmp_path)
    assert "link b1-b2 is lost" in log


def test_the_fmu_of_one_unit_is_refused(tmp_path):
    with pytest.raises(InputError, match="a1 takes part in secondary control"):
        exported(scenario(0.1), tmp_path, unit="a1")


@pytest.mark.slow
def test_a_sweep_varies_its_keys():
    vary = {"secondary.time": [0.3, 30]}
    quick, slow = fluxsync.sweep(scenario(3.0, STEP), vary=vary, compiler="embedded", workers=1)
    assert abs(quick["a1.frequency_final"] - 60) < HZ < 60 - slow["a1.frequency_final"]


def test_the_bias_is_the_areas_own_response():
    """Under NFSCM that is k_pg1 omega / (2 k_i), and the paper's WPG3 has none."""
    setup = load_scenario("load-step", {"units.all.secondary": True})
    biases = [unit.value(unit.block("secondary"), "bias") for unit in setup.units]
    assert biases == pytest.approx(30 * 377 / 20 * np.array([1, 1, 0.5, 0.5]), rel=1e-4)
    assert [each.name for each in setup.network] == ["line7_8_1", "line7_8_2"]
    assert not [key for key in setup.units[0].control_keys() if "secondary" in key]


def test_areas_spread_from_the_buses_and_units_that_are_named():
    areas = {"west": ["wpg1", 7, 8], "east": [9]}
    setup = load_scenario("load-step", {"units.all.secondary": True, "secondary.areas": areas})
    assert [each.name for each in setup.network] == ["line8_9_1", "line8_9_2"]
    assert not load_scenario(scenario(1) | {"case": two_equal_areas((0, 0))}).network


def test_a_law_keeps_its_own_parameter_of_that_name():
    class Older:
        class Parameters:
            secondary: float = 1.0

        def step(unit, p, x, dx):
            unit.e = p.secondary * unit.v

    setup = load_scenario("load-step", {"control": Older, "units.all.secondary": 2})
    assert not setup.messages
    assert setup.units[0].control_values["secondary"] == 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"secondary.time": 3}, "no unit takes part"),
        ({"units.grid.secondary": True}, "leaves out unit grid"),
        ({"units.wpg1.secondary": False, "units.wpg1.secondary.p_max": 0.9}, "has secondary = f"),
    ],
)
def test_notes(keys, words):
    assert words in " ".join(load_scenario("single-converter", keys).notes)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"secondary": True}, "units.all.secondary = true"),
        ({"units.a1.secondary": "maybe"}, "units.a1.secondary"),
        ({"units.a1.secondary.tme": 3}, "unknown key 'tme'"),
        ({"units.a1.secondary.delay": -1}, "units.a1.secondary.delay"),
        ({"units.a1.secondary.p_min": 2}, "p_min"),
        ({"secondary.links": [["a1", "b1"]]}, "different areas"),
        ({"secondary.links": [["a1", "a1"]]}, "to itself"),
        ({"secondary.links": [["a1", "a2"]], "units.a2.secondary": False}, "a2 takes no part"),
        ({"secondary.areas": {"x": [1], "y": ["a2"]}}, "bus 1 is in the area x"),
        ({"secondary.areas": {"x": [7]}}, "unknown bus"),
        ({"secondary.areas": "none", "secondary.schedules": [{"line": [1, 2], "mw": 1}]}, "no tie"),
        ({"events": [link("lose", 0.1, "a1", "b1")]}, "a1 has no link to b1. Its links: ties, a2"),
        ({"events": [link("lose", 0.1, "ties", "ties")]}, "unknown unit"),
    ],
)
def test_bad_input(keys, words):
    with pytest.raises(InputError, match=words):
        start(scenario(1.0), overrides=keys)


def test_imported_cases_bring_their_areas(tmp_path):
    lines = [
        "mpc.baseMVA = 100;",
        "mpc.bus = [1 3 0 0 0 0 4 1 0 230; 2 1 50 0 0 0 7.5 1 0 230; 3 1 9 0 0 0 9 1 0 230];",
        "mpc.gen = [1 50 0 99 -99 1 100 1];",
        "mpc.branch = [1 2 0.01 0.1 0.02 0 0 0 0 0 1; 2 3 0.01 0.1 0.02 0 0 0 0 0 1];",
    ]
    (file := tmp_path / "three.m").write_text("\n".join(lines))
    assert [bus.area for bus in load_case(file).buses] == [4, 0, 9]
