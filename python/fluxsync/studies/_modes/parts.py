"""Split a linear model into parts whose modes can be found alone."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fluxsync.studies._linear import Linear
from fluxsync.studies._linear.groups import groups, submatrix

# Its columns are the alpha, beta and zero-sequence directions among three phases.
_CLARKE = np.array([[2, 0, 1], [-1, 1, 1], [-1, -1, 1]]) / np.sqrt([6, 2, 3])
_UNCOUPLED = 1e-6  # of a row's largest entry; a weaker coupling of the sequences is rounding
_CANCELLED = 1e-9  # of the terms that make up an entry; a smaller sum is rounding


@dataclass(frozen=True)
class Part:
    """States that all drive each other. Each has the name of its quantity."""

    matrix: sparse.csr_array
    rotation_generator: sparse.csr_array
    names: list[str]
    zero_sequence: bool
    omega: float  # the nominal angular frequency


def parts(linear: Linear) -> Iterator[Part]:
    """The parts of the live states. No loop joins two, so no mode has a share in more than one.

    The zero sequence has parts of its own, unless an unbalance couples it to the rest.
    """
    names = list(linear.loop.names)
    for group in groups(linear.rotation_generator):
        for state in group[1:]:
            names[state] = names[group[0]]
    basis, common = _sequence_basis(linear)
    matrix, generator = (_in_basis(m, basis) for m in (linear.matrix, linear.rotation_generator))
    entries = matrix.tocoo()
    across = common[entries.row] != common[entries.col]
    largest = (abs(basis.T) @ abs(linear.matrix * linear.live)).max(axis=1).toarray().ravel()
    if (abs(entries.data[across]) > _UNCOUPLED * largest[entries.row[across]]).any():
        common[:] = False
    else:
        entries.data[across] = 0
    omega = math.tau * linear.plant.frequency
    for group in groups(abs(entries) + abs(generator), both_ways=True):
        if linear.live[group[0]]:
            matrices = submatrix(matrix, group), submatrix(generator, group)
            yield Part(*matrices, [names[state] for state in group], bool(common[group[0]]), omega)


def _sequence_basis(linear: Linear) -> tuple[sparse.csr_array, np.ndarray]:
    """The live states with Clarke's in place of three phases, and marks on the zero sequence."""
    sets = linear.loop.plant_states.three_phase
    sets = sets[linear.live[sets].all(axis=1)]
    unchanged, common = linear.live.astype(float), np.zeros_like(linear.live)
    unchanged[sets], common[sets[:, 2]] = 0, True
    places = np.repeat(sets, 3, axis=1).ravel(), np.tile(sets, 3).ravel()
    basis = sparse.csr_array((np.tile(_CLARKE.ravel(), len(sets)), places), linear.matrix.shape)
    return basis + sparse.diags_array(unchanged), common


def _in_basis(matrix: sparse.csr_array, basis: sparse.csr_array) -> sparse.csr_array:
    changed, terms = basis.T @ matrix @ basis, abs(basis.T) @ abs(matrix) @ abs(basis)
    return sparse.csr_array(changed.multiply(abs(changed) > _CANCELLED * terms))
