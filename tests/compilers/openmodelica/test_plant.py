"""OpenModelica's FMU of the library: against closed forms, and against the embedded route's."""

import re
import zipfile

import numpy as np
import pytest
from compilers.openmodelica.plants import (
    OTHERS,
    balanced,
    built,
    difference,
    differences_at_random_points,
    names,
    needs_omc,
    others,
    parameters,
    started,
)
from fmpy.validation import validate_fmu

from fluxsync.results._failures import SimulationError

pytestmark = needs_omc


def test_the_fmu_is_valid():
    assert validate_fmu(str(built("openmodelica").fmu)) == []


@pytest.mark.parametrize("text", [None, OTHERS], ids=["four farms", "others"])
def test_a_step_solves_no_system_and_makes_no_array(text):
    sources = zipfile.Path(built("openmodelica", text).fmu, "sources/")
    for file in ("Plant.c", "Plant_05evt.c", "Plant_09alg.c"):
        text = (sources / file).read_text(encoding="utf-8")
        assert re.findall(r"\b(?:solve_\w+_system|\w*alloc\w*|\w+_array\w*)\(", text) == []


def test_parameters_reach_start_values_and_calculated_parameters():
    """With no power and no magnetizing current, only the RC filter loads the bridge."""
    changes = {"bus5.v0": 1.04, "bus5.angle0": 25, "wpg1.v0": 0.9, "wpg1.x_magnetizing": 1e12}
    changes |= {"wpg1.p0": 0, "wpg1.q0": 0, "wpg1.r_shunt": 0, "wpg1.r_filter": 0}
    changes |= {"wpg2.live0": 0, "wpg2.remanence0[1]": 0.7, "wpg2.remanence0[3]": -0.7}
    plant = started("openmodelica", changes)
    voltage = plant.get("bus5_v[1]", "bus5_v[2]", "bus5_v[3]")
    assert voltage == pytest.approx(balanced(1.04, np.radians(25)))
    assert plant.get("wpg1.e0[1]") == pytest.approx([0.9 * (1 - 0.15 * 0.0675)])
    assert plant.get("wpg1.generator.field0") == pytest.approx([1])
    assert plant.get("wpg2_flux[1]", "wpg2_flux[2]", "wpg2_flux[3]") == [0.7, 0, -0.7]


@pytest.mark.parametrize(
    ("parameter", "state", "power"),
    [
        ("line5_6_1.x", "line5_6_1.i[1]", -1),
        ("bus5.b", "bus5.capacitance.v[2]", -1),
        ("wpg1.f", "wpg1.transformer.flux[1]", 1),
    ],
)
def test_a_parameter_scales_its_derivative(parameter, state, power):
    (before,) = started("openmodelica").get(f"der({state})")
    (after,) = started("openmodelica", {parameter: 2 * parameters()[parameter]}).get(
        f"der({state})"
    )
    assert before != 0
    assert after == pytest.approx(before * 2.0**power)


def test_a_parameter_out_of_its_range_is_no_crash():
    assert started("openmodelica", {"wpg1.ratio": 3}).get("wpg1.ratio") == [3]


def test_a_pole_opens_at_each_current_zero_and_recloses():
    """Its current is a 50 Hz sine, so the zeros lie 10 ms apart."""
    plant, h = others("openmodelica"), 1e-4
    commands = {30: 0, 170: 1, 230: 0, 330: 1, 440: 0, 460: 1, 560: 0, 640: 1, 650: 0}
    x, signs, changes = plant.read_states(), plant.read_indicators() > 0, [(0, 1)]
    for step in range(1, 800):
        plant.place((step + 0.5) * h, x)
        plant.get("closed")  # only this brings a current that feeds no derivative up to date
        if step in commands or any(signs != (plant.read_indicators() > 0)):
            plant.handle_event({"command": commands[step]} if step in commands else {})
            signs = plant.read_indicators() > 0
        plant.place((step + 0.5) * h, x)
        if (closed := plant.get("closed")[0]) != changes[-1][1]:
            changes.append((step, closed))
    assert changes[1:] == [(100, 0), (170, 1), (300, 0), (330, 1), (600, 0), (640, 1), (700, 0)]


@pytest.mark.parametrize("bad", [np.nan, np.inf, 0.0])
def test_diverged_states_do_not_crash_the_process_or_look_sound(bad):
    plant = started("openmodelica")
    try:
        derivatives = plant.derivatives(np.full(len(plant.states), bad))
    except SimulationError:
        return
    assert not np.isfinite(derivatives).all()


def _random_parameters(random):
    """Every parameter within 5 % of its value, but for switches, and some dead transformers."""
    default = started("embedded")
    chosen = [n for n in names(default, "parameter") if not n.endswith(("closed0", "live0"))]
    values = np.array(default.get(*chosen))
    values = np.where(values, values, 0.01) * random.uniform(0.95, 1.05, len(chosen))
    return dict(zip(chosen, values, strict=True)) | {"wpg3.live0": 0, "wpg4.closed0": 0}


@pytest.mark.parametrize("seed", range(3))
def test_both_compilers_start_alike_from_random_parameters(seed):
    changes = _random_parameters(np.random.default_rng(seed))
    pair = [started(compiler, changes) for compiler in ("openmodelica", "embedded")]
    assert set(parameters()) <= set(names(pair[0], "parameter"))
    calculated = set.intersection(*(set(names(plant, "calculatedParameter")) for plant in pair))
    assert {"wpg1.e0[1]", "wpg1.generator.field0"} <= calculated
    variables = [state.name for state in pair[0].states] + sorted(calculated)
    assert difference(*(plant.get(*variables) for plant in pair)) <= 1e-9


@pytest.mark.parametrize("model", ["four farms", "others"])
def test_both_compilers_agree_at_random_states_and_inputs(model):
    random = np.random.default_rng(2401)
    changes = _random_parameters(random)
    pair = [
        others(compiler) if model == "others" else started(compiler, changes)
        for compiler in ("openmodelica", "embedded")
    ]
    assert max(differences_at_random_points(*pair, random).values()) <= 1e-9
