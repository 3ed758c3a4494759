"""The row operations that the loop applies are the inverse of I - h/2 J."""

import numpy as np
import pytest
from scipy import sparse

from fluxsync._engine.factors import factorise


def apply(factors, vector):
    work = vector.copy()
    for target, source, weight in zip(*factors[:3], strict=True):
        work[target] -= weight * work[source]
    for pair in factors.exchanges:
        work[pair] = work[pair[::-1]]
    return factors.scales * work


@pytest.mark.parametrize("seed", range(5))
def test_the_factors_solve_the_system(seed):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(30, 30)) * (random.random((30, 30)) < 0.15) - 3 * np.eye(30)
    matrix[0, 0], matrix[0, 1], matrix[1, 0] = 2, 5, 7  # a zero pivot forces a row exchange
    vector = random.normal(size=30)
    solution = apply(factorise(sparse.csc_array(matrix), 1.0), vector)
    assert solution == pytest.approx(np.linalg.solve(np.eye(30) - matrix / 2, vector))


@pytest.mark.parametrize("seed", range(5))
def test_they_also_do_when_nearly_every_pivot_is_zero(seed):
    random = np.random.default_rng(seed)
    system = np.eye(9)[random.permutation(9)] * random.uniform(1, 2, 9)
    vector = random.normal(size=9)
    factors = factorise(sparse.csc_array(2 * (np.eye(9) - system)), 1.0)
    assert len(factors.exchanges)
    assert system @ apply(factors, vector) == pytest.approx(vector)


def test_slow_states_cost_no_operations():
    oscillator = sparse.csc_array([[0, 1e-6], [-1e6, 0]])  # 1 rad/s, in ill-matched units
    assert len(factorise(oscillator, 1e-3).weights) == 0
    assert len(factorise(oscillator, 1.0).weights) == 2
