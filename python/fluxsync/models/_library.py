"""What the library's Modelica classes declare, so that their data has one home.

rumoca parses a class once. The answer is cached by the library's text, so a warm start only reads
a small file.
"""

import functools
import json
import math
import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from annotated_types import BaseMetadata, Ge, Le

from fluxsync._cache import Entry, digest, digest_files
from fluxsync._errors import BuildError
from fluxsync._paths import library_dir

_FILE = "declarations.json"
_OPERATORS = {
    "Add": operator.add,
    "Sub": operator.sub,
    "Mul": operator.mul,
    "Div": operator.truediv,
    "Exp": operator.pow,
}


@dataclass(frozen=True)
class Parameter:
    """A scalar parameter that can be set, and whose default depends on no other."""

    default: float
    minimum: float | None
    maximum: float | None
    unit: str
    description: str

    @property
    def bounds(self) -> tuple[BaseMetadata, ...]:
        sides = ((Ge, self.minimum), (Le, self.maximum))
        return tuple(side(limit) for side, limit in sides if limit is not None)


@dataclass(frozen=True)
class Port:
    """A signal connector. `size` is 0 for a scalar."""

    is_input: bool
    size: int
    unit: str
    description: str
    start: float  # of an input whose value is not known yet


@dataclass(frozen=True)
class Variable:
    """A variable of a class, or of a part of it. `size` is 0 for a scalar."""

    size: int
    unit: str
    quantity: str  # what it is, where its type says so: see `FluxSync.Types`
    description: str


@dataclass(frozen=True)
class Declarations:
    """A class's own parameters and ports, inherited ones first, and all variables within it."""

    parameters: Mapping[str, Parameter]
    ports: Mapping[str, Port]
    variables: Mapping[str, Variable]  # by dotted name


def settings(model: str) -> dict[str, Parameter]:
    """The parameters of a model such as `Units.WPG` that declare a range: those a user may set."""
    return {name: each for name, each in declarations(model).parameters.items() if each.bounds}


def defaults(model: str) -> dict[str, float]:
    return {name: each.default for name, each in declarations(model).parameters.items()}


@functools.cache
def declarations(model: str, library: Path | None = None) -> Declarations:
    """Those of a class of the `FluxSync` package, which lies in `library` if it is not ours."""
    found = _cached(model, library or library_dir())
    return Declarations(
        {name: Parameter(*values) for name, values in found["parameters"].items()},
        {name: Port(*values) for name, values in found["ports"].items()},
        {name: Variable(*values) for name, values in found["variables"].items()},
    )


def _cached(model: str, library: Path) -> Any:
    entry = Entry("classes", f"declared-{model}", _version(library))
    try:
        if not entry.is_whole():
            with entry.filling() as empty:
                if empty:
                    (entry.path / _FILE).write_text(json.dumps(_parse(model, library)), "ascii")
        return json.loads((entry.path / _FILE).read_bytes())
    except OSError:  # a cache that cannot be written only costs time
        return _parse(model, library)


@functools.cache
def _version(library: Path) -> str:
    return digest(digest_files(library, ("*.mo",)), Path(__file__).read_bytes())


def _parse(model: str, library: Path) -> dict[str, Any]:
    import rumoca

    text = f"model Declared extends FluxSync.{model}; end Declared;"
    place = Path(__file__).with_name("Declared.mo")  # rumoca reads every .mo file beside this one
    try:
        session = rumoca.Session(roots=[str(library)])
        flat = session.loads(text, model="Declared", filename=str(place)).to_dict("flat")
    except rumoca.RumocaError as error:
        raise BuildError(f"rumoca could not read FluxSync.{model}:\n{error}") from error
    parameters, ports, variables = {}, {}, {}
    for name, variable in _own_variables(flat):
        size, unit, description = _size(variable), variable["unit"] or "1", _words(variable)
        if "Parameter" in variable["variability"]:
            default, *limits = (_number(variable[key]) for key in ("binding", "min", "max"))
            if default is not None and not size:
                parameters[name] = (default, *limits, unit, description)
        elif variable["causality"] != "Empty":
            start = _number(variable["start"]) or 0.0
            ports[name] = ("Input" in variable["causality"], size, unit, description, start)
    for name, variable in flat["variables"].items():
        if not any(kind in variable["variability"] for kind in ("Parameter", "Constant")):
            unit, quantity = variable["unit"] or "1", variable["quantity"] or ""
            variables[name] = (_size(variable), unit, quantity, _words(variable))
    return {"parameters": parameters, "ports": ports, "variables": variables}


def _own_variables(flat: Any) -> Iterator[tuple[str, Any]]:
    """The public variables of the class itself, from its furthest ancestor's file to its own."""
    by_file: dict[int, list[tuple[str, Any]]] = {}
    for name, variable in flat["variables"].items():
        if not ("." in name or variable["is_protected"] or name in flat["variable_final_flags"]):
            by_file.setdefault(variable["source_span"]["source"], []).append((name, variable))
    for declared in reversed(by_file.values()):
        yield from declared


def _size(variable: Any) -> int:
    return math.prod(variable["dims"]) if variable["dims"] else 0


def _words(variable: Any) -> str:
    return " ".join((variable["description"] or "").split())


def _number(expression: Any) -> float | None:
    """The value of an expression that is arithmetic on numbers and constants."""
    match expression:
        case {"Literal": {"value": {"Real": value} | {"Integer": value}}}:
            return float(value)
        case {"Unary": {"op": "Minus" | "Plus" as sign, "rhs": operand}}:
            value = _number(operand)
            return -value if value and sign == "Minus" else value
        case {"Binary": {"op": name, "lhs": first, "rhs": second}} if name in _OPERATORS:
            left, right = _number(first), _number(second)
            return None if left is None or right is None else _OPERATORS[name](left, right)
    return None
