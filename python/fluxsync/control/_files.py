"""A user's file as a control block, refused with its line if it is not of the right form."""

import ast
import functools
import inspect
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from types import FunctionType
from typing import Any

from fluxsync._errors import InputError, unknown
from fluxsync._validation import checked
from fluxsync.control._arrays import Array, declared, number_of
from fluxsync.control._blocks import CLOCK, Block, fields, model_of, standard_class
from fluxsync.control._cells import is_cell, located
from fluxsync.control._network import Bus
from fluxsync.control._reach import device_uses
from fluxsync.control._sources import Sources, at_line
from fluxsync.control._unit import FORMER_NAMES, Unit

_ARGUMENTS = {"start": ("unit", "p", "x"), "step": ("unit", "p", "x", "dx")}
_NUMBERS = "float, int, bool or complex, or an array such as list[float]"
_PORTS = "float or complex"

# For each of a function's arguments that is a record: what it is called, and its fields.
Records = Mapping[str, tuple[str, tuple[str, ...]]]


def names_file(choice: object) -> bool:
    """Whether the value of a key that chooses a block is the path of a file."""
    return isinstance(choice, str) and choice.strip().casefold().endswith(".py")


def from_file(path: Path, device: type[Bus] | None = None) -> Block:
    """The block in a file. Its code runs once for each version of it and of what it imports.

    The fields that it names are checked against the class of the `device` that will carry it.
    """
    path = located(path)
    try:
        path = path.resolve()
        found = path.is_file()
    except (OSError, ValueError, RuntimeError):
        found = False
    if not found and is_cell(path):
        raise InputError(
            f"{path.stem} was defined in another process. Give its class again, or a result's "
            "whole scenario, whose `sources` hold its code."
        )
    if not found:
        raise InputError(f"there is no controller file {str(path)!r}.")
    sources = Sources.read(path)
    block = _load(sources)
    record: Any = block.model.device or device
    if record:
        _check_fields(sources, record)
    return block


@functools.cache
def _load(sources: Sources) -> Block:
    module, path = sources.run(), sources.main.path
    model = model_of(module)
    for name, arguments in _ARGUMENTS.items():
        if name == "step" or getattr(module, name, None) is not None:
            _check_function(getattr(module, name, None), name, arguments, path)
    for handler in model.events.values():
        _check_function(handler, handler.__name__, _ARGUMENTS["start"], path)
    if model.step_limit:
        _check_function(model.step_limit, model.step_limit.__name__, ("unit", "p", "plant"), path)
    holder = getattr(module, "Parameters", None)
    _check_class(holder, "Parameters", None, sources)
    _check_class(getattr(module, "States", None), "States", None, sources)
    if model.memory and holder and not issubclass(model.memory, holder):
        raise InputError(f"{path}: {model.memory.__name__} must be a subclass of Parameters.")
    _check_class(model.memory, "memory", holder, sources)
    _check_class(model.device, "device", model.device and standard_class(model.device), sources)
    block = replace(Block.of(module, path.stem), files=sources.files)
    _check_names(block)
    block.sized(block.defaults, f"{path}: with the defaults, ")
    for function in (block.step, *model.events.values()):
        device_uses(function)  # read now, while the files hold the text that ran
    return block


def _check_names(block: Block) -> None:
    """The parameters and states that a block's `MODEL` names must be there."""
    model = block.model
    parameters = [name for pair in model.ordered for name in pair]
    parameters += [model.current_limit] if model.current_limit else []
    parameters += model.flat_keys if isinstance(model.flat_keys, Mapping) else []
    parameters += [switch for switch, value in model.unused_if if value is not None]
    states = [*model.events, *(signal.state for signal in model.signals)]
    for what, names, kinds in (
        ("parameter", parameters, block.parameters),
        ("state", states, block.states),
    ):
        known = [
            name
            for name, kind in kinds.items()
            if what == "parameter" or number_of(kind) is not complex
        ]
        for name in names:
            if name not in known:
                raise InputError(f"{block.files[0]}: MODEL: {unknown(what, name, known)}")
    for name in model.optional_states:
        if name not in block.states:
            raise InputError(f"{block.files[0]}: MODEL: {unknown('state', name, block.states)}")
    single = [name for pair in model.ordered for name in pair] + [model.current_limit]
    named = [(name, block.parameters.get(name, float)) for name in single]
    for name, kind in (*named, *((name, block.states[name]) for name in states)):
        if isinstance(kind, Array) or number_of(kind) is complex:
            raise InputError(f"{block.files[0]}: MODEL: {name} must be a single real number.")


@functools.cache
def _check_fields(sources: Sources, device: Any) -> None:
    block, path = _load(sources), sources.main.path
    what = f"field of the {standard_class(device).__name__.lower()}"
    former = FORMER_NAMES if issubclass(device, Unit) else {}
    records = [
        (what, (*fields(device), *former)),
        ("parameter", tuple(block.memory)),
        *[("state", tuple(block.states))] * 2,
    ]
    functions = {n.name: n for n in sources.main.tree.body if isinstance(n, ast.FunctionDef)}
    handlers = (handler.__name__ for handler in block.model.events.values())
    for name in sorted({*_ARGUMENTS, *handlers} & functions.keys()):
        passed = dict(zip(_argument_names(functions[name]), records, strict=False))
        for line, fault in _misspellings(name, passed, functions, ()):
            raise InputError(f"{at_line(path, line)}: {fault}")
    for name in (*(block.model.inputs or ()), *(block.model.outputs or ())):
        if name not in fields(device):
            raise InputError(f"{path}: MODEL: {unknown(what, name, fields(device))}")
    for use in device_uses(block.step):
        declared = block.outputs if use.is_write else block.inputs | block.outputs | CLOCK
        if use.name in fields(device) and use.name not in declared:
            verb, side = ("writes", "outputs") if use.is_write else ("reads", "inputs")
            raise InputError(
                f"{at_line(Path(use.file), use.line)}: step {verb} {use.name}, which is not "
                f"among the {side} of its MODEL."
            )


