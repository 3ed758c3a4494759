"""The Jacobian of the plant's fast states, factorised for the compiled loop."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from fluxsync._engine.implicit_step import Factors
from fluxsync._engine.three_phase import ALPHA, BETA, Cells, balanced, balanced_weights, entries
from fluxsync._engine.vectors import aligned

# A state that moves less than this in a step stays out of the Jacobian. The step is then
# Adams-Bashforth for it, still of second order, and costs no solve.
_SLOW = 0.01
# A state that decays by more than this in a step jumps at a switching, and slow states feel it.
_STIFF = 0.5
# Shares of a block's largest entry: the noise of finite differences, and that of the factors.
_NOISE, _ROUNDING = 1e-6, 1e-10

_BALANCED, _DENSE, _SINGLE = range(3)  # the kinds of operation, as in `Factors`
_WEIGHT_COUNTS = np.array([2, 12, 1])
_OPERATION = np.dtype([("target", int), ("source", int), ("kind", int), ("weights", float, 12)])


def factorise(full: sparse.csc_array, h: float, cells: Cells) -> Factors:
    """Factorise I - h/2 J, where J is the part of `full` that a step of `h` needs."""
    size = cells.size
    jacobian = _rebalanced(cells.in_components(needed(full, h)), h, cells)
    matrix = sparse.eye_array(size, format="csc") - h / 2 * jacobian
    order = _elimination_order(matrix, cells)
    lu = _lu(matrix[order][:, order], "NATURAL")
    pivots = lu.U.diagonal()
    home = order[np.argsort(lu.perm_r)]  # the state at which each row of the factors is worked out
    state_pivot = lu.perm_c[np.argsort(order)]
    in_cells = np.array_equal(home, order) and np.array_equal(lu.perm_c, np.arange(size))
    rank = np.argsort(home)
    lower, upper = lu.L.tocoo(), lu.U.tocoo()
    upper.data /= pivots[upper.col]
    down = _sweep(home[lower.row], home[lower.col], lower.data, rank, cells, in_cells)
    up = _sweep(home[upper.row], home[upper.col], upper.data, -rank, cells, in_cells)
    # Branches are eliminated first and found last, in the order in which they lie in memory.
    down = _in_rounds(down, cells, cells.slot[down["source"]], 1)
    up = _in_rounds(up[::-1], cells, cells.slot[up["target"][::-1]], -1)[::-1]
    operations = np.concatenate([down, up])
    return Factors(
        places=cells.places,
        spells=_spells(operations["kind"]),
        slots=cells.slot[np.c_[operations["target"], operations["source"]]].astype(np.uint32),
        weights=operations["weights"][np.arange(12) < _WEIGHT_COUNTS[operations["kind"], None]],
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
    regular = joined + (pattern.nnz + 1) * sparse.eye_array(size)
    return np.lexsort((cells.lane, _lu(regular, "MMD_AT_PLUS_A").perm_c[cells.leader]))


def _rebalanced(jacobian: sparse.coo_array, h: float, cells: Cells) -> sparse.csc_array:
    """Take the noise out of balanced blocks, and the slight saliency out of a machine's stator.

    Saliency turns with the rotor, so no fixed Jacobian holds it. The less damped axis stays, since
    a resistance that the Jacobian leaves out damps a fast mode, and one too many would feed it.
    """
    inner = cells.has_cell[jacobian.row] & cells.has_cell[jacobian.col]
    rows, columns, blocks = cells.blocks(
        jacobian.row[inner], jacobian.col[inner], jacobian.data[inner]
    )
    weights = balanced_weights(blocks)
    rest = blocks - balanced(weights)
    along, across = rest[:, ALPHA, ALPHA].copy(), (rest[:, ALPHA, BETA] + rest[:, BETA, ALPHA]) / 2
    saliency = np.hypot(along, across)
    slight = (rows[:, 0] == columns[:, 0]) & (h * saliency < _SLOW)
    weights[slight, 0] += saliency[slight]
    rest[slight, ::2, ::2] -= np.array([[along, across], [across, -along]]).T[slight]
    is_balanced = _largest(rest) <= np.maximum(_NOISE * _largest(blocks), _NOISE / h)
    blocks[is_balanced] = balanced(weights[is_balanced])
    others = jacobian.row[~inner], jacobian.col[~inner], jacobian.data[~inner]
    i, j, values = map(np.concatenate, zip(entries(rows, columns, blocks), others, strict=True))
    return sparse.csc_array((values, (i, j)), jacobian.shape)


def _largest(blocks: np.ndarray) -> np.ndarray:
    return abs(blocks).max(axis=(1, 2), initial=0)


def _sweep(
    targets: np.ndarray,
    sources: np.ndarray,
    weights: np.ndarray,
    rank: np.ndarray,
    cells: Cells,
    in_cells: bool,
) -> np.ndarray:
    """The operations of one triangular factor, whose sources are final in the order of `rank`.

    If the factors keep the states `in_cells` together, what is balanced becomes one operation.
    """
    leader = cells.leader if in_cells else np.arange(rank.size)
    inner = in_cells & cells.has_cell[targets] & cells.has_cell[sources]
    rows, columns, blocks = cells.blocks(targets[inner], sources[inner], weights[inner])
    target, source = rows[:, 0], columns[:, 0]
    within = target == source  # the whole triangle of one cell is solved in one operation
    blocks[within] = np.eye(3) - np.linalg.inv(blocks[within])
    shared = balanced_weights(blocks)
    size = np.maximum(_largest(blocks), within)
    is_dense = _largest(blocks - balanced(shared)) > _ROUNDING * size
    is_balanced = ~is_dense & ~within & (size > 0)
    dense = np.pad(blocks[is_dense], [(0, 0), (0, 1), (0, 0)]).mT.reshape(-1, 12)
    single = ~inner & (targets != sources) & (weights != 0)
    operations = np.concatenate(
        [
            _operations(_BALANCED, target[is_balanced], source[is_balanced], shared[is_balanced]),
            _operations(_DENSE, target[is_dense], source[is_dense], dense),
            _operations(_SINGLE, targets[single], sources[single], weights[single, None]),
        ]
    )
    target, source = operations["target"], operations["source"]
    leaves_cell = leader[target] != leader[source]
    return operations[np.lexsort((rank[source], leaves_cell, rank[leader[source]]))]


def _operations(
    kind: int, targets: np.ndarray, sources: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    operations = np.zeros(targets.size, _OPERATION)
    operations["target"], operations["source"], operations["kind"] = targets, sources, kind
    operations["weights"][:, : weights.shape[1]] = weights
    return operations


def _spells(kinds: np.ndarray) -> np.ndarray:
    """Where each kind ends in `Factors.slots`, for each time that the kinds take their turns."""
    turn = np.cumsum(np.diff(kinds, prepend=0) < 0)
    counts = np.bincount(3 * turn + kinds, minlength=3 * (turn.max(initial=0) + 1))
    return 2 * np.cumsum(counts).reshape(-1, 3)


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


def _in_rounds(operations: np.ndarray, cells: Cells, within: np.ndarray, way: int) -> np.ndarray:
    """An equivalent order, in rounds whose operations need no result of each other.

    A round is sorted by kind and then by `within`, backwards if `way` is -1.
    """
    written, read, rounds = [0] * cells.size, [0] * cells.size, []
    pairs = cells.leader[np.c_[operations["target"], operations["source"]]]
    for target, source in pairs.tolist():
        earliest = max(written[source], read[target]) + 1
        written[target], read[source] = max(written[target], earliest), max(read[source], earliest)
        rounds.append(earliest)
    return operations[np.lexsort((way * within, way * operations["kind"], rounds))]
