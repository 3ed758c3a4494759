"""Numba's version of `unit_vector`: without calls or branches, so that its callers vectorise."""

import math
from typing import Any

import numpy as np
from numba.extending import overload, register_jitable

from fluxsync.control._frames import unit_vector

# Pi in three parts, the first two so short that their multiples are exact.
_PI = (3.1415926218032837, 3.1786509424591713e-08, 1.2246467991473532e-16)
_COSINE, _SINE = (
    tuple((-1) ** k / math.factorial(2 * k + odd) for k in range(12)) for odd in (0, 1)
)
_INLINED: Any = {"forceinline": True, "fastmath": {"contract"}}


@register_jitable(**_INLINED)
def _polynomial(c: tuple[float, ...], x: float) -> float:
    """Twelve terms by Estrin's scheme, in which few operations wait for each other."""
    x2 = x * x
    x4 = x2 * x2
    low = c[1] * x + x2 * (c[2] + c[3] * x)
    middle = c[4] + c[5] * x + x2 * (c[6] + c[7] * x)
    high = c[8] + c[9] * x + x2 * (c[10] + c[11] * x)
    return c[0] + (low + x4 * (middle + x4 * high))


def series(angle: float) -> complex:
    """The unit vector, within 1e-15 up to 1e8 rad. It is taken to a quarter turn of zero first."""
    half_turns = np.rint(angle * (1 / math.pi))
    rest = angle - half_turns * _PI[0] - half_turns * _PI[1] - half_turns * _PI[2]
    cosine, sine = _polynomial(_COSINE, rest * rest), _polynomial(_SINE, rest * rest)
    sign = 1 - 2 * abs(half_turns - 2 * np.rint(0.5 * half_turns))
    return complex(sign * cosine, sign * rest * sine)


@overload(unit_vector, strict=False, jit_options=_INLINED)
def _compiled(angle: Any) -> Any:
    return series
