"""A block with a sample period runs only at its instants."""

import numpy as np
import pytest
from support import simulate

import fluxsync
from fluxsync.scenarios._load import load_scenario

STEP = 5e-5
COUNTER = """
class States:
    count: float
    at: float
    level: float = 1.0
    period: float
def step(device, p, x, dx):
    x.count += 1
    x.at, x.period = device.time, device.step
    dx.level = -100 * x.level
MODEL = Model(sample_period=1e-3)
"""


def counted(write, single, interpreted=True, **keys):
    blocks = {"c": {"model": write(COUNTER), "bus": 2, **keys}}
    return simulate(single(0.02, blocks=blocks, signals=["bus2.c.*"]), interpreted=interpreted)


@pytest.mark.parametrize("interpreted", [True, False])
def test_it_runs_once_a_period_and_its_states_advance_once(write, single, interpreted):
    result = counted(write, single, interpreted)
    samples = np.maximum(np.ceil(result.time / 1e-3 - 1e-9), 1)  # a sample shows after its step
    assert result["bus2.c.count"] == pytest.approx(samples)
    assert result["bus2.c.level"] == pytest.approx((1 - 100 * 1e-3) ** samples)
    assert result["bus2.c.period"] == pytest.approx(1e-3)
    assert not [note for note in result.metadata["notes"] if "sample period" in note]


def test_a_period_of_no_whole_steps_samples_at_its_exact_instants(write, single):
    source = COUNTER.replace("period: float", "period: float\n    v: complex")
    source = source.replace("x.count += 1", "x.count += 1; x.v = device.v")
    blocks = {"c": {"model": write(source), "bus": 2, "sample_period": 1.2e-4}}
    result = simulate(single(0.02, blocks=blocks, signals=["bus2.c.*"]), interpreted=True)
    at, v = result["bus2.c.at"], result["bus2.c.v.real"] + 1j * result["bus2.c.v.imag"]
    assert np.unique(at) == pytest.approx(1.2e-4 * np.arange(167), abs=1e-15)
    # At the nearest step, the wave would be up to 7.5e-3 rad off. A straight line is (w h)^2 off.
    assert abs(v * np.exp(-120j * np.pi * at) - v[0]).max() < 2 * (120 * np.pi * STEP) ** 2


def test_a_period_of_zero_makes_it_continuous(write, single):
    result = counted(write, single, sample_period=0)
    assert result["bus2.c.count"][-1] == 1 + 0.02 / STEP
    assert result["bus2.c.level"][-1] == pytest.approx(np.exp(-100 * (0.02 + STEP / 2)), rel=1e-4)


def test_a_period_below_a_given_step_is_refused(write, single):
    blocks = {"c": {"model": write(COUNTER), "bus": 2, "sample_period": 2e-5}}
    with pytest.raises(fluxsync.InputError, match=r"sample period of bus2.c. Set step = 2e-05"):
        load_scenario(single(1, blocks=blocks) | {"step": STEP})


def test_outputs_are_held_although_a_later_block_changes_them(write, single):
    law = write(
        """
        def step(unit, p, x, dx):
            unit.frequency = 1 + int(unit.time / unit.step)
        MODEL = Model(sample_period=1e-3)
        """
    )
    doubler = write("def step(unit, p, x, dx):\n    unit.frequency *= 2 * unit.step / 5e-5", "d.py")
    result = simulate(single(0.005, control=law, limiter=doubler), interpreted=True)
    samples = np.maximum(np.ceil(result.time / 1e-3 - 1e-9), 1)
    assert result["wpg1.frequency"] == pytest.approx(2 * samples)


def test_units_sample_at_their_own_periods_in_groups_beyond_one_tile():
    periods = {f"wpg{k}": 0.002 for k in range(1, 7)} | {"wpg7": 0.005, "wpg8": 0}
    units = {name: {"exciter": {"sample_period": period}} for name, period in periods.items()}
    fault = {"kind": "fault", "time": 0, "bus": 16, "duration": 1, "r": 0.01}
    scenario = {"case": "ieee39", "duration": 0.05, "units": units | {"all": {"kind": "machine"}}}
    result = simulate(scenario | {"events": [fault], "record": {"signals": ["*.field_voltage"]}})
    for name, period in periods.items():
        changes = result.time[1:][np.diff(result[f"{name}.field_voltage"]) != 0]
        assert np.diff(changes) == pytest.approx(period or 1e-4), name
        assert changes.size >= 8


def test_an_event_can_move_a_set_point_that_a_sampled_block_adds_to(write, single):
    adder = write(
        "def step(unit, p, x, dx):\n    unit.p_ref += 0.01\nMODEL = Model(sample_period=1e-3)"
    )
    step = {"kind": "setpoint", "time": 0.0015, "unit": "wpg1", "mw": 20}
    blocks = {"adder": {"model": adder, "unit": "wpg1"}}
    result = simulate(single(0.003, step, blocks=blocks, signals=["wpg1.p_ref"]), interpreted=True)
    assert result["wpg1.p_ref"][-1] == pytest.approx(21)


def test_a_fault_in_a_sampled_block_is_named(write, single):
    def run(line):
        source = COUNTER.replace("x.count += 1", f"if device.time > 0.002: {line}")
        simulate(single(0.01, blocks={"c": {"model": write(source), "bus": 2}}), interpreted=True)

    with pytest.raises(fluxsync.SimulationError, match=r"block of bus2 raised Zero.*t = 0\.002000"):
        run("1 / 0")
    with pytest.raises(fluxsync.SimulationError, match=r"diverged .* bus2\.block\.count is nan"):
        run("x.count = float('nan')")


def test_a_command_that_changes_inside_a_step_has_its_mean_in_that_step(write, single):
    exciter = write(
        """
        def step(unit, p, x, dx):
            unit.field_voltage = int(unit.time / unit.step)
        MODEL = Model(sample_period=1.2e-4)
        """
    )
    scenario = single(0.003, kind="machine", exciter=exciter, signals=["wpg1.field_voltage"])
    field = simulate(scenario, interpreted=True)["wpg1.field_voltage"]
    assert field[1:6] == pytest.approx([0, 0, 0.6, 1, 1.2])
    assert STEP * field[1:].sum() == pytest.approx(1.2e-4 * sum(range(25)))
