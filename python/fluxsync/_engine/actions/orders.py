"""What an action does to a run, as data. A closed-loop FMU follows these, as it has no Python."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Say(NamedTuple):
    """Add a line to the log."""

    text: str


class Wait(NamedTuple):
    """Go on at a time."""

    time: float


class Switch(NamedTuple):
    """Set inputs of the plant in one switching event, and take charge of some signals."""

    inputs: Mapping[str, float]
    takes: Sequence[str] = ()


class Put(NamedTuple):
    """Set a signal to a value, or raise it by that value."""

    signal: str
    value: float
    is_relative: bool = False
    only_if_new: bool = False


class Approach(NamedTuple):
    """Take signals to their targets in `ramp` seconds, or take one there at `rate` per second."""

    targets: Mapping[str, float]
    ramp: float = 0.0
    rate: float = 0.0


class Add(NamedTuple):
    """Add to loads in the course of `ramp` seconds."""

    changes: Mapping[str, float]
    ramp: float


class Synchronise(NamedTuple):
    """Close the breaker's `signals` once the three-phase variables `near` and `far` are in step."""

    label: str
    breaker: str  # the signal of the whole breaker
    signals: Sequence[str]
    poles: Mapping[tuple[str, str], str]  # as in `Breaker`
    near: str
    far: str
    lead: complex
    within: float  # degrees
    most_slip: float  # Hz


Order = Say | Wait | Switch | Put | Approach | Add | Synchronise
