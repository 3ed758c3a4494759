"""The Jacobian of the plant's fast states, factorised for the compiled loop."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from fluxsync._engine import branch_tiles
from fluxsync._engine.halves import halves
from fluxsync._engine.implicit_step import Factors
from fluxsync._engine.row_operations import entries_of
from fluxsync._engine.three_phase import (
    ALPHA,
    BETA,
    Cells,
    balanced,
    balanced_weights,
    entries,
    largest,
)
from fluxsync._engine.vectors import aligned

# A state that moves less than this in a step stays out of the Jacobian. The step is then
# Adams-Bashforth for it, still of second order, and costs no solve.
_SLOW = 0.01
# A state that decays by more than this in a step jumps at a switching, and slow states feel it.
_STIFF = 0.5
_MANY = 1000  # states, from which the saliency of machines is too costly to keep
_NOISE = 1e-6  # of finite differences, as a share of a block's largest entry


def factorise(full: sparse.csc_array, h: float, cells: Cells, is_second: np.ndarray) -> Factors:
    """Factorise I - h/2 J, where J is the part of `full` that a step of `h` needs.

    `is_second` tells the states that a second thread is to work on.
    """
    size = cells.size
    jacobian = _rebalanced(cells.in_components(needed(full, h)), h, cells)
    matrix = sparse.eye_array(size, format="csc") - h / 2 * jacobian
    pattern = matrix.indptr.tobytes() + matrix.indices.tobytes()
    if cells.last_order[0] != pattern:  # most events change only values
        cells.last_order = pattern, _elimination_order(matrix, cells)
    order = cells.last_order[1]
    lu = _lu(matrix[order][:, order], "NATURAL")
    pivots = lu.U.diagonal()
    home = order[np.argsort(lu.perm_r)]  # the state at which each row of the factors is worked out
    state_pivot = lu.perm_c[np.argsort(order)]
    in_cells = np.array_equal(home, order) and np.array_equal(lu.perm_c, np.arange(size))
    lower, upper, rank = lu.L.tocoo(), lu.U.tocoo(), np.argsort(home)
    upper.data /= pivots[upper.col]
    down, up = (
        entries_of(
            sparse.coo_array((each.data, (home[each.row], home[each.col])), each.shape),
            cells,
            in_cells,
        )
        for each in (lower, upper)
    )
    two, joint = halves(matrix, down, up, cells, rank, in_cells, is_second)
    return Factors(
        halves=two,
        joint=joint,
        exchanges=cells.slot[_exchanges(home[state_pivot].tolist())].astype(np.uint32),
        scales=aligned(1 / pivots[state_pivot]),
    )


def _lu(matrix: sparse.csc_array, ordering: str) -> SuperLU:
    return splu(matrix.tocsc(), ordering, diag_pivot_thresh=1e-9, options={"SymmetricMode": True})


def _elimination_order(matrix: sparse.csc_array, cells: Cells) -> np.ndarray:
    """An order of the states that adds few entries, and keeps the states of a cell together."""
    size, pattern = matrix.shape[0], matrix.tocoo()
    places = cells.leader[pattern.row], cells.leader[pattern.col]
    joined = sparse.csc_array((np.ones(pattern.nnz), places), matrix.shape)
    is_first = branch_tiles.candidates(joined, cells)
    around = (joined + joined.T)[:, is_first]
    kept = sparse.diags_array(1.0 * ~is_first)
    rest = (kept @ (joined + around @ around.T) @ kept).sign()
    later = _lu(rest + 2 * size * sparse.eye_array(size), "MMD_AT_PLUS_A").perm_c
    return np.lexsort((cells.lane, later[cells.leader], ~is_first))


def _rebalanced(jacobian: sparse.coo_array, h: float, cells: Cells) -> sparse.csc_array:
    """Take the noise out of balanced blocks, and the slight saliency out of a machine's stator.

    Saliency would unbalance the factors of a whole large grid, and as it turns with the rotor no
    fixed Jacobian holds it anyway. The less damped axis stays, since a resistance that the Jacobian
    leaves out damps a fast mode, and one too many would feed it.
    """
    inner = cells.has_cell[jacobian.row] & cells.has_cell[jacobian.col]
    rows, columns, blocks = cells.blocks(
        jacobian.row[inner], jacobian.col[inner], jacobian.data[inner]
    )
    weights = balanced_weights(blocks)
    rest = blocks - balanced(weights)
    along, across = rest[:, ALPHA, ALPHA].copy(), (rest[:, ALPHA, BETA] + rest[:, BETA, ALPHA]) / 2
    saliency = np.hypot(along, across)
    slight = (rows[:, 0] == columns[:, 0]) & (h * saliency < _SLOW) & (cells.size >= _MANY)
    weights[slight, 0] += saliency[slight]
    rest[slight, ::2, ::2] -= np.array([[along, across], [across, -along]]).T[slight]
    is_balanced = largest(rest) <= np.maximum(_NOISE * largest(blocks), _NOISE / h)
    blocks[is_balanced] = balanced(weights[is_balanced])
    others = jacobian.row[~inner], jacobian.col[~inner], jacobian.data[~inner]
    i, j, values = map(np.concatenate, zip(entries(rows, columns, blocks), others, strict=True))
    return sparse.csc_array((values, (i, j)), jacobian.shape)


def needed(full: sparse.csc_array, h: float) -> sparse.csc_array:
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
