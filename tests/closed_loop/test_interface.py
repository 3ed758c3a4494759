"""One closed loop with many kinds of event, as importers meet it. The engine is the reference."""

import io
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fmpy
import numpy as np
import pytest
from closed_loop.loops import ROUNDING, assert_same, event, exported, instance_of, logged
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from hosts import WINDOWS, build_host, needs_wine, run_host
from support import simulate, start

import fluxsync

STEP, END = 5e-5, 0.4
SCENARIO = {
    "case": "single-converter",
    "duration": END,
    "model": "averaged",
    "record": {"interval": STEP},
    "events": [
        event("setpoint", 0.01, unit="wpg1", mw=60, voltage=1.01, ramp=0.05),
        event("setpoint", 0.03, unit="wpg1", mw=55),  # takes over from the ramp
        event("wind", 0.02, unit="wpg1", speed=11, ramp=0.01),
        event("phase_jump", 0.04, unit="grid", degrees=5),
        event("frequency_ramp", 0.05, unit="grid", hz=60.05, rate=2),
        event("voltage_sag", 0.07, unit="grid", voltage=0.9, duration=0.02),
        event("grid_strength", 0.1, unit="grid", scr=6),
        event("fault", 0.12, bus=2, phases="ab", r=0.3, duration=0.02),
        event("trip", 0.2, unit="wpg1"),
        event("connect", 0.25, unit="wpg1", within=180),
    ],
}


@pytest.fixture(scope="module")
def fmu(tmp_path_factory):
    return exported(SCENARIO, tmp_path_factory.mktemp("loop"))


@pytest.fixture(scope="module")
def folder(fmu):
    return fmpy.extract(fmu, Path(fmu).with_suffix(""))


@pytest.fixture(scope="module")
def own():
    return simulate(SCENARIO)


def test_it_is_valid_and_needs_no_inputs(fmu):
    assert validate_fmu(fmu) == []
    description = fmpy.read_model_description(fmu)
    causalities = {v.name: v.causality for v in description.modelVariables}
    assert "input" not in causalities.values()
    for name in ("vdc", "v[1]", "gate[3]", "p", "q", "frequency", "limiting"):
        assert causalities[f"wpg1_{name}"] == "output"
    assert float(description.defaultExperiment.stopTime) == END
    with zipfile.ZipFile(fmu) as archive:
        assert "wpg1 trips" in archive.read("documentation/index.html").decode()


@pytest.mark.parametrize("interval", [STEP, 1e-3, 3.7e-4, 0.4 * STEP, END])
def test_any_communication_step_gives_the_runs_waveform(fmu, own, interval):
    stop = 0.15 if interval < STEP else END
    assert_same(SCENARIO, own, fmpy.simulate_fmu(fmu, output_interval=interval, stop_time=stop))


def test_varying_steps_leave_the_trajectory_the_same_to_the_bit(folder):
    with instance_of(folder) as whole, instance_of(folder) as ragged:
        for length in 10 ** np.random.default_rng(1).uniform(-7, -2, 300):
            ragged.step(length)
        assert 0.15 < ragged.time < END
        assert ragged.step(END - ragged.time) == whole.step(END)


def test_it_logs_the_runs_events(fmu, own):
    _, lines = logged(fmu)
    assert [text for _, text in lines] == [text for _, text in own.events]
    assert [time for time, _ in lines] == pytest.approx([time for time, _ in own.events])


def test_instances_do_not_disturb_each_other(folder):
    def course(power):
        with instance_of(folder) as instance:
            instance.set({"wpg1.p_ref": power})
            return [instance.step(0.002) for _ in range(100)]

    powers = (30.0, 40.0, 30.0, 40.0)
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(course, powers))
    assert together == [course(power) for power in powers]
    assert together[0] != together[1]


