"""A phase-locked loop in the synchronous frame, with the gains of motulator 0.5.

At 1 pu of voltage, both of its poles lie at `pll_bandwidth`.
"""

import cmath
import math

from fluxsync.control import Positive, Unit, unit_vector


class Parameters:
    pll_bandwidth: Positive = 2 * math.pi * 20  # both poles of the PLL, rad/s
    pll_range: Positive = 0.1  # the frequency estimate stops this far from nominal, pu


class States:
    pll_angle: float  # less the nominal rotation, rad
    pll_speed: float  # estimated angular frequency less the nominal one, rad/s


def start(unit: Unit, p: Parameters, x: States) -> None:
    x.pll_angle = cmath.phase(unit.v)


def track(unit: Unit, p: Parameters, x: States, dx: States) -> complex:
    """Follow the bus voltage, and return the unit vector of the loop's d axis."""
    angle = unit.omega * unit.time + x.pll_angle
    frame = unit_vector(angle)
    error = (unit.v * frame.conjugate()).imag
    dx.pll_angle = x.pll_speed + 2 * p.pll_bandwidth * error
    if abs(x.pll_speed) < p.pll_range * unit.omega or error * x.pll_speed < 0:
        dx.pll_speed = p.pll_bandwidth * p.pll_bandwidth * error
    return frame
