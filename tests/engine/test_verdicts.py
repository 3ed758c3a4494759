"""What the summary says of real runs that oscillate, run away or fall into islands."""

import numpy as np
import pytest
from engine.converter_runs import DATA, converter, event
from support import simulate, space_vector

import fluxsync
from fluxsync.results._summary import summarize
from fluxsync.results._summary_text import format_summary
from fluxsync.studies._sweep.table import format_sweep

JUMP = event("phase_jump", 0.1, unit="grid", degrees=5)


@pytest.mark.parametrize(("model", "interval"), [("averaged", 1e-4), ("switched", 1e-3)])
def test_a_limit_cycle_of_the_current_loop_is_oscillating(model, interval):
    scenario = converter(0.5, JUMP, control="gfl", model=model, record={"interval": interval})
    found = summarize(simulate(scenario, overrides={"units.wpg1.delay": 5e-4}))
    assert found["settling"]["verdict"] == "oscillating" and found["settling"]["size"] > 0.2


def test_the_frequency_of_a_small_limit_cycle_is_that_of_the_unstable_mode():
    scenario = converter(0.3, control="gfl", units={"wpg1": {"delay": 2.6e-4}})
    mode = fluxsync.modes(scenario, compiler="embedded").least_damped()
    found = summarize(simulate(scenario))["settling"]
    assert found["frequency"] == pytest.approx(mode.freq_hz, rel=0.02)


@pytest.mark.parametrize(("carrier", "interval"), [(3060, 1e-4), (3060, 1e-3), (1500, 1e-4)])
def test_switching_ripple_is_no_oscillation(carrier, interval):
    keys = {"units": {"wpg1": {"carrier_hz": carrier}}, "record": {"interval": interval}}
    result = simulate(converter(0.3, control="gfl", model="switched", **keys))
    assert result["wpg1.q"].std() > 1  # Mvar, of 100
    assert summarize(result)["settling"]["verdict"] == "settled"


def test_a_grid_following_unit_alone_is_out_of_range():
    found = summarize(simulate(converter(0.5, event("trip", 0.1, unit="grid"), control="gfl")))
    assert found["settling"]["verdict"] == "out_of_range"
    assert "voltage of wpg1 is 1.4" in found["settling"]["reason"]


def test_a_pll_whose_frequency_is_at_its_limit_still_follows_the_grid():
    ramp = event("frequency_ramp", 0.1, unit="grid", hz=59, rate=10)
    scenario = converter(1, ramp, control="gfl", units={"wpg1": {"pll_range": 0.001}})
    found = summarize(simulate(scenario))
    # The proportional part makes up the other 0.94 Hz, from an error of 0.94 / (2 x 20) rad.
    assert found["synchronism"]["swing"] == pytest.approx(1.35, abs=0.2)
    assert (found["synchronism"]["verdict"], found["settling"]["verdict"]) == ("kept", "settled")
    assert "ends at 59.940 Hz, but its voltage at 59.000 Hz" in found["notes"][-1]


def test_a_healthy_island_is_in_step_and_prints_in_kilowatts():
    units = {"bess": {"control": "droop"}, "pv": {"control": "gfl"}}
    trip = event("trip", 0.1, line=[1, 2])
    found = summarize(
        simulate(converter(1.2, trip, case=str(DATA / "microgrid.toml"), units=units))
    )
    assert (found["synchronism"]["verdict"], found["settling"]["verdict"]) == ("kept", "settled")
    assert [island["units"] for island in found["islands"]] == [["grid"], ["bess", "pv"]]
    words = format_summary(found).split()
    assert "kvar" in words and "80.0" in words


def test_a_sweep_row_has_the_verdict_and_the_notes():
    scenario = converter(0.3, event("setpoint", unit="wpg1", voltage=1.02), control="gfl")
    rows = fluxsync.sweep(
        scenario, vary={"units.wpg1.delay": [0, 5e-4]}, compiler="embedded", workers=1
    )
    assert [row["settling"] for row in rows] == ["settled", "oscillating"]
    assert rows[1]["settling_size"] > 0.2 and "Hz" in rows[1]["settling_reason"]
    text = format_sweep(rows)
    assert "1 settled, 1 oscillating" in text and "all runs: Setting wpg1.v_ref" in text


def test_a_pll_that_turns_a_whole_turn_in_a_fault_has_slipped():
    """Its frequency stops at 66 Hz, and so accounts for less than half of that turn."""
    result = simulate(converter(0.3, event("fault", 0.05, bus=2, duration=0.05), control="gfl"))
    phasor = space_vector(result, "wpg1.v") * np.exp(-2j * np.pi * 60 * result.time)
    assert np.degrees(np.ptp(np.unwrap(np.angle(phasor))[[0, -1]])) == pytest.approx(360, abs=30)
    assert summarize(result)["synchronism"]["verdict"] == "lost"


def test_a_search_for_the_clearing_time_passes_on_a_note_on_its_step():
    scenario = converter(1, event("fault", bus=2, duration=0.1), limiter="lbfc", step=1e-4)
    found = fluxsync.critical_clearing_time(scenario, upper=0.02, observe=0.3, compiler="embedded")
    assert "too long" in found.notes[0]
