"""The fault current that grid codes ask of a grid-following unit, and its limit by phase.

Each sequence gets reactive current in proportion to the change in its voltage, as by the K-factors
of VDE-AR-N 4120 and IEEE 2800. Currents are in the PLL's frame, in which reactive power that is
given to the grid has a negative imaginary part.
"""

import math

from fluxsync.control import NonNegative, Unit, clamp, deadband, magnitude, starts_dead

from ._sequences import by_phase, peak_phase, share_within, split_rates

_MEAN_TIME = 60.0  # s, over which the voltage before a fault is averaged
_FAULT = 0.1  # a larger change in either sequence of the voltage counts as a fault


class Parameters:
    k_positive: NonNegative = 0.0  # extra reactive current per unit of fall in positive sequence
    k_negative: NonNegative = 0.0  # negative-sequence current per unit of its voltage
    fault_deadband: NonNegative = 0.1  # change in either sequence's voltage that draws no current
    reactive_priority: bool = False  # true: at the limit, the active current gives way first


class States:
    v_positive: complex  # sequences of the bus voltage
    v_negative: complex
    v_before: float  # slow mean of the positive one


def start(unit: Unit, x: States) -> None:
    x.v_before = abs(unit.v)
    if not starts_dead(unit):
        x.v_positive = abs(unit.v)


def is_on(p: Parameters) -> bool:
    return p.k_positive > 0 or p.k_negative > 0


def sense(unit: Unit, x: States, dx: States, voltage: complex) -> None:
    dx.v_positive, dx.v_negative = split_rates(unit, voltage, x.v_positive, x.v_negative)
    dx.v_before = (magnitude(x.v_positive) - x.v_before) * (1 / _MEAN_TIME)


def is_faulted(x: States) -> bool:
    return max(abs(x.v_before - magnitude(x.v_positive)), magnitude(x.v_negative)) > _FAULT


def extra_currents(p: Parameters, x: States) -> tuple[complex, complex]:
    """Both sequences. As a phasor the negative one leads its voltage by 90°, as an inductor's."""
    fall = deadband(x.v_before - magnitude(x.v_positive), -p.fault_deadband, p.fault_deadband)
    beyond = 1 - share_within(magnitude(x.v_negative), p.fault_deadband) if p.fault_deadband else 1
    return complex(0.0, -p.k_positive * fall), complex(0.0, -p.k_negative * beyond) * x.v_negative


def _active_within(active: float, others: complex, limit: float) -> float:
    """The nearest active current that keeps within the limit a phase that also has `others`."""
    room = math.sqrt(max(0.0, limit * limit - others.imag * others.imag))
    return clamp(active, -room - others.real, room - others.real)


def limited(
    p: Parameters, positive: complex, negative: complex, frame: complex, limit: float
) -> tuple[complex, complex]:
    """Both sequences, reduced until the most loaded phase has the limit as its amplitude."""
    if not p.reactive_priority:
        share = share_within(peak_phase(positive, negative, frame), limit)
        return share * positive, share * negative
    reactive = complex(0.0, positive.imag)
    share = share_within(peak_phase(reactive, negative, frame), limit)
    reactive, negative = share * reactive, share * negative
    a, b, c = by_phase(negative, frame)
    active = _active_within(positive.real, reactive + a, limit)
    active = _active_within(active, reactive + b, limit)
    return _active_within(active, reactive + c, limit) + reactive, negative
