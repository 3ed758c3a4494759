"""A grid's export is linked from classes, and is what its Modelica text would compile to."""

import zipfile

import numpy as np
import pytest
from assembly import islands, starts
from fmpy import read_model_description, simulate_fmu
from fmpy.validation import validate_fmu
from support import simulate

import fluxsync
from fluxsync._compilers import compile_model

CASES = {"islands": islands.CASE, "star": starts.CASES / "star_leg.raw"}
_KEYS = ("type", "causality", "variability", "initial", "unit", "description", "min", "max")


@pytest.fixture(scope="module", params=CASES)
def pair(request, tmp_path_factory):
    """The export, and the FMU of the exported text."""
    folder = tmp_path_factory.mktemp(request.param)
    kinds = {"units.wpg1.kind": "source"} if request.param == "star" else {}  # it needs no gates
    linked, text = (
        fluxsync.build(CASES[request.param], folder / name, overrides=kinds, compiler="embedded")
        for name in ("plant.fmu", "plant.mo")
    )
    return str(linked), str(compile_model(text.read_text(), "Plant", "embedded").fmu)


def struck(names, start, end):
    """Inputs that are 1 between two times, and else 0."""
    times, values = [0, start, start, end, end, 2], [0, 0, 1, 1, 0, 0.0]
    return np.rec.fromarrays([times, *[values] * len(names)], names=["time", *names])


def facts(fmu):
    description = read_model_description(fmu)
    variables = {
        v.name: [v.start and float(v.start), v.nominal, *(getattr(v, key) for key in _KEYS)]
        for v in description.modelVariables
    }
    needs = {
        unknown.variable.name: {v.name for v in unknown.dependencies}
        for unknown in description.outputs + description.derivatives
    }
    initial = {unknown.variable.name for unknown in description.initialUnknowns}
    page = zipfile.Path(fmu, "documentation/index.html").read_text(encoding="utf-8")
    return variables, needs, initial, description.description, sorted(page.splitlines())


def test_it_is_valid_and_says_the_same_of_itself(pair):
    assert validate_fmu(pair[0]) == []
    for ours, whole in zip(*map(facts, pair), strict=True):
        assert ours and ours == whole


def test_it_co_simulates_alike_with_a_new_parameter_and_a_fault(pair):
    fault = struck(["bus2_fault[1]"], 0.002, 0.01)
    options = {"stop_time": 0.03, "output_interval": 1e-3, "input": fault}
    ours, whole = (
        simulate_fmu(fmu, fmi_type="CoSimulation", start_values={"bus3.b": 0.5}, **options)
        for fmu in pair
    )
    assert abs(ours["bus2_v[1]"][(ours["time"] > 0.003) & (ours["time"] < 0.01)]).max() < 0.01
    assert abs(ours["bus2_v[1]"][ours["time"] > 0.024]).max() > 0.1
    for name in whole.dtype.names:
        np.testing.assert_allclose(ours[name], whole[name], rtol=1e-5, atol=1e-5, err_msg=name)


def test_its_own_solver_follows_a_runs_through_a_fault(tmp_path):
    """The two share the equations only. The grid is passive, so no controller is missed."""
    kinds = {"units.all.kind": "source"}
    fmu = fluxsync.build("ieee9", tmp_path / "plant.fmu", overrides=kinds, compiler="embedded")
    events = [{"kind": "fault", "time": 0.002, "bus": 5, "duration": 1}]
    scenario = {"case": "ieee9", "duration": 0.02, "step": 1e-6, "events": events}
    run = simulate(scenario, overrides=kinds | {"record.interval": 1e-4})
    fault = struck([f"bus5_fault[{k}]" for k in (1, 2, 3)], 0.002, 1)
    alone = simulate_fmu(str(fmu), stop_time=0.02, output_interval=1e-4, input=fault)
    current = run["wpg1.i_a"]
    assert abs(current).max() > 2 * abs(current[0])
    np.testing.assert_allclose(alone["source1_i[1]"], current, atol=0.005 * abs(current).max())
