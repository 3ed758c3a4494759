"""A law and its limiter at their own sample rate, against exact instants and closed forms."""

import numpy as np
import pytest
from scipy.special import jv
from support import phases, simulate, space_vector, start, window

import fluxsync
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._comply import bench
from fluxsync.studies._comply.unit_under_test import extract_unit

OMEGA, RATE, STEP = 120 * np.pi, 6120, 5e-5
FAULT = {"kind": "fault", "time": 0.002, "bus": 2, "duration": 1}
JUMP = {"kind": "phase_jump", "time": 0, "unit": "grid", "degrees": 10}
DEAD = {"connected": False, "remanence": [0, 0, 0]}
OPEN_LOOP = """
class States:
    e: complex
    duty: float  # of leg a, less that of leg b
def start(unit, p, x):
    x.e = unit.e
def step(unit, p, x, dx):
    unit.e = x.e * unit_vector(unit.omega * unit.time)
    a, b, c = phase_values(unit.e)
    x.duty = (a - b) / (unit.vdc * unit.dc_ratio)
"""


def at_every_step(scenario, step, **keys):
    return scenario | {"step": step, "record": scenario["record"] | {"interval": step}, **keys}


def notes(scenario):
    return " ".join(load_scenario(scenario).notes)


@pytest.mark.parametrize("delay", [0, 1, 3])
def test_each_step_gets_the_volt_seconds_of_the_exact_staircase(write, single, delay):
    """The fault moves the DC voltage, so a duty from any but the sampled one would differ."""
    keys = {"control": write(OPEN_LOOP), "sample_hz": RATE, "sample_delay": delay}
    signals = ["wpg1.gate_?", "wpg1.control.duty", "wpg1.e_?"]
    result = simulate(single(0.01, FAULT, signals=signals, **keys), interpreted=True)
    assert np.ptp(result["wpg1.vdc"]) > 1
    latest = np.floor(result.time * RATE - 1e-6).clip(0).astype(int)
    duties = result["wpg1.control.duty"][np.unique(latest, return_index=True)[1]]
    changes = (np.arange(duties.size + 1) + delay) / RATE
    volt_seconds = np.interp(result.time, changes, np.append(0, np.cumsum(duties) / RATE))
    started = result.time[:-1] >= changes[0]
    gates = (result["wpg1.gate_a"] - result["wpg1.gate_b"])[1:]
    assert gates[started] == pytest.approx(np.diff(volt_seconds)[started] / STEP, abs=1e-11)
    # The signal shows the command in force, and before the first sample that of a steady past.
    e = space_vector(result, "wpg1.e")
    assert e == pytest.approx(e[0] * np.exp(1j * OMEGA * latest / RATE), abs=1e-12)
    assert phases(result, "wpg1.e").sum(axis=0) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("samples", [1, 2], ids=["symmetric", "asymmetric"])
def test_regular_sampled_pwm_has_its_bessel_spectrum(write, single, samples):
    """The closed form is the Jacobi-Anger expansion of the pulses' edges.

    A command across phase a needs no zero-sequence injection, so leg b has a plain sine.
    """
    depth, ratio, steps = 0.7, 51, 16001  # a prime number of steps in a cycle
    law = write(
        f"""
        def step(unit, p, x, dx):
            wave = {depth} / 3**0.5 * unit_vector(unit.omega * unit.time).real
            unit.e = 1j * wave * unit.vdc * unit.dc_ratio
        """
    )
    scenario = single(
        1 / 60, signals=["wpg1.gate_b"], control=law, sample_hz=3060 * samples, **DEAD
    )
    result = simulate(at_every_step(scenario, 1 / 60 / steps, model="switched"), interpreted=True)
    m, n = np.array([(m, n) for m in range(4) for n in range(-12, 13) if m or n > 0]).T
    order = m * ratio + n
    seen = 2 * abs(np.fft.rfft(result["wpg1.gate_b"][1:]))[order] / steps / np.sinc(order / steps)
    q = order / ratio
    turn = np.sin(((q if samples == 1 else m) + n) * np.pi / 2)
    assert seen == pytest.approx(
        abs(2 / (np.pi * q) * jv(n, q * np.pi * depth / 2) * turn), abs=2e-5
    )
    assert (seen[order == 2] > 1e-4) == (samples == 1)  # only symmetric sampling has a second one


