"""The bridge command by phase. Blocks keep it as a space vector, so the phases are worked out."""

import math
from typing import Any

import numpy as np

from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.helper_rows import DOUBLES, INTEGERS, address, compiled_helper
from fluxsync._engine.records import LANES

FIELD = "e"
PHASES = "abc"
_WEIGHTS = ((1.0, 0.0), (-0.5, math.sqrt(3) / 2), (-0.5, -math.sqrt(3) / 2))  # of its two parts


class CommandPhases:
    """Each phase that is asked for gets a slot, counted back from the end of the blocks' memory."""

    def __init__(self, controls: ControlSystem) -> None:
        self._controls = controls
        self._asked: dict[tuple[str, int], int] = {}
        self._arrays: tuple[np.ndarray, ...] = ()

    def slot(self, unit: str, phase: int) -> int:
        """Where a phase's present value is. The loop renews those asked for before `rows`."""
        memory = self._controls.memory
        slot = self._asked.setdefault((unit, phase), memory.size - 1 - len(self._asked))
        _weigh(memory, [slot, self._controls.slot(unit, FIELD)], _WEIGHTS[phase], None, 1)
        return slot

    def rows(self) -> list[list[int]]:
        """What the scheduler must call after the blocks; nothing unless a phase is recorded."""
        if not self._asked:
            return []
        slots = [
            (slot, self._controls.slot(unit, FIELD)) for (unit, _), slot in self._asked.items()
        ]
        weights = np.array([_WEIGHTS[phase] for _, phase in self._asked])
        self._arrays = (self._controls.memory, np.array(slots, np.int64), weights, weights)
        entry = compiled_helper(_weigh, DOUBLES, INTEGERS, DOUBLES, DOUBLES)
        return [[entry.address, *map(address, self._arrays), len(slots)]]


def _weigh(memory: Any, slots: Any, weights: Any, unused: Any, count: int) -> int:
    for k in range(0, 2 * count, 2):
        real, imaginary = memory[slots[k + 1]], memory[slots[k + 1] + LANES]
        memory[slots[k]] = weights[k] * real + weights[k + 1] * imaginary
    return 0
