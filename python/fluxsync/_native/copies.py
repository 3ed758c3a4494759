"""Copies of a block's functions that Numba can compile for use without Python.

The originals stay as they are, since the engine compiles them in its own way.
"""

import ast
import cmath
import inspect
from collections.abc import Callable
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import register_jitable

from fluxsync._engine import failure_lines, lanes
from fluxsync._engine.entry_points import _names
from fluxsync._native.statements import NAMES, Rewriter
from fluxsync.control import unit_vector
from fluxsync.control._reach import package

_KNOWN_TO_NUMBA = ("numpy", "numba", "random")


def _of_complex(function: Callable[[complex], Any]) -> Any:
    return register_jitable(lambda value: function(complex(value)))


# Python takes any number here and Numba only one type, which a `start` has never had to mind.
_LENIENT: dict[Any, Any] = {
    cmath.rect: register_jitable(lambda length, angle: cmath.rect(float(length), float(angle))),
    **{each: _of_complex(each) for each in (cmath.phase, cmath.polar, cmath.sqrt, cmath.exp)},
}


class Copier:
    """Copies a function and all that it reaches. The `options` are Numba's."""

    def __init__(self, **options: Any) -> None:
        self._options = {"forceinline": True, **lanes.OPTIONS, **options}
        self._copies: dict[FunctionType, FunctionType] = {}

    def copy(self, function: FunctionType, is_event: bool = False) -> FunctionType:
        if function in self._copies:
            return self._copies[function]
        code, space = _rewritten(function, is_event), {"__name__": function.__module__, **NAMES}
        cells = tuple(CellType() for _ in code.co_freevars)
        copy = self._copies[function] = FunctionType(code, space, closure=cells)
        copy.__qualname__, copy.__module__ = function.__qualname__, __name__
        names = _names(code)
        for name in function.__globals__.keys() & names:
            space[name] = self._value(function.__globals__[name], names)
        outer = dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))
        for name, cell in zip(code.co_freevars, cells, strict=True):
            cell.cell_contents = self._value(outer[name].cell_contents, names)
        copy.__defaults__ = self._value(function.__defaults__, names)
        copy.__kwdefaults__ = function.__kwdefaults__
        checks = {} if package(function) == "fluxsync" else failure_lines.CHECKED
        register_jitable(**self._options, **checks)(copy)
        return copy

    def _value(self, value: Any, names: list[str], within: tuple[ModuleType, ...] = ()) -> Any:
        """What a copy finds in place of a global, given the `names` that its code uses."""
        if isinstance(value, FunctionType):
            is_known = value is unit_vector or package(value) in _KNOWN_TO_NUMBA
            return value if is_known else self.copy(value)
        if isinstance(value, ModuleType) and value not in within:
            if value.__name__.partition(".")[0] in _KNOWN_TO_NUMBA:
                return value
            members = {name: getattr(value, name) for name in names if hasattr(value, name)}
            copies = {name: self._value(m, names, (*within, value)) for name, m in members.items()}
            if any(copies[name] is not member for name, member in members.items()):
                value = ModuleType(value.__name__)
                vars(value).update(copies)
        elif type(value) is tuple:
            return tuple(self._value(item, names, within) for item in value)
        elif isinstance(value, np.ndarray) and not value.flags.forc:
            return value.copy()  # Numba would hold only the address of a strided one
        elif inspect.isbuiltin(value):
            return _LENIENT.get(value, value)
        return value


def _rewritten(function: FunctionType, is_event: bool) -> CodeType:
    """A function's code with its messages rewritten, and with the lines of its file."""
    code = function.__code__
    try:
        lines, number = inspect.getsourcelines(code)
        indented = lines[0][0].isspace()
        tree = ast.parse("if 1:\n" * indented + "".join(lines))
    except (OSError, SyntaxError):  # a function without a source of its own
        return code
    ast.increment_lineno(tree, number - 1 - indented)
    definition = tree.body[0].body[0] if isinstance(tree.body[0], ast.If) else tree.body[0]
    if not isinstance(definition, ast.FunctionDef) or definition.name != code.co_name:
        return code
    rewriter = Rewriter(function, is_event)
    rewriter.generic_visit(definition)
    if not rewriter.has_changed:
        return code
    # Inside a function that has them as arguments, its free variables stay free.
    outer: Any = ast.parse(f"def outer({', '.join(code.co_freevars)}): pass")
    outer.body[0].body = [definition]
    compiled = compile(outer, code.co_filename, "exec", dont_inherit=True)
    return _inner(_inner(compiled, "outer"), code.co_name)


def _inner(code: CodeType, name: str) -> CodeType:
    return next(c for c in code.co_consts if isinstance(c, CodeType) and c.co_name == name)
