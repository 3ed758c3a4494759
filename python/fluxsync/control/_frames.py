"""Between phase values and space vectors."""

import math

_ROOT3 = math.sqrt(3)


def space_vector(a: float, b: float, c: float) -> complex:
    """The amplitude-invariant space vector of three phase values; their common mode drops out."""
    return complex((2 * a - b - c) * (1 / 3), (b - c) * (1 / _ROOT3))


def phase_values(vector: complex) -> tuple[float, float, float]:
    """The three phase values, summing to zero, that a space vector stands for."""
    shared, split = -0.5 * vector.real, 0.5 * _ROOT3 * vector.imag
    return vector.real, shared + split, shared - split


def magnitude(vector: complex) -> float:
    """The length of a vector; quicker than `abs`, which guards against overflow."""
    return math.sqrt(vector.real * vector.real + vector.imag * vector.imag)


def unit_vector(angle: float) -> complex:
    """The vector of length 1 at an angle in radians."""
    return complex(math.cos(angle), math.sin(angle))
