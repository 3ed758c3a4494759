"""Logic-based bang-bang funnel control and its switching strategy.

After Liu et al., arXiv 2401.16871, section III. Two parts are ours, and can be switched off: the
help between legs, and the soft hand-back.
"""

from collections.abc import Mapping
from typing import Annotated

from annotated_types import Lt

from fluxsync.control import (
    Model,
    NonNegative,
    Positive,
    Unit,
    magnitude,
    phase_values,
    space_vector,
)


class Parameters:
    gamma: Positive = 1.75  # inductor current at which LBFC takes over
    tau: Positive = 0.5  # swing of the integrated voltage that counts as recovery
    phi_upper: Positive = 0.3  # upper edge of the funnel
    phi_lower: Annotated[float, Lt(0)] = -0.3  # lower edge of the funnel
    legs_help: bool = True  # false leaves each leg to the paper's logic alone
    mean_time: Positive = 1 / 60  # time constant of the integral's running mean, s
    handback_time: NonNegative = 0.2  # the ceiling lasts this long after it last acted, s
    handback_current: Positive = 1.5  # ceiling on the current after a hand-back
    handback_gain: Positive = 1.0  # bridge voltage per unit of current error at the ceiling


class States:
    high_a: float  # the paper's q: 1 from the upper edge until the lower one is reached
    high_b: float
    high_c: float
    swing: complex  # integral of the voltage since the take-over, less its running mean
    ceiling_until: float  # s


def funnel_logic(error: float, upper: float, lower: float, was_high: float) -> float:
    """The paper's switching logic G, with 1 for true."""
    return 1.0 if error >= upper or (error > lower and was_high) else 0.0


def largest_phase(vector: complex) -> float:
    a, b, c = phase_values(vector)
    return max(abs(a), abs(b), abs(c))


def switching_strategy(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    """Take over on over-current; hand back once the voltage has recovered."""
    if not unit.limiting:
        if largest_phase(unit.il) >= p.gamma:
            unit.limiting = 1.0
            x.swing = 0j
    elif largest_phase(x.swing) >= p.tau:
        unit.limiting = 0.0
        x.ceiling_until = unit.time + p.handback_time
    else:
        dx.swing = unit.omega * unit.v - x.swing * (1 / p.mean_time)


def escaping(current: float, drive: float, p: Parameters) -> bool:
    """Whether a current is outside the funnel, with the voltage on its inductor driving it on."""
    return (current >= p.phi_upper and drive > 0) or (current <= p.phi_lower and drive < 0)


def help_escaping_phase(unit: Unit, p: Parameters, x: States) -> None:
    """Put the other two legs on the opposite rail when one leg alone cannot turn its current.

    On three wires a phase's voltage depends on all legs: with all on one rail it is zero.
    """
    a, b, c = phase_values(unit.il)
    bridge = -unit.vdc * unit.dc_ratio * space_vector(x.high_a, x.high_b, x.high_c)
    drive_a, drive_b, drive_c = phase_values(bridge - unit.v)
    largest = max(abs(a), abs(b), abs(c))
    if abs(a) == largest and escaping(a, drive_a, p):
        x.high_b = x.high_c = 1 - x.high_a
    elif abs(b) == largest and escaping(b, drive_b, p):
        x.high_c = x.high_a = 1 - x.high_b
    elif abs(c) == largest and escaping(c, drive_c, p):
        x.high_a = x.high_b = 1 - x.high_c


def hold_in_funnel(unit: Unit, p: Parameters, x: States) -> None:
    """Switch each leg so that its current stays near zero."""
    a, b, c = phase_values(unit.il)
    x.high_a = funnel_logic(a, p.phi_upper, p.phi_lower, x.high_a)
    x.high_b = funnel_logic(b, p.phi_upper, p.phi_lower, x.high_b)
    x.high_c = funnel_logic(c, p.phi_upper, p.phi_lower, x.high_c)
    if p.legs_help:
        help_escaping_phase(unit, p, x)
    unit.gate_a = 1 - x.high_a
    unit.gate_b = 1 - x.high_b
    unit.gate_c = 1 - x.high_c


def hand_back_softly(unit: Unit, p: Parameters, x: States) -> None:
    """Cap the current that the control law asks for while it works off its errors."""
    wanted = unit.il + (unit.e - unit.v) * (1 / p.handback_gain)
    size = magnitude(wanted)
    if size > p.handback_current:
        unit.e = unit.v + p.handback_gain * (wanted * (p.handback_current / size) - unit.il)
        x.ceiling_until = unit.time + p.handback_time


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    switching_strategy(unit, p, x, dx)
    unit.gates_held = unit.limiting
    if unit.limiting:
        hold_in_funnel(unit, p, x)
    elif unit.time < x.ceiling_until:
        hand_back_softly(unit, p, x)


def step_limit(unit: Unit, p: Parameters, plant: Mapping[str, float]) -> tuple[float, str]:
    """The current must not cross the funnel in one step, with the bridge against the grid."""
    slew = unit.omega * (2 / 3 * unit.dc_ratio + 1) / plant["x_filter"]
    width = p.phi_upper - p.phi_lower
    return width / slew, (
        f"the current can move by {slew * unit.step:.2g} pu in a step, and the funnel of the "
        f"lbfc limiter is {width:.2g} pu wide"
    )


MODEL = Model(
    role="limiter",
    inputs=("v", "il", "vdc", "dc_ratio", "e"),
    outputs=("e", "limiting", "gates_held", "gate_a", "gate_b", "gate_c"),
    unused_if={("handback_time", 0): ("handback_current", "handback_gain")},
    step_limit=step_limit,
    current_limit="gamma",
    flat_keys=True,
)
