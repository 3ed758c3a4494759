"""The keys of a scenario file, checked without regard to its case."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    field_validator,
    model_validator,
)

from fluxsync._text import excerpt
from fluxsync.grid import Arrester, Case
from fluxsync.io._python import case_label
from fluxsync.io._toml import LineModel, UnknownModels, ZeroSequence
from fluxsync.scenarios._events import Circuit, Ends, Event, Link
from fluxsync.scenarios._scopes import layered
from fluxsync.scenarios._value_types import (
    Folded,
    NonNegative,
    Number,
    Positive,
    Table,
    Whole,
    Word,
    folded,
)

FORMAT = 1
ALL_UNITS = "all"
SWAP = "swap"
SHARED_KEYS = ("control", "limiter", "model")  # unit keys that may stand at the top, for all units
_TARGETS = ("unit", "bus", "load", "line")
Fidelity = Annotated[Literal["switched", "averaged"], Folded]


def _name_or_case(value: Any) -> str | Case:
    """A `Case` passes as it is. It is checked when it is loaded, as a file is."""
    if not isinstance(value, str | Case):
        raise ValueError(f"should be text in quotes, or a Case, but is {excerpt(repr(value))}.")
    return value


def case_name(case: str | Case) -> str:
    """What stands for a scenario's case in results."""
    return case if isinstance(case, str) else case_label(case)


CaseKey = Annotated[str | Case, PlainValidator(_name_or_case), PlainSerializer(case_name)]


class Record(Table):
    interval: Positive = 1e-4
    signals: list[str] = Field(default_factory=list)  # names or patterns, beyond the defaults
    defaults: bool = True


class BusLoad(Table):
    """Replaces the load of one bus before the power flow, or sets how it follows the voltage."""

    mw: NonNegative | None = None
    mvar: Number | None = None
    constant_power: Number | None = None
    constant_current: Number | None = None
    constant_power_mvar: Number | None = None
    constant_current_mvar: Number | None = None
    as_in_power_flow: bool | None = None  # the shares that the case's source gives
    low_voltage: Number | None = None
    lag: Number | None = None


class LineTable(Table):
    """Chooses how some of the case's lines are run."""

    model: LineModel


def _load_name(key: Any) -> int | str:
    try:
        return TypeAdapter(int).validate_python(key)
    except ValueError:
        return str(_bus_or_all(key))


_LoadName = Annotated[int | str, PlainValidator(_load_name)]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) or value is None else [value]


def _bus_or_all(value: Any) -> Any:
    if folded(value) != ALL_UNITS and type(value) is not int:
        raise ValueError(f"should be the number of a bus, or 'all', but is {value!r}.")
    return folded(value)


_SEVERAL = (BeforeValidator(_listed), Field(min_length=1))


class ArresterTable(Table):
    """Puts a surge arrester at each of some buses. Its keys are those of a case's arrester."""

    bus: Annotated[list[Whole], *_SEVERAL]
    level: Number | None = None
    level_kv: Number | None = None
    current: Number | None = None
    ka: Number | None = None
    exponent: Number = Arrester.exponent


class BlockTable(Table):
    """Attaches a block to devices. Its other keys are the block's parameters."""

    model_config = ConfigDict(extra="allow")

    model: str
    unit: Annotated[list[Word], *_SEVERAL] | None = None
    bus: Annotated[list[Whole], *_SEVERAL] | None = None
    load: Annotated[list[Annotated[Any, BeforeValidator(_bus_or_all)]], *_SEVERAL] | None = None
    line: Ends | None = None
    circuit: Circuit | None = None
    after: Word | None = None  # the block that it follows; by default the sensors

    @property
    def target(self) -> str:
        """The key that names its devices."""
        return next(key for key in _TARGETS if getattr(self, key))

    @model_validator(mode="after")
    def _names_devices(self) -> Self:
        if sum(bool(getattr(self, key)) for key in _TARGETS) != 1:
            raise ValueError("give one of 'unit', 'bus', 'load' and 'line', as in line = [7, 8].")
        if self.circuit is not None and self.line is None:
            raise ValueError("'circuit' goes with 'line'.")
        if ALL_UNITS in (names := self.unit or self.load or ()) and len(names) > 1:
            raise ValueError("'all' stands alone, and not in a list.")
        return self


