"""The least that a step of a grid's network costs: Dommel's method, three phases in one vector.

Every branch is a resistance and an inductance, and every bus has the same shunt. A step updates the
branches' history currents and solves the nodal equations. There are no units, loads or controllers.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fluxsync._engine.native import OPTIONS
from fluxsync._engine.records import aligned_zeros
from fluxsync._engine.vectors import load, store
from fluxsync.grid import Case

SHUNT = 1.0  # conductance of each bus, pu
INJECTED = 1.0  # into the first bus from time zero, pu


class Network(NamedTuple):
    """Voltages and currents have four slots each, and an index is that of the first slot."""

    ends: np.ndarray
    gains: np.ndarray  # of a branch's history current: from its voltage, and from itself
    places: np.ndarray  # the target and the source of each row operation
    weights: np.ndarray
    scales: np.ndarray
    first_bus: int
    history: np.ndarray
    voltages: np.ndarray
    currents: np.ndarray


def network(case: Case, h: float) -> Network:
    number = {bus.number: k for k, bus in enumerate(case.buses)}
    branches = [branch for branch in case.branches if branch.in_service]
    ends = np.array([(number[b.from_bus], number[b.to_bus]) for b in branches])
    resistance, reactance = np.abs([(b.r, b.x) for b in branches]).T
    inertia = 2 * reactance / (math.tau * case.frequency * h)
    conductance = 1 / (inertia + resistance)
    memory = (inertia - resistance) * conductance
    signs = np.tile([1.0, -1.0], len(ends)), (np.repeat(np.arange(len(ends)), 2), ends.ravel())
    incidence = sparse.csc_array(signs, (len(ends), len(number)))
    matrix = incidence.T @ sparse.diags_array(conductance) @ incidence
    matrix = (matrix + SHUNT * sparse.eye_array(len(number))).tocsc()
    lu = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    lower = sparse.tril(lu.L, -1).tocsc().tocoo()  # the upper factor is its transpose, scaled
    pairs = np.c_[lower.row, lower.col]
    return Network(
        (4 * lu.perm_c[ends]).astype(np.uint32),
        np.c_[conductance * (1 + memory), memory],
        np.ascontiguousarray(4 * pairs, np.uint32),
        lower.data,
        1 / lu.U.diagonal(),
        4 * int(lu.perm_c[0]),
        *(aligned_zeros(4 * count) for count in (len(ends), len(number), len(number))),
    )


@numba.njit(**OPTIONS)
def advance(net: Any, steps: int) -> None:
    voltages, currents = net.voltages, net.currents
    for _ in range(steps):
        store(currents, (net.first_bus,), load(currents, (net.first_bus,)) + INJECTED)
        for k in range(net.weights.size):
            target, source = (load(net.places, 2 * k),), (load(net.places, 2 * k + 1),)
            taken = load(net.weights, k) * load(currents, source)
            store(currents, target, load(currents, target) - taken)
        for k in range(net.scales.size):
            store(voltages, (4 * k,), load(net.scales, k) * load(currents, (4 * k,)))
            store(currents, (4 * k,), 0.0)
        for k in range(net.weights.size - 1, -1, -1):
            source, target = (load(net.places, 2 * k),), (load(net.places, 2 * k + 1),)
            taken = load(net.weights, k) * load(voltages, source)
            store(voltages, target, load(voltages, target) - taken)
        for k in range(net.history.size // 4):
            here, there = (load(net.ends, 2 * k),), (load(net.ends, 2 * k + 1),)
            across = load(voltages, here) - load(voltages, there)
            history = load(net.gains, 2 * k + 1) * load(net.history, (4 * k,))
            history = history + load(net.gains, 2 * k) * across
            store(net.history, (4 * k,), history)
            store(currents, here, load(currents, here) - history)
            store(currents, there, load(currents, there) + history)
