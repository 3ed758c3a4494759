"""Write a block that lives in memory as the text of a file that stands alone.

Functions are written from their sources, and all that they reach by name from its present value.
Each line that has a source ends with a comment that names it.
"""

import ast
import builtins
import collections
import dataclasses
import dis
import enum
import inspect
import math
import pickle
import sys
import typing
from collections.abc import Iterator, Mapping
from types import FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from fluxsync._errors import InputError
from fluxsync.control._arrays import Shape
from fluxsync.control._definitions import (
    codes_in,
    field_lines,
    function_node,
    is_installed,
    place_name,
)
from fluxsync.control._model import Model
from fluxsync.control._sources import with_origin

PARTS = ("Parameters", "States", "start", "step", "MODEL")

_MISSING: Any = object()


def transcript(parts: Mapping[str, Any], holder: object) -> str:
    """The text of a module with these parts, which the class or module `holder` has given."""
    return _Writer(parts, holder).text()


class _Writer:
    def __init__(self, parts: Mapping[str, Any], holder: object) -> None:
        self.holder = holder
        self._imports: list[str] = []
        self._definitions: list[str] = []
        self._values = dict(parts)  # by their names in the text
        self._names = {(name, id(value)): name for name, value in parts.items()}
        self._written: set[str] = set()
        self._first_names: dict[int, str] = {}  # of the functions and classes
        self.taken = {*PARTS, *vars(builtins)}
        self.undefined: set[str] = set()  # names that stay so, to fail as Python would
        model = parts.get("MODEL")
        records = [parts.get("Parameters"), parts.get("States")]
        records += [model.device, model.memory] if isinstance(model, Model) else []
        self._records = {
            base for each in records if isinstance(each, type) for base in each.__mro__
        }

    def text(self) -> str:
        while waiting := [name for name in self._values if name not in self._written]:
            for name in waiting:
                self._write(name)
        return "\n\n".join(["\n".join(self._imports), *self._definitions]).strip() + "\n"

    def name_for(self, wanted: str, value: Any) -> str:
        """The name of a value in the text. It is defined by the time that a function runs."""
        if (key := (wanted, id(value))) not in self._names:
            name, count = wanted, 1
            while name in self.taken:
                name = f"{wanted}__{(count := count + 1)}"
            self.taken.add(name)
            self._names[key], self._values[name] = name, value
        return self._names[key]

    def _defined(self, wanted: str, value: Any) -> str:
        """The same, but defined from here on."""
        known = self._first_names.get(id(value))
        name = known or self.name_for(wanted if wanted.isidentifier() else "function", value)
        self._write(name)
        return name

    def _write(self, name: str) -> None:
        if name in self._written:
            return
        self._written.add(name)
        value = self._values[name]
        if type(value).__module__.startswith("numba."):
            value = getattr(value, "py_func", value)
        if isinstance(value, ModuleType):
            alias = f" as {name}" * (name != value.__name__)
            self._imports.append(f"import {value.__name__}{alias}")
        elif home := _home(value):
            alias = f" as {name}" * (name != home[1])
            self._imports.append(f"from {home[0]} import {home[1]}{alias}")
        elif not isinstance(value, FunctionType | type):
            self._definitions.append(f"{name} = {self.expression(value)}")
        elif (first := self._first_names.setdefault(id(value), name)) != name:
            self._definitions.append(f"{name} = {first}")
        elif isinstance(value, FunctionType):
            self._definitions.append(_FunctionText(self, value).written(name))
        else:
            self._definitions.append(self._class(name, value))

    def _class(self, name: str, holder: Any) -> str:
        if issubclass(holder, enum.Enum):
            members = {key: member.value for key, member in holder.__members__.items()}
            base = next(each for each in holder.__mro__ if _home(each))
            return f"{name} = {self._call(base, name, members)}"
        own = {key: item for key, item in vars(holder).items() if not key.startswith("__")}
        has_methods = any(isinstance(item, FunctionType) for item in vars(holder).values())
        if issubclass(holder, tuple) and "_fields" in own and not _has_own_methods(holder):
            defaults = tuple(holder._field_defaults.values())
            made = self._call(collections.namedtuple, name, holder._fields, defaults=defaults)
            return f"{name} = {made}"
        if holder not in self._records and (has_methods or holder.__mro__[1:] != (object,)):
            return f"{name} = {self._pickled(holder, name)}"
        try:
            hints = typing.get_type_hints(holder, include_extras=True)
        except Exception as error:
            raise InputError(
                f"the annotations of {holder.__qualname__} raised {error!r}."
            ) from error
        bases = ", ".join(self.expression(base) for base in holder.__bases__ if base is not object)
        annotated, (place, lines) = inspect.get_annotations(holder), field_lines(holder)
        body = []
        for key in dict.fromkeys([*annotated, *own]):
            line = f"    {key}: {self.expression(hints[key])}" if key in annotated else f"    {key}"
            line += f" = {self.expression(getattr(holder, key))}" if key in own else ""
            body.append(with_origin(line, place, lines[key]) if key in lines else line)
        return "\n".join([f"class {name}{f'({bases})' if bases else ''}:", *(body or ["    pass"])])

    def expression(self, value: Any) -> str:
        """Code that gives the value."""
        kind = type(value)
        if value is None or value is Ellipsis or kind in (bool, int, str, bytes, range):
            return repr(value)
        if kind is float:
            return repr(value) if math.isfinite(value) else f"float('{value}')"
        if kind is complex:
            return f"complex({self.expression(value.real)}, {self.expression(value.imag)})"
        if kind in (list, tuple):
            items = ", ".join(map(self.expression, value))
            return f"[{items}]" if kind is list else f"({items}{',' * (len(value) == 1)})"
        if kind in (set, frozenset):
            return f"{kind.__name__}([{', '.join(sorted(map(self.expression, value)))}])"
        if kind is dict:
            pairs = (f"{self.expression(k)}: {self.expression(v)}" for k, v in value.items())
            return "{" + ", ".join(pairs) + "}"
        if home := _home(value):
            return home[1] if home[0] == "builtins" else self._defined(home[1], value)
        return self._object(value)

    def _object(self, value: Any) -> str:
        kind = type(value)
        if isinstance(value, ModuleType | FunctionType | type) or hasattr(
            kind, "get_call_template"
        ):
            return self._defined(value.__name__.rpartition(".")[2], value)
        if origin := typing.get_origin(value):
            inner = ", ".join(map(self.expression, typing.get_args(value)))
            return f"{self.expression(origin)}[{inner}]" if inner else self.expression(origin)
        if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.char in "?lqdD":
            made = self._call(np.array, value.tolist(), value.dtype.name)
            if not value.size:
                return f"{made}.reshape({value.shape})"
            return made if kind is np.ndarray else f"{made}[()]"
        if isinstance(value, enum.Enum):
            return self._call(kind, value.value)
        if isinstance(value, tuple) and hasattr(kind, "_fields"):
            return self._call(kind, *value)
        if kind is SimpleNamespace:
            return self._call(kind, **vars(value))
        if kind is Shape:
            return self._call(kind, *value.lengths)
        if kind.__module__.partition(".")[0] in ("fluxsync", "annotated_types") and (
            dataclasses.is_dataclass(value)
        ):
            return self._call(kind, **dict(_given_fields(value)))
        return self._pickled(value, f"a {kind.__name__}")

    def _call(self, function: Any, /, *arguments: Any, **named: Any) -> str:
        words = [*map(self.expression, arguments)]
        words += [f"{key}={self.expression(value)}" for key, value in named.items()]
        return f"{self.expression(function)}({', '.join(words)})"

    def _pickled(self, value: Any, what: str) -> str:
        import cloudpickle

        try:
            return self._call(pickle.loads, cloudpickle.dumps(value))
        except Exception as error:
            raise InputError(f"it uses {what}, which cannot be copied: {error}.") from None


