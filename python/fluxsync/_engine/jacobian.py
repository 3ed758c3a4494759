"""A plant's Jacobian by finite differences, in few evaluations where its pattern is known."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from fluxsync._colouring import column_colours

# Rounding enters a slope divided by this, and the fast states are linear, so it may be long.
_NUDGE = 1e-3


class Pattern:
    """Which states each derivative may depend on; None stands for all of them.

    States that share no derivative are nudged together. So the number of evaluations follows the
    busiest bus, and not the size of the grid.
    """

    def __init__(self, dependencies: Sequence[Sequence[int] | None]) -> None:
        self._size = size = len(dependencies)
        known = [range(size) if states is None else states for states in dependencies]
        self._rows = np.repeat(np.arange(size, dtype=np.int32), [len(each) for each in known])
        self._columns = np.fromiter((k for each in known for k in each), np.int32, len(self._rows))
        colours = column_colours(size, self._rows, self._columns)
        count = int(colours.max(initial=-1)) + 1
        self._states = _by_colour(colours, count)
        self._entries = _by_colour(colours[self._columns], count)

    def jacobian(
        self, derivatives: Callable[[np.ndarray], np.ndarray], x: np.ndarray
    ) -> sparse.csc_array:
        """Forward differences, which are exact on the linear network where the stiffness is."""
        base = derivatives(x)
        nudged = x.copy()
        reached = x + _NUDGE * np.maximum(1.0, abs(x))
        moved = np.zeros(len(self._rows))
        for states, entries in zip(self._states, self._entries, strict=True):
            nudged[states] = reached[states]
            moved[entries] = derivatives(nudged)[self._rows[entries]]
            nudged[states] = x[states]
        with np.errstate(all="ignore"):
            slopes = (moved - base[self._rows]) / (reached - x)[self._columns]
        kept = np.isfinite(slopes) & (slopes != 0)
        places = self._rows[kept], self._columns[kept]
        return sparse.csc_array((slopes[kept], places), shape=(self._size, self._size))


def _by_colour(colours: np.ndarray, count: int) -> list[np.ndarray]:
    """The positions that have each colour."""
    order = np.argsort(colours, kind="stable")
    return np.split(order, np.searchsorted(colours[order], np.arange(1, count))) if count else []
