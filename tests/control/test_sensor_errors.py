"""What a controller sees through sensors with errors, read by a law that writes it all down."""

import numpy as np
import pytest
from support import mean, simulate, space_vector, start, window

import fluxsync
from fluxsync.scenarios._load import load_scenario

WITNESS = """
from fluxsync.control import _frames
from fluxsync.models.laws import avscm as _avscm

Parameters, States, start = _avscm.Parameters, _avscm.States, _avscm.start
rows = []

def step(unit, p, x, dx):
    v = _frames.space_vector(unit._v_a, unit._v_b, unit._v_c)
    i = _frames.space_vector(unit._i_a, unit._i_b, unit._i_c)
    il = _frames.space_vector(unit._il_a, unit._il_b, unit._il_c)
    rows.append((unit.time, v, i, il, unit.v, unit.i, unit.il, complex(unit.p, unit.q)))
    _avscm.step(unit, p, x, dx)
"""


@pytest.fixture
def witness(tmp_path):
    """Run a scenario; give the times, and the true and seen v, i and il as columns."""
    law = tmp_path / "witness.py"
    law.write_text(WITNESS)

    def watch(scenario):
        overrides = {"units.wpg1.control": law}
        blocks = load_scenario(scenario, overrides).unit("wpg1").blocks
        rows = next(block for block in blocks if block.files).step.__globals__["rows"]
        rows.clear()
        simulate(scenario, overrides=overrides, interpreted=True)
        table = np.array(rows[1:])
        np.testing.assert_allclose(table[:, 7], table[:, 4] * table[:, 5].conj(), atol=1e-12)
        return table[:, 0].real, table[:, 1:4], table[:, 4:7]

    return watch


def test_the_block_is_there_only_when_asked_for(converter):
    def has_errors(*events, **keys):
        blocks = load_scenario(converter(1, *events, **keys)).unit("wpg1").blocks
        return blocks[1].name == "sensor_errors"

    assert not has_errors()
    assert all(has_errors(**{key: 0}) for key in ("v_offset", "i_offset", "noise", "delay"))
    assert has_errors({"kind": "sensor", "time": 0.5, "unit": "wpg1", "noise": 0.1})


def test_sensors_without_errors_change_nothing(converter):
    plain, sensed = (simulate(converter(0.05, **keys)) for keys in ({}, {"delay": 0}))
    np.testing.assert_array_equal(plain["wpg1.il_a"], sensed["wpg1.il_a"])


def test_an_offset_on_phase_a_shifts_the_space_vector_by_two_thirds(converter, witness):
    _, true, seen = witness(converter(0.005, v_offset=0.03, i_offset=-0.06))
    np.testing.assert_allclose(seen - true, [[0.02, -0.04, -0.04]] * len(true), atol=1e-12)


@pytest.mark.parametrize(
    ("step", "delay"),
    [(5e-5, 2e-4), (5e-5, 1.7e-5), (5e-6, 0.01), (1e-6, 2e-6), (2e-6, 1.234e-3)],
)
def test_delay_shows_the_past_from_the_first_step_on(converter, witness, step, delay):
    event = {"kind": "phase_jump", "time": delay / 4, "unit": "grid", "degrees": 5}
    time, true, seen = witness(converter(2 * delay + 1e-3, event, delay=delay) | {"step": step})
    for now, shown in zip(true.T, seen.T, strict=True):
        before_the_start = now[0] * np.exp(120j * np.pi * (time - delay - time[0]))
        past = np.where(
            time - delay < time[0], before_the_start, np.interp(time - delay, time, now)
        )
        np.testing.assert_allclose(shown, past, atol=5e-4)
        assert abs(shown - now).max() > 100 * min(delay, 1e-3)


@pytest.mark.parametrize("control", ["nfscm", "vsg", "gfl"])
def test_a_delayed_unit_starts_in_steady_state(converter, control):
    result = simulate(converter(0.1, control=control, delay=5e-5))
    assert result["wpg1.p"] == pytest.approx(50, abs=0.2)


def test_noise_is_white_normal_independent_and_of_the_given_size(converter, witness):
    _, true, seen = witness(converter(0.5, noise=0.01))
    error = (seen - true) / (0.01 * np.sqrt(2 / 3))  # the variance of an axis of three phases
    axes = np.hstack([error.real, error.imag])
    together = np.hstack([axes[1:], axes[:-1]]).T
    np.testing.assert_allclose(np.cov(together), np.eye(12), atol=0.05)
    assert abs(axes.mean(axis=0)).max() < 0.04
    assert (axes**4).mean() == pytest.approx(3, abs=0.15)


def test_noise_repeats_with_its_seed(converter):
    first, again, other = (
        simulate(converter(0.02, noise=0.01, noise_seed=seed))["wpg1.il_a"] for seed in (1, 1, 2)
    )
    np.testing.assert_array_equal(first, again)
    assert abs(first - other).max() > 1e-4


def test_units_with_one_seed_get_different_noise():
    units = {"all": {"noise": 0.01, "control": "dvoc"}}
    result = simulate({"case": "two-area", "duration": 0.2, "model": "averaged", "units": units})
    jitter = np.diff([result[f"wpg{k}.frequency"] for k in (1, 2, 3, 4)])
    np.testing.assert_allclose(np.corrcoef(jitter), np.eye(4), atol=0.15)


def test_interpreted_is_the_same(converter, assert_same_both_ways):
    errors = {"v_offset": 0.01, "i_offset": 0.01, "noise": 0.02, "delay": 1.3e-4}
    assert_same_both_ways(converter(0.03, noise_seed=2**32 - 1, **errors))


def test_recorded_signals_stay_true(converter):
    """The current loop makes the seen current clean, so the true one holds the opposite offset."""
    with start(converter(0.3, control="gfl", i_offset=0)) as sim:
        sim.advance(0.05)
        sim["wpg1.i_offset"] = 0.03
        sim.advance()
    result = sim.result
    assert mean(result, "wpg1.il_a", 0, 0.05) == pytest.approx(0, abs=1e-3)
    offset = space_vector(result, "wpg1.il")[window(result, 0.25, 0.3)].mean()
    assert offset == pytest.approx(-0.02, abs=0.003)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("delay", 0.011, "less than or equal to 0.01"),
        ("delay", -1e-6, "greater than or equal to 0"),
        ("noise", -1, "greater than or equal to 0"),
        ("noise_seed", 1.5, "multiple of 1"),
        ("v_ofset", 0.1, "did you mean 'v_offset'"),
    ],
)
def test_impossible_errors_are_refused(converter, key, value, message):
    with pytest.raises(fluxsync.InputError, match=message):
        load_scenario(converter(1, **{key: value}))