@pytest.mark.parametrize("delay", [0, 1])
def test_the_waveform_converges_among_steps_that_do_not_divide_the_period(single, delay):
    """The reference's step divides the period, and so needs neither interpolation nor splitting."""

    def current(step):
        scenario = single(0.2, JUMP, sample_hz=RATE, sample_delay=delay)
        return space_vector(simulate(scenario | {"step": step}), "wpg1.il")

    exact = current(1 / RATE / 500)
    errors = [current(STEP / parts) - exact for parts in (1, 2, 4)]
    sizes = [np.sqrt(np.mean(abs(error) ** 2)) for error in errors]
    assert sizes[0] > 3 * sizes[1] > 9 * sizes[2]
    # Samples at the nearest step would put about w h / 3.5 of jitter on the bridge voltage.
    late = errors[0][-2000:]
    lines, hertz = abs(np.fft.fft(late * np.hanning(2000))) / 1000, np.fft.fftfreq(2000, STEP)
    assert lines[abs(hertz - 60) > 30].max() < (OMEGA * STEP) ** 2


def test_a_switched_waveform_converges_too(single):
    def current(step):
        scenario = single(0.05, JUMP, sample_hz=RATE, sample_delay=1)
        return space_vector(simulate(scenario | {"step": step, "model": "switched"}), "wpg1.il")

    exact = current(1 / RATE / 500)
    coarse, fine = (np.linalg.norm(current(step) - exact) for step in (1e-5, 5e-6))
    assert coarse > 3 * fine


@pytest.mark.parametrize("control", ["nfscm", "droop", "gfl"])
def test_a_delayed_law_starts_steady(single, control):
    """Without the advance of its first command by 3.2 degrees, the power would fall by 12 MW."""
    result = simulate(single(0.1, control=control, sample_hz=10_000, sample_delay=1))
    assert abs(result["wpg1.p"] - 50).max() < 0.5
    assert abs(space_vector(result, "wpg1.il")[-1000:].mean()) < 1e-3


def test_the_first_sample_of_a_dead_start_sees_the_dead_bus(single):
    """One sample of the steady voltage would leave the estimate 0.12 pu off the core's flux."""
    keys = DEAD | {"remanence": [0.8, -0.8, 0], "sample_hz": 3060, "sample_delay": 1}
    result = simulate(single(0.2, signals=["wpg1.e_a"], **keys))
    assert abs(phases(result, "wpg1.flux")[:, -1000:].mean(axis=1)).max() < 0.03
    assert not result["wpg1.e_a"][result.time < 1 / 3060].any()


@pytest.mark.parametrize("delay", [0, 2])
def test_lbfc_decides_at_its_samples_and_acts_after_the_delay(single, delay):
    rate, step = 20_400, 1e-6
    keys = {"limiter": "lbfc", "sample_hz": rate, "sample_delay": delay}
    scenario = single(0.012, FAULT, signals=["wpg1.gate_?"], **keys)
    result = simulate(at_every_step(scenario, step, model="switched"))
    instants = np.arange(240) / rate
    sampled = [np.interp(instants, result.time, each) for each in phases(result, "wpg1.il")]
    acts = instants[np.argmax(np.abs(sampled).max(axis=0) >= 1.75) + delay]
    assert 0 < result.time[np.argmax(result["wpg1.limiting"])] - acts <= step * 1.001
    held = window(result, acts + step, 1)
    gates, ends = phases(result, "wpg1.gate")[:, held], result.time[held]
    legs, split = np.nonzero((gates > 0) & (gates < 1))
    after = np.where(gates[legs, split - 1] == 0, gates[legs, split], 1 - gates[legs, split])
    samples = (ends[split] - after * step) * rate
    assert samples.size > 3 and samples == pytest.approx(samples.round(), abs=1e-6)


def test_sensor_noise_keeps_its_size_wherever_a_sample_falls(write, single):
    source = OPEN_LOOP.replace("duty: float", "v: complex\n    duty: float") + "    x.v = unit.v\n"
    keys = {"control": write(source), "sample_hz": RATE, "signals": ["wpg1.control.v"]}
    noisy, quiet = (simulate(single(0.1, noise=n, **keys), interpreted=True) for n in (0.01, 0))
    noise = noisy["wpg1.control.v.real"] - quiet["wpg1.control.v.real"]
    assert noise.std() == pytest.approx(0.01 * np.sqrt(2 / 3), rel=0.09)  # three standard errors


