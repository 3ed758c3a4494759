"""Pass the messages between devices, after the blocks of each step and so in time for the next."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.helper_rows import DOUBLES, INTEGERS, address, compiled_helper
from fluxsync.scenarios._messages import Message

_NOBODY = -1


def link_slot(controls: ControlSystem, message: Message) -> int:
    """Where the weight of a message's link lies."""
    placed = controls.find(message.receiver, message.scope)
    return int(placed.parameters.slot(message.parameter, placed.p, message.element))


class Exchange:
    def __init__(self, controls: ControlSystem, messages: Sequence[Message]) -> None:
        self._memory = controls.memory
        self._gains = np.array([each.gain for each in messages], float)
        slots = [
            (
                controls.slot(each.receiver, each.port),
                controls.slot(each.sender, each.field) if each.sender else _NOBODY,
                link_slot(controls, each),
            )
            for each in messages
        ]
        self._slots = np.array(slots, np.int64)

    def rows(self) -> list[list[int]]:
        """What the scheduler must call after the blocks; nothing if there are no messages."""
        if not self._gains.size:
            return []
        entry = compiled_helper(_deliver, DOUBLES, INTEGERS, DOUBLES, DOUBLES)
        arrays = self._memory, self._slots, self._gains, self._gains
        return [[entry.address, *map(address, arrays), self._gains.size]]


def _deliver(memory: Any, slots: Any, gains: Any, unused: Any, count: int) -> int:
    for k in range(count):
        memory[slots[3 * k]] = 0.0
    for k in range(count):
        sent = 1.0 if slots[3 * k + 1] == _NOBODY else memory[slots[3 * k + 1]]
        memory[slots[3 * k]] += gains[k] * memory[slots[3 * k + 2]] * sent
    return 0
