"""What can be told of a block from its source, without running it."""

import ast
import functools
from types import FunctionType

from fluxsync.control._blocks import Block
from fluxsync.control._reach import is_own, named, package, reached

_CALCULATING = {"math", "cmath", "numpy"}  # packages whose functions leave no trace
_TRACES = {"random", "save", "savez", "savetxt", "load", "loadtxt", "copyto", "put", "tofile"}
_BUILT_IN = {"abs", "bool", "complex", "divmod", "enumerate", "float", "int", "len", "max", "min"}
_BUILT_IN |= {"pow", "range", "round", "sum", "zip", "all", "any", "tuple", "reversed"}
_METHODS = {"conjugate", "conj", "sum", "mean", "dot", "max", "min", "copy", "argmax", "argmin"}


@functools.cache
def fields_read(block: Block) -> frozenset[str] | None:
    """Every attribute that `step` or an event may read. None if `step` could read any."""
    if block.hosted:
        return block.inputs.union(block.parameters)
    if not self_contained(block):
        return None
    try:
        return frozenset(
            node.attr
            for function in (block.step, *block.model.events.values())
            for _, nodes in reached(function)
            for node in nodes
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load)
        )
    except (OSError, SyntaxError):  # an event without a source of its own
        return None


@functools.cache
def self_contained(block: Block) -> bool:
    """Whether `step` only calculates and sets its own records, so that a trial call is harmless."""
    if block.hosted:
        return False
    try:
        return not block.files or all(
            _is_harmless(node, function)
            for function, nodes in reached(block.step)
            for node in nodes
        )
    except (OSError, SyntaxError):  # a function without a source of its own
        return False


def _is_harmless(node: ast.AST, function: FunctionType) -> bool:
    match node:
        case ast.Global() | ast.Nonlocal() | ast.Import() | ast.ImportFrom():
            return False
        case ast.Attribute(attr=name) if name in _TRACES:
            return named(node, function) is None
        case ast.Attribute(ctx=ast.Store()) | ast.Subscript(ctx=ast.Store()):
            arguments = function.__code__.co_varnames[: function.__code__.co_argcount]
            field: ast.AST = node
            while isinstance(field, ast.Subscript):  # an element of one of the records' arrays
                field = field.value
            return isinstance(field, ast.Attribute) and getattr(field.value, "id", "") in arguments
        case ast.Call(func=called):
            if (callee := named(called, function)) is not None:
                drawn = "random" in str(getattr(callee, "__module__", ""))
                return is_own(callee, function) or (package(callee) in _CALCULATING and not drawn)
            return getattr(called, "id", "") in _BUILT_IN or getattr(called, "attr", "") in _METHODS
    return True
