"""What each kind of event does.

An action gives a generator that runs up to each `yield` at its event's time, and goes on at the
time that it yields. Making one checks its event against the plant, before anything compiles.
"""

from collections.abc import Iterator

from fluxsync._engine.actions import buses, links, settings, sources, switching  # noqa: F401
from fluxsync._engine.actions.event_context import Action, EventContext, action, in_vain
from fluxsync._errors import error_context
from fluxsync.scenarios import _events as events

__all__ = ["EventContext", "plan"]


def plan(context: EventContext) -> list[tuple[float, Action]]:
    """The scenario's actions, each with its starting time."""
    planned = []
    for number, event in enumerate(context.setup.scenario.events, 1):
        with error_context(f"{context.setup.label}: events[{number}]"):
            lead = switching.WATCH if event.kind == "connect" else 0.0
            planned.append((max(0.0, event.time - lead), action(event, context)))
        context.notes.extend(in_vain(event, reason) for reason in _too_brief(event, context))
    return planned


def _too_brief(event: events.Timed, context: EventContext) -> Iterator[str]:
    """Why no step of the run would feel the event. One after the end has a note already."""
    step, end = context.setup.step, context.setup.scenario.duration
    if event.time > end:
        return
    first = round(event.time / step)
    if first == round(end / step):
        yield "the run ends in that step; lengthen its duration"
    elif isinstance(event, events.VoltageSag):  # a fault lasts until a current zero at least
        last = round(min(event.time + event.duration, end + step) / step)
        if last == first:
            yield f"its {event.duration:g} s lie within one step of {step:g} s; shorten the step"
