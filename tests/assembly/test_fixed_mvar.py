"""Reactive power is set and held at the unit's bus of the case."""

import numpy as np
import pytest
from assembly.islands import event
from assembly.starts import magnitude, noted, plant, run, scenario
from support import mean, simulate, start, window

MORE_MVAR = event("load", 0.1, bus=3, mvar=15)
V_REF = {"signals": ["wpg2.v_ref"]}
LAWS = ("nfscm", "avscm", "hardened", "droop", "vsg", "dvoc", "gfl")


def late_mvar(result):
    return mean(result, "wpg2.q", result.time[-1] - 0.5, result.time[-1])


@pytest.mark.parametrize("keys", [*({"control": law} for law in LAWS), {"kind": "machine"}])
def test_a_unit_without_reactive_range_comes_back_to_its_mvar(keys):
    result = run("fixed_mvar.raw", 10, units={"wpg2": keys}, events=[MORE_MVAR])
    assert abs(result["wpg2.q"][window(result, 0, 0.1)]).max() < 0.05
    assert late_mvar(result) == pytest.approx(0, abs=1)  # 1 % of its rating


def test_without_the_hold_its_law_takes_a_share_of_the_load():
    result = run("fixed_mvar.raw", 5, units={"wpg2": {"hold_mvar": False}}, events=[MORE_MVAR])
    assert late_mvar(result) > 5


def test_the_trim_stops_at_its_limit_and_does_not_wind_up():
    events = [MORE_MVAR, event("load", 10, bus=3, mvar=-15)]
    keys = {"mvar_trim_max": 0.01}
    result = run("fixed_mvar.raw", 15, units={"wpg2": keys}, events=events, record=V_REF)
    trim = result["wpg2.v_ref"] - result["wpg2.v_ref"][0]
    assert trim.min() == pytest.approx(-0.01, abs=1e-9)
    assert mean(result, "wpg2.q", 9, 10) > 2
    assert late_mvar(result) == pytest.approx(0, abs=1)


def test_the_hold_rests_in_a_fault():
    fault = event("fault", 0.1, bus=3, duration=0.3, r=0.02)
    result = run("fixed_mvar.raw", 0.4, events=[fault], record=V_REF)
    assert magnitude(result, 3)[-1] < 0.5 and mean(result, "wpg2.q", 0.3, 0.4) > 20
    assert np.ptp(result["wpg2.v_ref"]) < 0.005


def test_the_set_point_counts_on_the_grid_side_of_an_added_step_up():
    keys = {"units": {"wpg2": {"control": "gfl"}}, "reactive_limits": True}
    change = event("setpoint", 0.1, unit="wpg2", mw=60, mvar=20, ramp=0.2)
    with start(scenario("mvar_limit.raw", 1, **keys)) as simulation:
        assert simulation["wpg2.q_ref"] == pytest.approx(5)
    result = simulate(scenario("mvar_limit.raw", 1, events=[change], **keys))
    assert late_mvar(result) == pytest.approx(20, abs=1)


@pytest.mark.parametrize(
    ("keys", "count"), [({}, 1), ({"control": "gfl"}, 0), ({"hold_mvar": True}, 0)]
)
def test_a_unit_that_keeps_its_mvar_only_at_the_start_is_named(keys, count):
    notes = plant("microgrid.toml", units={"all": keys}).notes
    assert len(noted(notes, "fixes the Mvar of units bess, pv")) == count
