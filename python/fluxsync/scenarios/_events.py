"""The `[[events]]` of a scenario. Times are in seconds."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fluxsync._text import excerpt
from fluxsync.scenarios._value_types import (
    NonNegative,
    Number,
    Positive,
    Table,
    Whole,
    Word,
    folded,
)


def _as_label(value: Any) -> Any:
    """A whole number as text, so that circuit = 2 names circuit "2"."""
    return str(value).strip() if type(value) in (int, str) else value


Ends = Annotated[list[Whole], Field(min_length=2, max_length=2)]
Link = Annotated[list[Word], Field(min_length=2, max_length=2)]


def _some_phases(phases: str) -> str:
    if not phases or len(set(phases) & set("abc")) != len(phases):
        raise ValueError(f"should be some of a, b and c, as in 'bc', but is {phases!r}.")
    return phases


Phases = Annotated[Word, AfterValidator(_some_phases)]
Circuit = Annotated[str, BeforeValidator(_as_label)]


class Timed(Table):
    time: NonNegative


class AtBus(Timed):
    bus: Whole


class AtUnit(Timed):
    unit: Word


class LoadChange(AtBus):
    """More load, or less, as an impedance that draws this power at the bus's initial voltage."""

    kind: Literal["load"]
    mw: Number = 0.0
    mvar: Number = 0.0
    ramp: NonNegative = 0.0


class Fault(Timed):
    """A short circuit. After `duration` each phase clears at its next current zero."""

    kind: Literal["fault"]
    bus: Whole | None = None
    unit: Word | None = None  # an inverter, on whose filter bus it lies
    line: Ends | None = None
    circuit: Circuit | None = None
    position: Annotated[Number, Field(ge=0, le=1)] | None = None  # from the first bus of `line`
    duration: Positive
    phases: Phases = "abc"
    grounded: bool = True
    r: Annotated[Number, Field(ge=1e-6)] | None = None  # per phase, per unit on the case's base
    ohms: Positive | None = None

    @model_validator(mode="after")
    def _makes_a_circuit(self) -> Self:
        if [self.bus, self.line, self.unit].count(None) != 2:
            raise ValueError("give either 'bus', 'line' or, for an inverter's filter bus, 'unit'.")
        if self.line is None and (self.circuit is not None or self.position is not None):
            raise ValueError("'circuit' and 'position' go with 'line'.")
        if len(self.phases) == 1 and not self.grounded:
            raise ValueError("a fault on one phase must be grounded.")
        if self.r is not None and self.ohms is not None:
            raise ValueError("give the resistance as 'r' or as 'ohms', not both.")
        return self


class SetPoint(AtUnit):
    """New set-points, reached over `ramp`."""

    kind: Literal["setpoint"]
    mw: Number | None = None
    mvar: Number | None = None
    voltage: Positive | None = None
    ramp: NonNegative = 0.0

    @model_validator(mode="after")
    def _sets_something(self) -> Self:
        if self.mw is None and self.mvar is None and self.voltage is None:
            raise ValueError("give at least one of 'mw', 'mvar' and 'voltage'.")
        return self


class Wind(AtUnit):
    """A new wind speed in m/s, reached over `ramp`."""

    kind: Literal["wind"]
    speed: NonNegative
    ramp: NonNegative = 0.0


class Switching(AtUnit):
    """An event at the breaker of a unit, or at those of a line or transformer."""

    unit: Word | None = None  # type: ignore[assignment]
    line: Ends | None = None
    circuit: Circuit | None = None
    phases: Phases | None = None
    end: Whole | None = None  # the bus at which alone a branch is switched

    @property
    def is_partial(self) -> bool:
        """Whether it leaves some poles as they are."""
        return self.end is not None or len(self.phases or "abc") < 3

    @model_validator(mode="after")
    def _names_one_thing(self) -> Self:
        if (self.unit is None) == (self.line is None):
            raise ValueError("give either 'unit' or 'line', as in line = [7, 8].")
        if self.circuit is not None and self.line is None:
            raise ValueError("'circuit' goes with 'line', not with 'unit'.")
        if self.end is not None and self.end not in (self.line or ()):
            raise ValueError("'end' is one of the buses of 'line', as in line = [7, 8], end = 8.")
        return self


