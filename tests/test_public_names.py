"""The public surface. A name may be added here, and never taken away."""

import ast
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args, get_origin, get_type_hints

import pytest

import fluxsync
import fluxsync.control
from fluxsync._cli import app

FUNCTIONS = {"run", "build", "export", "powerflow", "reproduce", "sweep", "modes", "scan"}
FUNCTIONS |= {"comply", "compare", "doctor", "build_controller", "size_storage", "closest_reading"}
PACKAGES = {
    "grid": "Arrester Branch Bus Case Core Generator Load Neutral PowerFlow Shunt",
    "io": "CaseSource builtin_cases load_case",
    "results": "Result export open_result",
    "scenarios": "Overrides ScenarioSource builtin_scenarios",
    "studies": "compare comply critical_clearing_time modes powerflow reproduce scan sweep "
    "Check ClaimRow ClearingRun ClearingTime ComparisonRow Compliance Mode Modes Region Scan "
    "SweepRow Verdict size_storage FarmStorage StorageSizes closest_reading",
}
MODULES = [fluxsync, *(getattr(fluxsync, package) for package in PACKAGES)]
EXPORTED = {f"{m.__name__}.{name}": getattr(m, name) for m in MODULES for name in m.__all__}
SPECIAL_METHODS = ("__init__", "__getitem__", "__setitem__", "__iter__", "__enter__")


def test_the_package_exports_these_names():
    errors = {"FluxSyncError", "InputError", "BuildError", "SimulationError"}
    others = {"Simulation", "Result", "open_result", "critical_clearing_time", "modelica_path"}
    assert set(fluxsync.__all__) == FUNCTIONS | errors | others
    assert all(getattr(fluxsync, name).__doc__ for name in fluxsync.__all__)


def test_blocks_can_import_these_names():
    devices, numbers = {"Unit", "Bus", "Load", "Branch"}, {"Positive", "NonNegative"}
    declarations = {"Model", "Shape", "StateSignal", "StartError"}
    helpers = {"magnitude", "phase_values", "space_vector", "unit_vector", "starts_dead"}
    helpers |= {"start_note", "start_within", "TimeConstant", "saturation", "saturation_curve"}
    helpers |= {"clamp", "deadband", "lag", "lead_lag", "washout"}
    helpers |= {"limited_integrator", "limited_lag", "limited_pi"}
    assert set(fluxsync.control.__all__) == devices | numbers | declarations | helpers


def test_every_command_has_its_function():
    assert {command.callback.__name__ for command in app.registered_commands} == FUNCTIONS | {"cct"}


@pytest.mark.parametrize("package", PACKAGES)
def test_each_package_exports_these_names(package):
    module = getattr(fluxsync, package)
    assert set(module.__all__) == set(PACKAGES[package].split())
    assert {name for name in dir(module) if not name.startswith("_")} == set(module.__all__)


def is_class(thing):
    return inspect.isclass(thing) and get_origin(thing) is None


def functions_of(thing):
    """A function itself, or the methods and properties of a class that its users call."""
    if not is_class(thing):
        return [thing] if inspect.isfunction(thing) else []
    members = (
        getattr(member, "fget", None) or getattr(member, "func", member)
        for name, member in inspect.getmembers(thing)
        if not name.startswith("_") or name in SPECIAL_METHODS
    )
    return [m for m in members if inspect.isfunction(m) and m.__module__.startswith("fluxsync")]


def fields_of(thing):
    hints = get_type_hints(thing) if is_class(thing) else {}
    return {name: hint for name, hint in hints.items() if not name.startswith("_")}


def classes_in(hint):
    """Every class that an annotation mentions, however deep."""
    if isinstance(hint, list):  # the arguments of a Callable
        return {found for item in hint for found in classes_in(item)}
    own = get_origin(hint) or hint
    return ({own} if inspect.isclass(own) else set()) | classes_in(list(get_args(hint)))


@pytest.mark.parametrize("name", EXPORTED)
def test_every_type_that_a_user_gives_or_gets_can_be_imported(name):
    """Each exported class is walked in its turn, so this reaches any depth."""
    thing = EXPORTED[name]
    hints = [thing, *fields_of(thing).values()]
    for function in functions_of(thing):
        annotated = get_type_hints(function)
        assert {*inspect.signature(function).parameters, "return"} - {"self"} == set(annotated)
        hints += annotated.values()
    ours = {found for found in classes_in(hints) if found.__module__.startswith("fluxsync")}
    assert {found for found in ours if found not in EXPORTED.values()} == set()


@pytest.mark.parametrize("name", EXPORTED)
def test_every_name_and_field_can_be_looked_up(name):
    thing = EXPORTED[name]
    package, _, short = name.rpartition(".")
    if not (is_class(thing) or inspect.isfunction(thing)):  # an alias has no docstring of its own
        assert f"`{short}`" in sys.modules[package].__doc__
        return
    assert thing.__doc__ and not thing.__doc__.startswith(f"{short}(")  # as a dataclass makes up
    assert [f for f in functions_of(thing) if not f.__doc__ and f.__name__[0] != "_"] == []
    described = re.findall(r"`(\w+)|^ +(\w+):", thing.__doc__, re.MULTILINE)
    assert fields_of(thing).keys() <= {"".join(match) for match in described}


@pytest.mark.parametrize("module", [fluxsync, fluxsync.studies])
def test_type_checkers_see_the_names_that_are_imported_on_first_use(module):
    tree = ast.parse(Path(module.__file__).read_text(encoding="utf-8"))
    seen = {
        alias.name: getattr(importlib.import_module(node.module), alias.name)
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.name in module.__all__
    }
    assert seen == {name: getattr(module, name) for name in module.__all__}


def test_a_command_starts_without_the_numerical_libraries():
    program = (
        "import sys, fluxsync._cli, fluxsync.studies\n"
        "print(*{'numpy', 'pydantic'} & sys.modules.keys(), end='.')\n"
        "fluxsync.powerflow(fluxsync.io.load_case('ieee9'))\n"
        "print(*{'numba', 'h5py', 'fmpy', 'matplotlib'} & sys.modules.keys(), end='.')"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == ".."
