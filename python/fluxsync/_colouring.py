"""Group the columns of a sparse Jacobian, so that one evaluation gives all those of a group."""

import numpy as np


def column_colours(size: int, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """For each column the lowest number that no earlier column in any of its rows has."""
    order = np.argsort(columns, kind="stable")
    ends = np.searchsorted(columns[order], np.arange(size + 1)).tolist()
    by_column, taken, found = rows[order].tolist(), [0] * size, []
    for column in range(size):
        own, used = by_column[ends[column] : ends[column + 1]], 0
        for row in own:
            used |= taken[row]  # a bit for each colour
        free = ~used & (used + 1)
        for row in own:
            taken[row] |= free
        found.append(free.bit_length() - 1)
    return np.array(found, np.int32)