class Swap(Table):
    """Turns machines into inverters. Its other keys are those of the new units."""

    model_config = ConfigDict(extra="allow")

    share: Number | None = None  # of the machines' generation
    units: Annotated[list[Word], BeforeValidator(_listed)] | None = None  # names or patterns
    kind: Word = "wpg"

    @property
    def unit_keys(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @model_validator(mode="after")
    def _names_units(self) -> Self:
        if self.share is None and self.units is None:
            raise ValueError("give 'share' or 'units', as in swap = { share = 0.3 }.")
        if self.share is not None and not 0 <= self.share <= 1:
            raise ValueError(f"share is {self.share:g}, but runs from 0 to 1; 30 % is 0.3.")
        return self


class Schedule(Table):
    """The power that a tie is to carry from the first bus of `line` to the second."""

    line: Ends
    circuit: Circuit | None = None  # by default, all of them together
    mw: Number


def _bus_or_unit(value: Any) -> Any:
    if type(value) not in (int, str):
        raise ValueError(f"should be a bus's number or a unit's name, but is {value!r}.")
    return folded(value)


_Place = Annotated[Any, BeforeValidator(_bus_or_unit)]


class Secondary(Table):
    """What the units that take part in secondary control have in common."""

    time: Positive | None = None
    delay: NonNegative | None = None
    averaging: NonNegative | None = None
    bias: NonNegative | None = None
    links: list[Link] | None = None
    # Some buses or units of each. By default they are the case's, and "none" is an empty table.
    areas: dict[Word, Annotated[list[_Place], *_SEVERAL]] | None = None
    schedules: list[Schedule] = Field(default_factory=list)

    @field_validator("areas", mode="before")
    @classmethod
    def _none_is_empty(cls, areas: Any) -> Any:
        return {} if folded(areas) == "none" else areas


class Scenario(Table):
    format: Whole = FORMAT
    case: CaseKey
    dynamics: str | None = None  # a .dyr file
    unknown_models: UnknownModels | None = None
    sequence_data: str | None = None  # a .seq file
    zero_sequence: ZeroSequence | None = None
    duration: Positive
    step: Annotated[Number, Field(ge=1e-9, le=1e-3)] | None = None
    control: str | None = None
    limiter: str | None = None
    model: Fidelity | None = None
    start_angle: Number = 0.0  # degrees by which the whole power flow is turned
    reactive_limits: bool = False  # start from the power flow with the units' Mvar limits
    swap: Swap | None = None
    units: dict[Word, dict[str, Any]] = Field(default_factory=dict)
    loads: dict[_LoadName, BusLoad] = Field(default_factory=dict)
    lines: dict[Word, LineTable] = Field(default_factory=dict)
    blocks: dict[Word, BlockTable] = Field(default_factory=dict)
    arresters: list[ArresterTable] = Field(default_factory=list)
    secondary: Secondary | None = None
    record: Record = Field(default_factory=Record)
    events: list[Event] = Field(default_factory=list)
    sources: list[str] | None = None  # the code of the blocks that had no file, as results store it

    def keys_for_all(self) -> dict[str, Any]:
        """The unit keys at the top, and then those of `[units.all]`."""
        shared = self.model_dump(include=set(SHARED_KEYS), exclude_none=True)
        return layered(shared, self.units.get(ALL_UNITS, {}))

    def case_record(self) -> dict[str, Any]:
        """What stored output must hold to say which grid was run, when no file says it."""
        return {"case": self.case.to_dict()} if isinstance(self.case, Case) else {}

    @field_validator("secondary", mode="before")
    @classmethod
    def _is_no_switch(cls, table: Any) -> Any:
        if isinstance(table, bool):
            raise ValueError("this is a table. For all units, set units.all.secondary = true.")
        return table

    @field_validator("format")
    @classmethod
    def _readable(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(f"this release reads scenario format {FORMAT}, not {version}.")
        return version
