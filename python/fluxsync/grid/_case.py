"""A grid as plain data, whichever file it came from.

Impedances are per unit on `Case.base_mva` and the buses' nominal voltages.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

UnitKind = Literal["wpg", "battery", "machine", "source"]


@dataclass(frozen=True)
class Bus:
    """A node. Its name is a label only and never reaches generated code."""

    number: int
    name: str = ""
    kv: float = 0.0
    stored_voltage: complex | None = None  # pu, as the file gave it; only a first guess


@dataclass(frozen=True)
class Branch:
    """A pi section behind an ideal transformer of ratio `tap` and lead `shift` at `from_bus`."""

    from_bus: int
    to_bus: int
    r: float
    x: float
    b: float = 0.0
    circuit: str = "1"
    transformer: bool = False
    tap: float = 1.0
    shift: float = 0.0  # degrees
    in_service: bool = True


@dataclass(frozen=True)
class Load:
    """Power drawn at the solved voltage. Positive `mvar` is inductive."""

    bus: int
    mw: float
    mvar: float = 0.0


@dataclass(frozen=True)
class Shunt:
    """An admittance, as the `mw` it draws and the `mvar` it supplies at 1 pu."""

    bus: int
    mw: float = 0.0
    mvar: float = 0.0


@dataclass(frozen=True)
class Generator:
    """A generating unit and its part in the power flow.

    `settings` are the case's own defaults for the unit's scenario keys.
    """

    name: str
    bus: int
    mva: float
    mw: float = 0.0  # a slack unit adds its share of the mismatch to this
    mvar: float = 0.0  # held only by role "pq"
    voltage: float = 1.0  # held by roles "pv" and "slack"
    angle: float = 0.0  # degrees; held by role "slack"
    role: Literal["slack", "pv", "pq"] = "pv"
    kind: UnitKind = "wpg"
    mvar_min: float = float("-inf")
    mvar_max: float = float("inf")
    in_service: bool = True
    settings: Mapping[str, Any] = field(default_factory=dict)
    regulated_bus: int | None = None  # where role "pv" holds `voltage`, if not at `bus`
    mvar_share: float | None = None  # its bus's weight among the buses that regulate one bus

    @property
    def regulates(self) -> bool:
        """Whether the unit holds a voltage in the power flow."""
        return self.in_service and self.role != "pq"

    @property
    def held_bus(self) -> int:
        """The bus to which `voltage` applies."""
        return self.regulated_bus if self.regulated_bus and self.role == "pv" else self.bus


@dataclass(frozen=True)
class Case:
    """A grid. `notes` name whatever its file held that is left out or approximated."""

    name: str
    base_mva: float
    frequency: float
    buses: tuple[Bus, ...]
    branches: tuple[Branch, ...]
    generators: tuple[Generator, ...]
    loads: tuple[Load, ...] = ()
    shunts: tuple[Shunt, ...] = ()
    notes: tuple[str, ...] = ()

    def noting(self, *notes: str) -> "Case":
        """The same case with more notes."""
        return replace(self, notes=(*self.notes, *notes))


@dataclass(frozen=True)
class PowerFlow:
    """A solution: complex pu voltage by bus number, and MW + j Mvar by generator name."""

    voltage: Mapping[int, complex]
    power: Mapping[str, complex]
    notes: tuple[str, ...] = ()  # those of the case, and the limits that were reached
