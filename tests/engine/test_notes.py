"""Notes on steps that are too long, settings that do nothing and records that alias."""

import re

import numpy as np
import pytest
from engine.converter_runs import DATA, converter, event, notes_with
from support import simulate, start, two_area

import fluxsync
from fluxsync.models._catalogue import block_names

SAMPLED = str(DATA / "sampled_law.py")
FILTERING = """
class Parameters:
    tau: float = 2e-5
class States:
    level: float
def step(unit, p, x, dx):
    {}
"""


def at_start(words, scenario, **overrides):
    with start(scenario, overrides=overrides, interpreted=True) as simulation:
        return notes_with(words, simulation.result)


@pytest.mark.parametrize("limiter", ["none", *block_names("limiter")])
def test_the_default_step_suits_every_law(limiter):
    for control in block_names("law"):
        assert not at_start("too long", converter(0.01, control=control, limiter=limiter))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"limiter": "lbfc", "step": 2.5e-4}, "funnel of the lbfc limiter"),
        ({"limiter": "lbfc", "units.wpg1.x_filter": 0.05}, "funnel of the lbfc limiter"),
        ({"limiter": "virtual-impedance", "step": 2e-4}, "current loop in a fault"),
        ({"control": "gfl", "step": 2e-4}, "current loop"),
        ({"step": 5e-4}, "storage governor|a cycle has 33 steps"),
        ({"units.wpg1.storage_lag": 1e-3}, "storage governor"),
        ({"control": "droop", "units.wpg1.power_filter": 2e4}, "time constant of 5e-05 s"),
        ({"units.wpg1.kind": "machine", "units.wpg1.t_exciter": 1e-5}, "state field of"),
        ({"control": SAMPLED, "step": 2e-4, "units.wpg1.fs": 8000}, "samples every 0.000125 s"),
        ({"control": SAMPLED, "step": 4e-5}, "2.5 steps"),
    ],
)
def test_a_long_step_is_named_with_its_cause_and_a_step_that_does(keys, cause):
    (note,) = at_start("too long", converter(0.01), **keys)
    assert re.search(cause, note)
    advised = float(re.search(r"set step = ([\d.e-]+\d)", note)[1])
    assert not at_start("too long", converter(0.01), **keys | {"step": advised})


@pytest.mark.parametrize(
    "line",
    ["dx.level = (unit.p - x.level) / p.tau", "x.level += unit.step / p.tau * (unit.p - x.level)"],
)
def test_a_users_time_constant_is_found(line, tmp_path):
    (file := tmp_path / "mine.py").write_text(FILTERING.format(line))
    (note,) = at_start("too long", converter(0.01, limiter=str(file)))
    assert "the state level of mine has a time constant of 2e-05 s" in note
    assert not at_start("too long", converter(0.01, limiter=str(file)), **{"units.wpg1.tau": 1e-3})


def test_a_controller_with_side_effects_gets_no_trial_steps(tmp_path, capsys):
    (file := tmp_path / "loud.py").write_text(FILTERING.format("print('called')"))
    at_start("too long", converter(0.01, limiter=str(file)))
    assert capsys.readouterr().out == "called\n"


def test_a_gain_that_is_raised_during_the_run_is_checked_too():
    with start(converter(0.001, control="droop")) as simulation:
        simulation["wpg1.power_filter"] = 1.5e4
        simulation.advance()
    assert notes_with("too long", simulation.result)


@pytest.mark.parametrize(
    ("keys", "idle", "reason"),
    [
        ({}, event("setpoint", unit="wpg1", mvar=30), "nfscm, which follows no reactive power"),
        ({"control": "gfl"}, event("setpoint", unit="wpg1", voltage=1.05), "voltage_support = 0"),
        ({"control": SAMPLED}, event("setpoint", unit="wpg1", mvar=30), "follows no reactive"),
        ({}, event("wind", unit="wpg1", speed=13), "it is 13 already"),
        ({}, event("phase_jump", unit="grid", degrees=0), "leave the phase"),
        ({}, event("voltage_sag", unit="grid", voltage=1, duration=1), "the source's own"),
        ({}, event("frequency_ramp", unit="grid", hz=60, rate=1), "it is 60 already"),
        ({}, event("connect", unit="wpg1"), "closed already"),
        ({}, event("voltage_sag", unit="grid", voltage=0, duration=1e-5), "within one step"),
        ({}, event("trip", 0.02, unit="grid"), "the run ends in that step"),
    ],
)
def test_an_event_that_changes_nothing_gets_a_note(keys, idle, reason):
    plain, result = (simulate(converter(0.02, *events, **keys)) for events in ([], [idle]))
    assert result["wpg1.p"] == pytest.approx(plain["wpg1.p"], abs=0.1)
    (note,) = notes_with("has no effect", result)
    assert reason in note and f"{idle['kind']} event at {idle['time']} s" in note


