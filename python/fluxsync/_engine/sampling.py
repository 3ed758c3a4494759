"""Run a block only at the instants of its sample period, and hold its outputs in between.

A sampler takes its block's row in the scheduler's table, so other blocks know nothing of it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fluxsync._engine.helper_rows import DOUBLES, INTEGERS, address, compiled_helper
from fluxsync._engine.native import call

# The places in a sampler's plan, which ends with the slots of `step` and then of the outputs.
_CLOCK, _STATES, _RATES, _STATE_COUNT, _STEP_COUNT, _OUTPUT_COUNT, _SLOTS = range(5, 12)
# The places in its numbers, which end with the outputs as they are held.
_PERIOD, _STEP, _TAKEN, _HELD = range(4)


class Sampler:
    """Keeps time for one block of a row of devices. The sample at time zero has been taken."""

    def __init__(
        self,
        memory: np.ndarray,
        timing: tuple[float, float],
        clock: int,
        states: tuple[int, int, int],
        steps: Sequence[int],
        outputs: Sequence[int],
        held: Sequence[float],
    ) -> None:
        """`timing` is the period and the step. `states` is their first slot, that of their rates,
        and their number. `clock`, `steps` and `outputs` are slots, and `held` the outputs' values.
        """
        self._memory = memory
        counts = (len(steps), len(outputs))
        self._plan = np.array([*[0] * _CLOCK, clock, *states, *counts, *steps, *outputs], np.int64)
        self._numbers = np.array([*timing, 1.0, *held])

    def row(self, block: Sequence[int]) -> list[int]:
        """The row that stands in for that of the block."""
        self._plan[:_CLOCK] = block[:_CLOCK]
        entry = compiled_helper(_sample, DOUBLES, INTEGERS, DOUBLES, DOUBLES)
        arrays = (self._memory, self._plan, self._numbers, self._numbers)
        return [entry.address, *map(address, arrays), block[_CLOCK]]


def _sample(memory: Any, plan: Any, numbers: Any, unused: Any, count: int) -> int:
    period, step = numbers[_PERIOD], numbers[_STEP]
    outputs = _SLOTS + plan[_STEP_COUNT]
    # The clock shows the middle of a step, so a sample falls on the step that starts nearest to it.
    if memory[plan[_CLOCK]] <= numbers[_TAKEN] * period:
        for k in range(plan[_OUTPUT_COUNT]):
            memory[plan[outputs + k]] = numbers[_HELD + k]
        return 0
    for k in range(_SLOTS, outputs):
        memory[plan[k]] = period
    failed = call(plan[0], (plan[1], plan[2], plan[3], plan[4], count))
    for k in range(_SLOTS, outputs):
        memory[plan[k]] = step
    for k in range(plan[_STATE_COUNT]):
        memory[plan[_STATES] + k] += period * memory[plan[_RATES] + k]
        memory[plan[_RATES] + k] = 0.0
    for k in range(plan[_OUTPUT_COUNT]):
        numbers[_HELD + k] = memory[plan[outputs + k]]
    numbers[_TAKEN] += 1
    return failed
