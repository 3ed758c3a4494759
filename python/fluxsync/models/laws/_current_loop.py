"""The usual inner current loop: a decoupled PI, with voltage feed-forward and active damping.

After "Inner Loop Controls" in the manual of PowerSimulationsDynamics.jl. The ceiling on the phase
currents and the anti-windup are ours. Vectors are in the law's frame.
"""

import math

from fluxsync.control import NonNegative, Positive, Unit, magnitude, starts_dead

from ._sequences import largest_phase, share_within

KEYS = ("current_ki", "voltage_feedforward", "active_damping", "damping_corner")


class Parameters:
    inner_loops: bool = False  # true: the usual PI loops, with a limit on each phase's current
    current_limit: Positive = 1.2  # limit on the reference of the inductor current
    current_gain: Positive = 1.0  # the current loop's bandwidth times the filter's inductance, pu
    x_decoupling: NonNegative = 0.15  # the filter's reactance, as the current loop takes it
    current_ki: NonNegative = 15.0  # integral gain of the PI current loop, pu/s
    voltage_feedforward: NonNegative = 1.0  # share of the bus voltage that is added to its output
    active_damping: NonNegative = 0.2  # share of that voltage's fast changes that is taken off
    damping_corner: Positive = 50.0  # slower changes are not taken off, rad/s


class States:
    shunt: complex  # constant: the admittance of the RC filter
    current_integral: complex  # of the PI current loop
    slow_voltage: complex  # the bus voltage, low-pass filtered


def start(unit: Unit, p: Parameters, x: States, frame: complex) -> None:
    if unit.v != 0:
        x.shunt = (unit.il - unit.i) / unit.v
    if not starts_dead(unit):
        rest = unit.e - 1j * p.x_decoupling * unit.il - p.voltage_feedforward * unit.v
        x.current_integral = rest * frame.conjugate()
        x.slow_voltage = unit.v * frame.conjugate()


def reach(unit: Unit) -> float:
    """The longest bridge voltage that the DC link gives."""
    return unit.vdc * unit.dc_ratio * (1 / math.sqrt(3))


def idle(unit: Unit, p: Parameters, x: States, frame: complex) -> None:
    """While no current can flow, keep the loop ready to start on the bus voltage."""
    x.slow_voltage = unit.v * frame.conjugate()
    x.current_integral = (1 - p.voltage_feedforward) * x.slow_voltage


def drive(
    unit: Unit, p: Parameters, x: States, dx: States, wanted: complex, frame: complex, speed: float
) -> complex:
    """Set the bridge voltage for the current `wanted`, and return the part that it cannot give.

    `speed` is that of the frame, per unit.
    """
    voltage, current = unit.v * frame.conjugate(), unit.il * frame.conjugate()
    fast_voltage = voltage - x.slow_voltage
    dx.slow_voltage = p.damping_corner * fast_voltage
    asked = (
        p.current_gain * (wanted - current)
        + x.current_integral
        + complex(0.0, speed * p.x_decoupling) * current
        + p.voltage_feedforward * voltage
        - p.active_damping * fast_voltage
    )
    # Each phase's current heads for its part of `aim`, so a ceiling on that holds in transients.
    conductance = 1 / p.current_gain
    aim = current + (asked - voltage) * conductance
    ceiling = p.current_limit * magnitude(complex(1.0, p.x_decoupling * conductance))
    given = asked - p.current_gain * (1 - share_within(largest_phase(aim * frame), ceiling)) * aim
    given *= share_within(magnitude(given), reach(unit))
    unit.e = given * frame
    lacking = (asked - given) * conductance
    if not unit.limiting:
        dx.current_integral = p.current_ki * (wanted - lacking - current)
    return lacking
