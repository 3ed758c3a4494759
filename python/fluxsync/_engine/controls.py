"""The blocks of all devices, laid out in one array that the compiled loop works on."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from fluxsync._engine import scheduler, user_errors
from fluxsync._engine.entry_points import InterpretedEntry, compiled_entry
from fluxsync._engine.records import LANES, aligned_zeros
from fluxsync._engine.sample_groups import Samplers
from fluxsync._engine.start_notes import StartNotes, note_short_times
from fluxsync._engine.tiling import Placed, Tiling
from fluxsync._engine.wiring import Wire
from fluxsync._errors import InputError
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._units import UnitSetup


class ControlSystem:
    """Memory holds a `Tiling`, then `reserve` slots for the engine, then `spare` slots."""

    def __init__(self, devices: Sequence[Device], spare: int, reserve: int = 0) -> None:
        self.devices = {device.name: device for device in devices}
        self._tiling = tiling = Tiling(devices)
        self.layouts, self.bases, self.own = tiling.layouts, tiling.bases, tiling.own
        self.placed = [placed for chain in self.own.values() for placed in chain]
        self._rows = tiling.rows
        self.reserved = tiling.size
        self.spare = self.reserved + reserve
        self.memory = aligned_zeros(self.spare + spare)
        self.states, self.rates = self.memory[tiling.states], self.memory[tiling.rates]
        self.last_rates = aligned_zeros(self.rates.size)
        self.alarm = np.zeros(1)
        self.notes = StartNotes()
        self._entries: list[Any] = []
        self.samplers: Samplers | None = None  # from `start` on
        self._failure = np.zeros(2, np.int64)
        self._fill()

    def _fill(self) -> None:
        """Give parameters, states and ports the values that they have before any `start`."""
        for name, device in self.devices.items():
            self.memory[self.slot(name, "seed")] = zlib.crc32(
                name.casefold().encode(errors="replace")
            )
            if isinstance(device, UnitSetup):
                self.memory[self.slot(name, "mva")] = device.generator.mva
        for placed in self.placed:
            block = placed.block
            p = placed.parameters.view(self.memory, placed.p)
            for name in block.parameters:
                setattr(p, name, placed.device.value(block, name))
            for name, value in block.initial.items():
                setattr(placed.states.view(self.memory, placed.x), name, value)
            for name in block.ports.keys() & dir(block.model.device):
                setattr(self.device(placed.device.name), name, getattr(block.model.device, name))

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
            placed.states.rates_view(self.memory, placed.dx),
        )

    def start(
        self, step: float, wires: Mapping[str, list[Wire]], readings: Mapping[int, float]
    ) -> None:
        """Put every block in its steady state, then move the states to the first midpoint.

        The `step` that finds the first outputs is the first sample of a sampled block. `wires` are
        those of each device, and `readings` the plant's own values of their slots at time zero.
        """
        self.samplers = samplers = Samplers(self._tiling, self.memory, step, wires)
        for placed in self.placed:
            block, device = placed.block, placed.device
            noting = self.notes.of(f"the {block.scope} {block.name}", device.name)
            with noting, self._starting(placed, step) as records:
                note_short_times(block, records[1])
                samplers.before_start(placed, records[0])
                if block.start:
                    block.start(*records[:3])
        for name in samplers.dead_units():  # A whole sample must not act on the steady aim.
            slots = [self.slot(name, wire.field) for wire in wires[name] if not wire.is_input]
            self.memory[slots] = [readings[slot] for slot in slots]
        for placed in self.placed:
            with self._starting(placed, step) as records:
                samplers.before_first_step(placed, records[0])
                answer: object = placed.block.step(*records)
            if answer is not None:
                raise InputError(
                    f"{placed.block.files[0]}: step returns {answer!r}, which nothing reads. "
                    "Give outputs as fields, as in `unit.e = ...`, and the rates as fields of `dx`."
                )
            samplers.after_first_step(placed)
        self.states += step / 2 * self.rates
        self.last_rates[:] = self.rates
        self.rates[:] = 0
        samplers.lay_out()

    @contextmanager
    def _starting(self, placed: Placed, step: float) -> Iterator[tuple[Any, ...]]:
        records = self.records(placed)
        records[0].step = placed.block.period or step
        with user_errors.starting(placed.block, placed.device.name):
            yield records
        records[0].step = step

    def for_loop(
        self, interpreted: bool, last_rows: Sequence[list[int]] = ()
    ) -> scheduler.Controls:
        """What the scheduler runs: the blocks, and then `last_rows`."""
        self._entries = [self._entry(row, interpreted) for row in self._rows]
        origin, table = self.memory.ctypes.data, []
        for number, (entry, row) in enumerate(zip(self._entries, self._rows, strict=True)):
            starts = self.bases[row[0].device.name], row[0].p, row[0].x, row[0].dx
            call = [entry.address, *(origin + 8 * start for start in starts), len(row)]
            table.append(self.samplers.standing_in(number, call) if self.samplers else call)
        times = (self.slot(name, "time") for name, chain in self.own.items() if chain)
        clocks = sorted({slot - slot % LANES for slot in times})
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
        return placed, error or user_errors.compiled_error(placed.block, self.records(placed)[1])

    def first_unsound(self) -> tuple[str, float] | None:
        """The name and value of the first controller value that is no ordinary number."""
        records = [(name, self.layouts[name], base) for name, base in self.bases.items()]
        records += [(f"{p.device.name}.{p.block.name}", p.states, p.x) for p in self.placed]
        for owner, layout, start in records:
            for name, value in zip(layout.names, self.memory[layout.slots(start)], strict=True):
                if not abs(value) < 1e100:
                    return f"{owner}.{name}", value
        return None
