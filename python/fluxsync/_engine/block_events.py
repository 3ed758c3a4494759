"""The events that blocks raise, and the inputs that they share with a scenario's events.

After the blocks of a step, compiled code looks for a state that has left zero and for a command
that changes the circuit. It then has the loop return at the end of that step. The circuit changes
only here, in Python, and so always through the engine's switching event.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fluxsync._engine import user_errors
from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.helper_rows import DOUBLES, INTEGERS, address, compiled_helper
from fluxsync._engine.tiling import Placed
from fluxsync._engine.wiring import SharedInput
from fluxsync._errors import InputError
from fluxsync._text import excerpt
from fluxsync._validation import checked
from fluxsync.results._failures import SimulationError

DRIFT = 0.1  # an impedance may drift by this share before the solver's Jacobian is renewed
_LONGEST_LINE = 200  # characters of a block's text in the log


class BlockEvents:
    """For each shared input, a reserved slot of `controls` holds the value that the plant has."""

    def __init__(self, controls: ControlSystem, shared: Sequence[SharedInput], h: float) -> None:
        self._controls, self.shared = controls, shared
        self._numbers = {each.wire.variable: k for k, each in enumerate(shared)}
        self.fields = np.array([controls.slot(s.device.name, s.wire.field) for s in shared], int)
        self.applied = controls.reserved + np.arange(len(shared))
        self.guarded = [k for k, each in enumerate(shared) if each.is_guarded]
        # For each guarded input: its two slots; its value in the Jacobian, and how far it may go.
        self._guard_slots = np.array([[self.fields[k], self.applied[k]] for k in self.guarded])
        self.ranges = np.array([[0.0, _leeway(shared[k], h)] for k in self.guarded])
        self.events = [(p, state) for p in controls.placed for state in p.block.model.events]
        self._states = np.array(
            [p.x + p.states.offset(state) for p, state in self.events], np.int64
        )
        self.edges = np.zeros((len(self.events), 2))  # whether each was set, and has been raised

    def smooth_commands(self) -> Iterator[tuple[SharedInput, int]]:
        """The guarded inputs that may also move between switchings, each with its applied slot."""
        for k, (_, leeway) in zip(self.guarded, self.ranges, strict=True):
            if leeway:
                yield self.shared[k], int(self.applied[k])

    def rows(self) -> list[list[int]]:
        """What the scheduler must call after the blocks."""
        watches = (
            (_guard, self._guard_slots, self.ranges),
            (_find_edges, self._states, self.edges),
        )
        return [
            [
                compiled_helper(function, DOUBLES, INTEGERS, DOUBLES, DOUBLES).address,
                *map(address, (self._controls.memory, slots, numbers, self._controls.alarm)),
                len(slots),
            ]
            for function, slots, numbers in watches
            if len(slots)
        ]

    def mirror(self, inputs: Mapping[str, float]) -> None:
        """Show the blocks that these inputs of the plant have been set."""
        for variable, value in inputs.items():
            if (k := self._numbers.get(variable)) is not None:
                slots = [self.fields[k], self.applied[k]]
                self._controls.memory[slots] = value / self.shared[k].wire.base

    def jacobian_renewed(self) -> None:
        if self.guarded:
            self.ranges[:, 0] = self._controls.memory[self.applied[self.guarded]]

    def handle(
        self, time: float, log: Callable[[str], None]
    ) -> Iterator[tuple[SharedInput, float]]:
        """Run the events that were raised, and give each input that changes with its new value."""
        self._controls.alarm[0] = 0
        memory, when = self._controls.memory, f"at t = {time:.6f} s"
        for k in np.flatnonzero(memory[self.fields] != memory[self.applied]).tolist():
            each = self.shared[k]
            if writers := writers_of(each):
                log(f"{writers} sets {self._change(k)}")
        for number in np.flatnonzero(self.edges[:, 1]).tolist():
            placed, state = self.events[number]
            before = memory[self.fields]
            text = self._run(placed, state, when)
            changes = map(self._change, np.flatnonzero(memory[self.fields] != before).tolist())
            log("; ".join([f"{placed.device.name}.{placed.block.scope} {text}", *changes]))
        self.edges[:, 1] = 0
        for k in np.flatnonzero(memory[self.fields] != memory[self.applied]).tolist():
            each = self.shared[k]
            if each.is_guarded or not each.is_written:
                value = float(memory[self.fields[k]]) * each.wire.base
                try:
                    checked(each.tap.accepts, value * each.tap.scale, each.tap.name)
                except InputError as error:
                    raise SimulationError(f"{when}, a block set {error}") from None
                yield each, value

    def _change(self, k: int) -> str:
        each = self.shared[k]
        value = self._controls.memory[self.fields[k]] * each.wire.base * each.tap.scale
        return f"{each.wire.field} to {value:g}"

    def _run(self, placed: Placed, state: str, when: str) -> str:
        try:
            text = placed.block.model.events[state](*self._controls.records(placed)[:3])
        except (Exception, SystemExit) as error:
            cause = user_errors.LocatedError(error, placed.block) if placed.block.files else error
            raise SimulationError(
                f"{placed.block.name} of {placed.device.name} raised {cause!r} {when}."
            ) from error
        name = placed.device.name
        is_open = getattr(self._controls.device(name), "breaker", 1) != 1
        if is_open and self._controls.slot(name, "breaker") not in self.fields:
            raise SimulationError(
                f"{name} has no breaker for {placed.block.name} to open {when}. It gets one if the "
                "function assigns to `breaker` by that name."
            )
        return f"raises {state}" if text is None else excerpt(str(text), _LONGEST_LINE)


def writers_of(shared: SharedInput) -> str:
    """The blocks whose `step` switches an input. It is empty unless that is worth a log's line."""
    if not shared.is_guarded or shared.tap.accepts is not bool:
        return ""
    scopes = [block.scope for block in shared.device.blocks if shared.wire.field in block.outputs]
    return f"{shared.device.name}.{' or '.join(scopes)}"


def _leeway(shared: SharedInput, h: float) -> float:
    """How far a load may move, for its bus's capacitance, before that is a switching."""
    stiffness = shared.tap.stiffness
    return DRIFT / (stiffness * h * shared.wire.base) if stiffness else 0.0


def _guard(memory: Any, slots: Any, ranges: Any, alarm: Any, count: int) -> int:
    for k in range(count):
        wanted = memory[slots[2 * k]]
        if wanted >= 0 and math.fabs(wanted - ranges[2 * k]) <= ranges[2 * k + 1]:
            memory[slots[2 * k + 1]] = wanted
        else:
            alarm[0] = 1.0
    return 0


def _find_edges(memory: Any, slots: Any, edges: Any, alarm: Any, count: int) -> int:
    for k in range(count):
        is_set = memory[slots[k]] != 0
        if is_set and not edges[2 * k]:
            edges[2 * k + 1] = alarm[0] = 1.0
        edges[2 * k] = is_set
    return 0
