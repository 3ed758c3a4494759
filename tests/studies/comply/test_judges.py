"""The judges, on waveforms made by formula: each passes as it stands, and fails when spoilt."""

from dataclasses import replace

import numpy as np
import pytest

from fluxsync.studies._comply import island, jumps, ramps, weak_grid
from fluxsync.studies._comply.verdicts import Check
from fluxsync.studies._comply.waves import UnitWaves, Waves

FEASIBLE = dict.fromkeys(weak_grid.RATIOS, 1.2)


def clock(end):
    return np.arange(round(end / 5e-4) + 1) * 5e-4


def inverter(power):
    one = np.ones_like(power)
    return UnitWaves(power, power, reactive=0 * one, current=abs(power), dc_voltage=one)


def bench(time, power, **changes):
    one = np.ones_like(time)
    calm = Waves(60.0, time, inverter(power), None, np.array([one] * 3), 0 * one, 60 * one, 5.0, "")
    return replace(calm, **changes)


def lag(time, start, constant):
    return 1 - np.exp(-np.maximum(time - start, 0) / constant)


def during(time, start, length):
    return (time >= start) & (time < start + length)


def failed(checks):
    return {check.criterion for check in checks if not check.passed}


def value(checks, criterion):
    return next(check.value for check in checks if check.criterion == criterion)


def test_the_margin_is_the_distance_to_the_nearer_limit():
    assert Check("", "", 0.9, "pu", 0.8, 1.2).margin == pytest.approx(0.1)
    assert Check("", "", 1.5, "pu", 0.8, 1.2).margin == pytest.approx(-0.3)
    assert Check("", "", 0.2, "pu", lower=0.2).passed
    for unmeasured in (None, np.nan, np.inf):
        check = Check("", "", unmeasured, "pu", lower=0.2)
        assert (check.value, check.margin, check.passed) == (None, None, False)


def islanded(case=island.LIMIT, droop=0.05, taken=1 / 3, twin_taken=1 / 3, **changes):
    time = clock(island.END)
    rise = lag(time, 0.5, 0.1)
    twin = inverter(case.twin + twin_taken * rise)
    twin = replace(twin, current=0.9 * twin.current)
    given = {"twin": twin, "frequency": 60 * (1 - droop * taken * rise), **changes}
    return island.judge(bench(time, case.unit + taken * rise, **given), case)


@pytest.mark.parametrize("droop", [0.002, 0.05, 0.15])
def test_an_island_settles_by_any_droop_which_is_read_from_its_waveforms(droop):
    checks = islanded(droop=droop)
    assert not failed(checks)
    assert value(checks, "droop") == pytest.approx(100 * droop)


@pytest.mark.parametrize("droop", [0, -0.05, 0.3])
def test_a_fixed_or_rising_or_sagging_frequency_is_no_droop(droop):
    assert failed(islanded(droop=droop)) == {"droop"}


def test_twins_share_alike_unless_one_starts_at_its_limit():
    assert not failed(islanded(taken=0.5, twin_taken=0))
    assert failed(islanded(taken=0.25, twin_taken=0.35)) == {"sharing"}
    assert not failed(islanded(island.CHARGING, taken=5 / 6, twin_taken=5 / 6))
    assert failed(islanded(island.CHARGING, taken=1.0, twin_taken=0.5)) == {"sharing"}


def test_a_balanced_island_keeps_its_frequency():
    still = {"case": island.BALANCE, "taken": 0, "twin_taken": 0}
    assert not failed(islanded(**still))
    away = 60 + lag(clock(island.END), 0.5, 0.1)
    assert failed(islanded(**still, frequency=away)) == {"frequency_shift"}


@pytest.mark.parametrize("level", [0.79, 1.11])
@pytest.mark.parametrize(("length", "failures"), [(0.09, set()), (0.11, {"voltage_outside"})])
def test_one_phase_may_leave_the_band_for_a_tenth_of_a_second(level, length, failures):
    time = clock(island.END)
    voltage = np.ones((3, len(time)))
    voltage[1, during(time, 0.6, length)] = level
    checks = islanded(voltage=voltage)
    assert failed(checks) == failures
    assert value(checks, "voltage_outside") == pytest.approx(length, abs=1e-3)


def ramped(response):
    """A unit whose power is 0.5 plus `response(time, deviation in Hz)`."""
    time = clock(ramps.END)
    before = 0.0
    deviation = np.zeros_like(time)
    for start, hz in ramps.RAMPS:
        deviation += (hz - before) * np.clip((time - start) * ramps.RATE, 0, 1)
        before = hz
    return bench(time, 0.5 + response(time, deviation), frequency=60 + deviation)


def test_a_five_percent_droop_moves_a_third_of_the_power_for_one_hertz():
    checks = ramps.judge(ramped(lambda time, hz: -hz / 3))
    assert not failed(checks)
    assert [c.value for c in checks if c.criterion == "droop_power"] == pytest.approx([1 / 3] * 2)


