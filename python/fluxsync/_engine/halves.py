"""Deal the states out to the two halves of a step, which may run side by side."""

import numpy as np
from scipy import sparse

from fluxsync._engine import branch_tiles
from fluxsync._engine.implicit_step import Half, Places
from fluxsync._engine.row_operations import Entries, Operations
from fluxsync._engine.three_phase import Cells


def halves(
    matrix: sparse.csc_array,
    lower: Entries,
    upper: Entries,
    cells: Cells,
    in_cells: bool,
    is_second: np.ndarray,
) -> tuple[tuple[Half, Half], Operations, Entries, Entries]:
    """The halves, the operations that add the shadows to their cells, and the factors' rest.

    The second half takes only whole tiles and slow states. Neither writes a slot of the other.
    """
    widths = branch_tiles.widths_of(lower, upper, cells, in_cells)
    coupled = abs(matrix - sparse.eye_array(cells.size))
    is_fast = (coupled.sum(axis=0) + coupled.sum(axis=1) > 0)[: is_second.size]
    is_plain = ~cells.has_cell[: is_second.size]
    second_tiles = is_second[cells.tiles[:, 0]]
    second_cells = cells.slot[cells.tiled[second_tiles]]
    found = []
    for second in (False, True):
        own = second_tiles == second
        branches, lower, upper = branch_tiles.split_off(lower, upper, cells, widths, own)
        is_foreign = np.isin(branches.targets, second_cells) != second
        branches.targets[is_foreign] += cells.shadow
        places = Places(
            tiles=cells.tiles[own & (widths > 2)],
            triples=cells.others[:0] if second else cells.others,
            ranges=_ranges(is_plain & is_fast & (not second)),
            slow_ranges=_ranges(is_plain & ~is_fast & (is_second == second)),
        )
        found.append(Half(places, branches, np.unique(branches.targets[is_foreign])))
    shadows = np.concatenate([half.shadows for half in found])
    joining = Operations(
        np.array([[1, shadows.size]], np.int32),
        np.c_[shadows - cells.shadow, shadows].ravel(),
        np.full(2 * shadows.size, -1.0),
    )
    return (found[0], found[1]), joining, lower, upper


def _ranges(chosen: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(np.r_[False, chosen, False])).astype(np.uint32).reshape(-1, 2)