class _FunctionText(ast.NodeTransformer):
    """Rewrites a function, so that what it takes from outside has its name in the text."""

    def __init__(self, writer: _Writer, function: FunctionType) -> None:
        self._writer, self._function, code = writer, function, function.__code__
        self._place = place_name(code.co_filename)
        self._outer: dict[str, Any] = {}
        for use in (use for each in codes_in(code) for use in dis.get_instructions(each)):
            if use.opname in ("LOAD_GLOBAL", "STORE_GLOBAL"):
                self._outer[use.argval] = function.__globals__.get(use.argval, _MISSING)
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            try:
                self._outer[name] = cell.cell_contents
            except ValueError:
                self._outer[name] = _MISSING
        self._locals = {n for each in codes_in(code) for n in each.co_varnames + each.co_cellvars}

    def written(self, name: str) -> str:
        found = function_node(self._function)
        node: Any = found
        if isinstance(found, ast.Lambda):
            node = ast.copy_location(ast.parse("def f(): pass").body[0], found)
            node.args, node.body = found.args, [ast.copy_location(ast.Return(found.body), found)]
        node.decorator_list, node.args.defaults = [], []
        node.args.kw_defaults = [None] * len(node.args.kwonlyargs)
        node = self.visit(node)
        node.name = name
        given = self._function.__kwdefaults__ or {}
        node.args.defaults = [*map(self._value, self._function.__defaults__ or ())]
        node.args.kw_defaults = [
            self._value(given[each.arg]) if each.arg in given else None
            for each in node.args.kwonlyargs
        ]
        text = ast.unparse(node)
        pairs = zip(_statements(ast.parse(text).body[0]), _statements(node), strict=True)
        origins = {new.lineno: old.lineno for new, old in pairs}
        return "\n".join(
            with_origin(line, self._place, origins[number]) if number in origins else line
            for number, line in enumerate(text.split("\n"), 1)
        )

    def _value(self, value: Any) -> ast.expr:
        return ast.parse(self._writer.expression(value), mode="eval").body

    def _renamed(self, name: str, line: int) -> str:
        if name not in self._outer:
            return name
        if (value := self._outer[name]) is not _MISSING:
            return self._writer.name_for(name, value)
        if name in vars(builtins):
            return name
        holder = self._writer.holder
        if isinstance(holder, type) and hasattr(holder, name):
            raise InputError(
                f"{self._place}, line {line}: {name} is not defined. A function finds a member of "
                f"its class as {holder.__name__}.{name}."
            )
        if name in self._writer.taken and name not in self._writer.undefined:  # by another value
            raise InputError(f"{self._place}, line {line}: {name} is not defined.")
        self._writer.taken.add(name)
        self._writer.undefined.add(name)
        return name

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        if ast.get_docstring(node) is not None:
            node.body = node.body[1:] or [ast.copy_location(ast.Pass(), node)]
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(self._renamed(node.arg, node.lineno))

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Name(self._renamed(node.id, node.lineno), node.ctx)

    def visit_Global(self, node: ast.Global | ast.Nonlocal) -> ast.AST:
        if not self._outer.keys() >= {*node.names}:
            return node
        names = [self._renamed(name, node.lineno) for name in node.names]
        return ast.copy_location(ast.Global(names), node)

    def visit_Nonlocal(self, node: ast.Nonlocal) -> ast.AST:
        return self.visit_Global(node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        """A member of the user's own class or module gets a name, as Numba could not reach it."""
        name, value = self._member(node)
        if value is _MISSING or not isinstance(node.ctx, ast.Load):
            return self.generic_visit(node)
        return ast.Name(self._writer.name_for(name, value), ast.Load())

    def _member(self, node: ast.expr) -> tuple[str, Any]:
        if isinstance(node, ast.Name) and node.id not in self._locals:
            return node.id, self._outer.get(node.id, _MISSING)
        if isinstance(node, ast.Attribute):
            name, owner = self._member(node.value)
            if _is_own_namespace(owner):
                return f"{name}__{node.attr}", getattr(owner, node.attr, _MISSING)
        return "", _MISSING


def _is_own_namespace(value: object) -> bool:
    if isinstance(value, ModuleType):
        return not is_installed(value)
    if isinstance(value, type):
        return not issubclass(value, enum.Enum) and not _home(value)
    return isinstance(value, SimpleNamespace)


def _statements(node: ast.AST) -> Iterator[ast.stmt]:
    return (each for each in ast.walk(node) if isinstance(each, ast.stmt))


def _has_own_methods(holder: type) -> bool:
    members = (item for key, item in vars(holder).items() if not key.startswith("_"))
    return any(isinstance(item, FunctionType | property) for item in members)


def _given_fields(value: Any) -> Iterator[tuple[str, Any]]:
    for field in dataclasses.fields(value):
        made = field.default_factory
        default = field.default if made is dataclasses.MISSING else made()
        if field.init and (item := getattr(value, field.name)) != default:
            yield field.name, item


def _home(value: Any) -> tuple[str, str] | None:
    """The installed module from which a value can be imported, and its name there."""
    control = sys.modules["fluxsync.control"]
    for public in control.__all__:
        if getattr(control, public) is value:
            return control.__name__, public
    if isinstance(value, MethodType) or typing.get_origin(value):
        return None
    name = getattr(value, "__name__", None)
    if not isinstance(name, str):
        return None
    for home in (getattr(value, "__module__", None), "numpy"):
        module = sys.modules.get(home) if isinstance(home, str) else None
        if is_installed(module) and vars(module).get(name) is value:
            return str(home), name
    return None
