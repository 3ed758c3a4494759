"""What a block's file can declare about itself."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import FunctionType
from typing import Annotated, Any

from annotated_types import Ge, Gt

from fluxsync.control._network import Bus

Positive = Annotated[float, Gt(0)]
NonNegative = Annotated[float, Ge(0)]


class StartError(Exception):
    """Raised by `start` if the operating point is out of reach. The device's name leads its text.

    `StartError("needs more field voltage.")` refuses the run with "g1 needs more field voltage."
    """


@dataclass(frozen=True)
class StateSignal:
    """A real state of a block as a signal of its device.

    Attributes:
        name: The signal's name after that of the device.
        state: The state that it shows.
        unit: Its unit of measure.
        description: What it is.
        scale: The signal over the state.
        recorded: Whether it is recorded by default.
    """

    name: str
    state: str
    unit: str = ""
    description: str = ""
    scale: float = 1.0
    recorded: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """What a block declares, as `MODEL = Model(...)` in its file. Every attribute is optional.

    Attributes:
        role: What it is, such as "law", "limiter", "exciter", "governor" or "stabiliser". A key
            that asks for another role refuses it.
        label: Its name in results and messages; by default that of its file.
        device: The class of its first argument. A subclass of `Unit`, `Bus`, `Load` or `Branch`
            adds ports, which join the plant's variable or other blocks' ports of the same name.
        inputs: The fields of the device that `step` reads; by default found from its source.
        outputs: The fields that `step` writes; by default found from its source.
        sample_period: Seconds between its runs, or 0 to run at every step.
        events: For a state, the function `(device, p, x)` that runs as plain Python after a step
            in which the state leaves zero. It may set commands, and returns a line for the log.
        memory: A subclass of `Parameters` that is the class of `p`. Its further fields last from
            step to step, but are neither integrated nor keys.
        signals: States that are signals of the device under names of their own.
        ordered: Pairs of parameters, of which the first must be below the second.
        unused_if: For a parameter and a value of it, the parameters and inputs that then have no
            effect. Setting one of those earns a note.
        flat_keys: True makes each parameter a key of the unit without the block's scope as well.
            A mapping does the same, and gives some parameters other names there.
        step_limit: A function `(device, p, plant)` that gives the longest step in seconds, and the
            reason. `plant` maps the keys of the unit's plant to their values.
        current_limit: The parameter that holds the inductor current at which it begins to limit.
        optional_states: States that only its options use. `modes` lists no neutral mode for them
            while they take no part.
    """

    role: str = ""
    label: str = ""
    device: type[Bus] | None = None
    inputs: Sequence[str] | None = None
    outputs: Sequence[str] | None = None
    sample_period: float = 0.0
    events: Mapping[str, Callable[..., str | None]] = field(default_factory=dict)
    memory: type | None = None
    signals: Sequence[StateSignal] = ()
    ordered: Sequence[tuple[str, str]] = ()
    unused_if: Mapping[tuple[str, Any], Sequence[str]] = field(default_factory=dict)
    flat_keys: bool | Mapping[str, str] = False
    step_limit: Callable[..., tuple[float, str]] | None = None
    current_limit: str = ""
    optional_states: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, (wanted, fits) in _FORMS.items():
            if not fits(value := getattr(self, name)):
                raise TypeError(f"{name} of a Model must be {wanted}, not {value!r}")


def _is_list(value: object, fits: Callable[[Any], bool]) -> bool:
    return isinstance(value, tuple | list) and all(map(fits, value))


def _is_table(value: object, key: Callable[[Any], bool], item: Callable[[Any], bool]) -> bool:
    return isinstance(value, Mapping) and all(map(key, value)) and all(map(item, value.values()))


def _is_name(value: object) -> bool:
    return isinstance(value, str)


def _are_names(value: object) -> bool:
    return _is_list(value, _is_name)


def _is_pair(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2 and _is_name(value[0])


def _is_function(value: object) -> bool:
    return isinstance(value, FunctionType)


_FORMS: dict[str, tuple[str, Callable[[Any], bool]]] = {
    **dict.fromkeys(("role", "label", "current_limit"), ("text", _is_name)),
    **dict.fromkeys(
        ("inputs", "outputs"),
        ('a tuple of names, as in ("v",)', lambda value: value is None or _are_names(value)),
    ),
    "optional_states": ("a tuple of names", _are_names),
    "device": (
        "Unit, Bus, Load, Branch or a subclass",
        lambda value: value is None or (isinstance(value, type) and issubclass(value, Bus)),
    ),
    "sample_period": (
        "0 or more seconds",
        lambda value: isinstance(value, int | float) and 0 <= value < math.inf,
    ),
    "events": (
        "a dictionary from states' names to functions",
        lambda value: _is_table(value, _is_name, _is_function),
    ),
    "memory": ("a class", lambda value: value is None or isinstance(value, type)),
    "signals": (
        "a tuple of StateSignal",
        lambda value: _is_list(value, lambda each: isinstance(each, StateSignal)),
    ),
    "ordered": (
        "a tuple of pairs of names",
        lambda value: _is_list(value, lambda pair: _is_pair(pair) and _are_names(pair)),
    ),
    "unused_if": (
        "a dictionary from (parameter, value) to a tuple of names",
        lambda value: _is_table(value, _is_pair, _are_names),
    ),
    "flat_keys": (
        "true, false or a dictionary of names",
        lambda value: isinstance(value, bool) or _is_table(value, _is_name, _is_name),
    ),
    "step_limit": ("a function", lambda value: value is None or _is_function(value)),
}