def _check_function(function: object, name: str, arguments: tuple[str, ...], path: Path) -> None:
    form = f"def {name}({', '.join(arguments)})"
    if not isinstance(function, FunctionType):
        raise InputError(f"{path} needs a function `{form}`.")
    code = function.__code__
    unusual = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR
    place = at_line(Path(code.co_filename), code.co_firstlineno)
    if code.co_flags & unusual:
        raise InputError(f"{place}: {name} must be a plain function, without `yield` or `async`.")
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        raise InputError(f"{place}: {name} must take the arguments of `{form}`.") from None


def _check_class(holder: object, role: str, base: type | None, sources: Sources) -> None:
    """Check the fields that a class adds to its `base`."""
    name, path = getattr(holder, "__name__", role) if role.islower() else role, sources.main.path
    if holder is None:
        return
    if not isinstance(holder, type):
        raise InputError(f"{path}: {name} must be a class.")
    try:
        annotations = fields(holder)
    except Exception as error:
        raise InputError(f"{path}: the annotations of {name} raised {error!r}.") from error
    lines = {
        node.id: node.lineno
        for statement in sources.main.tree.body
        if isinstance(statement, ast.ClassDef) and statement.name == name
        for node in ast.walk(statement)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }
    assigned = (key for key in dir(holder) if not key.startswith("_"))
    for key in dict.fromkeys([*annotations, *assigned]):
        if key not in fields(base) and (fault := _field_fault(holder, role, key, annotations)):
            raise InputError(f"{at_line(path, lines.get(key))}: {name}.{key} {fault}")


def _field_fault(holder: type, role: str, key: str, annotations: Mapping[str, Any]) -> str:
    listed = _PORTS if role == "device" else _NUMBERS
    if key not in annotations:
        return f"needs an annotation: {listed}."
    annotation, default = annotations[key], getattr(holder, key, None)
    kind = declared(annotation, default)
    number, is_array = number_of(kind), isinstance(kind, Array)
    if number is None or (role == "device" and (is_array or number in (int, bool))):
        shown = annotation.__name__ if isinstance(annotation, type) else annotation
        return f"must be {listed}, not {shown}."
    if key.startswith("_") or not key.isascii():
        return "needs a name in ASCII that begins with a letter."
    if role == "Parameters" and not hasattr(holder, key):
        example = "list[float] = [1.0, 2.0]" if is_array else f"{number.__name__} = {number(1)}"
        return f"needs a default, as in `{key}: {example}`."
    if role == "memory" and hasattr(holder, key):
        return "takes no default. It begins at 0, and `start` can set it."
    if twins := [k for k in annotations if k != key and k.casefold() == key.casefold()]:
        return f"differs from {twins[0]} only in letter case, which keys and signals ignore."
    if is_array and None in kind.shape and default is None:
        return (
            f"needs a length, as in `{key}: Annotated[list[float], Shape(8)]`. The name of a "
            "parameter may stand for the 8, and Shape comes from fluxsync.control."
        )
    return _default_fault(kind, default) if hasattr(holder, key) else ""


def _default_fault(kind: Any, value: Any) -> str:
    number = number_of(kind)
    if isinstance(kind, Array):
        try:
            checked(kind, value, "default")
        except InputError as error:
            return f"has a wrong {error}"
        return ""
    if number is int:
        return (
            ""
            if isinstance(value, Integral)
            else f"must have an int as its default, not {value!r}."
        )
    try:
        finite = math.isfinite(abs(value) if number is complex else value)
    except (TypeError, OverflowError):
        finite = False
    return "" if finite else f"must have a finite {number.__name__} as its default, not {value!r}."


def _argument_names(function: ast.FunctionDef) -> list[str]:
    return [argument.arg for argument in (*function.args.posonlyargs, *function.args.args)]


def _misspellings(
    name: str, records: Records, functions: Mapping[str, ast.FunctionDef], callers: tuple[str, ...]
) -> Iterator[tuple[int, str]]:
    """Fields that no record has, in a function and in those to which it passes its records."""
    nodes = [node for statement in functions[name].body for node in ast.walk(statement)]
    rebound = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    rebound |= {n.arg for n in nodes if isinstance(n, ast.arg)}
    records = {key: record for key, record in records.items() if key not in rebound}
    for node in nodes:
        match node:
            case ast.Attribute(value=ast.Name(id=owner)) if owner in records:
                what, known = records[owner]
                if node.attr not in known:
                    public = [key for key in known if not key.startswith("_")]
                    yield node.lineno, unknown(what, node.attr, public)
            case ast.Call(func=ast.Name(id=callee)) if callee in functions.keys() - callers:
                pairs = zip(_argument_names(functions[callee]), node.args, strict=False)
                passed = {
                    key: records[value.id]
                    for key, value in pairs
                    if isinstance(value, ast.Name) and value.id in records
                }
                if passed and not any(isinstance(value, ast.Starred) for value in node.args):
                    yield from _misspellings(callee, passed, functions, (*callers, callee))
