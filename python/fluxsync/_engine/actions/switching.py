"""Tripping and connecting units and branches."""

import cmath
import math
import operator
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from fluxsync._engine.actions.event_context import (
    RAMP_STEP,
    Action,
    EventContext,
    Log,
    action,
    in_vain,
)
from fluxsync._engine.actions.orders import Say, Switch, Synchronise
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._errors import InputError
from fluxsync.control._frames import space_vector
from fluxsync.grid import _branches as branches
from fluxsync.grid._messages import branch_name
from fluxsync.scenarios import _events as events

WATCH = 0.1  # s over which the slip is measured; the watch begins this long before the event
SHORTEST_WATCH = 0.02  # s; over less, ripple would pass for slip
_SLIP = 0.2  # Hz, where the event names none
DEAD = 0.1  # pu; below this voltage a side has nothing to fall out of step with


@dataclass(frozen=True)
class Breaker:
    """A breaker, and the three-phase FMU variables that its synchro-check compares."""

    label: str
    signal: str
    near: str
    far: str
    lead: complex  # direction of near against far when the two are in step
    within: float  # degrees, where the event names none
    # The signals of all its poles by end and phase, if they are switched apart, and the event's.
    poles: Mapping[tuple[str, str], str] = field(default_factory=dict)
    chosen: tuple[str, ...] = ()

    @property
    def signals(self) -> tuple[str, ...]:
        """Those that the event sets."""
        return self.chosen or (self.signal,)

    def close(self, access: SignalAccess) -> None:
        variables = (access.table.find(signal).variable for signal in self.signals)
        access.engine.switch(dict.fromkeys(variables, 1.0))

    def makes_a_tie(self, access: SignalAccess) -> bool:
        """Whether closing the event's poles joins two sides that no phase joins yet."""

        def is_tie(closing: tuple[str, ...]) -> bool:
            phases = {
                phase
                for (_, phase), signal in self.poles.items()
                if signal not in closing and not access.get(signal)
            }
            return len(phases) < 3

        return not self.poles or (is_tie(self.chosen) and not is_tie(()))

    def angle(self, access: SignalAccess) -> float | None:
        """Degrees by which the near side is ahead of being in step; None if a side is dead."""
        near, far = (
            space_vector(*access.engine.read(*(f"{name}[{k}]" for k in (1, 2, 3))))
            for name in (self.near, self.far)
        )
        if min(abs(near), abs(far)) < DEAD:
            return None
        return math.degrees(cmath.phase(near / far / self.lead))


@action.register
def _trip(event: events.Trip, context: EventContext) -> Action:
    breaker = _breaker(event, context)
    line = f"{breaker.label} trips"
    opened = {context.signals.find(signal).variable: 0.0 for signal in breaker.signals}

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        log(line)
        last = (context.in_charge.get(signal) for signal in breaker.signals)
        awaited = any(isinstance(other, events.Connect) for other in last)
        if not any(map(access.get, breaker.signals)) and not awaited:
            access.note(in_vain(event, f"the breaker of {breaker.label} is open already"))
        context.in_charge.update(dict.fromkeys(breaker.signals, event))
        access.engine.switch(opened)
        yield from ()

    return Action(act, [Say(line), Switch(opened, takes=breaker.signals)])


class SynchroCheck:
    """Follows the angle across a breaker, and from its recent course the slip."""

    def __init__(self, breaker: Breaker, within: float, most_slip: float) -> None:
        self._breaker, self._within, self._most_slip = breaker, within, most_slip
        self._course: deque[tuple[float, float]] = deque(maxlen=round(WATCH / RAMP_STEP) + 1)
        self._angle = self._slip = 0.0

    def permits(self, access: SignalAccess) -> bool:
        """Take a reading, and say whether the breaker may close now."""
        angle, now = self._breaker.angle(access), access.engine.time
        self._angle, self._slip = angle or 0.0, 0.0
        if angle is None:
            self._course.clear()
            return True
        last = self._course[-1][1] if self._course else angle
        self._course.append((now, last + math.remainder(angle - last, 360)))
        then, earlier = self._course[0]
        if now - then >= SHORTEST_WATCH:
            self._slip = (self._course[-1][1] - earlier) / 360 / (now - then)
        return abs(angle) <= self._within and abs(self._slip) <= self._most_slip

    def __str__(self) -> str:
        return f"{self._angle:.1f} degrees and a slip of {self._slip:.2f} Hz"


