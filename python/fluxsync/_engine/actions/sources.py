"""Disturbances that come from a source behind an impedance."""

from collections.abc import Iterator

from fluxsync._engine.actions.event_context import (
    SAME_TIME,
    Action,
    EventContext,
    Log,
    action,
    following,
    in_vain,
)
from fluxsync._engine.actions.orders import Approach, Put, Say, Wait
from fluxsync._engine.actions.ramps import approach, move
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._errors import InputError
from fluxsync.models._catalogue import kinds
from fluxsync.models._kind import Kind
from fluxsync.scenarios import _events as events


@action.register
def _phase_jump(event: events.PhaseJump, context: EventContext) -> Action:
    unit = _source(event, context)
    if event.degrees % 360 == 0:
        context.notes.append(in_vain(event, f"{event.degrees:g} degrees leave the phase as it is"))
    return following(
        Say(f"{unit} jumps {event.degrees:+g} degrees"),
        Put(f"{unit}.shift", event.degrees, is_relative=True),
    )


@action.register
def _frequency_ramp(event: events.FrequencyRamp, context: EventContext) -> Action:
    name = f"{_source(event, context)}.frequency"
    line = f"{name} to {event.hz:g} Hz at {event.rate:g} Hz/s"

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        log(line)
        ramp = abs(event.hz - access.get(name)) / event.rate
        yield from approach(access, context, event, {name: event.hz}, ramp)

    return Action(act, [Say(line), Approach({name: event.hz}, rate=event.rate)])


@action.register
def _voltage_sag(event: events.VoltageSag, context: EventContext) -> Action:
    name = f"{_source(event, context)}.magnitude"
    end = event.time + event.duration
    others = [other.time for other in context.others(event, "unit")]
    if any(event.time <= time < end - SAME_TIME for time in others):
        raise InputError(f"another sag of {event.unit} begins before this one ends at {end:g} s.")
    followed = any(abs(time - end) <= SAME_TIME for time in others)
    sag = following(
        Say(f"{name} to {event.voltage:g} for {event.duration:g} s"),
        Put(name, event.voltage),
        *(() if followed else (Wait(end), Say(f"{name} back to 1"), Put(name, 1.0))),
    )

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        if access.get(name) == event.voltage == 1:
            access.note(in_vain(event, "a voltage of 1 is the source's own"))
        yield from sag(access, log)

    return Action(act, sag.orders)


@action.register
def _grid_strength(event: events.GridStrength, context: EventContext) -> Action:
    return move(context, event, {f"{_source(event, context)}.scr": event.scr})


def _is_source(kind: Kind) -> bool:
    settable = {signal.name for signal in kind.signals if signal.accepts}
    return settable >= {"shift", "frequency", "magnitude", "scr"}


def _source(event: events.AtUnit, context: EventContext) -> str:
    """The name of the event's unit, which must be a source."""
    unit = context.setup.unit(event.unit)
    if not _is_source(unit.kind):
        fitting = " or ".join(f'"{name}"' for name, kind in kinds().items() if _is_source(kind))
        raise InputError(
            f"{unit.name} is a {unit.generator.kind}; this event needs a unit of kind {fitting}."
        )
    switchings = sorted(
        (other.time, order, other.kind)
        for order, other in enumerate(context.setup.scenario.events)
        if isinstance(other, events.Trip | events.Connect) and other.unit == event.unit
        if other.kind == "connect" or not other.is_partial
    )
    last_time, _, last = switchings[-1] if switchings else (-1, 0, "")
    if last_time < event.time and (last == "trip" or not (last or unit.generator.in_service)):
        context.notes.append(
            in_vain(event, f"the scenario leaves {unit.name} disconnected by then")
        )
    return unit.name
