"""The outer loops that NFSCM and AVSCM share (Liu et al., arXiv 2401.16871, section II-B)."""

import cmath
import math

from fluxsync.control import NonNegative, Unit, magnitude, unit_vector


class Parameters:
    k_i: NonNegative = 10.0  # the paper's K_I: rad/s per unit of error in the squared DC voltage
    k_e: NonNegative = 0.2  # the paper's K_e: integral gain of the exciter-mimicking loop, 1/s


class States:
    angle: float  # of the reference, less the nominal rotation, rad
    boost: float  # what the exciter-mimicking loop adds to the voltage set-point


def start_at(unit: Unit, x: States, vector: complex) -> None:
    """Make `vector` the reference at time zero."""
    x.angle = cmath.phase(vector)
    x.boost = abs(vector) - unit.v_ref


def reference(unit: Unit, p: Parameters, x: States, dx: States) -> complex:
    """The rotating reference: the DC voltage sets its speed, and the AC voltage its length."""
    dx.angle = p.k_i * (unit.vdc * unit.vdc - 1)
    if not unit.limiting:
        dx.boost = p.k_e * (unit.v_ref - magnitude(unit.v))
    unit.frequency = (unit.omega + dx.angle) * (0.5 / math.pi)
    angle = unit.omega * unit.time + x.angle
    return (unit.v_ref + x.boost) * unit_vector(angle)
