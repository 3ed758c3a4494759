"""A step applies the inverse of I - h/2 J, whichever states have cells."""

import ctypes

import numpy as np
import pytest
from scipy import sparse

from fluxsync._engine.compiled_loop import compiled_step_task
from fluxsync._engine.factors import factorise
from fluxsync._engine.implicit_step import (
    DENSE,
    ELIMINATE,
    GATHER,
    PER_UNIT_BOUND,
    SCATTER,
    SINGLE,
    Continuous,
    task_data,
)
from fluxsync._engine.packing import Packed
from fluxsync._engine.three_phase import Cells, triples_among

NO_TRIPLES = np.zeros((0, 3), int)
TURN = np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]])  # of a phase shifter
# Nine triples as the embedded compiler lays them out, five pairs on three wires, and seven others.
TRIPLES = np.array(
    [[12 * (k // 4) + k % 4 + 4 * phase for phase in range(3)] for k in range(8)]
    + [[24, 25, 26]]
    + [[27 + k, 31 + k, -1] for k in range(4)]
    + [[35, 36, -1]]
)
SIZE = 44


def factors_of(jacobian, triples, is_second=None):
    size = len(jacobian)
    is_second = np.zeros(size, bool) if is_second is None else is_second
    return factorise(sparse.csc_array(jacobian), 1.0, Cells(size, triples), is_second)


def step(state, factors):
    data = Packed(tuple(task_data(state, factors, 1.0)))
    kind = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_ssize_t)
    task = kind(compiled_step_task().address)
    return not any(
        [task(data.address, k) for k in (GATHER + 1, GATHER, ELIMINATE, SCATTER + 1, SCATTER)]
    )


def apply(jacobian, vector, triples=NO_TRIPLES, bound=np.inf, is_second=None):
    """The change that these derivatives cause from rest, and whether it is within bounds."""
    size = vector.size
    work = np.r_[vector, np.zeros(Cells(size, triples).work_size - size)]
    x, change, before, indicators = np.zeros((4, size))
    rest = before, indicators, indicators > 0, np.zeros(2, np.int32)
    state = Continuous(x, change, work[:size], work, np.full(size, bound), *rest)
    sound = step(state, factors_of(jacobian, triples, is_second))
    np.testing.assert_allclose([x, state.midpoint / 1.5], [change] * 2)
    return change, sound


def exact(jacobian, vector):
    return pytest.approx(np.linalg.solve(np.eye(vector.size) - jacobian / 2, vector), rel=1e-8)


def network(random, block):
    """Random couplings between the full triples, each of the form that `block` gives."""
    matrix = -np.eye(SIZE)
    for i, j in random.integers(9, size=(14, 2)):
        coupling = block()
        matrix[np.ix_(TRIPLES[i], TRIPLES[j])] += coupling
        matrix[np.ix_(TRIPLES[j], TRIPLES[i])] -= coupling.T
    return matrix


def counts(jacobian, triples):
    """The balanced, the dense and the single entries of the factors."""
    factors = factors_of(jacobian, triples)
    kinds, count = factors.joint.runs.T
    balanced = (
        kinds.clip(0) @ count
        + factors.halves[0].branches.targets.size
        + factors.halves[0].branches.sources.size
    )
    return [balanced, count[kinds == DENSE].sum(), count[kinds == SINGLE].sum()]


@pytest.mark.parametrize("triples", [NO_TRIPLES, TRIPLES], ids=["single", "cells"])
@pytest.mark.parametrize("seed", range(5))
def test_any_system_is_solved(seed, triples):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(SIZE, SIZE)) * (random.random((SIZE, SIZE)) < 0.1)
    matrix -= np.diag(random.uniform(2, 4, SIZE))
    vector = random.normal(size=SIZE)
    assert apply(matrix, vector, triples) == (exact(matrix, vector), True)


@pytest.mark.parametrize("triples", [NO_TRIPLES, TRIPLES], ids=["single", "cells"])
@pytest.mark.parametrize("seed", range(5))
def test_it_also_is_when_nearly_every_pivot_is_zero(seed, triples):
    random = np.random.default_rng(seed)
    system = np.eye(SIZE)[random.permutation(SIZE)] * random.uniform(1, 2, SIZE)
    matrix, vector = 2 * (np.eye(SIZE) - system), random.normal(size=SIZE)
    assert len(factors_of(matrix, triples).exchanges)
    assert apply(matrix, vector, triples)[0] == exact(matrix, vector)


def test_and_when_it_is_split_in_halves():
    random, later = np.random.default_rng(0), np.isin(np.arange(SIZE), [*range(12, 24), 40, 41])
    odds, own_work = np.where(later[:, None] == later, 0.06, 0.004), 0
    for _ in range(20):
        matrix = random.normal(size=(SIZE, SIZE)) * (random.random((SIZE, SIZE)) < odds)
        matrix -= np.diag(random.uniform(2, 4, SIZE))
        vector = random.normal(size=SIZE)
        own_work += all(half.down.slots.size for half in factors_of(matrix, TRIPLES, later).halves)
        assert apply(matrix, vector, TRIPLES, is_second=later)[0] == exact(matrix, vector)
    assert own_work


def test_coupled_phases_take_one_operation_for_all_three():
    random = np.random.default_rng(1)
    matrix = network(random, lambda: random.normal() * np.eye(3) + random.normal())
    balanced, dense, single = counts(matrix, TRIPLES)
    assert (dense, single) == (0, 0)
    assert 0 < 3 * balanced < counts(matrix, NO_TRIPLES)[2]
    vector = random.normal(size=SIZE)
    assert apply(matrix, vector, TRIPLES)[0] == exact(matrix, vector)


@pytest.mark.parametrize("widest", [1, 2])
def test_branches_need_no_cells(widest):
    random = np.random.default_rng(3)
    matrix = -np.diag(np.r_[np.tile(random.uniform(1, 2, 4), 6), np.ones(SIZE - 24)])
    for branch, buses in zip(range(4, 8), [(0, 1), (2, 1), (3,), ()], strict=True):
        for bus in buses[:widest]:
            there, back = (random.uniform(1, 2) * np.eye(3) + random.random() for _ in range(2))
            matrix[np.ix_(TRIPLES[branch], TRIPLES[bus])] = there
            matrix[np.ix_(TRIPLES[bus], TRIPLES[branch])] = -back
    branches = factors_of(matrix, TRIPLES).halves[0].branches
    assert [12, 16, 20] in branches.tiles.tolist()
    assert len(branches.tiles) - branches.one_ended == widest - 1
    vector = random.normal(size=SIZE)
    assert apply(matrix, vector, TRIPLES)[0] == exact(matrix, vector)
    for later in (np.arange(SIZE) < 12, np.arange(SIZE) >= 12):  # the buses, or the branches
        assert any(half.shadows.size for half in factors_of(matrix, TRIPLES, later).halves)
        assert apply(matrix, vector, TRIPLES, is_second=later)[0] == exact(matrix, vector)


@pytest.mark.parametrize("fault", [0, 1e7])
def test_phase_shifts_and_a_stiff_fault_on_one_phase(fault):
    random = np.random.default_rng(2)
    matrix = network(random, lambda: random.normal() * np.eye(3) + random.normal() * TURN)
    matrix[1, 1] -= fault
    vector = random.normal(size=SIZE)
    assert counts(matrix, TRIPLES)[1] > 0
    solution = np.linalg.solve(np.eye(SIZE) - matrix / 2, vector)
    assert apply(matrix, vector, TRIPLES)[0] == pytest.approx(solution, abs=1e-7)


@pytest.mark.parametrize(
    ("size", "saliency", "kept"), [(1000, 0.004, False), (1000, 0.04, True), (999, 0.004, True)]
)
def test_slight_saliency_gives_way_to_the_less_damped_axis_in_a_large_grid(size, saliency, kept):
    axis = np.pad(np.cos(0.4 - np.arange(3) * 2 * np.pi / 3), (0, size - 3))
    matrix = -np.eye(size) - saliency * 2 / 3 * np.outer(axis, axis)
    solved = apply(matrix, axis, np.array([[0, 1, 2]]))[0]
    assert solved == exact(matrix if kept else -np.eye(size), axis)


@pytest.mark.parametrize("state", [5, 25, 32, 36, 38, 43])
@pytest.mark.parametrize("value", [np.nan, -2 * PER_UNIT_BOUND])
def test_every_state_is_held_to_its_bound(state, value):
    vector = np.zeros(SIZE)
    vector[state] = value
    assert not apply(np.zeros((SIZE, SIZE)), vector, TRIPLES, PER_UNIT_BOUND)[1]


def test_slow_states_cost_no_operations():
    oscillator = np.array([[0, 1e-6], [-1e6, 0]])  # 1 rad/s, in ill-matched units
    assert counts(1e-3 * oscillator, NO_TRIPLES) == [0, 0, 0]
    assert counts(oscillator, NO_TRIPLES) == [0, 0, 2]


def test_three_phase_states_are_told_by_name():
    names = ["u[1]", "u[2]", "i[1]", "f.i_a", "i[2]", "f.i_b", "i[3]", "w_a"]
    names += [f"x[{k}]" for k in range(1, 5)]
    found = triples_among({name: k for k, name in enumerate(names)})
    assert found.tolist() == [[2, 4, 6], [3, 5, -1]]
