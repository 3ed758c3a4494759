"""What each group of sampled blocks reads and holds, and its start, as arrays for `sampling`."""

import cmath
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fluxsync._engine import sampling
from fluxsync._engine.helper_rows import DOUBLES, INTEGERS, address, compiled_helper
from fluxsync._engine.records import Layout
from fluxsync._engine.tiling import Placed, Tiling
from fluxsync._engine.wiring import Wire
from fluxsync.control._blocks import Block
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._sampling import BRIDGE_COMMANDS, sample_groups, unsampled
from fluxsync.scenarios._units import UnitSetup

_SET_POINTS = ("p_ref", "q_ref", "v_ref", "q_order")
STEPWISE = frozenset({"limiting", "gates_held", "frequency"})  # outputs that have no mean
_GATE_WRITERS = ("modulator", "gate driver")  # roles
_POWER = ("v", "i", "p", "q")


def held_outputs(device: Device, blocks: Iterable[Block]) -> set[str]:
    """The outputs that sampled blocks hold. Those that events set keep their own values."""
    settable = {*_SET_POINTS, *(signal.name for signal in device.kind.signals if signal.accepts)}
    return {name for block in blocks for name in block.outputs} - settable


def for_trials(placed: Iterable[Placed]) -> list[Placed]:
    """The blocks without their timing, so that a copy of them has all its rates in one place."""
    return [replace(each, block=unsampled(each.block)) for each in placed]


def command_gain(omega: float, period: float, delay: int) -> complex:
    """What a rotating command is multiplied by, to give itself once it is held and delayed."""
    half = omega * period / 2
    if half >= math.pi / 2:  # two samples a cycle or fewer make no rotating wave
        return 1.0
    return cmath.rect(half / math.sin(half), (2 * delay + 1) * half)


