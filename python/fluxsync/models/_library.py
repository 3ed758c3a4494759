"""Read the declarations of the library's own models, so that their data has one home."""

import functools
import re
from dataclasses import dataclass

from annotated_types import BaseMetadata, Ge, Le

from fluxsync._paths import library_dir

_PARAMETER = re.compile(r'^  parameter Types\.\w+ (\w+)(?:\((.*?)\))? = ([-+.\de]+) "', re.M)
_PORT = re.compile(
    r'^  (?:Interfaces\.)?Real(Input|Output) (\w+)(?:\[(\d)\])?(?:\((?:each )?unit="(.*?)"\))?'
    r' "(.*?)"',
    re.M,
)
_EXTENDS = re.compile(r"^  extends ([\w.]+)", re.M)


@dataclass(frozen=True)
class Setting:
    """A scalar parameter with a literal default."""

    default: float
    bounds: tuple[BaseMetadata, ...]


@dataclass(frozen=True)
class Port:
    """A signal connector. `size` is 0 for a scalar."""

    is_input: bool
    size: int
    unit: str
    description: str


@functools.cache
def settings(model: str) -> dict[str, Setting]:
    """The parameters of a model such as `Units.WPG` that declare a range: those a user may set."""
    found = {}
    for name, attributes, default in _PARAMETER.findall(_text(model)):
        limits = re.findall(r"(min|max)=([-+.\de]+)", attributes)
        if limits:
            bounds = tuple((Ge if side == "min" else Le)(float(limit)) for side, limit in limits)
            found[name] = Setting(float(default), bounds)
    return found


@functools.cache
def defaults(model: str) -> dict[str, float]:
    """The scalar parameters of a model that have a literal default."""
    return {name: float(default) for name, _, default in _PARAMETER.findall(_text(model))}


@functools.cache
def ports(model: str) -> dict[str, Port]:
    return {
        name: Port(direction == "Input", int(size or 0), unit or "1", description)
        for direction, name, size, unit, description in _PORT.findall(_text(model))
    }


def _text(model: str) -> str:
    """The source of a model, after that of the model it extends."""
    text = library_dir().joinpath(*model.split(".")).with_suffix(".mo").read_text("utf-8")
    parent = _EXTENDS.search(text)
    if parent is None:
        return text
    package = "" if "." in parent[1] else model.rpartition(".")[0] + "."
    return _text(package + parent[1]) + text
