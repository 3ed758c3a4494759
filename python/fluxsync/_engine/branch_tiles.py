"""Tiles of states that touch at most two others, as a branch's current does.

They are most of a grid's states. Eliminated first, they go straight from their rows into their
neighbours' cells and back, and need no cells of their own. That spares much of a step's memory
traffic, which is what bounds its speed.
"""

import numpy as np
from scipy import sparse

from fluxsync._engine.implicit_step import Branches
from fluxsync._engine.row_operations import Entries
from fluxsync._engine.three_phase import Cells


def candidates(joined: sparse.csc_array, cells: Cells) -> np.ndarray:
    """Which cells to eliminate first. No two of them are `joined`."""
    graph = (joined + joined.T).tocsr()
    starts, neighbours = graph.indptr.tolist(), graph.indices.tolist()
    chosen: set[int] = set()
    for tile in cells.tiled[::-1].tolist():  # buses come first among the states, and so last here
        others = [set(neighbours[starts[k] : starts[k + 1]]) - {k} for k in tile]
        if all(
            len(each) <= 2 and each.isdisjoint(chosen) and each.isdisjoint(tile) for each in others
        ):
            chosen.update(tile)
    return np.isin(cells.leader, list(chosen))


def widths_of(lower: Entries, upper: Entries, cells: Cells, in_cells: bool) -> np.ndarray:
    """The most ends that a state of each tile has; more than two if the tile needs its cells."""
    ends, spoilt = np.zeros(cells.size, int), np.full(cells.size, not in_cells)
    for factor, own, other in _directed(lower, upper):
        ends = np.maximum(ends, np.bincount(own, minlength=cells.size))
        spoilt[cells.leader[np.r_[other, own[factor.kinds != 1]]]] = True
    return np.where(spoilt, 3, ends)[cells.tiled].max(axis=1, initial=1)


def split_off(
    lower: Entries, upper: Entries, cells: Cells, widths: np.ndarray, chosen: np.ndarray
) -> tuple[Branches, Entries, Entries]:
    """The branches among the `chosen` tiles, and what is left of the factors without them."""
    order = np.concatenate([np.flatnonzero(chosen & (widths == ends)) for ends in (1, 2)])
    # Each of their states gets as many places in the tables as its tile is wide.
    counts = np.repeat(widths[order], 4)
    first = np.full(cells.size, -1)
    first[cells.tiled[order].ravel()] = np.cumsum(counts) - counts
    tables, left = [], []
    for factor, own, other in _directed(lower, upper):
        taken = np.flatnonzero(first[own] >= 0)
        taken = taken[np.argsort(own[taken], kind="stable")]
        places = first[own[taken]] + (np.diff(own[taken], prepend=-1) == 0)
        slots, weights = np.full(counts.sum(), cells.spare, np.uint32), np.zeros((counts.sum(), 2))
        slots[places], weights[places] = cells.slot[other[taken]], factor.weights[taken, :2]
        tables += [slots, weights]
        left.append(factor.chosen(first[own] < 0))
    rows = np.ascontiguousarray(cells.tiles[order, :3])
    return Branches(rows, int((widths[order] == 1).sum()), *tables), left[0], left[1]


def _directed(lower: Entries, upper: Entries) -> list[tuple[Entries, np.ndarray, np.ndarray]]:
    """Each factor, with the side of its entries on which a branch stands, and the other side."""
    return [(lower, lower.sources, lower.targets), (upper, upper.targets, upper.sources)]
