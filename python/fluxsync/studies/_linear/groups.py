"""Sets of states that a sparse matrix joins."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components


def groups(links: np.ndarray | sparse.sparray, both_ways: bool = False) -> list[np.ndarray]:
    """The sets of states that the non-zero entries of a square matrix join, each in order.

    With `both_ways`, every state of a set leads to every other, and back.
    """
    connection = "strong" if both_ways else "weak"
    _, labels = connected_components(sparse.csr_array(links != 0), connection=connection)
    order = np.argsort(labels, stable=True)
    return np.split(order, 1 + np.flatnonzero(np.diff(labels[order])))


def by_blocks(
    function: Callable[[np.ndarray], np.ndarray], matrix: sparse.csr_array
) -> sparse.csr_array:
    """A function of a matrix that joins only small groups. It gets stacks of their blocks."""
    found, result = groups(matrix), sparse.csr_array(matrix.shape)
    for size in {group.size for group in found}:
        members = np.array([group for group in found if group.size == size])
        places = np.repeat(members, size, axis=1).ravel(), np.tile(members, size).ravel()
        blocks = function(matrix[places].reshape(-1, size, size))
        result += sparse.csr_array((blocks.ravel(), places), shape=matrix.shape)
    return result


def submatrix(
    matrix: sparse.csr_array, rows: np.ndarray, columns: np.ndarray | None = None
) -> sparse.csr_array:
    """These rows and columns; by default, the columns of the same states."""
    return matrix[rows][:, rows if columns is None else columns]
