"""Find a sparse matrix's eigenvalues in a region, and all that grow, and check that none is missed.

The region is covered with tiles, each of which is halved until its eigenvalues converge. Those that
are missing are then counted, in the region and in the whole right half-plane. If there are any, the
rest of that half-plane is searched from low frequencies upwards, until the count is met.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from fluxsync.studies._linear import RESOLUTION
from fluxsync.studies._modes import counting
from fluxsync.studies._modes.krylov import SMALLEST_RADIUS, Eigenpairs, eigenpairs_in
from fluxsync.studies._modes.mode import Region
from fluxsync.studies._modes.shifted import ShiftedMatrix
from fluxsync.studies._modes.tiles import Tile

# The search reaches beyond the region by this share and these 1/s, so that a mode on the region's
# edge, such as a neutral one, lies well inside.
_SHARE_BEYOND, _BEYOND = 0.00317, 0.00293
_NEAR_ZERO = 0.05  # 1/s; a tile that is larger than this must keep its distance from zero


def search(matrix: sparse.csr_array, region: Region, keep: Callable[[Eigenpairs], None]) -> bool:
    """Give `keep` the eigenpairs tile by tile. Returns whether the count shows none to be missing.

    Eigenvalues a little outside the region may be among them, and some conjugates of others.
    """
    shifted, random = ShiftedMatrix(matrix), np.random.default_rng(0)
    far = 1.1 * shifted.bound + 1  # beyond every eigenvalue
    bottom = min(math.tau * region.lower_hz * (1 - _SHARE_BEYOND) - _BEYOND, far / 1.05)
    bottom = bottom if bottom > _BEYOND else -_BEYOND  # clear of the real eigenvalues
    top = min(math.tau * region.upper_hz * (1 + _SHARE_BEYOND) + _BEYOND, far)
    slope = math.tan(math.asin(region.max_damping)) * (1 + _SHARE_BEYOND)

    def left_edge(frequency: float) -> float:
        beyond = far if region.max_damping == 1 else _BEYOND + slope * max(frequency, 0)
        return -min(beyond, far)

    def found_in(tile: Tile) -> Iterator[np.ndarray]:
        for pairs in _cover(shifted, tile, left_edge, random):
            keep(pairs)
            upper = pairs.values[pairs.values.imag >= -RESOLUTION]
            yield np.append(upper, upper[upper.imag > RESOLUTION].conj())

    found = np.concatenate([[], *found_in(Tile(-far, far, bottom, top))])
    lowest = max(bottom, 0)
    corners = [far, complex(far, far), complex(RESOLUTION, far), complex(RESOLUTION, top)]
    corners += [complex(left_edge(frequency), frequency) for frequency in (top, lowest)]
    corners += [complex(RESOLUTION, lowest), RESOLUTION] if lowest else []
    missing = counting.missing(shifted, corners, found)
    below = [Tile(RESOLUTION, far, -_BEYOND, bottom)] if lowest else []
    for tile in (*below, *_octaves(top, far)):
        if missing is None or missing <= 0:
            break
        missing -= sum(values.size for values in found_in(tile))
    return missing == 0


def _octaves(frequency: float, far: float) -> Iterator[Tile]:
    """The right half-plane above a frequency."""
    while frequency < far:
        yield Tile(RESOLUTION, far, frequency, 2.03 * frequency + 1)
        frequency = 2.03 * frequency + 1


def _cover(
    matrix: ShiftedMatrix,
    whole: Tile,
    left_edge: Callable[[float], float],
    random: np.random.Generator,
) -> Iterator[Eigenpairs]:
    """The eigenpairs in the part of a tile that lies to the right of an edge."""
    waiting = [whole]
    while waiting:
        tile = waiting.pop()
        tile = replace(tile, left=max(tile.left, left_edge(tile.top)))
        if tile.left >= tile.right:
            continue
        pairs = eigenpairs_in(matrix, tile, random) if _worth_trying(tile) else None
        if pairs is None and tile.radius >= SMALLEST_RADIUS:
            waiting += tile.halves()
        elif pairs is not None and pairs.values.size:
            yield pairs


def _worth_trying(tile: Tile) -> bool:
    """A grid's modes crowd around zero and along the imaginary axis. A flat tile avoids both."""
    is_flat = tile.right - tile.left > 3 * (tile.top - tile.bottom)
    room = abs(tile.centre.real) if is_flat else abs(tile.centre)
    return tile.radius < max(0.6 * room, _NEAR_ZERO)
