"""A grid linked from its classes is the same plant as its whole text compiled in one piece."""

import dataclasses

import numpy as np
import pytest
from assembly import islands, starts
from fmpy.validation import validate_fmu

from fluxsync._assembly import modelica
from fluxsync._assembly.assemble import assemble
from fluxsync._compilers import compile_model
from fluxsync._compilers.catalogue import from_description
from fluxsync._engine.engine import start_inputs, start_parameters
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.jacobian import Pattern
from fluxsync._engine.parts import parts
from fluxsync.scenarios._load import load_scenario

TRIPS = [islands.event("trip", 0.02, **islands.SECOND_LINE)]
SCENARIOS = {
    "islands": islands.scenario(0.1, *TRIPS),
    "star": starts.scenario("star_leg.raw", 0.1, events=[islands.event("trip", 0.05, line=[2, 4])]),
}


def linked(plant):
    return compile_model(modelica.structure(plant), "Plant", "embedded", parts=parts(plant))


@pytest.fixture(scope="module", params=SCENARIOS)
def plant(request):
    return assemble(load_scenario(SCENARIOS[request.param]))


@pytest.fixture
def pair(plant):
    builds = linked(plant), compile_model(modelica.structure(plant), "Plant", "embedded")
    instances = [PlantInstance(build.directory, "plant") for build in builds]
    for instance in instances:
        instance.initialize(start_parameters(plant, foreign=False), start_inputs(plant))
    return instances


def assert_alike(ours, whole):
    names = list(whole.variables)
    assert sorted(ours.variables) == sorted(names)
    np.testing.assert_allclose(ours.get(*names), whole.get(*names), rtol=1e-9, atol=1e-6)
    np.testing.assert_allclose(sorted(ours.read_indicators()), sorted(whole.read_indicators()))


def test_the_linked_fmu_is_valid_and_its_catalogue_says_what_its_description_does(plant):
    build = linked(plant)
    assert validate_fmu(str(build.fmu)) == []
    ours, parsed = build.catalogue(), from_description(build.directory)
    for field in dataclasses.fields(ours):
        if field.name not in ("references", "traits"):
            assert getattr(ours, field.name) == getattr(parsed, field.name), field.name
    numbers = {"true": 1, "false": 0, None: None}
    assert list(ours.values()) == [
        each._replace(start=numbers[each.start] if each.start in numbers else float(each.start))
        for each in parsed.values()
    ]


def test_every_variable_agrees_at_the_start_at_random_states_and_through_events(plant, pair):
    assert_alike(*pair)
    random = np.random.default_rng(1)
    switches = [name for name in start_inputs(plant) if name.endswith("_breaker")]
    switches += [f"{bus.name}_fault[{k}]" for bus in plant.buses.values() for k in (1, 2, 3)]
    for time in (0.001, 0.002, 0.003):
        states = {
            state.name: x + 0.1 * random.normal()
            for state, x in zip(pair[1].states, pair[1].read_states(), strict=True)
        }
        inputs = {name: float(random.integers(2)) for name in switches}
        for instance in pair:
            instance.place(time, np.array([states[state.name] for state in instance.states]))
        assert_alike(*pair)
        for instance in pair:
            instance.handle_event(inputs)
        assert_alike(*pair)


def test_the_declared_pattern_holds_the_whole_jacobian(pair):
    instance = pair[0]
    instance.handle_event({name: 1 for name in instance.variables if "_fault[" in name})
    x = instance.read_states()
    declared, dense = (
        Pattern(dependencies).jacobian(instance.derivatives, x)
        for dependencies in (instance.state_dependencies(), [None] * x.size)
    )
    assert dense.nnz > x.size
    assert (declared != dense).nnz == 0


def test_another_grid_of_the_same_classes_translates_nothing(monkeypatch, tmp_path):
    monkeypatch.setenv("FLUXSYNC_CACHE", str(tmp_path))
    plant = assemble(load_scenario(starts.scenario("star_leg.raw", 0.1)))
    first = linked(plant)
    objects = {file: file.stat().st_mtime_ns for file in tmp_path.glob("classes/*/*.o")}
    plant.components.remove(next(c for c in plant.components if c.name.startswith("damper")))
    second = linked(plant)
    assert not second.cached and second.fmu != first.fmu
    assert len(objects) >= 3
    assert {file: file.stat().st_mtime_ns for file in tmp_path.glob("classes/*/*.o")} == objects
