"""Sparse factors of A - s I for many complex s, which are all that the search needs of A."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

_BALANCING_SWEEPS = 20
_PIVOT_THRESHOLD = 1e-4  # at 0.01, exchanges of rows fill the factors of 2,000 buses tenfold


class ShiftedMatrix:
    """A real matrix, balanced and put in an order that keeps its factors sparse.

    The balancing and the order change its eigenvectors, but none of its eigenvalues.
    """

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.size = size = matrix.shape[0]
        scaling = _balancing(matrix)
        balanced = sparse.csr_array(matrix / scaling[:, None] * scaling)
        # No eigenvalue is further from zero than this.
        self.bound = float(abs(balanced).sum(axis=1).max())
        dominant = sparse.csc_array(abs(balanced) + (2 * self.bound + 1) * sparse.eye_array(size))
        order = np.argsort(splu(dominant, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).perm_c)
        self._scaling, self._places = scaling[:, None], np.argsort(order)
        self._matrix = sparse.csc_array(balanced[order][:, order] + 1j * sparse.eye_array(size))
        self._matrix.sort_indices()
        self._diagonal = np.flatnonzero(self._matrix.data.imag)
        self._unshifted = self._matrix.data.real[self._diagonal]

    def factors(self, shift: complex) -> SuperLU:
        self._matrix.data[self._diagonal] = self._unshifted - shift
        return splu(self._matrix, "NATURAL", _PIVOT_THRESHOLD, relax=1, panel_size=1)

    def log_determinant(self, shift: complex) -> complex:
        """The logarithm of det(A - shift I). Its imaginary part is known up to whole turns."""
        try:
            factors = self.factors(shift)
        except RuntimeError:  # the shift is an eigenvalue
            return complex(-math.inf)
        links = np.ones(self.size), (factors.perm_r, factors.perm_c)
        cycles, _ = connected_components(sparse.csr_array(links), directed=False)
        pivots = factors.U.diagonal()
        angle = np.angle(pivots).sum() + math.pi * ((self.size - cycles) % 2)
        return complex(np.log(abs(pivots)).sum(), angle)

    def restored(self, right: np.ndarray, left: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Right eigenvectors (columns) and left ones (rows) as those of the matrix first given."""
        return right[self._places] * self._scaling, left[:, self._places] / self._scaling.T


def _balancing(matrix: sparse.csr_array) -> np.ndarray:
    """Scales for the states that make each one's row about as large as its column."""
    links = abs(matrix - sparse.diags_array(matrix.diagonal()))
    scaling = np.ones(matrix.shape[0])
    for _ in range(_BALANCING_SWEEPS):
        # The 1 keeps a state that is driven only by rounding errors from being scaled without end.
        rows, columns = 1 + links @ scaling / scaling, 1 + (1 / scaling) @ links * scaling
        scaling *= (rows / columns) ** 0.25
    return scaling
