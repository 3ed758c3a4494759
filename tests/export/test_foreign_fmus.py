"""A user's FMU is called as FMI 2.0.5 says, and its own words reach the error."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import fmpy
import numpy as np
import pytest
from compilers.openmodelica.plants import needs_omc
from support import simulate

import fluxsync
from fluxsync._compilers import compile_model, toolchain

SCENARIO = {"case": "single-converter", "duration": 0.01, "model": "averaged"}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="links as Linux does")


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    path = tmp_path_factory.mktemp("plant") / "Plant.mo"
    return fluxsync.build("single-converter", path, compiler="embedded").read_text()


@pytest.fixture
def strict(text, tmp_path):
    """Make the plant's FMU with `strict_plant.c` before its binary."""

    def make(fail_at=1.0, end_at=1.0):
        contents, real = tmp_path / "contents", tmp_path / "real.so"
        shutil.unpack_archive(compile_model(text, "Plant", "embedded").fmu, contents, "zip")
        description = contents / "modelDescription.xml"
        needs_call = re.sub(r'completedIntegratorStepNotNeeded="\w+"', "", description.read_text())
        description.write_text(needs_call)
        variables = fmpy.read_model_description(contents, validate=False).modelVariables
        (breaker,) = (v.valueReference for v in variables if v.name == "wpg1_breaker")
        binary = contents / toolchain.binary_path("Plant")
        binary.rename(real)
        macros = {"PLANT": json.dumps(str(real)), "INPUT": breaker}
        macros |= {"FAIL_AT": fail_at, "END_AT": end_at}
        flags = [f"-I{contents}/sources/fmi", *(f"-D{k}={v}" for k, v in macros.items())]
        flags += ["-shared", "-fPIC", "-Wl,--no-as-needed", "-o", binary]
        code = Path(__file__).with_name("strict_plant.c")
        subprocess.run([*toolchain.find(), *flags, code, real, "-ldl"], check=True)
        return shutil.make_archive(tmp_path / "strict", "zip", contents)

    return make


@linux_only
def test_inputs_are_set_only_once_initialisation_has_begun(strict):
    theirs = fluxsync.run(SCENARIO, fmu=strict())
    np.testing.assert_allclose(theirs["wpg1.i_a"], simulate(SCENARIO)["wpg1.i_a"], atol=1e-9)


@linux_only
def test_a_request_to_terminate_ends_the_run_and_keeps_the_samples(strict):
    said = r"asked to end the run at t = 0\.005000 s\. the tank is empty"
    with pytest.raises(fluxsync.SimulationError, match=said) as caught:
        fluxsync.run(SCENARIO, fmu=strict(end_at=0.00499))
    assert caught.value.result.time[-1] == pytest.approx(0.005)


@linux_only
def test_a_logged_message_comes_with_its_numbers_and_variable_names(strict):
    said = r"failed at t = 0\.005000 s\. wpg1_breaker is 12\.5 % too high \(rule #7\)$"
    with pytest.raises(fluxsync.SimulationError, match=said) as caught:
        fluxsync.run(SCENARIO, fmu=strict(fail_at=0.00501))
    assert caught.value.result.time[-1] == pytest.approx(0.005)


CHECKS = """
  assert(wpg1.mva < 5000, "the rating is 100 % too high");
  assert(time < 0.005 or wpg1_breaker < 0.5, "the breaker is still closed");
  assert(bus2_fault[1] < 0.5, "this plant takes no fault");
end Plant;"""
FAULT = {"kind": "fault", "time": 0.002, "bus": 2, "duration": 0.01}


@pytest.mark.parametrize("compiler", ["embedded", pytest.param("openmodelica", marks=needs_omc)])
@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"units.wpg1.mva": 10_000}, "the rating is 100 % too high"),
        ({}, "the breaker is still closed"),
        ({"events": [FAULT]}, "this plant takes no fault"),
    ],
    ids=["at the start", "in a step", "in an event"],
)
def test_a_failed_assertion_is_the_errors_cause(text, compiler, changes, said):
    # A diagram's annotation has to stay at the end of the model.
    equations = re.sub(r"(?s)\n  annotation.*end Plant;|end Plant;", "", text) + CHECKS
    fmu = compile_model(equations, "Plant", compiler).fmu
    with pytest.raises(fluxsync.SimulationError, match=said):
        fluxsync.run(SCENARIO, overrides=changes, fmu=fmu)