@pytest.mark.parametrize(
    ("second", "reason"),
    [
        (event("trip", 0.015, unit="grid"), "open already"),
        (event("phase_jump", 0.015, unit="grid", degrees=9), "leaves grid disconnected"),
    ],
)
def test_more_events_that_change_nothing(second, reason):
    assert notes_with(reason, simulate(converter(0.02, event("trip", unit="grid"), second)))


def test_a_load_event_without_a_load_gets_a_note():
    assert at_start("gives no 'mw'", two_area(0.02, events=[event("load", bus=9)]))


def test_an_event_that_is_replaced_or_left_waiting_gets_a_note():
    twice = [event("setpoint", unit="wpg1", mw=mw) for mw in (60, 70)]
    assert notes_with("a later event of the same time", simulate(converter(0.02, *twice)))
    apart = [event("trip", 0, unit="wpg1"), event("phase_jump", unit="grid", degrees=90)]
    waiting = converter(0.03, *apart, event("connect", 0.02, unit="wpg1"))
    assert notes_with("still waits at the end", simulate(waiting))


def test_events_that_act_get_no_note():
    events = [
        event("setpoint", unit="wpg1", mw=60, mvar=5, voltage=1.02, ramp=0.005),
        event("sensor", unit="wpg1", noise=0.001, i_offset=0.01, delay=1e-4),
        event("grid_strength", unit="grid", scr=5),
    ]
    assert not notes_with("no effect", simulate(converter(0.02, *events, control="droop")))


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("fmu.wpg1_gate[1]", "the controllers of wpg1 drive this input"),
        ("fmu.wpg1_pitch_command", "the controllers of wpg1 drive this input"),
        ("wpg1.q_ref", "follows no reactive power"),
        ("wpg1.knows_remanence", "once the run has started"),
        ("wpg1.k_pg1", "governor = false"),
        ("wpg1.p_ref", "ramp overwrites it until 1 s"),
    ],
)
def test_a_live_setting_that_does_nothing_warns_once(name, reason):
    ramp = event("setpoint", 0, unit="wpg1", mw=60, ramp=1)
    scenario = converter(0.01, ramp, units={"wpg1": {"governor": False}})
    with start(scenario) as simulation, pytest.warns(UserWarning, match=reason) as caught:
        for _ in range(3):
            simulation.advance(0.001)
            simulation[name] = 1
            simulation["wpg1.v_ref"] = simulation["fmu.source2_magnitude"] = 1.01
    assert len(caught) == len(notes_with("no effect", simulation.result)) == 1


def test_the_note_on_aliasing_gives_the_line_that_the_record_shows():
    def strongest_ripple(result):
        current = result["wpg1.il_a"][1:]
        sizes = abs(np.fft.rfft(current)) * 2 / len(current)
        hertz = np.fft.rfftfreq(len(current), result.time[1])
        return hertz[hertz > 100][sizes[hertz > 100].argmax()], sizes[hertz > 100].max()

    coarse = simulate(converter(0.05, model="switched"))
    (note,) = notes_with("alias", coarse)
    percent, true, seen, advised = map(float, re.findall(r"[\d.]+(?:e-\d+)?(?= %| Hz| or)", note))
    assert strongest_ripple(coarse) == pytest.approx((seen, percent / 100), rel=0.05)
    fine = simulate(converter(0.05, model="switched", record={"interval": advised}))
    assert strongest_ripple(fine)[0] == pytest.approx(true, rel=0.03)
    assert not notes_with("alias", fine)


def test_an_averaged_record_aliases_only_if_it_is_coarse():
    scenario = converter(0.1, event("phase_jump", unit="grid", degrees=5))
    assert not at_start("alias", scenario)
    assert "above 500 Hz" in at_start("alias", scenario, **{"record.interval": 1e-3})[0]
    assert "appear at 40 Hz" in at_start("alias", scenario, **{"record.interval": 0.01})[0]


@pytest.mark.parametrize("study", [fluxsync.modes, fluxsync.scan])
@pytest.mark.parametrize("rate", [10_000, 100])
def test_a_small_signal_study_names_a_sampled_controller(study, rate):
    scenario = converter(0.01, control=SAMPLED, units={"wpg1": {"fs": rate}})
    words = rf"sampled_law\.py of wpg1 is a sampled controller at {rate} Hz"
    with pytest.raises(fluxsync.InputError, match=words):
        study(scenario, compiler="embedded")
