"""The Jacobian of the plant's fast states, factorised for the compiled loop."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fluxsync._engine.kernel import Factors

# A state that moves less than this in a step stays out of the Jacobian. The step is then
# Adams-Bashforth for it, still of second order, and costs no solve.
_SLOW = 0.01
# A state that decays by more than this in a step jumps at a switching, and slow states feel it.
_STIFF = 0.5


def factorise(full: sparse.csc_array, h: float) -> Factors:
    """Factorise I - h/2 J, where J is the part of `full` that a step of `h` needs."""
    size = full.shape[0]
    matrix = sparse.eye_array(size, format="csc") - h / 2 * _needed(full, h)
    matrix.eliminate_zeros()
    lu = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=1e-9)
    pivots = lu.U.diagonal()
    lower, upper = lu.L.tocoo(), lu.U.tocoo()  # both column by column
    rows = np.concatenate([lower.row, upper.row[::-1]])
    columns = np.concatenate([lower.col, upper.col[::-1]])
    weights = np.concatenate([lower.data, (upper.data / pivots[upper.col])[::-1]])
    acts = (rows != columns) & (weights != 0)
    home = np.argsort(lu.perm_r)  # where each row of the permuted system lies in the vector
    targets, sources = home[rows[acts]], home[columns[acts]]
    order = _interleaved(targets, sources, size)
    return Factors(
        targets[order].astype(np.uint32),
        sources[order].astype(np.uint32),
        weights[acts][order],
        _exchanges(home[lu.perm_c].tolist()),
        1 / pivots[lu.perm_c],
    )


def _needed(full: sparse.csc_array, h: float) -> sparse.csc_array:
    """The entries that join two fast states, and those by which a stiff state drives any other."""
    # sqrt|J_ij J_ji| is the rate at which two states trade energy, whatever their units.
    trades = full.multiply(full.T).tocoo()
    fast = np.zeros(full.shape[0], bool)
    fast[trades.row[h * np.sqrt(abs(trades.data)) > _SLOW]] = True
    stiff = h * abs(full.diagonal()) > _STIFF
    entries = full.tocoo()
    kept = entries.data * ((fast[entries.row] & fast[entries.col]) | stiff[entries.col])
    return sparse.csc_array((kept, full.indices, full.indptr), shape=full.shape)


def _exchanges(order: list[int]) -> np.ndarray:
    """The exchanges that turn a vector `v` into `v[order]`."""
    pairs = []
    for place, source in enumerate(order):
        while source < place:  # it has been moved away already
            source = order[source]
        if source != place:
            pairs.append((place, source))
    return np.array(pairs, np.uint32).reshape(-1, 2)


def _interleaved(targets: np.ndarray, sources: np.ndarray, size: int) -> list[int]:
    """An equivalent order of the row operations in which neighbours seldom wait for each other."""
    written, read, levels = [0] * size, [0] * size, []
    for target, source in zip(targets.tolist(), sources.tolist(), strict=True):
        level = max(written[target], written[source], read[target]) + 1
        written[target], read[source] = level, max(read[source], level)
        levels.append(level)
    return sorted(range(len(levels)), key=levels.__getitem__)
