"""TwoArea stops with a message if its gates are not driven, and is the plain plant if they are."""

import os
import re
import shutil
from pathlib import Path

import cmake
import fmpy
import numpy as np
import pytest
from compilers.openmodelica.ordinary_user import ordinary_user
from compilers.openmodelica.plants import needs_omc
from fmpy.fmi1 import FMICallException
from library.simulators import embedded_fmu, press_simulate, source_of
from support import UNITS, simulate, two_area

import fluxsync
from fluxsync._compilers.openmodelica import installation

MODEL = "FluxSync.Examples.TwoArea"
SCRIPT = Path(__file__).parents[2] / "examples" / "ompython_fmu.py"
NUMBER = re.compile(r"(?<![\w.])-?\d[\d.]*(?:e[-+]\d+)?")
ADDITIONS = re.compile(
    r"  // Start of the check.*?// End of the check\.\n| +experiment\(.*?\n|<p><b>.*?</p>\n",
    re.DOTALL,
)


@pytest.fixture(scope="module")
def scripted(tmp_path_factory):
    """What the OMPython example prints, and the FMU that it builds."""
    with ordinary_user() as (python, folder):
        shutil.copy(SCRIPT, folder)
        # fmpy brings CMake. Its launcher needs this Python, which that user may not reach.
        path = os.pathsep.join([cmake.CMAKE_BIN_DIR, os.environ["PATH"]])
        home = str(installation.omc().parents[1])
        printed = python(SCRIPT.name, OPENMODELICAHOME=home, PATH=path)
        (built,) = folder.glob("*.fmu")
        return printed, shutil.copy(built, tmp_path_factory.mktemp("ompython"))


@pytest.fixture(scope="module", params=["embedded", pytest.param("openmodelica", marks=needs_omc)])
def fmu(request):
    if request.param == "embedded":
        return str(embedded_fmu(MODEL))
    return request.getfixturevalue("scripted")[1]


def gates(units, value):
    return {f"{unit}_gate[{k}]": value for unit in units for k in (1, 2, 3)}


def end_of(fmu, **options):
    """The time that stock fmpy reaches, in a run that is to last 12 ms."""
    return fmpy.simulate_fmu(fmu, stop_time=0.012, output_interval=2e-5, **options)["time"][-1]


def assert_droops_share_alike(printed):
    """At one frequency, equal droops leave each unit equally far from its order.

    That is a quarter of what the grid's losses and loads changed by. The areas are still closing in
    after a second, so the bounds were set after seeing the run.
    """
    powers = [float(found) for found in re.findall(r"([\d.]+) MW", printed)]
    misses = np.subtract(powers, [750, 650, 719, 700])
    print(printed)
    assert np.ptp(misses) < 1 and abs(misses).max() < 2


def test_it_is_what_build_writes_but_for_its_check(tmp_path):
    """To renew it, take the body that `build` writes, and put the additions back."""
    written = fluxsync.build("two-area", tmp_path / "Plant.mo").read_text("utf-8")
    kept, additions = ADDITIONS.subn("", source_of(MODEL))
    assert additions == 3
    ours, theirs = "\n".join(written.splitlines()[1:-1]), "\n".join(kept.splitlines()[2:-1])
    assert NUMBER.sub("#", ours).split() == NUMBER.sub("#", theirs).split()
    values = [[float(found) for found in NUMBER.findall(body)] for body in (ours, theirs)]
    assert values[0] == pytest.approx(values[1], abs=1e-5)


@needs_omc
def test_pressing_simulate_fails_with_the_cause(tmp_path):
    said = press_simulate(tmp_path, MODEL).value
    assert 'resultFile = ""' in said and "simulation finished successfully" not in said
    assert "Nothing drives the inputs wpg1_gate" in said


@pytest.mark.parametrize("unit", UNITS)
def test_a_unit_whose_gates_were_forgotten_is_named(fmu, unit, capfd):
    with pytest.raises(FMICallException):
        end_of(fmu, start_values=gates(set(UNITS) - {unit}, 0.5))
    said = capfd.readouterr().out
    assert set(re.findall(r"Nothing drives the inputs (\w+)_gate", said)) == {unit}


@pytest.mark.parametrize(
    "start_values",
    [gates(UNITS, 0.0), {f"{unit}_breaker": 0 for unit in UNITS}, {"gate_timeout": 1}],
    ids=["held low", "breakers open", "a longer timeout"],
)
def test_gates_may_stand_still_on_purpose(fmu, start_values):
    assert end_of(fmu, start_values=start_values) == pytest.approx(0.012)


def test_gates_may_return_to_their_start_values_and_stay(fmu):
    variables = fmpy.read_model_description(fmu).modelVariables
    starts = {v.name: float(v.start) for v in variables if v.name in gates(UNITS, 0)}
    columns = [[0, 1e-4, 2e-4, 1], *([start, 0.5, start, start] for start in starts.values())]
    signals = np.rec.fromarrays(columns, names=["time", *starts])
    assert end_of(fmu, input=signals) == pytest.approx(0.012)


@pytest.mark.parametrize("model", ["switched", "averaged"])
def test_under_our_controllers_it_is_the_usual_plant_through_a_fault(fmu, model):
    fault = {"kind": "fault", "time": 0.005, "bus": 5, "duration": 0.02}
    scenario = two_area(0.04, model=model, units={"all": {"limiter": "lbfc"}}, events=[fault])
    ours, theirs = simulate(scenario), simulate(scenario, fmu=fmu)
    assert theirs["wpg1.limiting"].max() == 1
    for name in ("wpg1.il_a", "wpg3.il_b", "wpg1.vdc"):
        assert theirs[name] == pytest.approx(ours[name], rel=1e-5, abs=1e-5)


def test_the_ompython_example_has_twenty_lines():
    assert len([line for line in SCRIPT.read_text("utf-8").splitlines() if line]) <= 20


@needs_omc
def test_the_ompython_example_moves_power_as_ordered(scripted):
    assert_droops_share_alike(scripted[0])


def test_its_controller_does_the_same_with_the_embedded_compilers_fmu(capsys):
    without_omc = re.sub(r"(?m)^.*\bomc\b.*\n", "", SCRIPT.read_text("utf-8"))
    exec(without_omc, {"fmu": str(embedded_fmu(MODEL))})
    assert_droops_share_alike(capsys.readouterr().out)
