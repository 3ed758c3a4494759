"""What the file of a kind of device declares, as its `KIND`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from fluxsync.control import Bus, Unit
from fluxsync.grid import Branch, Case, Generator
from fluxsync.models import _library as library

REFERENCE_MVA = 889.0  # the rating for which the library's defaults are given
NONE = "none"  # leaves a slot empty
BUS_MODEL = "Network.Bus"

Value = float | tuple[float, ...]


def by_phase(name: str, size: int) -> list[str]:
    """The names of an array's phases, or of a scalar alone."""
    return [f"{name}_{phase}" for phase in "abc"[:size]] or [name]


@dataclass(frozen=True)
class PlantSignal:
    """A variable of the Modelica class as a signal. An array of three gives `_a`, `_b` and `_c`."""

    name: str
    unit: str
    description: str = ""  # by default the variable's own
    variable: str = ""  # a port, or a dotted inner name; by default `name`
    recorded: bool = False  # unless the scenario says otherwise
    accepts: Any = None  # the annotated type of an input that can be set
    circuit: bool = False  # setting it changes the circuit's impedances
    bus: str = ""  # a pin, if the variable is one of the bus there

    def declared_in(self, model: str) -> library.Variable | None:
        """Its variable on a component of that class, if the class has it."""
        variables = library.declarations(BUS_MODEL if self.bus else model).variables
        return variables.get(self.variable or self.name)


@dataclass(frozen=True)
class Slot:
    """A place for a block. Its `scope` is the key that chooses the block, and leads its keys."""

    scope: str
    role: str
    default: str = NONE
    # A slot that is not "chosen" has its default: "always", if one of its keys is "given", if the
    # unit is to "hold_mvar", or if the scenario has "attached" other blocks.
    when: Literal["chosen", "always", "given", "hold_mvar", "attached"] = "chosen"
    required: bool = False  # it cannot be "none"
    feeds: str = ""  # the field that its block is there to write
    if_read: bool = False  # its default is left out unless a chosen block reads that field
    flat_keys: bool = False  # the parameters of any block in it are keys without the scope too
    alias: str = ""  # another key that chooses
    smooth: str = ""  # the block that stands in where a study cannot have switching
    keys: tuple[str, ...] = ()  # keys of the plant that count as its own, if it is to be "given"
    follows: tuple[str, ...] = ()  # another slot's scope, and the default if that one is filled
    newer: bool = False  # than a release, and so gives way to an attached block of its name


class Values(NamedTuple):
    """Values for a Modelica component: its data, what follows from the power flow, and inputs."""

    design: Mapping[str, Value] = {}
    start: Mapping[str, Value] = {}
    inputs: Mapping[str, Value] = {}


@dataclass(frozen=True)
class Site:
    """Where a unit joins its grid, in the steady state."""

    case: Case
    generator: Generator
    keys: Any  # the unit's checked scenario keys
    settings: Mapping[str, float]  # of its Modelica class, given or default
    voltage: float  # pu
    power: complex  # MW + j Mvar
    step_up: Branch | None  # the case's transformer, if that moves into the unit
    earlier: bool  # the plant is laid out as in release 0.1.0
    step: float  # of the run, s
    given: Mapping[str, float]  # those of the settings that replace design values too


@dataclass(frozen=True)
class Started:
    """A unit's component in the FMU, which has worked out its steady state."""

    mva: float
    design: Mapping[str, Value]
    get: Callable[..., list[float]]  # the values of ports, parameters and inner variables


@dataclass(frozen=True, kw_only=True, eq=False)
class DeviceKind:
    """Anything that has signals and can carry blocks."""

    model: str  # its Modelica class
    record: type[Bus]  # the class of its blocks' first argument
    slots: tuple[Slot, ...]  # in the order in which their blocks run
    signals: tuple[PlantSignal, ...]
    wired: tuple[str, ...]  # ports and signals that its blocks measure or command at every step
    on_demand: tuple[str, ...] = ()  # signals that are measured if a block reads them
    provides: tuple[str, ...] = ()  # further fields of the record that have a meaning on it
    positive: tuple[str, ...] = ()  # fields whose fall to zero ends a run

    @cached_property
    def signal_names(self) -> frozenset[str]:
        """The names of its plant's signals, phase by phase."""
        sizes = ((each.name, each.declared_in(self.model)) for each in self.signals)
        return frozenset(n for name, found in sizes if found for n in by_phase(name, found.size))


@dataclass(frozen=True, kw_only=True, eq=False)
class Kind(DeviceKind):
    """A kind of generating unit.

    Its class extends `FluxSync.Interfaces.Unit`. Each parameter there that has a range is a key.
    """

    record: type[Bus] = Unit
    # Completes the record, whose measurements are in, with the steady state. It may raise a
    # `StartError`.
    start: Callable[[Any, Started], None]
    values: Callable[[Site], Values] = lambda site: Values()  # beyond those that all units get
    # What 1 pu is in the ports' units, beyond MW and Mvar.
    bases: Callable[[Started], Mapping[str, float]] = lambda plant: {}
    # Parameters whose default grows with this power of the rating.
    scaled: Mapping[str, int] = field(default_factory=dict)
    # Defaults, as multiples of the rating, that replace the library's.
    rated: Mapping[str, float] = field(default_factory=dict)
    # Inputs that are also scenario keys: the parameter that holds the input's initial value.
    initial: Mapping[str, str] = field(default_factory=dict)
    tuning: Mapping[str, float] = field(default_factory=dict)  # replaces its blocks' defaults
    flags: tuple[str, ...] = ()  # parameters that a scenario gives as true or false
    ordered: tuple[tuple[str, str], ...] = ()  # pairs of parameters, the smaller one first
    # The most power that it can take in, over its rating, and what it is that can take no more.
    intake: tuple[float, str] = (math.inf, "")
    inverter: bool = False  # has a bridge, a filter and its own step-up transformer
    synchronous: bool = False  # is a machine, whose step-up would have a delta winding
    planning: bool = False  # is a standard model of phasor programs
    own_voltage: str = "v"  # the variable that a synchro-check compares with the grid's voltage
    lead: complex = 1  # the direction of that voltage against the grid's, when the two are in step
    # The same kind with a class that has every optional part, for the units that need one of them.
    detailed: "Kind | None" = None
    # The detailed kind with a rectifier that switches, for the units that choose that.
    switched_rectifier: "Kind | None" = None
    # From the settings, the longest step that suits the plant itself, and why.
    step_limit: Callable[[Mapping[str, float]], tuple[float, str]] = lambda plant: (math.inf, "")

    @property
    def fullest(self) -> "Kind":
        """The variant that has every slot, and all keys and signals but a switched rectifier's."""
        return self.detailed or self

    @cached_property
    def settings(self) -> dict[str, library.Parameter]:
        """The scenario keys that go to the Modelica model."""
        keys = {parameter: key for key, parameter in self.initial.items()}
        return {keys.get(name, name): s for name, s in library.settings(self.model).items()}

    def sized(self, mva: float) -> dict[str, float]:
        """The defaults that depend on the rating."""
        scale = mva / REFERENCE_MVA
        values = {key: self.settings[key].default * scale**n for key, n in self.scaled.items()}
        return values | {key: share * mva for key, share in self.rated.items()}
