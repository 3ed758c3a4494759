"""The compiled part that runs the control blocks of one step, and integrates their states."""

from typing import NamedTuple

import numpy as np

from fluxsync._engine.native import call, inlined
from fluxsync._engine.vectors import store


class Controls(NamedTuple):
    """The controllers. `states` and `rates` are parts of `memory`."""

    memory: np.ndarray
    # A row for each run of devices that share a block: the addresses of its function and of the
    # four records of the first device, and the number of devices.
    blocks: np.ndarray
    clocks: np.ndarray  # the first slots of the rows that receive the time
    positive: np.ndarray  # slots whose fall to zero ends the run
    states: np.ndarray
    rates: np.ndarray
    last_rates: np.ndarray
    failure: np.ndarray  # the row of the block that failed, and the number of its device there
    alarm: np.ndarray  # 1 once a block has raised an event, until the engine has handled it


@inlined
def run_blocks(controls: Controls, time: float) -> bool:
    """False if a block failed."""
    for slot in controls.clocks:
        store(controls.memory, (slot,), time)
    table = controls.blocks
    for k in range(table.shape[0]):
        arguments = (table[k, 1], table[k, 2], table[k, 3], table[k, 4], table[k, 5])
        failed = call(table[k, 0], arguments)
        if failed:
            controls.failure[0], controls.failure[1] = k, failed - 1
            return False
    return True


@inlined
def integrate(controls: Controls, h: float) -> bool:
    """Take the controllers' states to the next midpoint by Adams-Bashforth; False on a NaN."""
    sound = True
    for k in range(controls.states.size):
        controls.states[k] += h * (1.5 * controls.rates[k] - 0.5 * controls.last_rates[k])
        controls.last_rates[k] = controls.rates[k]
        controls.rates[k] = 0.0
        sound &= abs(controls.states[k]) < 1e100
    for slot in controls.positive:
        sound &= controls.memory[slot] > 0
    return sound


@inlined
def raised(controls: Controls) -> bool:
    """Whether a block has raised an event in this step."""
    return controls.alarm[0] != 0
