"""Delays all that a unit hears for secondary control.

The delay is cut into cells. The mean over each cell is played back exactly one delay later.
"""

from typing import Annotated

from fluxsync.control import Model, NonNegative, Shape, Unit

_CELLS = 200


class Listener(Unit):
    heard_levels: float = 0.0
    heard_weight: float = 0.0
    heard_export: float = 0.0


class Parameters:
    delay: NonNegative = 0.0  # in seconds; it is fixed once the run has started


class Memory(Parameters):
    means: Annotated[
        list[list[float]], Shape(_CELLS + 1, 3)
    ]  # a ring, with the cell that is filling
    cells: int  # in one delay
    cell_time: float
    filling: int  # the number of that cell, counted from time zero
    samples: int  # in it so far


def start(unit: Listener, p: Memory, x: object) -> None:
    p.cells = max(1, min(_CELLS, int(p.delay / unit.step)))
    p.cell_time = max(p.delay / p.cells, unit.step)


def step(unit: Listener, p: Memory, x: object, dx: object) -> None:
    cell = int(unit.time / p.cell_time)
    p.samples = p.samples + 1 if cell == p.filling else 1
    p.filling = cell
    new, old = p.means[cell % (p.cells + 1)], p.means[(cell + 1) % (p.cells + 1)]
    new[0] += (unit.heard_levels - new[0]) / p.samples
    new[1] += (unit.heard_weight - new[1]) / p.samples
    new[2] += (unit.heard_export - new[2]) / p.samples
    unit.heard_levels, unit.heard_weight, unit.heard_export = old[0], old[1], old[2]


_HEARD = ("heard_levels", "heard_weight", "heard_export")
MODEL = Model(
    role="secondary control", device=Listener, inputs=_HEARD, outputs=_HEARD, memory=Memory
)