@action.register
def _connect(event: events.Connect, context: EventContext) -> Action:
    breaker = _breaker(event, context)
    last_step = context.setup.scenario.duration - context.setup.step
    within = event.within or breaker.within
    most_slip = event.slip or (_SLIP if within < 180 else math.inf)

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        check, engine = SynchroCheck(breaker, within, most_slip), access.engine
        pause = max(RAMP_STEP, engine.h)
        while engine.time + 1.5 * pause < event.time:
            check.permits(access)
            yield engine.time + pause
        yield event.time
        context.in_charge.update(dict.fromkeys(breaker.signals, event))
        watched = (breaker.signal, *breaker.signals)
        owners = [context.in_charge.get(signal) for signal in watched]
        if all(map(access.get, breaker.signals)):
            access.note(in_vain(event, f"the breaker of {breaker.label} is closed already"))
        waiting = warned = False
        while not check.permits(access) and breaker.makes_a_tie(access):
            if not waiting:
                log(f"{breaker.label} waits to connect, at {check}")
            if not warned and engine.time + pause > last_step - engine.h / 2:
                log(f"{breaker.label} has not connected, and is still at {check}")
                access.note(in_vain(event, f"its synchro-check still waits at the end, at {check}"))
                warned = True
            waiting = True
            yield engine.time + pause
            if any(map(operator.is_not, map(context.in_charge.get, watched), owners)):
                log(f"{breaker.label} stops waiting, as a later event has its breaker")
                return
        log(f"{breaker.label} connects at {check}")
        breaker.close(access)

    names = breaker.label, breaker.signal, breaker.signals, breaker.poles
    sides = breaker.near, breaker.far, breaker.lead
    return Action(act, [Synchronise(*names, *sides, within, most_slip)])


def _breaker(event: events.Switching, context: EventContext) -> Breaker:
    """The breaker of an event, with the poles that it switches."""
    breaker = _whole_breaker(event, context)
    device = breaker.signal.removesuffix(".breaker")
    gear = context.plant.switchgear.get(device)
    if not gear or not gear.poles:
        return breaker
    label, phases, ends = breaker.label, event.phases or "abc", {"", "from", "to"}
    if len(phases) < 3:
        label += f" phase{'s' * (len(phases) - 1)} {phases}"
    if event.line and event.end is not None:
        branch = branches.find_branch(context.setup.case, event.line, event.circuit)
        label += f" at bus {event.end}"
        ends = {"from" if event.end == branch.from_bus else "to"}
    poles = gear.signals(device)
    chosen = tuple(name for (end, phase), name in poles.items() if end in ends and phase in phases)
    return replace(breaker, label=label, poles=poles, chosen=chosen)


def _whole_breaker(event: events.Switching, context: EventContext) -> Breaker:
    if event.line:
        return _of_branch(event.line, event.circuit, context)
    unit = context.setup.unit(event.unit or "")
    part = context.plant.units[unit.name]
    near, far = part.variable(unit.kind.own_voltage), f"bus{part.pins['grid']}_v"
    return Breaker(unit.name, f"{unit.name}.breaker", near, far, unit.kind.lead, 10)


def _of_branch(ends: list[int], circuit: str | None, context: EventContext) -> Breaker:
    branch = branches.find_branch(context.setup.case, ends, circuit)
    label = f"{'transformer' if branch.transformer else 'line'} {branch_name(branch)}"
    for bus in ends:
        if unit := context.plant.inner_buses.get(bus):
            raise InputError(f'{label} is the step-up inside {unit}; give unit = "{unit}" instead.')
    signal = f"{context.plant.branches[branches.key(branch)].name}.breaker"
    shift = context.plant.branches[branches.key(branch)].design.get("shift")  # with the group's
    lead = cmath.rect(1, math.radians(shift if isinstance(shift, float) else branch.shift))
    # A standing angle across an open line of a meshed grid is normal, so it closes unchecked.
    return Breaker(label, signal, f"bus{branch.from_bus}_v", f"bus{branch.to_bus}_v", lead, 180)
