"""The outer loops of a grid-following law: a PI on each power gives the current reference.

Equations 4a to 4j of "Outer Loop Controls" in the manual of PowerSimulationsDynamics.jl, with
droops that move the set-points, and with anti-windup. A power is held as p - jq, which is the
direction of its current in the PLL's frame.
"""

import math

from fluxsync.control import NonNegative, Positive, Unit, magnitude, starts_dead, unit_vector

_UNWINDING = 200.0  # 1/s, at which the integral gives up what the limit withholds
KEYS = (
    "power_kp",
    "power_ki",
    "power_filter",
    "power_angle",
    "frequency_support",
    "voltage_support",
)


class Parameters:
    power_loops: bool = False  # true: PI loops on both powers give the current reference
    power_kp: NonNegative = 0.1  # current per unit of error in either power
    power_ki: NonNegative = 10.0  # integral gain of both loops, 1/s
    power_filter: Positive = 40.0  # corner of the filters on both powers, rad/s
    power_angle: float = 0.0  # turns their current ahead; at 90 the two swap axes, degrees
    frequency_support: NonNegative = 0.0  # power per unit of fall in frequency; 20 is a 5 % droop
    voltage_support: NonNegative = 0.0  # reactive power per unit of fall in voltage


class States:
    power: complex  # p - jq with the droops' terms, filtered
    power_integral: complex  # of both loops, a current


def start(unit: Unit, x: States, frame: complex) -> None:
    if not starts_dead(unit):
        x.power = complex(unit.p, -unit.q)
        x.power_integral = unit.il * frame.conjugate()


def order(unit: Unit) -> complex:
    return complex(unit.p_ref + unit.p_trim, -unit.q_ref)


def _error(unit: Unit, p: Parameters, x: States) -> complex:
    return (order(unit) - x.power) * unit_vector(math.radians(p.power_angle))


def current(unit: Unit, p: Parameters, x: States) -> complex:
    return p.power_kp * _error(unit, p, x) + x.power_integral


def integrate(unit: Unit, p: Parameters, x: States, dx: States, excess: complex) -> None:
    """`excess` is the part of the loops' current that is not given."""
    too_fast = unit.frequency * math.tau / unit.omega - 1
    active = unit.p + p.frequency_support * too_fast
    reactive = unit.q + p.voltage_support * (magnitude(unit.v) - unit.v_ref)
    dx.power = p.power_filter * (complex(active, -reactive) - x.power)
    dx.power_integral = p.power_ki * _error(unit, p, x) - _UNWINDING * excess


def idle(unit: Unit, x: States) -> None:
    """While no current can flow, keep the loops ready to start from none."""
    x.power, x.power_integral = order(unit), 0j
