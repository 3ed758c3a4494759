"""The parameters and states of blocks as signals.

Each real number is one signal. An array or a complex number is also a signal as a whole, which
stands for its parts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluxsync._engine.taps import Tap
from fluxsync._errors import InputError
from fluxsync._validation import Rule, checked
from fluxsync.control._arrays import Array, labels, number_of
from fluxsync.control._blocks import Block
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._parameters import sized_fields


@dataclass(frozen=True)
class _Length(Rule):
    """An integer parameter that has set the length of an array."""

    value: int

    def check(self, value: Any, where: str) -> int:
        if checked(int, value, where) != self.value:
            raise InputError(
                f"{where} sets the length of an array, and so cannot change during a run. "
                "Give it in the scenario."
            )
        return self.value


def parameter_taps(device: Device, block: Block, parameter: str, key: str) -> Iterator[Tap]:
    """The signals of a parameter, under one of its keys."""
    kind = block.parameters[parameter]
    if isinstance(kind, Array):
        kind = sized_fields(device, block)[0][parameter]
    tap = Tap(
        f"{device.name}.{key}",
        "",
        f"Parameter of {block.name}",
        owner=device.name,
        parameters=((block.scope, parameter),),
        accepts=_Length(device.value(block, parameter)) if parameter in block.sizing else kind,
    )
    return _with_parts(tap, kind)


def state_taps(device: Device, block: Block, stem: str) -> Iterator[Tap]:
    """The signals of a block's states, whose names follow `stem`."""
    for key, kind in sized_fields(device, block)[1].items():
        name, words = f"{device.name}.{stem}.{key}", f"State of {block.name}"
        tap = Tap(name, "", words, owner=device.name, state=(block.scope, key))
        yield from _with_parts(tap, int if kind is bool else kind)


def part_values(tap: Tap, value: Any) -> dict[str, float]:
    """What a value for a whole array or complex number sets each of its parts to."""
    values = np.broadcast_to(_shaped(checked(tap.accepts, value, tap.name), tap), tap.shape)
    numbers = np.array(values, complex if tap.number is complex else float).ravel().view(float)
    return dict(zip(tap.parts, numbers.tolist(), strict=True))


def _shaped(value: Any, tap: Tap) -> Any:
    return np.reshape(value, tap.shape) if isinstance(value, tuple) else value


def _with_parts(tap: Tap, kind: Any) -> Iterator[Tap]:
    if kind is float:
        yield tap
        return
    number = number_of(kind)
    number = int if number is bool and isinstance(kind, Array) else number
    whole = tap._replace(number=number if number in (int, complex) else float)
    if isinstance(kind, Array):
        yield whole._replace(shape=kind.shape)
        each = whole._replace(accepts=tap.accepts and kind.element)
        names = labels(tap.name, kind.shape, False)
    else:
        each, names = whole, [tap.name]
    for position, name in enumerate(names):
        if number is not complex:
            yield each._replace(name=name, position=position)
            continue
        yield each._replace(name=name)
        part = each._replace(number=float, accepts=tap.accepts and float)
        for k, label in enumerate(labels(name, (), True)):
            yield part._replace(name=label, position=2 * position + k)
