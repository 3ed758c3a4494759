"""Rational stand-ins for the hold, the delay and the state update of a sampled block.

With x = s T, each is a Padé approximant of the exact factor, and a chain of sections of second
order. A section is its numerator and its denominator, each as the coefficients of 1, x and x².
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fluxsync.studies._linear.delay import ACCURATE_TO, SECTIONS

Section = tuple[tuple[float, float, float], tuple[float, float, float]]

# The factors by which each rule's states differ from the integral of their rates.
EULER: Section = ((1, -1 / 4, 0), (1, 1 / 4, 1 / 24))  # x / (exp(x) - 1)
ADAMS_BASHFORTH: Section = ((1, 3 / 5, -13 / 50), (1, 3 / 5, 47 / 300))  # times 1.5 - exp(-x) / 2
_SAMPLES_PER_DELAY, _MOST_DELAYS = 2, 6  # a longer delay is a chain of approximants
_SHARE_OF_RATE = 0.25  # up to which each factor is within 5 %


def hold(delay: int) -> list[Section]:
    """The factor exp(-`delay` x) (1 - exp(-x)) / x of a held and delayed output."""
    first, second = ((1, width / square, 1 / square) for width, square in SECTIONS)
    sections: list[Section] = [((1, 0, 1 / 42), first), ((1, 0, 0), second)]
    for _ in range(count := _delays(delay)):
        for width, square in SECTIONS:
            linear, quadratic = width / square * delay / count, (delay / count) ** 2 / square
            sections.append(((1, -linear, quadratic), (1, linear, quadratic)))
    return sections


def reach(period: float, delay: int) -> float:
    """The frequency up to which the stand-ins hold, in Hz."""
    of_delay = ACCURATE_TO * _delays(delay) / (math.tau * delay) if delay else math.inf
    return min(_SHARE_OF_RATE, of_delay) / period


def _delays(delay: int) -> int:
    return min(math.ceil(delay / _SAMPLES_PER_DELAY), _MOST_DELAYS)


class Filter(NamedTuple):
    """dz/dt = a z + b u, with the output c z + d u. Each column of z serves one value of u."""

    a: np.ndarray
    b: np.ndarray
    c: np.ndarray
    d: float

    @classmethod
    def of(cls, sections: Sequence[Section], period: float) -> "Filter":
        """A section's states are its input, low-pass filtered, and the slope of that per sample."""
        size = 2 * len(sections)
        a, b, c, d = np.zeros((size, size)), np.zeros(size), np.zeros(size), 1.0
        for k, ((n0, n1, n2), (_, d1, d2)) in zip(range(0, size, 2), sections, strict=True):
            a[k, k + 1] = 1
            a[k + 1], b[k + 1] = c / d2, d / d2
            a[k + 1, k : k + 2] = -1 / d2, -d1 / d2
            c, d = n2 * a[k + 1], n2 * b[k + 1]
            c[k : k + 2] += n0, n1
        return cls(a / period, b / period, c, d)

    def steady(self, value: complex, speed: float) -> np.ndarray:
        """The states for an input that turns at `speed` rad/s."""
        return np.linalg.solve(1j * speed * np.eye(self.b.size) - self.a, self.b * value)

    def respond(self, z: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The outputs, and the rates of the states."""
        return self.c @ z + self.d * u, self.a @ z + np.outer(self.b, u)
