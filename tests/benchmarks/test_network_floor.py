"""The network floor does the whole work of its method."""

import math

import numpy as np
from scipy import linalg
from speed_parts import network_floor

from fluxsync.io import load_case


def test_its_voltages_are_those_of_the_circuit():
    case, h, steps = load_case("ieee9"), 1e-7, 4000
    network = network_floor.network(case, h)
    network_floor.advance(network, steps)
    numbers = [bus.number for bus in case.buses]
    incidence = np.array(
        [[(n == b.from_bus) - (n == b.to_bus) for n in numbers] for b in case.branches]
    )
    r, x = np.array([(branch.r, branch.x) for branch in case.branches]).T
    rates = (math.tau * case.frequency / x / network_floor.SHUNT)[:, None]
    injected = network_floor.INJECTED * np.eye(len(numbers))[0]
    matrix = -rates * (incidence @ incidence.T + network_floor.SHUNT * np.diag(r))
    driven = np.c_[matrix, rates[:, 0] * (incidence @ injected)]
    currents = linalg.expm(np.pad(driven, [(0, 1), (0, 0)]) * (steps - 0.5) * h)[:-1, -1]
    exact = (injected - incidence.T @ currents) / network_floor.SHUNT
    for phase in range(3):
        np.testing.assert_allclose(np.sort(network.voltages[phase::4]), np.sort(exact), atol=1e-6)
    assert np.sort(exact)[-4] > 1e-3
