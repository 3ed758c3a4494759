"""Rewrite the statements of a block that speak to Python, so that they speak through C.

Those are `raise`, `assert`, `print`, `start_note`, `start_within`, and the `return` of an event.
Numba takes neither the formats of an f-string nor a message that it could give without Python.
"""

import ast
import builtins
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import FunctionType
from typing import Any

from fluxsync._native import messages
from fluxsync.control import StartError, start_note, start_within
from fluxsync.control._reach import named
from fluxsync.control._start_notes import _ROUNDING

NAMES = {"_native_messages": messages, "_native_exception": Exception}  # for the new statements

_REAL_FORMAT = re.compile(r"[+ ]?\d{0,2}(\.\d{1,2})?[eEfFgG]")  # the same in Python and in C
_PERCENT = re.compile(r"%([+ ]?\d*(?:\.\d+)?[a-z])")
_BRACES = re.compile(r"\{(?::([^{}]*))?\}")

Piece = str | tuple[ast.expr, str]  # text, or a value and its format


class Rewriter(ast.NodeTransformer):
    """Rewrites the definition of `function`. If that `is_event`, what it returns is said."""

    def __init__(self, function: FunctionType, is_event: bool) -> None:
        self._function, self._is_event = function, is_event
        self.has_changed = False

    def visit_Raise(self, node: ast.Raise) -> Any:
        if node.exc is None:
            return node
        call = node.exc if isinstance(node.exc, ast.Call) else ast.Call(node.exc, [], [])
        pieces = list(_joined(call.args, ", "))
        if named(call.func, self._function) is not StartError:
            kind = ast.unparse(call.func).rpartition(".")[2]
            pieces = [f"{self._place(node)}: {kind}", *[": "] * bool(pieces), *pieces]
        return self._at(node, _failing(pieces))

    def visit_Assert(self, node: ast.Assert) -> Any:
        reason = _pieces(node.msg) if node.msg else [ast.unparse(node.test)]
        failing = _failing([f"{self._place(node)}: AssertionError: ", *reason])
        return self._at(node, [ast.If(ast.UnaryOp(ast.Not(), node.test), failing, [])])

    def visit_Return(self, node: ast.Return) -> Any:
        if not self._is_event or node.value is None:
            return node
        return self._at(node, [*_returning(node.value), ast.Return(None)])

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        was_event, self._is_event = self._is_event, False  # an inner function returns as usual
        self.generic_visit(node)
        self._is_event = was_event
        return node

    def visit_Expr(self, node: ast.Expr) -> Any:
        if not isinstance(call := node.value, ast.Call):
            return node
        callee = named(call.func, self._function)
        given = {keyword.arg: keyword.value for keyword in call.keywords}
        if callee is builtins.print or (callee is None and ast.unparse(call.func) == "print"):
            separator = getattr(given.get("sep"), "value", None)
            pieces = _joined(call.args, separator if isinstance(separator, str) else " ")
            return self._at(node, _saying(list(pieces)))
        if callee is start_note:
            given |= zip(("text", "size"), call.args, strict=False)
            size = [" (", *_pieces(given["size"]), ")"] if "size" in given else []
            return self._at(node, _saying([*_pieces(given["text"]), *size]))
        if callee is start_within:
            given |= zip(("p", "low", "high", "value"), call.args, strict=False)
            if all(isinstance(given.get(side), ast.Constant) for side in ("low", "high")):
                return self._at(node, list(_moving_limits(given)))
        return node

    def _place(self, node: ast.stmt) -> str:
        return f"{Path(self._function.__code__.co_filename).name}, line {node.lineno}"

    def _at(self, old: ast.stmt, new: list[ast.stmt]) -> list[ast.stmt]:
        self.has_changed = True
        for node in (node for statement in new for node in ast.walk(statement)):
            ast.copy_location(node, old)
        return new


def _moving_limits(given: dict[Any, Any]) -> Iterator[ast.stmt]:
    value = ast.unparse(given["value"])
    for name, side in ((given["low"].value, -1), (given["high"].value, 1)):
        if name:
            limit = f"{ast.unparse(given['p'])}.{name}"
            excess = f"{side} * (({value}) - {limit})"
            size = _expression(f'f"from {{{limit}:.6g}} to {{({value}):.6g}}"')
            text = f"the start lies beyond the limit {name}, which is moved to it ("
            note = _saying([text, *_pieces(size), ")"])
            yield ast.If(_expression(f"{excess} > {_ROUNDING}"), note, [])
            yield ast.parse(f"if {excess} > 0: {limit} = {value}").body[0]


def _returning(value: ast.expr) -> list[ast.stmt]:
    match value:
        case ast.Constant(value=None):
            return [ast.Pass()]
        case ast.IfExp():
            return [ast.If(value.test, _returning(value.body), _returning(value.orelse))]
    return _saying(_pieces(value))


def _failing(pieces: Sequence[Piece]) -> list[ast.stmt]:
    return [*_saying(pieces, is_error=True), *ast.parse("raise _native_exception").body]


def _saying(pieces: Sequence[Piece], is_error: bool = False) -> list[ast.stmt]:
    calls = [_call("begin", ast.Constant(int(is_error)))]
    for piece in filter(None, pieces):
        if isinstance(piece, str):
            calls.append(_call("add_text", _call("constant", ast.Constant(piece))))
        else:
            form = piece[1] if _REAL_FORMAT.fullmatch(piece[1]) else ".12g"
            calls.append(_call("add_value", piece[0], _call("constant", ast.Constant(f"%{form}"))))
    return [ast.Expr(call) for call in calls]


def _call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(_expression(f"_native_messages.{name}"), list(arguments), [])


def _expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _joined(values: Sequence[ast.expr], separator: str) -> Iterator[Piece]:
    for number, value in enumerate(values):
        yield from [separator] * bool(number)
        yield from _pieces(value)


def _pieces(node: ast.expr) -> list[Piece]:
    """A message as its texts and values, in each of the ways in which Python formats one."""
    match node:
        case ast.Constant(value=text):
            return [str(text)]
        case ast.JoinedStr(values=values):
            return list(_joined(values, ""))
        case ast.FormattedValue(format_spec=ast.JoinedStr(values=[ast.Constant(value=str(form))])):
            return [(node.value, form)]
        case ast.FormattedValue() | ast.Starred():
            return [(node.value, "")]
        case ast.Call(func=ast.Name(id="str" | "repr"), args=[value]):
            return _pieces(value)
        case ast.BinOp(op=ast.Add()) if _is_text(node):
            return [*_pieces(node.left), *_pieces(node.right)]
        case ast.BinOp(left=ast.Constant(value=str(text)), op=ast.Mod(), right=right):
            return _filled(_PERCENT, text, right.elts if isinstance(right, ast.Tuple) else [right])
        case ast.Call(func=ast.Attribute(value=ast.Constant(value=str(text)), attr="format")):
            return _filled(_BRACES, text, node.args)
    return [(node, "")]


def _is_text(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp):
        return _is_text(node.left) or _is_text(node.right)
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def _filled(gap: re.Pattern[str], text: str, values: Sequence[ast.expr]) -> list[Piece]:
    """A template with its values in its gaps. If they do not pair off, it stays as it is."""
    first, *rest = gap.split(text)
    if len(rest) != 2 * len(values):
        return [text]
    gaps = zip(values, rest[::2], rest[1::2], strict=True)
    return [
        first,
        *(piece for value, form, after in gaps for piece in ((value, form or ""), after)),
    ]
