"""A grid as plain data, whether a file or a program made it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from fluxsync._records import ALWAYS_WRITTEN, as_data, typed_copy


@dataclass(frozen=True)
class Bus:
    """A node of the grid.

    Attributes:
        number: From 1. All equipment, events and signals refer to the bus by it.
        name: A label for people.
        kv: The nominal voltage between lines, kV RMS; 0 if it is not known.
        stored_voltage: The voltage of an earlier solution, complex pu. It is only a first guess.
        area: The number of its control area, for secondary control; 0 if it is not known. It does
            not count when cases are compared.
    """

    number: int
    name: str = ""
    kv: float = 0.0
    stored_voltage: complex | None = None
    area: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Neutral:
    """The impedance between a winding's neutral and the ground, in pu or in ohms.

    Attributes:
        r: The resistance, pu of `Case.base_mva` and the voltage of that winding's bus.
        x: The reactance, likewise.
        r_ohm: The resistance, ohm.
        x_ohm: The reactance at the case's frequency, ohm.
    """

    r: float = 0.0
    x: float = 0.0
    r_ohm: float = 0.0
    x_ohm: float = 0.0


@dataclass(frozen=True)
class Core:
    """A transformer's saturable core: three separate limbs, each with two slopes and a loss.

    Attributes:
        mva: The power on which its values are based, MVA; by default `Case.base_mva`.
        knee: The flux at the knee, pu.
        x_magnetizing: The reactance below the knee, pu.
        x_saturated: The reactance beyond the knee, without any leakage, pu.
        loss: The core loss at 1 pu of voltage, pu.
        position: The share of the series impedance that lies between `from_bus` and the core.
        remanence: The flux that each limb takes whenever the core is dead, pu.
    """

    mva: float | None = None
    knee: float = 1.2
    x_magnetizing: float = 500.0
    x_saturated: float = 0.2
    loss: float = 0.001
    position: float = 0.5
    remanence: Sequence[float] = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Branch:
    """A line or a transformer: a pi section, behind an ideal transformer at `from_bus`.

    Per-unit values are on `Case.base_mva` and the buses' nominal voltages, for a transformer too.

    Attributes:
        from_bus: The number of the bus at the end with the tap.
        to_bus: The number of the bus at the other end.
        r: The series resistance, pu.
        x: The series reactance, pu.
        b: The total charging susceptance, pu.
        circuit: Tells parallel branches apart. Left empty, they become "1", "2" and so on.
        transformer: Marks a transformer. A branch with a tap or a shift is one in any case.
        tap: The voltage of `from_bus` over that of `to_bus` without load, pu.
        shift: The angle by which `from_bus` leads `to_bus` without load, degrees.
        in_service: Whether it is connected at the start.
        r0: The zero-sequence series resistance, pu; by default `r`.
        x0: The zero-sequence series reactance, pu; by default `x`.
        b0: The total zero-sequence charging susceptance, pu; by default `b`.
        km: A line's length. With the data per km below, it decides the per-unit values, which
            `load_case` fills in.
        r_ohm_km: The series resistance, ohm/km.
        x_ohm_km: The series reactance at the case's frequency, ohm/km.
        c_nf_km: The capacitance, nF/km.
        r0_ohm_km: The zero-sequence series resistance, ohm/km.
        x0_ohm_km: The zero-sequence series reactance, ohm/km.
        c0_nf_km: The zero-sequence capacitance, nF/km.
        model: "wave" runs a line as travelling waves. Its per-unit values are still those of its
            pi section at the nominal frequency.
        vector_group: A transformer's windings, as "YNd1"; capitals are the higher voltage. A run
            adds the group's phase shift if `shift` does not hold it.
        from_neutral: What grounds the winding at `from_bus`, if it is not grounded solidly.
        to_neutral: The same at `to_bus`.
        core: A transformer's core. Without one it is linear, and takes no current of its own.
    """

    from_bus: int
    to_bus: int
    r: float = field(default=0.0, metadata=ALWAYS_WRITTEN)
    x: float = field(default=0.0, metadata=ALWAYS_WRITTEN)
    b: float = 0.0
    circuit: str = ""
    transformer: bool = False
    tap: float = 1.0
    shift: float = 0.0
    in_service: bool = True
    r0: float | None = None
    x0: float | None = None
    b0: float | None = None
    km: float | None = None
    r_ohm_km: float | None = None
    x_ohm_km: float | None = None
    c_nf_km: float | None = None
    r0_ohm_km: float | None = None
    x0_ohm_km: float | None = None
    c0_nf_km: float | None = None
    model: Literal["pi", "wave"] = "pi"
    vector_group: str = ""
    from_neutral: Neutral | None = None
    to_neutral: Neutral | None = None
    core: Core | None = None


@dataclass(frozen=True)
class Load:
    """Power that is drawn at the solved voltage.

    In a run it is an impedance, but for the shares that it gives. If it gives neither share of the
    reactive power, those of the active power apply to that too.

    Attributes:
        bus: The number of its bus.
        mw: The active power, MW.
        mvar: The reactive power, Mvar; positive is inductive.
        id: Its identifier in the source, such as PSS/E's ID; empty if it has none.
        source_bus: Its bus in the source, if that is not `bus`.
        constant_power: The share of `mw` that does not follow the voltage.
        constant_current: The share of `mw` that is proportional to the voltage.
        constant_power_mvar: The share of `mvar` that does not follow the voltage.
        constant_current_mvar: The share of `mvar` that is proportional to the voltage.
        low_voltage: The voltage below which the whole load is an impedance, pu.
        lag: The mean delay with which those shares follow the voltage, s.
        given_as: What its source holds constant in the power flow.
        grounded: Whether its star point is grounded. By default it is, unless vector groups or
            units' neutrals leave its part of the grid without a solid ground.
    """

    bus: int
    mw: float
    mvar: float = 0.0
    id: str = ""
    source_bus: int | None = None
    constant_power: float = 0.0
    constant_current: float = 0.0
    constant_power_mvar: float | None = None
    constant_current_mvar: float | None = None
    low_voltage: float = 0.7
    lag: float = 0.012
    given_as: Literal["power", "current"] = field(default="power", compare=False)
    grounded: bool | None = None


@dataclass(frozen=True)
class Shunt:
    """An admittance from a bus to ground.

    Attributes:
        bus: The number of its bus.
        mw: The active power that it draws at 1 pu, MW.
        mvar: The reactive power that it supplies at 1 pu, Mvar; positive is capacitive.
        id: Its identifier in the source, such as PSS/E's ID; empty if it has none.
        source_bus: Its bus in the source, if that is not `bus`.
        grounded: Whether its star point is grounded.
        mw0: What it draws besides in the zero sequence alone, as an earthing transformer does, MW.
        mvar0: What it supplies besides in the zero sequence alone, Mvar.
    """

    bus: int
    mw: float = 0.0
    mvar: float = 0.0
    id: str = ""
    source_bus: int | None = None
    grounded: bool = True
    mw0: float = 0.0
    mvar0: float = 0.0


@dataclass(frozen=True)
class Arrester:
    """A metal-oxide surge arrester from each phase of a bus to ground.

    Attributes:
        bus: The number of its bus.
        level: Its protective level, pu of the nominal peak voltage to ground.
        level_kv: The same in kV, peak. Give one of the two.
        current: The discharge current at that level, pu.
        ka: The same in kA. Without either, it is 1 kA.
        exponent: The current goes with this power of the voltage.
    """

    bus: int
    level: float | None = None
    level_kv: float | None = None
    current: float | None = None
    ka: float | None = None
    exponent: float = 25.0


@dataclass(frozen=True)
class Generator:
    """A generating unit and its part in the power flow.

    Attributes:
        name: Starts its signals' names: a letter, and then up to 39 of a-z, 0-9 and _.
        bus: The number of its bus.
        mva: Its rating, MVA.
        mw: Its active power, MW. A slack unit adds its share of the mismatch to this.
        mvar: Its reactive power, Mvar. Only role "pq" holds it.
        voltage: The voltage that roles "pv" and "slack" hold, pu.
        angle: The angle that role "slack" holds, degrees.
        role: What it holds in the power flow: "slack", "pv" or "pq".
        kind: The model that stands for it in a run, such as "wpg", "battery", "machine", "source".
        mvar_min: Its least reactive power where reactive limits apply, Mvar.
        mvar_max: Its most reactive power where reactive limits apply, Mvar.
        in_service: Whether it is connected at the start.
        settings: The case's defaults for the unit's scenario keys. They cannot name code.
        regulated_bus: Where role "pv" holds `voltage` in the power flow, if not at `bus`.
        mvar_share: Its bus's weight among the buses that regulate one bus; by default the rating.
        id: Its identifier in the source, such as PSS/E's ID; empty if it has none.
        source_bus: Its bus in the source, if that is not `bus`.
        keeps_mvar: Among the units that hold a voltage from one bus, it gives `mvar` and a share
            of the rest, and not a share of the whole.
    """

    name: str
    bus: int
    mva: float
    mw: float = 0.0
    mvar: float = 0.0
    voltage: float = 1.0
    angle: float = 0.0
    role: Literal["slack", "pv", "pq"] = "pv"
    kind: str = "wpg"
    mvar_min: float = -math.inf
    mvar_max: float = math.inf
    in_service: bool = True
    settings: Mapping[str, Any] = field(default_factory=dict)
    regulated_bus: int | None = None
    mvar_share: float | None = None
    id: str = ""
    source_bus: int | None = None
    keeps_mvar: bool = False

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
    """A grid. It serves wherever the name of a case file does, and as a scenario of its own.

    Build one from its parts, or read one with `fluxsync.io.load_case` and change it with
    `dataclasses.replace`. Lists and NumPy's numbers will do. Nothing is checked until it is used.

    Attributes:
        name: A label for messages and results.
        base_mva: The power on which per-unit impedances are based, MVA.
        frequency: The nominal frequency, Hz.
        buses: Its nodes.
        branches: Its lines and transformers.
        generators: Its units. Each island needs one with the role "slack".
        loads: Its loads. A bus may have several.
        shunts: Its capacitor banks, reactors and other admittances to ground.
        notes: What was left out or approximated on the way from its source.
        arresters: Its surge arresters, at most one at a bus.
    """

    name: str = "case"
    base_mva: float = 100.0
    frequency: float = 60.0
    buses: Sequence[Bus] = ()
    branches: Sequence[Branch] = ()
    generators: Sequence[Generator] = ()
    loads: Sequence[Load] = ()
    shunts: Sequence[Shunt] = ()
    notes: Sequence[str] = ()
    arresters: Sequence[Arrester] = ()

    def noting(self, *notes: str) -> "Case":
        """The same case with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def to_dict(self) -> dict[str, Any]:
        """The case as dictionaries and lists for JSON, without the fields at their defaults."""
        return as_data(typed_copy(Case, self, "case"))

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Case":
        """The case that `to_dict` describes, as does `metadata["case"]` of a result."""
        return typed_copy(Case, data, "case")


@dataclass(frozen=True)
class PowerFlow:
    """The steady state of a case.

    Attributes:
        voltage: The complex voltage by bus number, pu.
        power: What each generator gives, by its name, as MW + j Mvar.
        notes: Those of the case, and the reactive limits that were reached.
    """

    voltage: Mapping[int, complex]
    power: Mapping[str, complex]
    notes: tuple[str, ...] = ()
