"""The blocks of all devices, laid out in one array that the compiled loop works on."""

import functools
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluxsync._engine import scheduler, user_errors
from fluxsync._engine.entry_points import InterpretedEntry, compiled_entry
from fluxsync._engine.records import LANES, Layout, aligned_zeros
from fluxsync._engine.sampling import Sampler
from fluxsync._engine.wiring import record_fields
from fluxsync._errors import InputError
from fluxsync.control import Unit
from fluxsync.control._blocks import Block
from fluxsync.control._unit import FORMER_NAMES
from fluxsync.models._kind import DeviceKind
from fluxsync.scenarios._devices import Device

_SET_POINTS = ("p_ref", "q_ref", "v_ref", "q_order")


@dataclass
class Placed:
    """One block of one device, and the slots at which its records start."""

    device: Device
    block: Block
    parameters: Layout
    states: Layout
    p: int = 0
    x: int = 0
    dx: int = 0


class ControlSystem:
    """The records of devices and their blocks.

    Memory holds the devices' records, all parameters, states and rates, the rates of sampled
    blocks, `reserve` slots for the engine, and then `spare` slots.

    Devices with the same blocks form a group, whose records lie in tiles. One call then runs a
    block for the whole group.
    """

    def __init__(self, devices: Sequence[Device], spare: int, reserve: int = 0) -> None:
        self.devices = {device.name: device for device in devices}
        self.layouts = {each.name: _device_layout(each.kind, each.blocks) for each in devices}
        groups: dict[tuple[Layout, tuple[Block, ...]], list[Device]] = {}
        for device in devices:
            groups.setdefault((self.layouts[device.name], device.blocks), []).append(device)
        self.own = {
            device.name: [Placed(device, block, *_block_layouts(block)) for block in device.blocks]
            for device in devices
        }
        self.placed = [placed for chain in self.own.values() for placed in chain]
        # Every group's first block, then every second one: the processor overlaps such work.
        self._rows = [
            [self.own[device.name][rank] for device in members]
            for rank in range(max((len(chain) for _, chain in groups), default=0))
            for (_, chain), members in groups.items()
            if rank < len(chain)
        ]
        self.bases = dict.fromkeys(self.own, 0)
        end = 0
        for (layout, _), members in groups.items():
            self.bases |= {each.name: end + layout.start_of(k) for k, each in enumerate(members)}
            end += layout.room(len(members))
        for row in self._rows:
            for k, placed in enumerate(row):
                placed.p = end + placed.parameters.start_of(k)
            end += row[0].parameters.room(len(row))
        first_state = end
        count = sum(row[0].states.room(len(row)) for row in self._rows)
        self.reserved = first_state + 2 * count
        for row in self._rows:
            room = row[0].states.room(len(row))
            # The scheduler integrates all states at every step, and must find no rates for these.
            rates = self.reserved if row[0].block.period else end + count
            for k, placed in enumerate(row):
                placed.x, placed.dx = (at + placed.states.start_of(k) for at in (end, rates))
            end += room
            self.reserved += room if row[0].block.period else 0
        self.spare = self.reserved + reserve
        self.memory = aligned_zeros(self.spare + spare)
        self.states = self.memory[first_state:end]
        self.rates = self.memory[end : end + count]
        self.last_rates = aligned_zeros(count)
        self.alarm = np.zeros(1)
        self._entries: list[Any] = []
        self._samplers: dict[int, Sampler] = {}  # by row
        self._failure = np.zeros(2, np.int64)
        self._fill()

    def _fill(self) -> None:
        """Give parameters, states and ports the values that they have before any `start`."""
        for placed in self.placed:
            block = placed.block
            for name in block.parameters:
                value = placed.device.value(block, name)
                self.memory[placed.p + placed.parameters.offset(name)] = value
            for name, value in block.initial.items():
                setattr(placed.states.view(self.memory, placed.x), name, value)
            for name in block.ports.keys() & dir(block.model.device):
                setattr(self.device(placed.device.name), name, getattr(block.model.device, name))
        for name in self.devices:
            seed = zlib.crc32(name.casefold().encode(errors="replace"))
            self.memory[self.slot(name, "seed")] = seed

    def slot(self, device: str, field: str) -> int:
        return self.bases[device] + self.layouts[device].offset(field)

    def device(self, name: str) -> Any:
        """The record of a device, for use from Python."""
        return self.layouts[name].view(self.memory, self.bases[name])

    def find(self, device: str, scope: str) -> Placed:
        return next(placed for placed in self.own[device] if placed.block.scope == scope)

    def records(self, placed: Placed) -> tuple[Any, Any, Any, Any]:
        """The arguments of a block's `step`, for use from Python."""
        return (
            self.device(placed.device.name),
            placed.parameters.view(self.memory, placed.p),
            placed.states.view(self.memory, placed.x),
            placed.states.view(self.memory, placed.dx),
        )

    def start(self, step: float) -> None:
        """Put every block in its steady state, then move the states to the first midpoint.

        The `step` that finds the first outputs is the first sample of a sampled block.
        """
        for placed in self.placed:
            if placed.block.start:
                with self._starting(placed, step) as records:
                    placed.block.start(*records[:3])
        first_outputs: dict[int, np.ndarray] = {}
        for placed in self.placed:
            with self._starting(placed, step) as records:
                answer: object = placed.block.step(*records)
            if answer is not None:
                raise InputError(
                    f"{placed.block.files[0]}: step returns {answer!r}, which nothing reads. "
                    "Give outputs as fields, as in `unit.e = ...`, and the rates as fields of `dx`."
                )
            if period := placed.block.period:
                states, rates = (placed.states.slots(at) for at in (placed.x, placed.dx))
                self.memory[states] += period * self.memory[rates]
                self.memory[rates] = 0
                first_outputs[id(placed)] = self.memory[self._held(placed)]
        self.states += step / 2 * self.rates
        self.last_rates[:] = self.rates
        self.rates[:] = 0
        for number, row in enumerate(self._rows):
            if (first := row[0]).block.period:
                self._samplers[number] = Sampler(
                    self.memory,
                    (first.block.period, step),
                    self.slot(first.device.name, "time"),
                    (first.x, first.dx, first.states.room(len(row))),
                    [self.slot(placed.device.name, "step") for placed in row],
                    [slot for placed in row for slot in self._held(placed)],
                    [value for placed in row for value in first_outputs[id(placed)]],
                )

    @contextmanager
    def _starting(self, placed: Placed, step: float) -> Iterator[tuple[Any, ...]]:
        records = self.records(placed)
        records[0].step = placed.block.period or step
        with user_errors.starting(placed.block, placed.device.name):
            yield records
        records[0].step = step

    def _held(self, placed: Placed) -> list[int]:
        """The outputs that a sampled block holds. Those that events set keep their own values."""
        layout, base = self.layouts[placed.device.name], self.bases[placed.device.name]
        settable = {*_SET_POINTS, *(s.name for s in placed.device.kind.signals if s.accepts)}
        held = placed.block.outputs - settable
        return [
            int(s) for s, name in zip(layout.slots(base), layout.names, strict=True) if name in held
        ]

    def for_loop(
        self, interpreted: bool, last_rows: Sequence[list[int]] = ()
    ) -> scheduler.Controls:
        """What the scheduler runs: the blocks, and then `last_rows`."""
        self._entries = [self._entry(row, interpreted) for row in self._rows]
        origin, table = self.memory.ctypes.data, []
        for number, (entry, row) in enumerate(zip(self._entries, self._rows, strict=True)):
            starts = self.bases[row[0].device.name], row[0].p, row[0].x, row[0].dx
            call = [entry.address, *(origin + 8 * start for start in starts), len(row)]
            table.append(self._samplers[number].row(call) if number in self._samplers else call)
        clocks = [
            self.slot(name, "time")
            for name, base in self.bases.items()
            if base % LANES == 0 and self.own[name]
        ]
        return scheduler.Controls(
            memory=self.memory,
            blocks=np.array([*table, *last_rows], np.int64).reshape(-1, 6),
            clocks=np.array(clocks, np.uint32),
            positive=np.array([self.slot(*each) for each in self.positive_fields()], np.uint32),
            states=self.states,
            rates=self.rates,
            last_rates=self.last_rates,
            failure=self._failure,
            alarm=self.alarm,
        )

    def positive_fields(self) -> list[tuple[str, str]]:
        """Each device with each of its fields whose fall to zero ends the run."""
        carriers = (device for device in self.devices.values() if device.blocks)
        return [(device.name, field) for device in carriers for field in device.kind.positive]

    def _entry(self, row: Sequence[Placed], interpreted: bool) -> Any:
        block = row[0].block
        if interpreted:
            return InterpretedEntry(block.step, [self.records(placed) for placed in row])
        with user_errors.compiling(block):
            layout = self.layouts[row[0].device.name]
            return compiled_entry(block.step, layout, row[0].parameters, row[0].states)

    def failure(self) -> tuple[Placed, BaseException | None]:
        """The block that has stopped the loop, and what it raised if it ran interpreted."""
        row, number = self._failure
        error, placed = getattr(self._entries[row], "error", None), self._rows[row][number]
        if placed.block.files and isinstance(error, Exception):
            return placed, user_errors.LocatedError(error, placed.block)
        return placed, error

    def first_unsound(self) -> tuple[str, float] | None:
        """The name and value of the first controller value that is no ordinary number."""
        records = [(name, self.layouts[name], base) for name, base in self.bases.items()]
        records += [(f"{p.device.name}.{p.block.name}", p.states, p.x) for p in self.placed]
        for owner, layout, start in records:
            for name, value in zip(layout.names, self.memory[layout.slots(start)], strict=True):
                if not abs(value) < 1e100:
                    return f"{owner}.{name}", value
        return None


@functools.cache
def _device_layout(kind: DeviceKind, blocks: tuple[Block, ...]) -> Layout:
    return _layout(tuple(record_fields(kind, blocks).items()), issubclass(kind.record, Unit))


@functools.cache
def _layout(members: tuple[tuple[str, Any], ...], is_unit: bool) -> Layout:
    return Layout(dict(members), FORMER_NAMES if is_unit else {})


@functools.cache
def _block_layouts(block: Block) -> tuple[Layout, Layout]:
    return Layout(block.memory), Layout(block.states)
