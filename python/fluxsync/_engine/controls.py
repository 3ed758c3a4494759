"""The controllers of all units, laid out in one array that the compiled loop works on."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluxsync._engine import scheduler, user_errors
from fluxsync._engine.entry_points import InterpretedEntry, compiled_entry
from fluxsync._engine.records import LANES, Layout, aligned_zeros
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
    """Memory holds the units' records, all parameters, states and rates, then `spare` slots.

    Units with the same blocks form a group, whose records lie in tiles. One call then runs a block
    for the whole group.
    """

    def __init__(self, units: Sequence[UnitSetup], spare: int) -> None:
        groups: dict[tuple[Block, ...], list[UnitSetup]] = {}
        for unit in units:
            groups.setdefault(unit.blocks, []).append(unit)
        blocks = {block for chain in groups for block in chain}
        layouts = {block: (Layout(block.memory), Layout(block.states)) for block in blocks}
        own = {u.name: [Placed(u, block, *layouts[block]) for block in u.blocks] for u in units}
        self.placed = [placed for unit in units for placed in own[unit.name]]
        # Every group's first block, then every second one: the processor overlaps such work.
        self._rows = [
            [own[unit.name][rank] for unit in members]
            for rank in range(max(map(len, groups), default=0))
            for chain, members in groups.items()
            if rank < len(chain)
        ]
        self.bases = dict.fromkeys(own, 0)
        end = 0
        for members in groups.values():
            self.bases |= {unit.name: end + UNIT.start_of(k) for k, unit in enumerate(members)}
            end += UNIT.room(len(members))
        for row in self._rows:
            for k, placed in enumerate(row):
                placed.p = end + placed.parameters.start_of(k)
            end += row[0].parameters.room(len(row))
        first_state = end
        count = sum(row[0].states.room(len(row)) for row in self._rows)
        for row in self._rows:
            for k, placed in enumerate(row):
                placed.x = end + placed.states.start_of(k)
                placed.dx = placed.x + count
            end += row[0].states.room(len(row))
        self.spare = end + count
        self.memory = aligned_zeros(self.spare + spare)
        self.states = self.memory[first_state:end]
        self.rates = self.memory[end : self.spare]
        self.last_rates = aligned_zeros(count)
        self._entries: list[Any] = []
        self._failure = np.zeros(2, np.int64)
        self.alarm = np.zeros(1)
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

    def for_loop(self, interpreted: bool) -> scheduler.Controls:
        self._entries = [self._entry(row, interpreted) for row in self._rows]
        origin, table = self.memory.ctypes.data, []
        for entry, row in zip(self._entries, self._rows, strict=True):
            starts = self.bases[row[0].unit.name], row[0].p, row[0].x, row[0].dx
            table.append([entry.address, *(origin + 8 * start for start in starts), len(row)])
        inverters = dict.fromkeys(p.unit.name for p in self.placed if p.unit.kind.inverter)
        clocks = [self.slot(name, "time") for name, base in self.bases.items() if base % LANES == 0]
        return scheduler.Controls(
            memory=self.memory,
            blocks=np.array(table, np.int64).reshape(-1, 6),
            clocks=np.array(clocks, np.uint32),
            positive=np.array([self.slot(name, "vdc") for name in inverters], np.uint32),
            states=self.states,
            rates=self.rates,
            last_rates=self.last_rates,
            failure=self._failure,
            alarm=self.alarm,
        )

    def _entry(self, row: Sequence[Placed], interpreted: bool) -> Any:
        block = row[0].block
        if interpreted:
            return InterpretedEntry(block.step, [self.records(placed) for placed in row])
        with user_errors.compiling(block):
            return compiled_entry(block.step, UNIT, row[0].parameters, row[0].states)

    def failure(self) -> tuple[Placed, BaseException | None]:
        """The block that has stopped the loop, and what it raised if it ran interpreted."""
        row, number = self._failure
        error, placed = getattr(self._entries[row], "error", None), self._rows[row][number]
        if placed.block.files and isinstance(error, Exception):
            return placed, user_errors.LocatedError(error, placed.block)
        return placed, error

    def first_unsound(self) -> tuple[str, float] | None:
        """The name and value of the first controller value that is no ordinary number."""
        records = [(name, UNIT, base) for name, base in self.bases.items()]
        records += [(f"{p.unit.name}.{p.block.name}", p.states, p.x) for p in self.placed]
        for owner, layout, start in records:
            for name, value in zip(layout.names, self.memory[layout.slots(start)], strict=True):
                if not abs(value) < 1e100 and not name.startswith("_"):
                    return f"{owner}.{name}", value
        return None
