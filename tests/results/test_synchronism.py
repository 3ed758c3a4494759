"""The verdict on synchronism, for signals whose angles are known in closed form."""

import numpy as np
import pytest
from results.synthetic import balanced, store

import fluxsync
from fluxsync.results import _reader as reader
from fluxsync.results._synchronism import judge

TIME = np.arange(4001) / 1000


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """Make every run span several blocks."""
    monkeypatch.setattr(reader, "_BLOCK_VALUES", 1)


def judged(signals, status="complete", events=(), time=TIME):
    units = {name.partition(".")[0]: {"control": "law"} for name in signals}
    return judge(store(None, time, signals, status, units=units, scenario={"events": events}))


def swinging(degrees):
    """The frequency of an angle of `degrees` times sin(pi t)."""
    return 60 + degrees / 360 * np.pi * np.cos(np.pi * TIME)


def test_a_swing_short_of_half_a_turn_keeps_synchronism():
    found = judged({"a.frequency": swinging(100), "b.frequency": swinging(-70)})
    assert (found.verdict, found.cause, found.lost_at) == ("kept", "", None)
    assert found.swing == pytest.approx(170, abs=0.01)


def test_units_that_leave_the_nominal_frequency_together_are_in_step():
    found = judged({"a.frequency": 60 - TIME, "b.frequency": 60 - TIME})
    assert (found.verdict, found.swing) == ("kept", 0)


def test_a_slip_of_a_fifth_of_a_hertz_is_lost_after_half_its_period():
    found = judged({"a.frequency": 60.0, "b.frequency": 60.1, "c.frequency": 59.9})
    assert (found.verdict, found.cause) == ("lost", "pole slip: b runs ahead of c")
    assert found.lost_at == pytest.approx(2.5, abs=0.002)


@pytest.mark.parametrize(("slip", "verdict"), [(0.1, "undecided"), (0.01, "kept")])
def test_a_run_that_ends_on_its_way_to_a_slip_is_undecided(slip, verdict):
    assert judged({"a.frequency": 60.0, "b.frequency": 60 + slip}).verdict == verdict


def test_a_unit_counts_only_while_its_breaker_is_closed():
    closed = (TIME > 1) & (TIME < 2)
    events = [{"kind": "trip", "time": 2, "unit": "b"}]
    signals = {"a.frequency": 60.0, "b.frequency": np.where(closed, 60.1, 63)}
    found = judged(signals | {"b.breaker": closed}, events=events)
    assert (found.verdict, found.swing) == ("kept", pytest.approx(36, abs=1))
    with pytest.raises(fluxsync.InputError, match=r"record b\.breaker"):
        judged(signals, events=events)


def test_following_a_phase_jump_with_overshoot_is_no_slip():
    angle = 170 * (1 - np.exp(-2 * TIME) * np.cos(10 * TIME))
    signals = {"a.frequency": 60 + np.gradient(angle, TIME) / 360, "grid.frequency": 60.0}
    jump = {"kind": "phase_jump", "time": 0, "unit": "grid", "degrees": 170}
    found = judged(signals, events=[jump])
    assert (found.verdict, found.swing) == ("kept", pytest.approx(170, abs=1))


def test_a_controller_that_reports_no_frequency_is_followed_by_its_voltage():
    faulted = (TIME > 0.9) & (TIME < 1.2)  # the noise that is left has a random angle
    noise = np.random.default_rng(0).uniform(0, 2 * np.pi, TIME.size)
    angle = np.where(faulted, noise, 2 * np.pi * 60.25 * TIME)
    signals = {"a.frequency": 60.0, "grid.frequency": 60.0}
    for k, phase in enumerate("abc"):
        signals[f"a.v_{phase}"] = np.where(faulted, 0.05, 1) * np.cos(angle - 2 * np.pi * k / 3)
    assert judged(signals).lost_at == pytest.approx(2.0, abs=0.002)


def test_a_collapsed_dc_link_and_divergence_are_losses_but_another_failure_is_no_verdict():
    collapsed = judged({"a.frequency": 60.0, "a.vdc": 1000 - 200 * TIME})
    assert collapsed.cause == "the DC link of a collapsed"
    assert collapsed.lost_at == pytest.approx(2.5, abs=0.002)
    diverged = judged({"a.frequency": np.where(TIME < 3.9, 60, np.nan)}, "diverged")
    assert (diverged.verdict, diverged.lost_at) == ("lost", 4.0)
    assert judged({"a.frequency": 60.0}, "failed").verdict == "undecided"


def test_samples_too_far_apart_are_refused():
    with pytest.raises(fluxsync.InputError, match=r"record\.interval"):
        judged({"a.frequency": 60.0}, time=np.arange(10) / 10)


def in_two_sections(hertz, closed):
    network = {"sections": {"a": 1, "b": 2, "c": 2}, "ties": {"line1_2_1.breaker": [1, 2]}}
    signals = {"a.frequency": 60.0, "line1_2_1.breaker": closed}
    signals |= {f"{name}.frequency": value for name, value in zip("bc", hertz, strict=True)}
    return judge(store(None, TIME, signals, units={name: {} for name in "abc"}, network=network))


def test_islands_may_part_but_a_slip_within_one_counts():
    assert in_two_sections([59.0, 59.0], closed=False).swing == 0
    assert in_two_sections([59.0, 59.0], closed=True).verdict == "lost"
    assert in_two_sections([59.0, 59.2], closed=False).cause == "pole slip: c runs ahead of b"


def test_islands_that_meet_again_keep_their_angle_but_for_whole_turns():
    apart = (TIME > 1) & (TIME <= 2)
    found = in_two_sections([np.where(apart, 62.25, 60)] * 2, closed=~apart)
    assert (found.verdict, found.swing) == ("kept", pytest.approx(90, abs=1))


@pytest.mark.parametrize(("swing", "verdict"), [(0, "kept"), (0.8, "lost")])
def test_a_reported_frequency_is_believed_only_if_the_power_bears_it_out(swing, verdict):
    power = 50 + 100 * swing * np.exp(2j * np.pi * 0.5 * TIME)
    signals = {
        "a.frequency": 60 + 0.5 * (TIME > 0),
        "a.p": power.real,
        "a.q": power.imag,
        "grid.frequency": 60.0,
    }
    units = {"a": {"control": "mine.py", "mva": 100}, "grid": {}}
    assert judge(store(None, TIME, signals | balanced("a.v", TIME), units=units)).verdict == verdict