def test_reset_and_states_repeat_the_run(folder):
    with instance_of(folder) as first, instance_of(folder) as second:
        inside = first.step(0.14013)  # in a step, while the fault's poles arc
        state = first.fmu.getFMUstate()
        ending = first.step(0.2)
        first.fmu.setFMUstate(state)
        first.time = second.time = 0.14013
        assert first.get(*first.outputs) == inside
        assert first.step(0.2) == ending
        copy = second.fmu.deSerializeFMUstate(first.fmu.serializeFMUstate(state))
        second.fmu.setFMUstate(copy)
        assert second.step(0.2) == ending
        first.set({"wpg1.v_ref": 0.9})
        first.fmu.reset()
        first.initialise(start=7.0)  # the scenario's clock starts with the importer's
        assert first.step(0.14013) == pytest.approx(inside, rel=1e-6, abs=1e-9)


def test_a_parameter_acts_as_setting_its_signal_does(folder):
    changes = {"wpg1.v_ref": 0.97, "wpg1.wind": 9.0}
    with instance_of(folder) as instance, start(SCENARIO) as simulation:
        instance.step(0.11)
        simulation.advance(0.11)
        instance.set(changes | {"wpg1.p_ref": instance.get("wpg1.p_ref")[0]})  # which is not new
        for name, value in changes.items():
            simulation[name] = value
        instance.step(0.05)
        simulation.advance(0.05)
        expected = [simulation[f"wpg1.{name}"] for name in ("p", "q", "speed")]
        assert instance.get("wpg1_p", "wpg1_q", "wpg1_speed") == pytest.approx(expected, ROUNDING)


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (
            lambda i: i.set({"wpg1.v_ref": -1}),
            "wpg1.v_ref must be a finite number, above 0, not -1",
        ),
        (lambda i: i.set({"wpg1.breaker": 0.5}), "wpg1.breaker must be 0 or 1"),
        (lambda i: i.set({"wpg1_vdc": 1}), "no input or parameter"),
        (lambda i: i.fmu.getReal([10**6]), "no variable"),
        (lambda i: i.step(-1e-3), "no step can be"),
        (lambda i: i.step(np.nan), "no step can be"),
        (lambda i: i.fmu.doStep(0.1, 0.1), "is at t = 0 s"),
        (lambda i: i.fmu.deSerializeFMUstate(b"x" * 10**6), "not a state"),
        (lambda i: (i.set({"source2.magnitude": 1e9}), i.step(END)), "diverged"),
    ],
)
def test_a_failure_names_its_cause_and_reset_mends_it(folder, misuse, cause):
    with instance_of(folder) as instance:
        with pytest.raises(FMICallException):
            misuse(instance)
        assert cause in instance.errors[0]
        instance.fmu.reset()
        instance.initialise()
        instance.step(0.005)
        assert instance.get("wpg1_p") == pytest.approx([50], abs=0.5)


def test_with_openmodelica_chosen_it_says_what_it_used(tmp_path):
    with pytest.warns(UserWarning) as notes:
        fluxsync.build(SCENARIO, tmp_path / "a.fmu", closed_loop=True, compiler="openmodelica")
    assert any("embedded compiler was used" in str(each.message) for each in notes)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"out": "a.mo"}, "must end in .fmu"),
        ({"unit": "wpg9"}, "unknown unit"),
        ({"platform": "amiga"}, "unknown platform"),
        ({"compiler": "gcc"}, "unknown compiler"),
        ({"overrides": {"units.wpg1.kq": "x"}}, "kq"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(fluxsync.InputError, match=cause):
        fluxsync.build(SCENARIO, closed_loop=True, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@needs_wine
def test_the_windows_binary_gives_the_same_waveform(tmp_path):
    fmu = exported(SCENARIO, tmp_path, platform="linux64,win64")
    folder, guid = Path(fmpy.extract(fmu, tmp_path / "fmu")), fmpy.read_model_description(fmu).guid
    headers = [Path(fmpy.__file__).with_name("c-code")]
    host = build_host(WINDOWS, Path(__file__).with_name("host.c"), tmp_path, include=headers)
    here = fmpy.simulate_fmu(fmu, output_interval=END / 128)
    names = here.dtype.names[1:]
    done = run_host(host, folder / WINDOWS.binary_path("loop"), guid, END / 128, 128, len(names))
    assert done.returncode == 0, done.stdout
    for name, there in zip(names, np.loadtxt(io.StringIO(done.stdout)).T, strict=True):
        assert abs(there - here[name][1:]).max() <= ROUNDING * max(abs(there).max(), 1), name
