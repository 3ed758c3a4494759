"""What an event is checked against, and the form of an action."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, singledispatch
from typing import TypeVar

from fluxsync._assembly.model import Component, Plant
from fluxsync._engine.actions.orders import Order, Put, Say, Switch, Wait
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._engine.signals import SignalTable
from fluxsync._errors import InputError, unknown
from fluxsync.results._number_format import PowerScale
from fluxsync.scenarios import _events as events
from fluxsync.scenarios._setup import Setup
from fluxsync.scenarios._units import UnitSetup

RAMP_STEP = 1e-3  # s; ramps and relays act this often
SAME_TIME = 1e-9  # s

Log = Callable[[str], None]
Kind = TypeVar("Kind", bound=events.Timed)


@dataclass(frozen=True)
class Action:
    """An event's course: as a generator for a run, with its notes, and as orders for an export."""

    run: Callable[[SignalAccess, Log], Iterator[float]]
    orders: Sequence[Order]

    def __call__(self, access: SignalAccess, log: Log) -> Iterator[float]:
        return self.run(access, log)


def following(*orders: Say | Wait | Switch | Put) -> Action:
    """The action that follows plain orders, and has nothing to note."""

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        for order in orders:
            match order:
                case Say(text):
                    log(text)
                case Wait(time):
                    yield time
                case Switch(inputs):
                    access.engine.switch(inputs)
                case Put(signal, value, is_relative):
                    access.set(signal, access.get(signal) + value if is_relative else value)

    return Action(act, orders)


@dataclass(frozen=True)
class EventContext:
    """The scenario, plant and signals of one run."""

    setup: Setup
    plant: Plant
    signals: SignalTable
    # For each signal, the event that last took charge of it. An earlier one then lets go.
    in_charge: dict[str, events.Timed] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # on events that are known to do nothing

    def bus(self, number: int) -> Component:
        if unit := self.plant.inner_buses.get(number):
            outer = self.plant.units[unit].pins["grid"]
            raise InputError(
                f"bus {number} is the three-wire filter bus inside {unit}; "
                f"the nearest bus that takes a load is {outer}. Or set "
                f"loads.{number}.mw = 0, which keeps bus {number} in the network and puts "
                f"{unit} behind one more transformer."
            )
        if number not in self.plant.buses:
            raise InputError(unknown("bus", number, self.plant.buses))
        return self.plant.buses[number]

    def signal(self, unit: UnitSetup, name: str) -> str:
        """The full name of a unit's signal, if its kind has one that can be set."""
        full = f"{unit.name}.{name}"
        if full not in self.signals or self.signals.find(full).accepts is None:
            raise InputError(f"{unit.name} is a {unit.generator.kind}, with no {name} to set.")
        return full

    @cached_property
    def power_scale(self) -> PowerScale:
        """The unit in which the log gives powers, which is that of the summary."""
        return PowerScale.of(unit.generator.mva for unit in self.setup.units)

    def others(self, event: Kind, place: str) -> list[Kind]:
        """The other events of this kind with the same value of the key `place`."""
        return [
            other
            for other in self.setup.scenario.events
            if isinstance(other, type(event))
            and other is not event
            and getattr(other, place) == getattr(event, place)
        ]


def in_vain(event: events.Timed, reason: str, part: str = "") -> str:
    """The note on an event, or on the part of it that sets one signal, that does nothing."""
    whole = f"{event.kind} event at {event.time:g} s"  # type: ignore[attr-defined]
    subject = f"Setting {part} in the {whole}" if part else f"The {whole}"
    return f"{subject} has no effect: {reason}."


@singledispatch
def action(event: events.Timed, context: EventContext) -> Action:
    raise TypeError(f"no action for {event!r}")
