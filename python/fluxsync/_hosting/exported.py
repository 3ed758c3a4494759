"""The port table that a controller brings along if fluxsync has exported it."""

import json
import keyword
from dataclasses import dataclass, field
from typing import Any

from fluxsync._errors import InputError
from fluxsync._hosting.interface import Interface, Variable
from fluxsync._hosting.quantities import ONE, Quantity, of_field
from fluxsync._hosting.table import Link
from fluxsync._text import excerpt
from fluxsync.control import StateSignal

_FORMAT = 1
_PARTS = ("", "a", "b", "c", "real", "imag")


@dataclass(frozen=True)
class Manifest:
    """For other makers' code it holds no more than the parameters."""

    parameters: list[Variable]  # those that are keys
    law: str = ""
    limiter: str = ""
    period: float = 0.0
    inputs: list[Link] = field(default_factory=list)
    commands: list[Link] = field(default_factory=list)
    at_start: list[Link] = field(default_factory=list)  # parameters that take the operating point
    flat: dict[str, str] = field(default_factory=dict)  # parameters' keys without the scope
    defaults: dict[str, Any] = field(default_factory=dict)  # of ports that its law has added
    signals: list[StateSignal] = field(default_factory=list)  # each `state` is an output's key


def manifest_of(interface: Interface) -> Manifest:
    if not interface.manifest:
        return Manifest(list(interface.parameters), period=interface.period)
    try:
        data = json.loads(interface.manifest)
        if data["fluxsync"] != _FORMAT:
            raise InputError(
                f"{interface.path} comes from a later release. Export it with this one."
            )
        return _read(data, interface)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise InputError(
            f"{interface.path}: its own port table is damaged: {excerpt(repr(error), 100)}."
        ) from None


def _read(data: dict[str, Any], interface: Interface) -> Manifest:
    inputs, outputs, parameters = (
        {each.name: each for each in variables}
        for variables in (interface.inputs, interface.outputs, interface.parameters)
    )

    def links(section: str, variables: dict[str, Variable]) -> list[Link]:
        gains = data.get("gains", {}) if section == "start" else {}
        return [
            Link(variables[name], 0, _field(text), float(gains.get(name, 1.0)))
            for name, text in data[section].items()
        ]

    constants = [Link(parameters[name], 0, ONE, float(v)) for name, v in data["set"].items()]
    return Manifest(
        parameters=[parameters[name] for name in data["parameters"]],
        law=str(data["law"]),
        limiter=str(data["limiter"] or ""),
        period=1.0 / data["sample_hz"],
        inputs=links("inputs", inputs),
        commands=links("outputs", outputs),
        at_start=[*links("start", parameters), *constants],
        flat={parameters[name].key: str(key) for name, key in data.get("flat", {}).items()},
        defaults=_defaults(data.get("defaults", {})),
        signals=[
            StateSignal(state=outputs[each.pop("port")].key, **each)
            for each in data.get("signals", ())
        ],
    )


def _defaults(parts: dict[str, Any]) -> dict[str, Any]:
    """A complex port's default comes as its two parts."""
    values: dict[str, Any] = {}
    for text, value in parts.items():
        port = _field(text)
        part = float(value) * (1j if port.part == "imag" else 1)
        values[port.target] = values.get(port.target, 0.0) + part
    return values


def _field(text: str) -> Quantity:
    """A field's name is written into Python source, so it must be no more than a name."""
    name, _, part = text.partition(".")
    is_name = name.isidentifier() and name.isascii() and not keyword.iskeyword(name)
    if not is_name or name.startswith("_") or part not in _PARTS:
        raise ValueError(f"{text} is no field")
    return of_field(name, part)