class SampleGroup:
    """The blocks of one device that take a sample together, and the slots that they use."""

    def __init__(
        self, chain: Sequence[Placed], places: range, layout: Layout, base: int, wires: list[Wire]
    ) -> None:
        self.places = places
        self.members = [chain[k] for k in places]
        self.device, first = self.members[0].device, self.members[0].block
        self.period, self.delay = first.period, first.timing.delay
        self.has_law = first.scope == "control"
        self._layout, self._base = layout, base
        self._earlier, self._later = chain[: places.start], chain[places.stop :]
        self._blocks = [each.block for each in self.members]
        self.outputs = held_outputs(self.device, self._blocks)
        self.modulator = self._fed_modulator()
        self.holds_duty = self.modulator is not None and "e" in self.outputs
        measured = self._measured(wires)
        self.read = [pair for name in sorted(measured - {"p", "q"}) for pair in self._reading(name)]
        self.power = self.slots(*_POWER) if measured >= set(_POWER) else []
        self.held = self._held(wires)
        self.gates = self.slots(*sorted(self.modulator.block.outputs)) if self.modulator else []
        self.ring = np.zeros((self.delay + 2, len(self.held)))
        self.first_readings: list[float] = []

    @property
    def starts_dead(self) -> bool:
        keys = self.device.inverter if isinstance(self.device, UnitSetup) else None
        return keys is not None and keys.remanence is not None

    def slots(self, *names: str) -> list[int]:
        return _slots(self._layout, self._base, names)

    def _fed_modulator(self) -> Placed | None:
        for each in self._later:
            if each.block.timing.fed_every:
                return each if self.outputs & BRIDGE_COMMANDS else None
            if each.block.outputs & BRIDGE_COMMANDS:
                break
        return None

    def _measured(self, wires: list[Wire]) -> set[str]:
        """The fields that it reads and that move smoothly: those of the plant and the sensors."""
        smooth = {wire.field for wire in wires if not wire.is_input}
        for block in (each.block for each in self._earlier):
            if block.period:
                smooth -= block.outputs
            elif block.model.role == "sensors":
                smooth |= block.outputs - {"il_peak"}
        read = {name for name in smooth if any(block.may_read(name) for block in self._blocks)}
        read |= set(_POWER) if read & {"p", "q"} else set()
        return smooth & (read | ({"vdc"} if self.modulator else set()))

    def _reading(self, name: str) -> Iterable[tuple[int, int]]:
        """The slots of a measurement, each with that of its value without noise."""
        sources, quiet = self.slots(name), f"quiet_{name}"
        for each in self._earlier:
            if each.block.scope == "sensor_errors" and quiet in each.parameters.fields:
                sources = _slots(each.parameters, each.p, [quiet])
        return zip(self.slots(name), sources, strict=True)

    def _held(self, wires: list[Wire]) -> dict[int, int]:
        """The flags of each held slot."""
        others = (each.block for each in (*self._earlier, *self._later))
        shared = {n for b in others if b.model.role not in _GATE_WRITERS for n in b.outputs}
        shared |= {wire.field for wire in wires if not wire.is_input}
        ports = {name for block in self._blocks for name in block.ports}
        stepwise = STEPWISE | (ports - {wire.field for wire in wires})
        loaded = self.modulator.block.inputs | BRIDGE_COMMANDS if self.modulator else ()
        held: dict[int, int] = {}
        for name in sorted(self.outputs):
            flags = sampling.OUTPUT + sampling.OWN * (name not in shared)
            flags += (
                sampling.LOADED if name in loaded else sampling.BLENDED * (name not in stepwise)
            )
            held |= dict.fromkeys(self.slots(name), flags)
        if self.holds_duty:
            held.setdefault(self.slots("vdc")[0], sampling.LOADED)
        return held

    def before_first_sample(self, memory: np.ndarray, unit: Any) -> None:
        """Fill the ring with a steady past."""
        self.first_readings = [memory[source] for _, source in self.read]
        self.ring[:] = memory[list(self.held)]
        if self.has_law and "e" in self.outputs:
            ages = np.arange(len(self.ring), 0, -1)
            past = unit.e * np.exp(-1j * unit.omega * self.period * ages) * (not self.starts_dead)
            real, imaginary = (list(self.held).index(slot) for slot in self.slots("e"))
            self.ring[:, real], self.ring[:, imaginary] = past.real, past.imag

    def after_first_sample(self, memory: np.ndarray) -> None:
        slots = list(self.held)
        self.ring[0] = memory[slots]
        memory[slots] = self.ring[-self.delay]


def _slots(layout: Layout, start: int, names: Iterable[str]) -> list[int]:
    rows = list(zip(layout.names, layout.slots(start).tolist(), strict=True))
    return [slot for name in names for each, slot in rows if each == name]


