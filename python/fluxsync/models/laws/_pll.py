"""A phase-locked loop in the synchronous frame, by default with the gains of motulator 0.5.

At 1 pu of voltage, both of its poles then lie at `pll_bandwidth`.
"""

import cmath
import math

from fluxsync.control import NonNegative, Positive, Unit, unit_vector

KEYS = ("pll_bandwidth", "pll_range", "pll_damping", "pll_filter")


class Parameters:
    pll_bandwidth: Positive = 2 * math.pi * 20  # natural frequency of the PLL, rad/s
    pll_range: Positive = 0.1  # the frequency estimate stops this far from nominal, pu
    pll_damping: Positive = 1.0  # damping ratio of the PLL
    pll_filter: NonNegative = 0.0  # corner of a filter on its error, or 0 for none, rad/s


class States:
    pll_angle: float  # less the nominal rotation, rad
    pll_speed: float  # estimated angular frequency less the nominal one, rad/s
    pll_error: float  # filtered


def start(unit: Unit, p: Parameters, x: States) -> None:
    x.pll_angle = cmath.phase(unit.v)


def frame_of(unit: Unit, x: States) -> complex:
    """The unit vector of the loop's d axis."""
    return unit_vector(unit.omega * unit.time + x.pll_angle)


def track(unit: Unit, p: Parameters, x: States, dx: States, error: float) -> None:
    """Turn the frame so that `error`, the voltage on its q axis, vanishes."""
    if p.pll_filter:
        dx.pll_error = p.pll_filter * (error - x.pll_error)
        error = x.pll_error
    dx.pll_angle = x.pll_speed + 2 * p.pll_damping * p.pll_bandwidth * error
    is_free = abs(x.pll_speed) < p.pll_range * unit.omega or error * x.pll_speed < 0
    dx.pll_speed = p.pll_bandwidth * p.pll_bandwidth * error if is_free else 0.0