@pytest.mark.parametrize(
    ("response", "failures"),
    [
        (lambda time, hz: 0 * hz, {"droop_power"}),
        (lambda time, hz: hz / 3, {"droop_power"}),
        (lambda time, hz: np.minimum(-hz / 3, 0), {"droop_power"}),
        (lambda time, hz: -hz / 3 - 0.1 * (time > 6), {"power_error"}),
        (lambda time, hz: -hz * (0.1 + 0.03 * time), {"power_drift"}),
        (lambda time, hz: -hz / 3 + 0.05 * np.sin(9 * time), {"power_drift", "oscillation"}),
    ],
    ids=["none", "reversed", "one way", "no return", "creeping", "ringing"],
)
def test_responses_that_are_not_a_damped_droop_fail(response, failures):
    assert failed(ramps.judge(ramped(response))) == failures


def test_ringing_at_the_grid_frequency_is_seen_though_a_cycle_mean_hides_it():
    waves = ramped(lambda time, hz: -hz / 3)
    ringing = waves.unit.power + 0.03 * np.sin(120 * np.pi * waves.time)
    checks = ramps.judge(replace(waves, unit=replace(waves.unit, fast_power=ringing)))
    assert failed(checks) == {"oscillation"}
    assert value(checks, "oscillation") == pytest.approx(0.03 * np.sinc(1 / 4), rel=0.02)


def jumped(size, constant):
    """Each jump gives a first-order step of `size` per 10 degrees, which is gone after 0.5 s."""
    time = clock(jumps.END)
    power = np.full_like(time, 0.5)
    for start, degrees in jumps.JUMPS:
        power -= size * degrees / 10 * lag(time, start, constant) * during(time, start, 0.5)
    return jumps.judge(bench(time, power))


def test_the_response_time_of_a_first_order_step_is_its_constant_times_ln_10():
    checks = jumped(0.25, 0.005)
    assert not failed(checks)
    assert value(checks, "power_step") == pytest.approx(0.25)
    assert value(checks, "response_time") == pytest.approx(5 * np.log(10), abs=0.5)


@pytest.mark.parametrize(
    ("size", "constant", "failures"),
    [
        (0.19, 0.005, {"power_step"}),
        (0.25, 0.007, {"response_time"}),
        (-0.25, 0.005, {"power_step", "response_time"}),
    ],
)
def test_a_small_or_slow_or_aiding_step_fails(size, constant, failures):
    assert failed(jumped(size, constant)) == failures


def faulted(dip=0.3, final=1.0):
    time = clock(weak_grid.END)
    power = np.where(time > weak_grid.STEPS[-1][0], final, 1.0)
    for start, _, _ in weak_grid.STEPS:
        power[during(time, start, 0.1 + dip)] = 0.4
    return bench(time, power)


def test_power_must_come_back_soon_and_in_full():
    assert not failed(weak_grid.judge(faulted(dip=0.9), FEASIBLE))
    assert failed(weak_grid.judge(faulted(dip=1.1), FEASIBLE)) == {"reduced_time"}
    checks = weak_grid.judge(faulted(final=0.92), FEASIBLE)
    assert [(c.stage, c.criterion) for c in checks if not c.passed] == [("SCR 1.25", "final_power")]


@pytest.mark.parametrize(
    ("signal", "level", "length", "failures"),
    [
        ("dc_voltage", 0.79, 0.01, {"dc_low"}),
        ("dc_voltage", 1.21, 0.01, {"dc_high"}),
        ("current", 2.1, 0.01, {"current"}),
        ("current", 1.9, 0.9, set()),
        ("current", 1.3, 1.1, {"overload_time"}),
    ],
)
def test_what_counts_as_a_trip(signal, level, length, failures):
    waves = faulted()
    spoilt = np.where(during(waves.time, 6, length), level, 1.0)
    waves = replace(waves, unit=replace(waves.unit, **{signal: spoilt}))
    assert failed(weak_grid.judge(waves, FEASIBLE)) == failures


def test_a_pole_slip_or_lasting_distortion_fails():
    waves = faulted()
    assert failed(weak_grid.judge(replace(waves, swing=360.0), FEASIBLE)) == {"swing"}
    distorted = replace(waves, distortion=waves.distortion + 0.15)
    assert failed(weak_grid.judge(distorted, FEASIBLE)) == {"distortion"}


def test_stages_that_a_run_never_finished_fail_without_a_value():
    time = clock(8.0)
    checks = weak_grid.judge(bench(time, np.ones_like(time), ended="diverged"), FEASIBLE)
    assert all(check.passed for check in checks if check.stage == "SCR 10")
    later = [c for c in checks if c.stage == "SCR 3" and c.criterion != "transfer_limit"]
    assert {(check.value, check.passed) for check in later} == {(None, False)}
    assert value(checks, "run_time") == 8
    assert "run_time" in failed(checks)
