"""Anti-windup of a law's angle: in a deep dip, it keeps the frequency that it had before.

In a fault, neither the power nor the bus's angle says where the grid is. The hold sets in at once,
and lets go slowly enough to last through the troughs of an unbalanced voltage.
"""

from fluxsync.control import NonNegative, Positive, clamp

_FADE = 0.25  # the hold is complete this far below `hold_voltage`
_RELEASE = 50.0  # 1/s
_MEMORY = 1.0  # s, over which the earlier value is averaged


class Parameters:
    hold_voltage: NonNegative = 0.0  # below it the angle keeps its earlier speed; 0 never holds
    hold_time: Positive = 3.0  # a longer dip ends the hold, so that it cannot lock itself in, s


class States:
    held: float  # 0 while the angle is free, 1 while it is held
    dip_time: float  # s
    earlier: float  # the slow mean of what sets the frequency


def depth(p: Parameters, x: States, dx: States, voltage: float, value: float) -> float:
    """How firmly the angle is held, from 0 to 1. Meanwhile `x.earlier` stands in for `value`."""
    asked = clamp((p.hold_voltage - voltage) * (1 / min(_FADE, 0.5 * p.hold_voltage)), 0.0, 1.0)
    if asked > 0 and x.dip_time < p.hold_time:
        x.held = max(x.held, asked)
    if asked > 0:
        dx.dip_time = 1.0
    else:
        dx.dip_time = -_RELEASE * x.dip_time
    dx.held = -_RELEASE * x.held
    dx.earlier = (1 - x.held) * (value - x.earlier) * (1 / _MEMORY)
    return x.held
