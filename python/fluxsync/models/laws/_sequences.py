"""The two sequences of a three-wire quantity, and the peak phase values that they make.

Vectors are in a law's frame. There the positive sequence stands still, and the negative one turns
backwards at twice the law's frequency.
"""

import cmath
import math

from fluxsync.control import Unit, phase_values

_THIRD = cmath.rect(1, math.tau / 3)  # of a turn
_FILTER = math.sqrt(0.5)  # bandwidth over the nominal frequency; the pair then has a damping of 0.7


def turning(unit: Unit, negative: complex) -> complex:
    """The rate of a steady negative sequence."""
    return complex(0.0, -2 * math.tau * unit.frequency) * negative


def split_rates(
    unit: Unit, vector: complex, positive: complex, negative: complex
) -> tuple[complex, complex]:
    """The rates of two filters that settle on the sequences of a vector."""
    rate = _FILTER * unit.omega * (vector - positive - negative)
    return rate, rate + turning(unit, negative)


def by_phase(negative: complex, frame: complex) -> tuple[complex, complex, complex]:
    """What a negative sequence adds to the positive one in each phase, as phasors."""
    phasor = (negative * frame * frame).conjugate()
    return phasor, phasor * _THIRD.conjugate(), phasor * _THIRD


def _squared(phasor: complex) -> float:
    return phasor.real * phasor.real + phasor.imag * phasor.imag


def peak_phase(positive: complex, negative: complex, frame: complex) -> float:
    """The amplitude of the most loaded phase."""
    a, b, c = by_phase(negative, frame)
    return math.sqrt(max(_squared(positive + a), _squared(positive + b), _squared(positive + c)))


def largest_phase(vector: complex) -> float:
    """The largest of the three phase values at this instant."""
    a, b, c = phase_values(vector)
    return max(abs(a), abs(b), abs(c))


def share_within(size: float, limit: float) -> float:
    """The factor, 1 at most, that brings a size within a limit."""
    return limit / size if size > limit else 1.0
