"""Find how all states rotate with the grid.

In a balanced steady state the states move as dz/dt = G z + b. The rotation generator G rotates each
three-phase set and space vector, and b is the steady rate of clocks and absolute angles. The models
declare the plant's part of G. The controllers' part is fitted to their equations, so it is only a
candidate, which `orbit` then tests.
"""

import math

import numpy as np
from scipy import sparse

from fluxsync.studies._linear.differences import scales
from fluxsync.studies._linear.groups import submatrix
from fluxsync.studies._linear.loop import ClosedLoop

_SMALL_ANGLE = 2e-4  # radians by which the grid rotates between two Jacobians
# The entries of G over the nominal frequency: a space vector has whole numbers, and a set of
# two or three phases has those over the root of 3.
_ENTRIES = np.array([k * unit for k in range(-13, 14) for unit in (1, 1 / math.sqrt(3))])


def rotation_generator(
    loop: ClosedLoop, jacobian: sparse.csr_array, live: np.ndarray
) -> sparse.csr_array:
    """G of all states, in rad/s. `live` marks the states that have dynamics.

    A Jacobian A that only rotates with the grid obeys dA/dt = G A - A G. Given the plant's part of
    G, that is a small linear system for each controller's part.
    """
    z, size = loop.start, loop.plant_size
    of_plant = loop.plant_states.rotation_generator.copy()
    of_plant.resize(jacobian.shape)
    if not live[size:].any():
        return loop.omega * of_plant
    direction = loop.starting_rates() / loop.omega
    direction[:size] = (of_plant @ z)[:size]
    later = loop.jacobian(_SMALL_ANGLE / loop.omega, z + _SMALL_ANGLE * direction).matrix
    mean = (later + jacobian) / 2
    unexplained = (later - jacobian) / _SMALL_ANGLE - (of_plant @ mean - mean @ of_plant)
    neighbours, scale = sparse.csr_array(abs(mean) + abs(mean.T)), scales(z)
    term_sizes = abs(mean) @ (live * scale)
    generator = of_plant.todok()
    for controller, place in loop.controllers:
        own, blocks = (
            each[live[place.states]] for each in (place.states, controller.block_of_state)
        )
        if own.size:
            near = np.union1d(neighbours[own].indices, own)
            near = near[live[near]]
            pairs = own[np.argwhere(blocks[:, None] == blocks)]
            weights = scale[near] / term_sizes[near, None]
            local, wanted = (submatrix(each, near).toarray() for each in (mean, unexplained))
            fitted = _nearest_entries(_fit(local, wanted, weights, np.searchsorted(near, pairs)))
            for pair, entry in zip(pairs[fitted != 0].tolist(), fitted[fitted != 0], strict=True):
                generator[tuple(pair)] = entry
    return loop.omega * generator.tocsr()


def _fit(a: np.ndarray, wanted: np.ndarray, weights: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The entries of G at `places` for which G A - A G is nearest to `wanted`."""
    one, entries = sparse.eye_array(len(a)), sparse.csr_array(a)
    commutator = sparse.csc_array(sparse.kron(one, entries.T) - sparse.kron(entries, one))
    matrix = sparse.diags_array(weights.ravel()) @ commutator[:, places @ [len(a), 1]]
    # The small penalty leaves at rest whatever the equations do not ask to rotate.
    normal = (matrix.T @ matrix).toarray() + 1e-10 * np.eye(len(places))
    return np.linalg.solve(normal, matrix.T @ (wanted * weights).ravel())


def _nearest_entries(values: np.ndarray) -> np.ndarray:
    """The nearest entries that a rotation generator can have."""
    return _ENTRIES[np.argmin(abs(values[:, None] - _ENTRIES), axis=1)]


def steady_rates(rates: np.ndarray, generator: sparse.csr_array, omega: float) -> np.ndarray:
    """b of the states that count the grid's own rotation, in radians, turns or degrees."""
    drift, at_rest = np.zeros_like(rates), abs(generator).sum(axis=1) == 0
    for speed in np.outer([1, -1, 2, -2], [omega, omega / math.tau, math.degrees(omega)]).flat:
        drift[at_rest & (abs(rates / speed - 1) < 0.05)] = speed
    return drift
