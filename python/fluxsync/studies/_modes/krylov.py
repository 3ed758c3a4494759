"""The eigenvalues in one tile of the complex plane, from (A - s I)^-1 with s at the tile's centre.

The eigenvalues of that inverse are the larger the nearer those of A lie to s, so they come first.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg

from fluxsync.studies._modes.shifted import ShiftedMatrix
from fluxsync.studies._modes.tiles import Tile

SMALLEST_RADIUS = 1e-3  # 1/s; a tile this small is solved however many eigenvalues it holds

_RELATIVE_ERROR, _ABSOLUTE_ERROR = 1e-10, 1e-9  # of an eigenvalue: over the radius, or in 1/s
_REACH = 1.05  # over the radius; the estimates within this must have settled
_OUTSIDE = 0.01  # an estimate is outside if its error is this share of its distance from the tile
_BLOCKS = (4, 16)  # start vectors; a Krylov space shows at most so many copies of an eigenvalue
_REPEATED = 1e-4  # over the radius; eigenvalues closer together may be copies of one
_LEAST_DEGREE = 6
_LARGEST_SPACE, _MOST_EIGENVALUES = 160, 32  # beyond these, it is cheaper to halve the tile
_ITERATIONS = 12

Solve = Callable[[np.ndarray], np.ndarray]


class Eigenpairs(NamedTuple):
    """Eigenvalues with their right vectors as columns and their left vectors as rows."""

    values: np.ndarray
    right: np.ndarray
    left: np.ndarray  # left @ right is the identity


class _Estimates(NamedTuple):
    """What a subspace shows of a tile. `vectors` is None until all of it has converged."""

    values: np.ndarray  # those in the tile
    vectors: np.ndarray | None
    distances: np.ndarray  # of all estimates from the centre, over the radius


def eigenpairs_in(
    matrix: ShiftedMatrix, tile: Tile, random: np.random.Generator
) -> Eigenpairs | None:
    """All the eigenpairs in a tile, or None if they do not converge.

    The matrix must have more rows than the largest Krylov space has vectors.
    """
    factors = matrix.factors(tile.centre)
    method = _by_subspace_iteration if tile.radius < SMALLEST_RADIUS else _by_arnoldi
    values, right, _ = method(factors.solve, matrix.size, tile, random)
    if right is None:
        return None
    if not values.size:
        return Eigenpairs(values, right, right.T)
    _, left, _ = method(lambda b: factors.solve(b, "T"), matrix.size, tile, random)
    if left is None or left.shape != right.shape:
        return None
    return Eigenpairs(values, *matrix.restored(right, np.linalg.solve(left.T @ right, left.T)))


def _by_arnoldi(solve: Solve, size: int, tile: Tile, random: np.random.Generator) -> _Estimates:
    for block in _BLOCKS:
        found = _block_arnoldi(solve, _random_basis(size, block, random), tile)
        if _most_copies(found.values, tile) < block:
            return found
    return found._replace(vectors=None)


def _block_arnoldi(solve: Solve, start: np.ndarray, tile: Tile) -> _Estimates:
    """Grow a Krylov space until it has converged in the tile, or until that is hopeless."""
    size, block = start.shape
    basis = np.empty((size, _LARGEST_SPACE + block), complex, order="F")
    projected = np.zeros((_LARGEST_SPACE + block, _LARGEST_SPACE), complex)
    basis[:, :block], next_check = start, _LEAST_DEGREE * block
    for end in range(block, _LARGEST_SPACE + 1, block):
        last, known = slice(end - block, end), basis[:, :end]
        new, beyond = solve(basis[:, last]), np.eye(block)
        for _ in range(2):  # the second pass takes out the rounding errors of the first
            shares = (new.conj().T @ known).conj().T
            new, triangle = _orthonormal(new - known @ shares)
            projected[:end, last] += shares @ beyond
            beyond = triangle @ beyond
        basis[:, end : end + block], projected[end : end + block, last] = new, beyond
        if end >= min(next_check, _LARGEST_SPACE):
            next_check = end * 3 // 2
            remainder = np.pad(beyond, [(0, 0), (end - block, 0)])
            found = _estimates(known, projected[:end, :end], remainder, tile)
            crowded = (found.distances < 1).sum() > min(_MOST_EIGENVALUES, end * 2 // 3)
            if found.vectors is not None or crowded or _most_copies(found.values, tile) >= block:
                break
    return found


def _by_subspace_iteration(
    solve: Solve, size: int, tile: Tile, random: np.random.Generator
) -> _Estimates:
    """For a cluster: iterate on more vectors than there are eigenvalues in or near the tile."""
    count = _MOST_EIGENVALUES
    while True:
        basis = _random_basis(size, min(count, size), random)
        for iteration in range(_ITERATIONS):
            image = solve(basis)
            if iteration % 2:
                projected = basis.conj().T @ image
                found = _estimates(basis, projected, image - basis @ projected, tile)
                crowded = count < size and (found.distances < 3).mean() > 0.8
                if crowded or (found.vectors is not None and (iteration > 1 or count >= size)):
                    break
            basis, _ = _orthonormal(image)
        hopeless = count > _MOST_EIGENVALUES * (1 + found.values.size)
        if count >= size or (not crowded and (found.vectors is not None or hopeless)):
            return found
        count *= 2


def _estimates(
    basis: np.ndarray, projected: np.ndarray, remainder: np.ndarray, tile: Tile
) -> _Estimates:
    """The Ritz pairs. `remainder` is the part of the basis's image that lies outside its span."""
    inverses, mixes = linalg.eig(projected, check_finite=False)
    with np.errstate(divide="ignore"):
        distances = 1 / (abs(inverses) * tile.radius)
    near = distances < _REACH
    values, mixes = tile.centre + 1 / inverses[near], mixes[:, near]
    errors = np.linalg.norm(remainder @ mixes, axis=0) * tile.radius / abs(inverses[near])
    allowed = _RELATIVE_ERROR * tile.radius + _ABSOLUTE_ERROR + _OUTSIDE * tile.distance(values)
    inside = tile.holds(values)
    vectors = basis @ mixes[:, inside] if (errors < allowed).all() else None
    return _Estimates(values[inside], vectors, distances)


def _most_copies(values: np.ndarray, tile: Tile) -> int:
    close = abs(values[:, None] - values) < _REPEATED * tile.radius
    return int(close.sum(axis=1).max(initial=0))


def _random_basis(size: int, count: int, random: np.random.Generator) -> np.ndarray:
    return _orthonormal(random.normal(size=(size, count)))[0].astype(complex)


def _orthonormal(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return linalg.qr(vectors, mode="economic", check_finite=False)
