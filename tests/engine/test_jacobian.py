"""Finite differences give the Jacobian, in as many evaluations as its pattern needs."""

import numpy as np
import pytest
from scipy import sparse

from fluxsync._engine.jacobian import Pattern


@pytest.mark.parametrize("dependencies", [[None] * 3, [[0, 1], [2], [0]], [[0, 1], None, [0]]])
def test_the_jacobian_of_a_linear_system_is_its_matrix(dependencies):
    matrix = np.array([[-1e8, 2.0, 0], [0, 0, 3.0], [4.0, 0, 0]])
    found = Pattern(dependencies).jacobian(lambda x: matrix @ x, np.array([1e-8, 2.0, 1000.0]))
    np.testing.assert_allclose(found.toarray(), matrix, rtol=1e-6)


def test_a_slope_beside_a_large_term_keeps_its_digits():
    found = Pattern([[0]]).jacobian(lambda x: 1000.0 + x / 3, np.array([0.7]))
    assert found[0, 0] == pytest.approx(1 / 3, rel=1e-9)


@pytest.mark.parametrize("size", [10, 1000])
def test_a_ladder_of_any_length_takes_four_evaluations(size):
    ladder = sparse.diags_array([1.0, -2.0, 3.0], offsets=[-1, 0, 1], shape=(size, size))
    calls = []

    def derivatives(x):
        calls.append(1)
        return ladder @ x

    found = Pattern(ladder.tolil().rows).jacobian(derivatives, np.ones(size))
    assert abs(found - ladder).max() < 1e-8
    assert len(calls) == 4
