"""The functions that a block's function calls, and the fields of its device that they use."""

import ast
import functools
import inspect
from collections.abc import Callable, Iterator
from types import FunctionType, ModuleType
from typing import NamedTuple

from fluxsync.control._unit import FORMER_NAMES

_OTHER_RECORDS = ("p", "x", "dx")


class Use(NamedTuple):
    """An attribute of what seems to be the device."""

    name: str
    is_write: bool
    file: str
    line: int


@functools.cache
def device_uses(function: Callable[..., object]) -> tuple[Use, ...]:
    """The attributes of any argument that is not named as the parameters, states or rates are."""
    others = {*_OTHER_RECORDS, *_arguments(function)[1:]} - {*_arguments(function)[:1]}
    try:
        return tuple(
            Use(
                FORMER_NAMES.get(node.attr, node.attr),
                isinstance(node.ctx, ast.Store),
                each.__code__.co_filename,
                node.lineno,
            )
            for each, nodes in reached(function)
            for node in nodes
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)
            if node.value.id not in others and node.value.id in _handles(each)
        )
    except (OSError, SyntaxError):  # a function without a source of its own
        return ()


def reached(first: Callable[..., object]) -> Iterator[tuple[FunctionType, list[ast.AST]]]:
    """A function and those of its own files that it names, each with the nodes of its body."""
    waiting, seen = [first], {first}
    while waiting:
        function = waiting.pop()
        assert isinstance(function, FunctionType)
        lines, number = inspect.getsourcelines(function)
        indented = lines[0][0].isspace()
        definition = ast.parse("if 1:\n" * indented + "".join(lines)).body[0]
        ast.increment_lineno(definition, number - 1 - indented)
        body = definition.body if isinstance(definition, ast.FunctionDef) else [definition]
        nodes = [node for statement in body for node in ast.walk(statement)]
        yield function, nodes
        for node in nodes:
            if is_own(other := named(node, function), function) and other not in seen:
                assert isinstance(other, FunctionType)
                seen.add(other)
                waiting.append(other)


def named(node: ast.AST, function: FunctionType) -> object:
    """The global, or the member of a module, that a name or a dotted name stands for."""
    if isinstance(node, ast.Name) and node.id not in function.__code__.co_varnames:
        return function.__globals__.get(node.id)
    if isinstance(node, ast.Attribute):
        owner = named(node.value, function)
        return getattr(owner, node.attr, None) if isinstance(owner, ModuleType) else None
    return None


def is_own(other: object, function: FunctionType) -> bool:
    return isinstance(other, FunctionType) and package(other) in (package(function), "fluxsync")


def package(member: object) -> str:
    home = getattr(member, "__module__", None) or type(member).__module__
    return str(home).partition(".")[0]


def _arguments(function: Callable[..., object]) -> tuple[str, ...]:
    return function.__code__.co_varnames[: function.__code__.co_argcount]


def _handles(function: FunctionType) -> tuple[str, ...]:
    """The names by which a function may hold the device: its arguments and local variables."""
    return function.__code__.co_varnames + function.__code__.co_cellvars
