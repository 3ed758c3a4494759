"""The signals that a closed loop sets, and the orders that set them, as numbered tables."""

import cmath
import enum
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, get_args, get_origin

import numpy as np
from annotated_types import Ge, Gt, Le, Lt, MultipleOf

from fluxsync._assembly.model import Switchgear
from fluxsync._closed_loop import tables
from fluxsync._closed_loop.tables import Change, Limits, OrderKind
from fluxsync._engine.actions import Action, orders
from fluxsync._engine.actions.event_context import RAMP_STEP
from fluxsync._engine.actions.switching import WATCH
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._engine.taps import Tap


class Program:
    """Gives each input and signal of a started engine its number when it is first asked for."""

    def __init__(self, access: SignalAccess) -> None:
        self._access, self._engine = access, access.engine
        self.inputs: list[tables.Input] = []
        self.signals: list[tables.Signal] = []
        self._inputs: dict[str, int] = {}
        self._signals: dict[str, int] = {}

    def input(self, variable: str, seen_at: tuple[int, int, float] = (-1, -1, 1.0)) -> int:
        """An input that blocks see must first be asked for with its two slots and its base."""
        if variable not in self._inputs:
            self._inputs[variable] = len(self.inputs)
            self.inputs.append(tables.Input(self._engine.fmu.references([variable])[0], *seen_at))
        return self._inputs[variable]

    def signal(self, name: str | Tap) -> int:
        tap = name if isinstance(name, Tap) else self._access.table.find(name)
        if tap.name not in self._signals:
            self._signals[tap.name] = len(self.signals)
            self.signals.append(
                tables.Signal(
                    tap.name,
                    self.input(tap.variable) if tap.variable else -1,
                    _indices([] if tap.variable else self._access.slots(tap)),
                    tap.scale,
                    tap.circuit,
                    tap.stiffness,
                    limits_of(tap.accepts),
                )
            )
        return self._signals[tap.name]

    def gear(self, gear: Switchgear) -> tables.Gear:
        sets = gear.breakers, gear.poles.values()
        return tables.Gear(*(_indices(map(self.input, variables)) for variables in sets))

    def action(self, start: float, time: float, action: Action) -> tables.Action:
        """An action that starts at `start`, for an event at `time`."""
        due = np.rint(start / self._engine.h)
        return tables.Action([self._order(order) for order in action.orders], time, due)

    def _order(self, order: orders.Order) -> tables.Order:
        blank = tables.Order(OrderKind.SAY, "", [], _indices([]), 0.0, 0.0, False, [])
        match order:
            case orders.Say(text):
                return blank._replace(text=text)
            case orders.Wait(time):
                return blank._replace(kind=OrderKind.WAIT, seconds=time)
            case orders.Switch(inputs, takes):
                changes = [Change(self.input(name), value) for name, value in inputs.items()]
                return blank._replace(
                    kind=OrderKind.SWITCH, changes=changes, takes=self._all(takes)
                )
            case orders.Put(signal, value, is_relative, only_if_new):
                return blank._replace(
                    kind=OrderKind.RAISE if is_relative else OrderKind.PUT,
                    changes=self._changes({signal: value}),
                    only_if_new=only_if_new,
                )
            case orders.Approach(targets, ramp, rate):
                moving = blank._replace(changes=self._changes(targets), takes=self._all(targets))
                return moving._replace(kind=OrderKind.APPROACH, seconds=ramp, rate=rate)
            case orders.Add(added, ramp):
                return blank._replace(
                    kind=OrderKind.ADD, changes=self._changes(added), seconds=ramp
                )
            case orders.Synchronise():
                closing = blank._replace(
                    takes=self._all(order.signals), checks=[self._check(order)]
                )
                return closing._replace(kind=OrderKind.SYNCHRONISE, text=order.label)

    def _check(self, order: orders.Synchronise) -> tables.SynchroCheck:
        sides = [f"{side}[{k}]" for side in (order.near, order.far) for k in (1, 2, 3)]
        readings = round(WATCH / RAMP_STEP) + 1
        return tables.SynchroCheck(
            self.signal(order.breaker),
            [
                tables.Pole(self.signal(signal), "abc".index(phase))
                for (_, phase), signal in order.poles.items()
            ],
            self._engine.fmu.references(sides),
            math.degrees(cmath.phase(order.lead)),
            order.within,
            order.most_slip,
            times=np.zeros(readings),
            angles=np.zeros(readings),
        )

    def _changes(self, values: Mapping[str, float]) -> list[Change]:
        return [Change(self.signal(name), value) for name, value in values.items()]

    def _all(self, names: Iterable[str]) -> tables.Indices:
        return _indices(map(self.signal, names))


def _indices(numbers: Iterable[int]) -> tables.Indices:
    return np.fromiter(numbers, np.int32)


def limits_of(accepts: Any) -> Limits:
    """The values that an annotation allows, as `checked` has them."""
    kind, *marks = get_args(accepts) if get_origin(accepts) is Annotated else (accepts,)
    if kind is bool or get_origin(kind) is Literal or isinstance(kind, enum.EnumType):
        choices: Sequence[int] = (
            (0, 1) if kind is bool else sorted(map(int, get_args(kind) or kind))
        )
        rule = " or ".join(map(str, choices))
        return Limits(choices[0], choices[-1], 1.0, np.array(choices, float), rule)
    low, high, multiple = -math.inf, math.inf, float(kind is int)
    words: list[str] = []
    for mark in marks:
        match mark:
            case Ge(float() | int() as bound):
                low, words = max(low, bound), [*words, f"at least {bound:g}"]
            case Gt(float() | int() as bound):
                low, words = max(low, math.nextafter(bound, math.inf)), [*words, f"above {bound:g}"]
            case Le(float() | int() as bound):
                high, words = min(high, bound), [*words, f"at most {bound:g}"]
            case Lt(float() | int() as bound):
                high = min(high, math.nextafter(bound, -math.inf))
                words.append(f"below {bound:g}")
            case MultipleOf(float() | int() as bound):
                multiple = bound
    numbers = {0.0: "a finite number", 1.0: "a whole number"}
    number = numbers.get(multiple, f"a multiple of {multiple:g}")
    return Limits(low, high, multiple, np.zeros(0), ", ".join([number, *words]))
