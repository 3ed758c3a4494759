"""A triangular factor as the row operations that the compiled step runs, in a quick order."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fluxsync._engine.implicit_step import DENSE, SINGLE, Operations
from fluxsync._engine.three_phase import Cells, balanced, balanced_weights, largest

_ROUNDING = 1e-10  # of a block's largest entry; a block that is no more unbalanced counts as even


class Entries(NamedTuple):
    """The blocks and single entries of a factor. Those of kind 1 are balanced blocks."""

    kinds: np.ndarray
    targets: np.ndarray
    sources: np.ndarray
    weights: np.ndarray

    def chosen(self, which: np.ndarray) -> "Entries":
        return Entries._make(column[which] for column in self)


def row_operations(found: Entries, rank: np.ndarray, cells: Cells, in_cells: bool) -> Operations:
    """The operations that solve a factor with a unit diagonal, for unknowns in order of `rank`."""
    if not found.kinds.size:
        return Operations(np.zeros((0, 2), np.int32), np.zeros(0, np.uint32), np.zeros(0))
    leader = cells.leader if in_cells else np.arange(cells.size)
    kinds, targets, sources, weights = found
    is_last = leader[targets] == leader[sources]
    order = np.lexsort((rank[sources], kinds, is_last, rank[leader[targets]]))
    kinds, targets, sources, weights = kinds[order], targets[order], sources[order], weights[order]
    # All balanced entries of one target make one operation, whose kind is their number.
    begins = np.flatnonzero(
        (kinds < 1) | (np.diff(targets, prepend=-1) != 0) | (np.diff(kinds, prepend=0) != 0)
    )
    lengths = np.diff(begins, append=kinds.size)
    kind, target = np.where(kinds[begins] < 1, kinds[begins], lengths), targets[begins]
    rounds = _rounds(leader[target], leader[sources], begins, cells.size)
    order = np.lexsort((cells.slot[target], kind, rounds))
    lengths, kind = lengths[order], kind[order]
    firsts = np.cumsum(lengths) - lengths
    taken = np.repeat(begins[order] - firsts, lengths) + np.arange(kinds.size)
    slots = cells.slot[np.insert(sources[taken], firsts, target[order])]
    widths = np.select([kinds == DENSE, kinds == SINGLE], [12, 1], 2)[taken]
    changes = np.flatnonzero(np.diff(kind, prepend=SINGLE - 1))
    return Operations(
        np.c_[kind[changes], np.diff(changes, append=kind.size)].astype(np.int32),
        slots.astype(np.uint32),
        weights[taken][np.arange(12) < widths[:, None]],
    )


def in_turn(*parts: Operations) -> Operations:
    return Operations._make(map(np.concatenate, zip(*parts, strict=True)))


def entries_of(factor: sparse.coo_array, cells: Cells, in_cells: bool) -> Entries:
    """Unless the factor keeps the components `in_cells` together, all its entries are single."""
    rows, columns, values = factor.row, factor.col, factor.data
    inner = in_cells & cells.has_cell[rows] & cells.has_cell[columns]
    targets, sources, blocks = cells.blocks(rows[inner], columns[inner], values[inner])
    within = targets[:, 0] == sources[:, 0]  # the triangle of one cell is solved in one operation
    blocks[within] = np.eye(3) - np.linalg.inv(blocks[within])
    shared, size = balanced_weights(blocks), np.maximum(largest(blocks), within)
    is_dense = largest(blocks - balanced(shared)) > _ROUNDING * size
    is_balanced = ~is_dense & ~within & (size > 0)
    by_column = np.pad(blocks[is_dense], [(0, 0), (0, 1), (0, 0)]).mT.reshape(-1, 12)
    single = ~inner & (rows != columns) & (values != 0)
    found = [
        (1, targets[is_balanced, 0], sources[is_balanced, 0], shared[is_balanced]),
        (DENSE, targets[is_dense, 0], sources[is_dense, 0], by_column),
        (SINGLE, rows[single], columns[single], values[single, None]),
    ]
    padded = [
        (np.full(i.size, kind), i, j, np.pad(weights, [(0, 0), (0, 12 - weights.shape[1])]))
        for kind, i, j, weights in found
    ]
    return Entries._make(map(np.concatenate, zip(*padded, strict=True)))


def _rounds(targets: np.ndarray, sources: np.ndarray, begins: np.ndarray, size: int) -> np.ndarray:
    """A round for each operation, such that those of one round do not wait for each other.

    What nothing else needs comes last, which makes long runs of the branches.
    """
    written, rounds, every_source = [0] * size, [], sources.tolist()
    ends = [*begins[1:].tolist(), sources.size]
    for target, begin, end in zip(targets.tolist(), begins.tolist(), ends, strict=False):
        written[target] = 1 + max(written[target], *(written[k] for k in every_source[begin:end]))
        rounds.append(written[target])
    is_only = np.bincount(targets, minlength=size)[targets] == 1
    return np.where(is_only & ~np.isin(targets, sources), max(rounds, default=0), rounds)
