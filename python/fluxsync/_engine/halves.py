"""Deal the states out to the two halves of a step, which may run side by side."""

import numpy as np
from scipy import sparse

from fluxsync._engine import branch_tiles
from fluxsync._engine.implicit_step import Half, Operations, Places
from fluxsync._engine.row_operations import Entries, in_turn, row_operations
from fluxsync._engine.three_phase import Cells

_BOTH = 2  # the side of an unknown that neither half can solve for alone


def halves(
    matrix: sparse.csc_array,
    lower: Entries,
    upper: Entries,
    cells: Cells,
    rank: np.ndarray,
    in_cells: bool,
    is_second: np.ndarray,
) -> tuple[tuple[Half, Half], Operations]:
    """The halves, and the operations that need both. The factors solve in the order of `rank`.

    The second half takes only whole tiles and slow states. Neither writes a slot of the other.
    """
    widths = branch_tiles.widths_of(lower, upper, cells, in_cells)
    coupled = abs(matrix - sparse.eye_array(cells.size))
    is_fast = (coupled.sum(axis=0) + coupled.sum(axis=1) > 0)[: is_second.size]
    is_plain = ~cells.has_cell[: is_second.size]
    second_tiles = is_second[cells.tiles[:, 0]]
    second_cells = cells.slot[cells.tiled[second_tiles]]
    found, met = [], []
    for second in (False, True):
        own = second_tiles == second
        branches, lower, upper = branch_tiles.split_off(lower, upper, cells, widths, own)
        is_foreign = np.isin(branches.targets, second_cells) != second
        met += [branches.targets[is_foreign]]
        met += [branches.sources[np.isin(branches.sources, second_cells) != second]]
        branches.targets[is_foreign] += cells.shadow
        places = Places(
            tiles=cells.tiles[own & (widths > 2)],
            triples=cells.others[:0] if second else cells.others,
            ranges=_ranges(is_plain & is_fast & (not second)),
            slow_ranges=_ranges(is_plain & ~is_fast & (is_second == second)),
        )
        found.append((places, branches, np.unique(branches.targets[is_foreign])))
    side, own_cell = np.full(cells.size, _BOTH), cells.slot[cells.leader]
    if in_cells and is_second.any():
        is_inside = ~np.isin(own_cell, np.concatenate(met))
        side[is_inside] = np.isin(own_cell[is_inside], second_cells)
        side = _closed(side, lower, upper, rank, cells.leader)

    def sweeps(which: int) -> list[Operations]:
        return [
            row_operations(factor.chosen(side[factor.targets] == which), order, cells, in_cells)
            for factor, order in ((lower, rank), (upper, -rank))
        ]

    first, later = (Half(*own, *sweeps(k)) for k, own in enumerate(found))
    shadows = np.r_[first.shadows, later.shadows]
    adding = Operations(
        np.array([[1, shadows.size]], np.int32),
        np.c_[shadows - cells.shadow, shadows].ravel(),
        np.full(2 * shadows.size, -1.0),
    )
    return (first, later), in_turn(adding, *sweeps(_BOTH))


def _closed(
    side: np.ndarray, lower: Entries, upper: Entries, rank: np.ndarray, leader: np.ndarray
) -> np.ndarray:
    """What is joined to an earlier unknown of another side needs both halves."""
    later, earlier = (
        leader[np.r_[a, b]]
        for a, b in ((lower.targets, upper.sources), (lower.sources, upper.targets))
    )
    order, sides = np.argsort(rank[later]), side.tolist()
    for one, other in zip(later[order].tolist(), earlier[order].tolist(), strict=True):
        if sides[one] != sides[other]:
            sides[one] = _BOTH
    return np.array(sides)[leader]


def _ranges(chosen: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(np.r_[False, chosen, False])).astype(np.uint32).reshape(-1, 2)
