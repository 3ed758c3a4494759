"""One controlled unit, whose terminal fmpy drives with the bus voltage of our own run."""

import warnings
from itertools import pairwise

import fmpy
import numpy as np
import pytest
from closed_loop.loops import event, instance_of
from fmpy.validation import validate_fmu
from support import phases, simulate

import fluxsync

pytestmark = pytest.mark.slow

STEP = 5e-5
SCENARIO = {
    "case": "single-converter",
    "duration": 0.4,
    "model": "averaged",
    "record": {"interval": STEP},
    "events": [
        event("setpoint", 0.02, unit="wpg1", mw=70, ramp=0.05),
        event("phase_jump", 0.1, unit="grid", degrees=10),
        event("voltage_sag", 0.2, unit="grid", voltage=0.8, duration=0.05),
        event("trip", 0.3, unit="wpg1"),
        event("connect", 0.35, unit="wpg1", within=180),
    ],
}
VOLTAGES = [f"grid_v[{k}]" for k in (1, 2, 3)]
CURRENTS = [f"wpg1_i[{k}]" for k in (1, 2, 3)]  # before the transformer, as a run records them


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("unit") / "unit.fmu"
    with warnings.catch_warnings(record=True, action="always") as notes:
        fluxsync.build(SCENARIO, path, closed_loop=True, unit="WPG1")
    folder = fmpy.extract(path, path.with_suffix(""))
    return str(path), folder, [str(each.message) for each in notes]


@pytest.fixture(scope="module")
def own():
    return simulate(SCENARIO)


def miss(folder, own, steps, with_slopes=False):
    """The largest error of the current, pu, with so many of our steps in a communication step."""
    v, i = (phases(own, stem).T[::steps] for stem in ("bus2.v", "wpg1.i"))
    found = []
    with instance_of(folder) as unit:
        references = [unit.references[name] for name in VOLTAGES]
        for first, last in pairwise(v):
            unit.fmu.setReal(references, first if with_slopes else (first + last) / 2)
            if with_slopes:
                unit.fmu.setRealInputDerivatives(references, [1] * 3, (last - first) / steps / STEP)
            unit.step(steps * STEP)
            found.append(unit.get(*CURRENTS))
    return abs(found - i[1:]).max()


def test_its_only_inputs_are_the_voltages_and_it_names_the_events_left_out(built):
    path, _, notes = built
    assert validate_fmu(path) == []
    variables = fmpy.read_model_description(path).modelVariables
    assert [v.name for v in variables if v.causality == "input"] == VOLTAGES
    assert sum("is outside wpg1" in text for text in notes) == 2


def test_with_the_mean_voltage_of_each_step_it_gives_the_runs_current(built, own):
    """The mean is what the trapezoidal rule gives the unit inside our own grid."""
    assert miss(built[1], own, 1) < 0.01


def test_longer_steps_are_better_with_derivatives(built, own):
    assert miss(built[1], own, 4, with_slopes=True) < miss(built[1], own, 4) < 0.05


def test_stock_fmpy_drives_it_from_a_source(built):
    start = {v.name: v.start for v in fmpy.read_model_description(built[0]).modelVariables}
    time, turns = np.arange(0, 0.021, STEP), np.exp(2j * np.pi / 3 * np.arange(3))
    phasor = 2 / 3 * turns @ [float(start[name]) for name in VOLTAGES]
    waves = (np.outer(phasor / turns, np.exp(2j * np.pi * 60 * (time + STEP / 2)))).real
    inputs = np.rec.fromarrays([time, *waves], names=["time", *VOLTAGES])
    result = fmpy.simulate_fmu(built[0], stop_time=0.02, output_interval=STEP, input=inputs)
    assert result["wpg1_p"] == pytest.approx(50, abs=0.1)
    at_ends = np.outer(phasor / turns, np.exp(2j * np.pi * 60 * result["time"])).real
    power = 2 / 3 * sum(v * result[f"grid_i[{k}]"] for k, v in enumerate(at_ends, 1))
    assert 100 * power == pytest.approx(50, rel=0.01)  # less the transformer's losses
