"""The functions of blocks' events, compiled although they are written as plain Python.

What such a function does to the run is a few assignments. Most of it composes a line for the log,
with whatever Python offers. So if Numba cannot compile it whole, that part is taken out.
"""

import ast
import inspect
import sys
import types
from collections.abc import Callable, Sequence
from typing import Any

from fluxsync._engine.records import Layout
from fluxsync._errors import InputError, note
from fluxsync._native.blocks import block_function
from fluxsync._native.objects import Code
from fluxsync.control._blocks import Block

_WRITING = {"setattr", "exec", "eval"}
_LIBRARIES = {*sys.stdlib_module_names, "numpy"}  # whose functions know nothing of records


def handler_function(block: Block, state: str, layouts: Sequence[Layout], advice: str) -> Code:
    """The function for the event `state`, called as the block's `step` is."""
    unit, parameters, states = layouts
    function = block.model.events[state]
    try:
        return block_function(block, function, unit, parameters, states, advice)
    except InputError:
        if (silent := _without_text(function)) is None:
            raise
    code = block_function(block, silent, unit, parameters, states, advice)
    note(f"The FMU logs the event {state} of {block.name} without its text, which needs Python.")
    return code


def _without_text(function: Callable[..., object]) -> types.FunctionType | None:
    """A function with the same effects that returns nothing, if its source can be found."""
    assert isinstance(function, types.FunctionType)
    definition = _definition(function)
    if definition is None or function.__closure__:
        return None
    definition.decorator_list, definition.returns = [], None
    definition.name += "_without_text"  # or its old source would be found again
    for argument in definition.args.args:
        argument.annotation = None
    before = ""
    while before != (before := ast.dump(definition)):
        names = (node for node in ast.walk(definition) if isinstance(node, ast.Name))
        read = {name.id for name in names if isinstance(name.ctx, ast.Load)}
        definition.body = _needed(definition.body, read, function) or [ast.Pass()]
    module = ast.fix_missing_locations(ast.Module([definition], []))
    compiled = compile(module, function.__code__.co_filename, "exec", dont_inherit=True)
    code = next(each for each in compiled.co_consts if isinstance(each, types.CodeType))
    return types.FunctionType(code, function.__globals__, argdefs=function.__defaults__)


def _definition(function: types.FunctionType) -> ast.FunctionDef | None:
    try:
        lines, first = inspect.getsourcelines(function.__code__)
        node = ast.increment_lineno(ast.parse("".join(lines)), first - 1).body[0]
    except (OSError, SyntaxError):
        return None
    return node if isinstance(node, ast.FunctionDef) else None


def _needed(body: list[ast.stmt], read: set[str], function: types.FunctionType) -> list[ast.stmt]:
    """The statements that write a record or a name that is `read`, or that leave early."""
    kept: list[ast.stmt] = []
    for node in body:
        if isinstance(node, ast.If | ast.For):
            node.body = _needed(node.body, read, function) or [ast.Pass()]
            node.orelse = _needed(node.orelse, read, function)
        if isinstance(node, ast.Return) and not _writes(node, function):
            kept.append(ast.copy_location(ast.Return(None), node))
        elif not _is_idle(node, read) or _writes(node, function):
            kept.append(node)
    return kept


def _is_idle(node: ast.stmt, read: set[str]) -> bool:
    if isinstance(node, ast.If | ast.For):
        is_empty = not node.orelse and isinstance(node.body[0], ast.Pass)
    elif isinstance(node, ast.Expr):
        is_empty = ast.unparse(node).startswith("print(")
    else:
        is_empty = isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign | ast.Pass)
    loops = (each.target for each in ast.walk(node) if isinstance(each, ast.comprehension))
    private = {name for target in loops for name in ast.walk(target)}
    names = (n for n in ast.walk(node) if isinstance(n, ast.Name) and n not in private)
    return is_empty and read.isdisjoint(n.id for n in names if isinstance(n.ctx, ast.Store))


def _writes(tree: ast.AST, function: types.FunctionType, seen: tuple[Any, ...] = ()) -> bool:
    """Whether it may assign to a field or an element, itself or in a function that it names."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
            return True
        if isinstance(node, ast.Name) and node.id in _WRITING:
            return True
        callee = _named(node, function)
        callee = getattr(callee, "py_func", callee)
        if isinstance(callee, types.FunctionType) and callee not in seen:
            if (callee.__module__ or "").partition(".")[0] in _LIBRARIES:
                continue
            inner = _definition(callee)
            if inner is None or _writes(inner, callee, (*seen, callee)):
                return True
    return False


def _named(node: ast.AST, function: types.FunctionType) -> object:
    if isinstance(node, ast.Attribute):
        return getattr(_named(node.value, function), node.attr, None)
    return function.__globals__.get(node.id) if isinstance(node, ast.Name) else None
