"""A controller that is written in Modelica, and built by OpenModelica on its own."""

import ctypes
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import UNITS, phases, simulate, two_area

from fluxsync import SimulationError
from fluxsync._compilers import openmodelica
from fluxsync._compilers.openmodelica import installation

INPUTS = {name: f"{name} in pu" for name in ("v_alpha", "v_beta", "i_alpha", "i_beta")}
INPUTS |= {"p_ref": "p_ref in pu", "v_ref": "v_ref in pu"}
TABLE = {"sample_hz": 1e4, "warm_up": 2, "inputs": INPUTS}
TABLE["outputs"] = {"e": "e in pu", "f": "frequency"}
STEP = [{"kind": "setpoint", "time": 0.05, "unit": "wpg1", "mw": 70}]
INTERFACES = pytest.mark.parametrize("interface", ["co-simulation", "model-exchange"])

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not openmodelica.available(), reason="OpenModelica is not installed"),
]


@pytest.fixture(scope="module")
def fmu(tmp_path_factory):
    folder = tmp_path_factory.mktemp("modelica")
    shutil.copy(Path(__file__).with_name("Droop.mo"), folder)
    (folder / "build.mos").write_text(
        'loadFile("Droop.mo"); buildModelFMU(Droop, "2.0", "me_cs", platforms={"static"});\n'
        "getErrorString();"
    )
    command = [installation.omc(), "--fmuRuntimeDepends=none", "build.mos"]
    said = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    assert (folder / "Droop.fmu").exists(), said
    return folder / "Droop.fmu"


@INTERFACES
def test_it_does_what_the_same_law_does_in_c(fmu, droop, run, interface):
    """The two differ in their rules of integration, and by a sample in reading their states."""
    result = run(fmu, 0.3, events=STEP, interface=interface, **TABLE)
    reference = run(droop, 0.3, events=STEP)
    assert result["wpg1.p"] == pytest.approx(reference["wpg1.p"], abs=0.5)
    assert phases(result, "wpg1.il") == pytest.approx(phases(reference, "wpg1.il"), abs=0.01)
    assert result["wpg1.control.ticks"][-1] == pytest.approx(2300, abs=1)


@INTERFACES
def test_its_assertions_reach_the_user(fmu, run, interface):
    with pytest.raises(SimulationError, match="the power is too high") as caught:
        run(fmu, 0.3, events=STEP, interface=interface, p_high=0.55, p_most=0.6, **TABLE)
    assert caught.value.result["wpg1.p"][-1] == pytest.approx(60, abs=0.5)
    assert "the power is high" in str(caught.value.result.events)


@pytest.mark.skipif(sys.platform != "linux", reason="it counts POSIX keys")
def test_an_instance_gives_back_its_thread_local_key(fmu, run):
    def next_key():
        key, system = ctypes.c_uint(), ctypes.CDLL(None)
        system.pthread_key_create(ctypes.byref(key), None)
        system.pthread_key_delete(key)
        return key.value

    keys = []
    for _ in range(3):
        run(fmu, 0.001, **TABLE | {"warm_up": 0})
        keys.append(next_key())
    assert keys[1] == keys[2]


def test_four_instances_hold_the_two_area_system(fmu):
    keys = {"all": {"control": {"model": str(fmu), **TABLE}}}
    result = simulate(two_area(0.1, model="averaged", units=keys))
    for unit in UNITS:
        assert result[f"{unit}.p"] == pytest.approx(result[f"{unit}.p"][0], rel=0.01)