class Samplers:
    """The groups of all devices. `ControlSystem.start` takes their first samples, at time zero.

    Afterwards, `rows` has the function and the place in `plan` for each row that they stand in for.
    """

    def __init__(
        self, tiling: Tiling, memory: np.ndarray, step: float, wires: Mapping[str, list[Wire]]
    ) -> None:
        self._tiling, self._memory, self._step = tiling, memory, step
        self.groups = [
            SampleGroup(
                chain, places, tiling.layouts[name], tiling.bases[name], wires.get(name, [])
            )
            for name, chain in tiling.own.items()
            for places in sample_groups([each.block for each in chain])
        ]
        self._group_of = {
            id(placed): group
            for group in self.groups
            for placed in (*group.members, group.modulator)
            if placed
        }
        self._first_states: dict[int, float] = {}  # by slot
        self._first_rates: dict[int, list[float]] = {}
        self._inner: list[np.ndarray] = []
        self.rows: dict[int, tuple[Callable[..., int], int]] = {}
        self.plan, self.numbers = np.zeros(0, np.int64), np.zeros(0)

    def dead_units(self) -> Collection[str]:
        """The units that start dead and have a sampled law or limiter."""
        return {
            group.device.name
            for group in self.groups
            if group.starts_dead and group.members[0].block.scope in ("control", "limiter")
        }

    def before_start(self, placed: Placed, unit: Any) -> None:
        """Hand a law the command that gives the steady bridge voltage once held and delayed."""
        group = self._group_of.get(id(placed))
        if group and group.has_law and placed is group.members[0]:
            unit.e *= command_gain(unit.omega, group.period, group.delay)

    def before_first_step(self, placed: Placed, unit: Any) -> None:
        if not placed.block.period:
            return
        self._first_states |= {k: self._memory[k] for k in placed.states.slots(placed.x).tolist()}
        if placed is (group := self._group_of[id(placed)]).members[0]:
            group.before_first_sample(self._memory, unit)

    def after_first_step(self, placed: Placed) -> None:
        if not placed.block.period:
            return
        memory, group = self._memory, self._group_of[id(placed)]
        states, rates = (placed.states.slots(at) for at in (placed.x, placed.dx))
        self._first_rates[id(placed)] = memory[rates].tolist()
        memory[states] += group.period * memory[rates]
        memory[rates] = 0
        if placed is group.members[-1]:
            group.after_first_sample(memory)

    def rewind(self) -> None:
        """Take the states back to time zero, for a study that runs no steps."""
        self._memory[list(self._first_states)] = list(self._first_states.values())

    def lay_out(self) -> None:
        """Write the arrays that the compiled rows work on."""
        plan: list[int] = []
        numbers: list[float] = []
        places = {id(group): self._add_group(group, plan, numbers) for group in self.groups}
        for number, row in enumerate(self._tiling.rows):
            if id(row[0]) not in self._group_of:
                continue
            members = []
            for placed in row:
                group = self._group_of[id(placed)]
                ends = (placed is group.members[0], placed is group.members[-1])
                members += [
                    places[id(group)],
                    *ends,
                    placed.block.timing.second_order,
                    len(numbers),
                ]
                numbers += self._first_rates.get(id(placed), [])
                pairs = np.transpose([placed.states.slots(at) for at in (placed.x, placed.dx)])
                members += _listed(plan, pairs.ravel().tolist())
            function = sampling.sample if row[0].block.period else sampling.modulate
            self.rows[number] = function, len(plan)
            plan += members
        self.plan, self.numbers = np.array(plan, np.int64), np.array(numbers, float)

    def _add_group(self, group: SampleGroup, plan: list[int], numbers: list[float]) -> int:
        own = len(numbers)
        numbers += [group.period, self._step, 1.0, sampling.NOT_DUE]
        numbers += [0.0] * (own + sampling.SHARES + len(group.gates) - len(numbers))
        readings = len(numbers)
        numbers += [value for first in group.first_readings for value in (first, 0.0)]
        record = [*group.slots("time", "step"), group.delay, own, readings, len(numbers)]
        numbers += group.ring.ravel().tolist()
        for pairs in (group.read, group.held.items()):
            record += _listed(plan, [value for pair in pairs for value in pair])
        record += [*_listed(plan, group.power), *_listed(plan, group.gates)]
        return _listed(plan, record)[0]

    def standing_in(self, number: int, row: list[int]) -> list[int]:
        """What the scheduler calls for the row of that number: a sampler's row, or else itself."""
        if number not in self.rows:
            return row
        function, members = self.rows[number]
        self._inner.append(np.array([*row, members], np.int64))
        entry = compiled_helper(function, DOUBLES, INTEGERS, DOUBLES, INTEGERS)
        arrays = (self._memory, self.plan, self.numbers, self._inner[-1])
        return [entry.address, *map(address, arrays), row[-1]]


def _listed(plan: list[int], values: Sequence[int]) -> list[int]:
    """Add a list to the plan, and return its two ends."""
    plan += values
    return [len(plan) - len(values), len(plan)]
