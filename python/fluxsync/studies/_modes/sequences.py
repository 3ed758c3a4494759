"""Split a linear model into two parts that do not meet: the zero sequence, and all the rest."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fluxsync.studies._linear import Linear
from fluxsync.studies._linear.groups import groups, submatrix

# Its columns are the alpha, beta and zero-sequence directions among three phases.
_CLARKE = np.array([[2, 0, 1], [-1, 1, 1], [-1, -1, 1]]) / np.sqrt([6, 2, 3])
_UNCOUPLED = 1e-6  # of a row's largest entry; a smaller coupling is rounding


@dataclass(frozen=True)
class Part:
    """Live states whose modes can be found alone. Each has the name of its quantity."""

    matrix: sparse.csr_array
    rotation_generator: sparse.csr_array
    names: list[str]
    zero_sequence: bool
    omega: float  # the nominal angular frequency

    @property
    def size(self) -> int:
        return len(self.names)


def parts(linear: Linear) -> Iterator[Part]:
    """The zero sequence is a part of its own unless an unbalance couples it to the rest."""
    loop, live = linear.loop, linear.live
    names = list(loop.names)
    for group in groups(linear.rotation_generator):
        for state in group[1:]:
            names[state] = names[group[0]]
    sets = loop.plant_states.three_phase
    sets = sets[live[sets].all(axis=1)]
    unchanged, common = live.astype(float), np.zeros_like(live)
    unchanged[sets], common[sets[:, 2]] = 0, True
    places = np.repeat(sets, 3, axis=1).ravel(), np.tile(sets, 3).ravel()
    basis = sparse.csr_array((np.tile(_CLARKE.ravel(), len(sets)), places), linear.matrix.shape)
    basis += sparse.diags_array(unchanged)
    matrix, generator = (
        sparse.csr_array(basis.T @ each @ basis)
        for each in (linear.matrix, linear.rotation_generator)
    )
    entries = matrix.tocoo()
    across = common[entries.row] != common[entries.col]
    largest = (abs(basis.T) @ abs(linear.matrix * live)).max(axis=1).toarray().ravel()
    if (abs(entries.data[across]) > _UNCOUPLED * largest[entries.row[across]]).any():
        common[:] = False
    omega = math.tau * linear.plant.frequency
    for chosen, zero_sequence in ((live & ~common, False), (common, True)):
        if chosen.any():
            own = [names[state] for state in np.flatnonzero(chosen)]
            matrices = submatrix(matrix, chosen), submatrix(generator, chosen)
            yield Part(*matrices, own, zero_sequence, omega)
