"""Count the eigenvalues that a search has missed, by the argument principle.

Along a closed path, the phase of det(A - s I) gains one turn for each eigenvalue inside. Divided by
(s - found) for every eigenvalue that has been found, it gains one turn for each that is missing.
The count uses no eigenvector, so it is independent of the search.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from fluxsync.studies._modes.shifted import ShiftedMatrix

_ORDER = 6  # samples from which the next is predicted
# A sample is taken only if its logarithm is within this of the prediction, in size and in phase.
# An eigenvalue within a step of the path spoils the predictions around it by far more.
_TOLERANCE = 0.3
_AIM, _GROWTH = 0.05, 1.5  # the error that a step is chosen for, and the most that it may grow
_FIRST_STEP, _LEAST_STEP = 1e-5, 1e-12  # over the distance from zero, or over 1 if that is more


def missing(matrix: ShiftedMatrix, corners: Sequence[complex], found: np.ndarray) -> int | None:
    """How many eigenvalues other than those `found` lie in a polygon or in its mirror image.

    The corners run anticlockwise. They either close the polygon, or begin and end on the real axis.
    `found` lists both members of each conjugate pair. None means that a missing eigenvalue lies on
    the path itself.
    """

    def remainder(s: complex) -> complex:
        distances = s - found
        known = complex(np.log(abs(distances)).sum(), np.angle(distances).sum())
        return matrix.log_determinant(s) - known

    phase = 0.0
    for start, end in pairwise(corners):
        if (gained := _phase_gained(remainder, start, end)) is None:
            return None
        phase += gained
    return round(phase / math.pi)


def _phase_gained(
    logarithm: Callable[[complex], complex], start: complex, end: complex
) -> float | None:
    """Follow a logarithm along a line, in steps so short that no whole turn can be overlooked.

    A step across a double eigenvalue can meet its prediction by chance, but then spoils the next.
    So a failure undoes the step before it too, and one step is taken beyond the end.
    """
    if (length := abs(end - start)) == 0:
        return 0.0
    places, values = [0.0], [logarithm(start)]
    step = _FIRST_STEP * max(1, abs(start))
    while places[-1] <= length:
        place = places[-1] + step
        if places[-1] < length < place + step / 2:
            place = length
        point = start + (end - start) * (place / length)
        if step < _LEAST_STEP * max(1, abs(point)):
            return None
        predicted = _extrapolated(places[-_ORDER:], values[-_ORDER:], place)
        error = logarithm(point) - predicted
        error = complex(error.real, (error.imag + math.pi) % math.tau - math.pi)
        step = place - places[-1]
        if abs(error) < _TOLERANCE:
            places.append(place)
            values.append(predicted + error)
            step *= min(_GROWTH, (_AIM / (abs(error) + 1e-12)) ** (1 / _ORDER))
        elif len(places) > 1:
            step = min(step, places.pop() - places[-1]) / 2
            values.pop()
        else:
            step /= 2
    return (values[-2] - values[0]).imag


def _extrapolated(places: list[float], values: list[complex], place: float) -> complex:
    """The polynomial through the samples at another place, by Neville's scheme."""
    for width in range(1, len(places)):
        values = [
            later + (later - earlier) * (place - last) / (last - first)
            for (earlier, later), first, last in zip(
                pairwise(values), places, places[width:], strict=False
            )
        ]
    return values[0]
