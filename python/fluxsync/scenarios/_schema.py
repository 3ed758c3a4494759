"""The keys of a scenario file, checked without regard to its case."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator, field_validator

from fluxsync._text import excerpt
from fluxsync.grid import Case
from fluxsync.io._python import case_label
from fluxsync.scenarios._events import Event
from fluxsync.scenarios._value_types import (
    Folded,
    NonNegative,
    Number,
    Positive,
    Table,
    Whole,
    Word,
)

FORMAT = 1
ALL_UNITS = "all"
SHARED_KEYS = ("control", "limiter", "model")  # unit keys that may stand at the top, for all units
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
    """Replaces the load of one bus before the power flow is solved."""

    mw: NonNegative | None = None
    mvar: Number | None = None


class Scenario(Table):
    format: Whole = FORMAT
    case: CaseKey
    duration: Positive
    step: Annotated[Number, Field(ge=1e-9, le=1e-3)] | None = None
    control: str | None = None
    limiter: str | None = None
    model: Fidelity | None = None
    start_angle: Number = 0.0  # degrees by which the whole power flow is turned
    reactive_limits: bool = False  # start from the power flow with the units' Mvar limits
    units: dict[Word, dict[str, Any]] = Field(default_factory=dict)
    loads: dict[int, BusLoad] = Field(default_factory=dict)
    record: Record = Field(default_factory=Record)
    events: list[Event] = Field(default_factory=list)

    def case_record(self) -> dict[str, Any]:
        """What stored output must hold to say which grid was run, when no file says it."""
        return {"case": self.case.to_dict()} if isinstance(self.case, Case) else {}

    @field_validator("format")
    @classmethod
    def _readable(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(f"this release reads scenario format {FORMAT}, not {version}.")
        return version