def test_a_sample_is_the_plants_state_and_its_power_agrees_with_it(write, single):
    source = OPEN_LOOP.replace("duty: float", "il: float\n    excess: float\n    duty: float")
    source += "    x.il, x.excess = unit.il.real, unit.p - (unit.v * unit.i.conjugate()).real\n"
    keys = {"control": write(source), "signals": ["wpg1.control.*"]}
    result = simulate(single(0.005, sample_hz=5000, **keys), interpreted=True)
    assert result["wpg1.control.il"][1::4] == pytest.approx(result["wpg1.il_a"][:-1:4], abs=1e-12)
    assert abs(result["wpg1.control.excess"]).max() < 1e-14


def test_a_setting_acts_at_the_next_sample_and_then_waits_for_the_delay(single):
    def command(changes):
        scenario = single(0.004, signals=["wpg1.e_a"], sample_hz=2000, sample_delay=2)
        with start(scenario) as simulation:
            simulation.advance(0.0012)
            for name, value in changes.items():
                simulation[name] = value
            simulation.advance()
            assert simulation["wpg1.e_a"] == simulation.result["wpg1.e_a"][-1]
            return simulation.result["wpg1.e_a"]

    for changes in ({"wpg1.v_ref": 1.05}, {"wpg1.k_flux": 2}):
        first = np.argmax(command(changes) != command({}))
        assert first * STEP == pytest.approx(0.0015 + 0.001 + STEP)


def test_interpreted_blocks_agree_with_dead_time_sensor_errors_and_blocking(single):
    events = [
        {"kind": k, "time": t, "unit": "wpg1"} for k, t in (("block", 4e-3), ("unblock", 7e-3))
    ]
    keys = {"dead_time": 3e-6, "delay": 2e-5, "noise": 1e-3, "limiter": "lbfc"}
    scenario = single(0.01, *events, sample_hz=RATE, sample_delay=1, **keys) | {"model": "switched"}
    compiled, interpreted = (simulate(scenario, interpreted=each) for each in (False, True))
    assert interpreted["wpg1.il_a"] == pytest.approx(compiled["wpg1.il_a"], abs=1e-9)
    assert abs(phases(compiled, "wpg1.il")[:, window(compiled, 6e-3, 7e-3)]).max() < 0.01
    assert abs(phases(compiled, "wpg1.il")[:, window(compiled, 8e-3, 1)]).max() > 0.1


def test_units_keep_their_own_rates_and_delays_beyond_one_tile():
    rates = {f"wpg{k}": 4000 for k in range(1, 7)} | {"wpg7": 2500, "wpg8": 4000}
    units = {name: {"sample_hz": rate} for name, rate in rates.items()}
    units["wpg8"] |= {"sample_delay": 1}
    record = {"signals": ["*.e_a"], "interval": STEP}
    scenario = {"case": "ieee39", "duration": 0.01, "model": "averaged", "record": record}
    result = simulate(scenario | {"units": units})
    for name, rate in (rates | {"wpg9": 1 / STEP}).items():
        changes = result.time[1:][np.diff(result[f"{name}.e_a"]) != 0]
        assert changes.size >= 20 and np.diff(changes) == pytest.approx(1 / rate), name


def test_a_law_that_declares_its_period_takes_a_delay_and_its_limiter_along(write, single):
    law = write(OPEN_LOOP + "MODEL = Model(sample_period=1 / 6120)")
    declared = single(0.01, FAULT, control=law, limiter="lbfc", sample_delay=1)
    law = write(OPEN_LOOP, "plain.py")
    by_key = single(0.01, FAULT, control=law, limiter="lbfc", sample_delay=1, sample_hz=RATE)
    one, other = (simulate(each, interpreted=True) for each in (declared, by_key))
    assert one["wpg1.limiting"].any() and np.array_equal(one["wpg1.il_a"], other["wpg1.il_a"])


def test_a_limiter_may_stay_continuous_behind_a_sampled_law(single):
    def peak(limiter):
        scenario = single(0.01, FAULT, sample_hz=3060, sample_delay=1, limiter=limiter)
        return simulate(scenario | {"model": "switched"})["wpg1.il_peak"][-1]

    assert peak({"model": "lbfc", "sample_period": 0}) < 1.75 + 0.03 < peak("lbfc")


def test_the_bench_of_comply_gets_the_sampling(single):
    setup = load_scenario(single(1, limiter="lbfc", sample_hz=RATE, sample_delay=2))
    scenario = bench.scenario(extract_unit(setup, "wpg1"), bench.Bench(3, 0.5, 1, (), 0.5))
    assert load_scenario(scenario).unit(bench.UNIT).blocks == setup.unit("wpg1").blocks


