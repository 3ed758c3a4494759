"""Changes of a unit's set-points, wind and sensors, and of any signal by its name."""

from collections.abc import Iterator, Mapping

from annotated_types import MultipleOf

from fluxsync._engine.actions.event_context import Action, EventContext, Log, action, in_vain
from fluxsync._engine.actions.orders import Approach, Say
from fluxsync._engine.actions.ramps import approach, move, over
from fluxsync._engine.block_taps import part_values
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._errors import InputError
from fluxsync._text import excerpt
from fluxsync._validation import checked
from fluxsync.scenarios import _events as events


@action.register
def _set_point(event: events.SetPoint, context: EventContext) -> Action:
    given = {"p_ref": event.mw, "q_ref": event.mvar, "v_ref": event.voltage}
    return move(context, event, _targets(event, context, given), event.ramp)


@action.register
def _wind(event: events.Wind, context: EventContext) -> Action:
    return move(context, event, _targets(event, context, {"wind": event.speed}), event.ramp)


@action.register
def _sensor(event: events.Sensor, context: EventContext) -> Action:
    return move(context, event, _targets(event, context, event.errors))


@action.register
def _set_signal(event: events.SetSignal, context: EventContext) -> Action:
    tap = context.signals.find(event.signal)
    if tap.accepts is None:
        raise InputError(f"{tap.name} is not a signal that an event can set.")
    checked(tap.accepts, event.value, tap.name)
    if event.ramp and (tap.accepts is bool or tap.number is int or _is_whole(tap.accepts)):
        raise InputError(f"{tap.name} changes in whole steps, and so cannot ramp.")
    if tap.is_compound:
        return _move_parts(context, event, tap.name, part_values(tap, event.value))
    return move(context, event, {tap.name: event.value}, event.ramp)


def _move_parts(
    context: EventContext, event: events.SetSignal, name: str, targets: Mapping[str, float]
) -> Action:
    """Set a whole array. That some of its elements stay as they are earns no note."""
    text = f"{name} to {excerpt(str(event.value))}{over(event.ramp)}"

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        log(text)
        moved = {k: v for k, v in targets.items() if access.get(k) != v or k in access.ramps}
        if not moved:
            access.note(in_vain(event, "it has those values already", name))
        yield from approach(access, context, event, moved, event.ramp)

    return Action(act, [Say(text), Approach(targets, event.ramp)])


def _is_whole(annotation: object) -> bool:
    return any(isinstance(each, MultipleOf) for each in getattr(annotation, "__metadata__", ()))


def _targets(
    event: events.AtUnit, context: EventContext, given: Mapping[str, float | None]
) -> dict[str, float]:
    """The unit's signals that get a value, each checked against its range."""
    unit = context.setup.unit(event.unit)
    targets = {
        context.signal(unit, key): value for key, value in given.items() if value is not None
    }
    for name, value in targets.items():
        checked(context.signals.find(name).accepts, value, name)
    return targets
