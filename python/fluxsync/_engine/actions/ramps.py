"""Change signals at once, or in small steps."""

import math
from collections.abc import Iterator, Mapping

from fluxsync._engine.actions.event_context import RAMP_STEP, Action, EventContext, Log, in_vain
from fluxsync._engine.actions.orders import Approach, Say
from fluxsync._engine.signal_access import SignalAccess
from fluxsync.scenarios import _events as events


def ramp_steps(start: float, ramp: float) -> Iterator[tuple[float, float]]:
    """The time of each step of a ramp, and the share of the whole change that it reaches."""
    count = max(1, round(min(ramp / RAMP_STEP, 2.0**62)))
    for k in range(count):
        yield start + (k + 0.5) * ramp / count, (k + 1) / count


def approach(
    access: SignalAccess,
    context: EventContext,
    event: events.Timed,
    targets: Mapping[str, float],
    ramp: float,
) -> Iterator[float]:
    """Take signals from where they are to `targets`, unless a later event takes them over."""
    origins = {name: access.get(name) for name in targets}
    for name, target in targets.items():
        reason = access.why_unheeded(name)
        if math.isclose(origins[name], target, abs_tol=1e-12) and name not in access.ramps:
            reason = reason or f"it is {target:g} already"
        if reason:
            access.note(in_vain(event, reason, name))
        earlier = context.in_charge.get(name)
        if earlier and earlier.time == event.time and not ramp and origins[name] != target:
            access.note(in_vain(earlier, "a later event of the same time replaces it", name))
        access.ramps.pop(name, None)
    context.in_charge.update(dict.fromkeys(targets, event))
    access.ramps.update(dict.fromkeys(targets if ramp else (), event.time + ramp))
    for time, share in ramp_steps(event.time, ramp):
        if ramp:
            yield time
        if not (held := [name for name in targets if context.in_charge[name] is event]):
            return
        for name in held:
            access.set(name, (1 - share) * origins[name] + share * targets[name], gradual=ramp > 0)
            if share == 1:
                access.ramps.pop(name, None)


def move(
    context: EventContext, event: events.Timed, targets: Mapping[str, float], ramp: float = 0.0
) -> Action:
    """An action that takes signals to new values."""
    text = ", ".join(f"{name} to {_shown(context, name, value)}" for name, value in targets.items())

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        log(text + over(ramp))
        yield from approach(access, context, event, targets, ramp)

    return Action(act, [Say(text + over(ramp)), Approach(targets, ramp)])


def _shown(context: EventContext, name: str, value: float) -> str:
    """A signal's value. In a small grid, a power is given in that grid's unit, which is named."""
    scale, symbol = context.power_scale, context.signals.find(name).unit
    if scale.factor == 1 or symbol not in ("MW", "Mvar"):
        return f"{value:g}"
    return f"{value * scale.factor:g} {scale.unit(symbol)}"


def over(ramp: float) -> str:
    return f" over {ramp:g} s" if ramp else ""
