"""The controllers of all units, laid out in one array that the compiled loop works on."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluxsync._engine import kernel, user_errors
from fluxsync._engine.entry_points import InterpretedEntry, compiled_entry
from fluxsync._engine.records import Layout
from fluxsync._errors import InputError
from fluxsync.control import Unit
from fluxsync.control._blocks import Block, fields
from fluxsync.scenarios import UnitSetup

UNIT = Layout(fields(Unit))


@dataclass
class Placed:
    """One block of one unit, and the slots at which its records start."""

    unit: UnitSetup
    block: Block
    parameters: Layout
    states: Layout
    p: int = 0
    x: int = 0
    dx: int = 0


class ControlSystem:
    """Memory holds the units' records, all parameters, states and rates, then `spare` slots."""

    def __init__(self, units: Sequence[UnitSetup], spare: int) -> None:
        self.bases = {unit.name: k * UNIT.size for k, unit in enumerate(units)}
        blocks = {block for unit in units for block in unit.blocks}
        layouts = {block: (Layout(block.memory), Layout(block.states)) for block in blocks}
        self.placed = [Placed(u, block, *layouts[block]) for u in units for block in u.blocks]
        end = len(units) * UNIT.size
        for placed in self.placed:
            placed.p, end = end, end + placed.parameters.size
        first_state = end
        count = sum(placed.states.size for placed in self.placed)
        for placed in self.placed:
            placed.x, placed.dx, end = end, end + count, end + placed.states.size
        self.spare = end + count
        self.memory = np.zeros(self.spare + spare)
        self.states = self.memory[first_state:end]
        self.rates = self.memory[end : self.spare]
        self.last_rates = np.zeros(count)
        self._entries: list[Any] = []
        for placed in self.placed:
            for name, default in placed.block.defaults.items():
                value = placed.unit.control_values.get(name, default)
                self.memory[placed.p + placed.parameters.offset(name)] = value
            _, p, x, _ = self.records(placed)
            for name, value in placed.block.initial.items():
                setattr(x, name, value)
            if not placed.block.files and "unit_key" in placed.block.memory:
                p.unit_key = zlib.crc32(placed.unit.name.casefold().encode(errors="replace"))

    def slot(self, unit: str, field: str) -> int:
        return self.bases[unit] + UNIT.offset(field)

    def unit(self, name: str) -> Any:
        """The record of a unit, for use from Python."""
        return UNIT.view(self.memory, self.bases[name])

    def records(self, placed: Placed) -> tuple[Any, Any, Any, Any]:
        """The arguments of a block's `step`, for use from Python."""
        return (
            self.unit(placed.unit.name),
            placed.parameters.view(self.memory, placed.p),
            placed.states.view(self.memory, placed.x),
            placed.states.view(self.memory, placed.dx),
        )

    def start(self, step: float) -> None:
        """Put every block in its steady state, then move the states to the first midpoint."""
        for placed in self.placed:
            if placed.block.start:
                with user_errors.starting(placed.block, placed.unit.name):
                    placed.block.start(*self.records(placed)[:3])
        for placed in self.placed:
            with user_errors.starting(placed.block, placed.unit.name):
                answer: object = placed.block.step(*self.records(placed))
            if answer is not None:
                raise InputError(
                    f"{placed.block.files[0]}: step returns {answer!r}, which nothing reads. "
                    "Give the bridge voltage as `unit.e = ...`, and the rates as fields of `dx`."
                )
        self.states += step / 2 * self.rates
        self.last_rates[:] = self.rates
        self.rates[:] = 0

    def for_loop(self, interpreted: bool) -> kernel.Controls:
        self._entries = [self._entry(placed, interpreted) for placed in self.placed]
        origin = self.memory.ctypes.data
        table = [
            [entry.address, *(origin + 8 * s for s in (self.bases[p.unit.name], p.p, p.x, p.dx))]
            for entry, p in zip(self._entries, self.placed, strict=True)
        ]
        inverters = dict.fromkeys(p.unit.name for p in self.placed if p.unit.kind.inverter)
        return kernel.Controls(
            memory=self.memory,
            blocks=np.array(table, np.int64).reshape(-1, 5),
            clocks=np.array([self.slot(name, "time") for name in self.bases], np.uint32),
            positive=np.array([self.slot(name, "vdc") for name in inverters], np.uint32),
            states=self.states,
            rates=self.rates,
            last_rates=self.last_rates,
        )

    def _entry(self, placed: Placed, interpreted: bool) -> Any:
        block = placed.block
        if interpreted:
            return InterpretedEntry(block.step, self.records(placed))
        with user_errors.compiling(block):
            return compiled_entry(
                block.step, UNIT.dtype, placed.parameters.dtype, placed.states.dtype
            )

    def failure(self, row: int) -> BaseException | None:
        """What the block in that row raised, if it ran interpreted."""
        error, block = getattr(self._entries[row], "error", None), self.placed[row].block
        if block.files and isinstance(error, Exception):
            return user_errors.LocatedError(error, block)
        return error

    def first_unsound(self) -> tuple[str, float] | None:
        """The name and value of the first controller value that is no ordinary number."""
        for slot in np.flatnonzero(~(abs(self.memory[: self.spare]) < 1e100)):
            for name, base in self.bases.items():
                if base <= slot < base + UNIT.size and UNIT.names[slot - base][0] != "_":
                    return f"{name}.{UNIT.names[slot - base]}", self.memory[slot]
            for placed in self.placed:
                if placed.x <= slot < placed.x + placed.states.size:
                    state = placed.states.names[slot - placed.x]
                    return f"{placed.unit.name}.{placed.block.name}.{state}", self.memory[slot]
        return None
