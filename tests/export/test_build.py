"""Exported plants: they stand alone in stock fmpy, and come back through `run --fmu`."""

import gc

import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from support import mean, simulate, two_area

import fluxsync
from fluxsync._compilers import compile_model

TURNS = np.exp(2j * np.pi / 3 * np.arange(3))
POWER = {"wpg1": 700, "wpg2": 700, "wpg3": 719.09, "wpg4": 700}  # Kundur, Example 12.6


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exported é")


@pytest.fixture(scope="module")
def plant(folder):
    return str(fluxsync.build("two-area", folder / "plant.fmu", compiler="embedded"))


@pytest.fixture(scope="module")
def text(folder):
    return fluxsync.build("two-area", folder / "plant.mo", compiler="embedded").read_text()


def steady_duties(fmu, stop, lead=0.0):
    """Inputs that turn each bridge's starting duties on at 60 Hz, `lead` seconds ahead."""
    start = {v.name: v.start for v in read_model_description(fmu).modelVariables}
    signals = {"time": np.linspace(0, stop, 20_001)}
    turning = np.exp(2j * np.pi * 60 * (signals["time"] + lead))
    for unit in POWER:
        names = [f"{unit}_gate[{k}]" for k in (1, 2, 3)]
        phasor = 2 / 3 * TURNS @ [float(start[name]) for name in names]
        signals |= {n: 0.5 + (phasor / t * turning).real for n, t in zip(names, TURNS, strict=True)}
    return np.rec.fromarrays(list(signals.values()), names=list(signals))


def test_the_interface_is_valid_and_described(plant):
    assert validate_fmu(plant) == []
    description = read_model_description(plant)
    assert description.buildConfigurations
    ports = [v for v in description.modelVariables if v.causality in ("input", "output")]
    assert {"wpg1_gate[1]", "wpg4_vdc", "bus9_v[3]", "bus5_fault[1]"} <= {v.name for v in ports}
    assert all(v.unit and v.description for v in ports)


def test_model_exchange_starts_and_stays_at_the_operating_point(plant):
    inputs = steady_duties(plant, 0.02)
    # At its default tolerance, CVODE's BDF rings on the lightly damped network by about 1 %.
    result = simulate_fmu(
        plant, fmi_type="ModelExchange", stop_time=0.02, input=inputs, relative_tolerance=1e-8
    )
    for unit, power in POWER.items():
        assert result[f"{unit}_p"] == pytest.approx(power, rel=0.005)
        assert result[f"{unit}_vdc"] == pytest.approx(1110, abs=0.1)


@pytest.mark.parametrize("step", [2e-5, 2e-4, 1e-3])
def test_co_simulation_is_stable_at_the_importers_step(plant, step):
    inputs = steady_duties(plant, 0.1, lead=step / 2)  # an importer holds each input over its step
    result = simulate_fmu(
        plant, fmi_type="CoSimulation", stop_time=0.1, output_interval=step, input=inputs
    )
    for unit, power in POWER.items():
        assert result[f"{unit}_p"].mean() == pytest.approx(power, rel=0.05)
    assert abs(result["bus5_v[1]"]).max() < 1.1


def test_an_exported_plant_runs_another_scenario_as_a_compiled_one_does(plant):
    changes = {"duration": 0.1, "events.connect.time": 0.02, "events.fault.time": 0.05}
    ours = simulate("energize-fault", overrides=changes)
    theirs = fluxsync.run("energize-fault", overrides=changes, fmu=plant)
    assert theirs.metadata["compiler"] == "external"
    np.testing.assert_allclose(theirs["wpg2.i_a"], ours["wpg2.i_a"], atol=1e-4)


def test_an_edit_takes_effect_and_a_missing_variable_is_named(text):
    edited = text.replace("line7_8_1(r=0.011, x=0.11", "line7_8_1(r=0.011, x=1000")
    edited = edited.replace("wind0=13", "wind0=12.5").replace("wpg4_flux", "wpg4_core")
    fmu = compile_model(edited, "Plant", "embedded").fmu
    with pytest.raises(fluxsync.InputError, match=r"lacks .*'wpg4_flux\[1\]'"):
        fluxsync.run(two_area(0.01), fmu=fmu)

    fmu = compile_model(edited.replace("wpg4_core", "wpg4_flux"), "Plant", "embedded").fmu
    result = fluxsync.run(two_area(0.2, record={"signals": ["line7_8_?.i_a", "*.wind"]}), fmu=fmu)
    assert result["wpg2.wind"] == pytest.approx(12.5)
    assert result["line7_8_2.i_a"][-500:].std() > 100 * result["line7_8_1.i_a"][-500:].std()
    assert mean(result, "wpg1.p", 0.15, 0.2) < 690


def test_an_existing_file_is_kept(plant):
    with pytest.raises(fluxsync.InputError, match="--overwrite"):
        fluxsync.build("two-area", plant)


def test_a_file_that_is_no_fmu_is_refused(tmp_path):
    (tmp_path / "plant.fmu").write_text("model Plant end Plant;")
    with pytest.raises(fluxsync.InputError, match="cannot be read as an FMU"):
        fluxsync.run(two_area(0.01), fmu=tmp_path / "plant.fmu")


def test_a_run_leaves_fmpys_own_logging_alone(plant, capsys):
    simulate(two_area(0.001))
    gc.collect()
    with pytest.raises(FMICallException):
        simulate_fmu(plant, stop_time=0.001, start_values={"wpg1.c_dc": 0})
    assert "[ERROR]" in capsys.readouterr().out
