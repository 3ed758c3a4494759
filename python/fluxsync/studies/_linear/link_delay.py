"""A block that stands for the delay of secondary control's links, as `delay` does for sensors.

The sum of the links' weights is constant here, and so needs no delay.
"""

from typing import Annotated

from fluxsync.control import Model, Shape
from fluxsync.models.secondary.link_delay import Listener, Parameters
from fluxsync.studies._linear.delay import SECTIONS

_CHANNELS = ("heard_levels", "heard_export")


class States:
    """For each channel and section, its input low-pass filtered, and its slope per delay."""

    level: Annotated[list[list[float]], Shape(len(_CHANNELS), len(SECTIONS))]
    slope: Annotated[list[list[float]], Shape(len(_CHANNELS), len(SECTIONS))]


def step(unit: Listener, p: Parameters, x: States, dx: States) -> None:
    for row, channel in enumerate(_CHANNELS):
        for k, (width, square) in enumerate(SECTIONS):
            signal, level, slope = getattr(unit, channel), x.level[row][k], x.slope[row][k]
            dx.level[row][k] = slope / p.delay
            dx.slope[row][k] = (square * (signal - level) - width * slope) / p.delay
            setattr(unit, channel, signal - 2 * width / square * slope)


MODEL = Model(role="secondary control", device=Listener, inputs=_CHANNELS, outputs=_CHANNELS)