@pytest.mark.parametrize(("rate", "step"), [(1e4, 5e-5), (2e4, 5e-5), (15e3, 2.5e-5), (1e5, 1e-5)])
def test_the_default_step_suits_the_rate(single, rate, step):
    setup = load_scenario(single(1, sample_hz=rate))
    assert setup.step == step
    assert any("to suit the sample rates" in note for note in setup.notes) == (step != STEP)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sample_hz": 0}, "sample_hz: should be greater"),
        ({"sample_hz": float("nan")}, "sample_hz"),
        ({"sample_hz": "fast"}, "sample_hz"),
        ({"sample_hz": True}, "sample_hz"),
        ({"sample_hz": 1e12}, "sample_hz: should be less"),
        ({"sample_hz": RATE, "sample_delay": 0.5}, "sample_delay"),
        ({"sample_hz": RATE, "sample_delay": -1}, "sample_delay"),
        ({"sample_hz": 4e4}, r"sample period of wpg1\.control\. Set step = 2\.5e-05 or less"),
    ],
)
def test_bad_keys_are_refused(single, keys, message):
    with pytest.raises(fluxsync.InputError, match=message):
        load_scenario(single(1, **keys) | {"step": STEP})


def test_a_block_between_law_and_limiter_cannot_keep_its_own_period(write, single):
    source = write("def step(unit, p, x, dx):\n    unit.e *= 1\nMODEL = Model(sample_period=1e-3)")
    blocks = {"between": {"model": source, "unit": "wpg1", "after": "control"}}
    with pytest.raises(fluxsync.InputError, match="between runs between the law and the limiter"):
        load_scenario(single(1, blocks=blocks, limiter="lbfc", sample_hz=RATE))


def test_notes_on_keys_without_effect_and_on_poor_rates(single):
    assert "sample_delay has no effect on a continuous law" in notes(single(1, sample_delay=1))
    assert "sample_hz has no effect: wpg1 is a machine" in notes(
        single(1, kind="machine", sample_hz=RATE)
    )
    assert "replaces it" in notes(single(1, sample_hz=RATE, control={"sample_period": 0}))
    assert "needs more than 120 Hz" in notes(single(1, sample_hz=100))
    for rate, misses in ((3060, False), (6120, False), (2040, False), (5000, True), (12240, True)):
        said = notes(single(1, sample_hz=rate) | {"model": "switched"})
        assert ("miss the peaks" in said) == misses


def test_a_rate_that_is_too_slow_for_the_funnel_gets_a_note(single):
    def said(rate):
        with start(single(1, limiter="lbfc", sample_hz=rate, sample_delay=1)) as simulation:
            return [note for note in simulation.result.metadata["notes"] if "is slow for" in note]

    (note,) = said(RATE)
    assert "funnel" in note and "about 22000 Hz" in note and not said(25_000)


def test_an_older_law_keeps_its_own_names(write, single):
    law = write(
        """
        class Mine(Unit):
            e_a: float
        class Parameters:
            sample_hz: float = 1.0
            sample_delay: float = 0.0
        def step(unit, p, x, dx):
            unit.e, unit.e_a = unit.v, p.sample_hz + p.sample_delay + unit.step
        MODEL = Model(device=Mine)
        """
    )
    with start(single(1, control=law, sample_hz=7, sample_delay=0.5), interpreted=True) as run:
        run.advance(1e-3)
        assert run["wpg1.e_a"] == 7.5 + STEP


def test_a_users_modulator_is_called_for_each_part_of_a_split_step(write, single):
    modulator = write(
        """
        class States:
            calls: float
            covered: float  # the integral of the time, which only the right parts give
        def step(unit, p, x, dx):
            x.calls += 1
            x.covered += unit.time * unit.step
            a, b, c = phase_values(unit.e / (unit.vdc * unit.dc_ratio))
            unit.gate_a, unit.gate_b, unit.gate_c = 0.5 + a, 0.5 + b, 0.5 + c
        """
    )
    scenario = single(0.002, signals=["wpg1.modulator.*"], modulator=modulator, sample_hz=RATE)
    result = simulate(scenario, interpreted=True)
    assert result["wpg1.modulator.calls"][-1] == 1 + 40 + 12  # the start, the steps, the samples
    assert result["wpg1.modulator.covered"] == pytest.approx(result.time**2 / 2, abs=1e-18)