class Trip(Switching):
    """Each pole opens at its next current zero."""

    kind: Literal["trip"]


class Connect(Switching):
    """The breaker closes as soon as the angle across it is `within` so many degrees.

    The two sides' frequencies may differ by `slip` Hz at most.
    """

    kind: Literal["connect"]
    within: Annotated[Number, Field(gt=0, le=180)] | None = None
    slip: Positive | None = None


class Blocking(AtUnit):
    """All six switches of an inverter's bridge go off, or follow their gates again."""

    kind: Literal["block", "unblock"]


class LinkChange(Timed):
    """A link of secondary control, between two units or between a unit and "ties"."""

    kind: Literal["lose_link", "restore_link"]
    link: Link


class PhaseJump(AtUnit):
    """A source's EMF jumps ahead by `degrees`."""

    kind: Literal["phase_jump"]
    degrees: Annotated[Number, Field(ge=-360, le=360)]


class FrequencyRamp(AtUnit):
    """A source's frequency goes to `hz`, up or down, at `rate` Hz/s."""

    kind: Literal["frequency_ramp"]
    hz: Positive
    rate: Positive


class VoltageSag(AtUnit):
    """A source's EMF is `voltage` times its initial value for `duration`."""

    kind: Literal["voltage_sag"]
    voltage: NonNegative
    duration: Positive


class GridStrength(AtUnit):
    """A source's short-circuit ratio changes; its EMF and X/R stay."""

    kind: Literal["grid_strength"]
    scr: Annotated[Number, Field(ge=0.1)]


class Sensor(AtUnit):
    """A unit's sensors get new errors; each key sets the unit's signal of that name."""

    kind: Literal["sensor"]
    v_offset: Number | None = None
    i_offset: Number | None = None
    noise: NonNegative | None = None
    delay: NonNegative | None = None

    @property
    def errors(self) -> dict[str, float]:
        return self.model_dump(exclude={"kind", "time", "unit"}, exclude_none=True)

    @model_validator(mode="after")
    def _sets_something(self) -> Self:
        if not self.errors:
            raise ValueError("give at least one of 'v_offset', 'i_offset', 'noise' and 'delay'.")
        return self


def _settable(value: Any) -> Any:
    """A number as a float. A list, or a complex number as text, is checked against its signal."""
    if isinstance(value, list) or (isinstance(value, str) and value.strip().endswith("j")):
        return value
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"should be a valid number, but is {excerpt(repr(value))}.") from None
    if not math.isfinite(number):
        raise ValueError(f"should be a finite number, but is {number}.")
    return number


class SetSignal(Timed):
    """Any signal that can be set, such as a block's parameter, reaches `value` over `ramp`."""

    kind: Literal["set"]
    signal: Word
    value: Annotated[Any, AfterValidator(_settable)]  # true is 1, and false 0
    ramp: NonNegative = 0.0


def signals_set(event: Timed) -> list[str]:
    """The signals that an event sets by their own names, in lower case."""
    if isinstance(event, Blocking):
        return [f"{event.unit}.gates_blocked"]
    if isinstance(event, Sensor):
        return [f"{event.unit}.{key}" for key in event.errors]
    return [event.signal] if isinstance(event, SetSignal) else []


def _fold_kind(table: Any) -> Any:
    if isinstance(table, dict) and "kind" in table:
        return table | {"kind": folded(table["kind"])}
    return table


Event = Annotated[
    LoadChange
    | Fault
    | SetPoint
    | Wind
    | Trip
    | Connect
    | Blocking
    | LinkChange
    | PhaseJump
    | FrequencyRamp
    | VoltageSag
    | GridStrength
    | Sensor
    | SetSignal,
    Field(discriminator="kind"),
    BeforeValidator(_fold_kind),
]
