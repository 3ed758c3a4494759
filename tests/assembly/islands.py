"""Runs of islands.toml, and the phasor solution of its passive network."""

from pathlib import Path

import numpy as np
from support import phases, simulate, window

CASE = Path(__file__).with_name("islands.toml")
OMEGA = 100 * np.pi
POSITIVE = np.exp(-2j * np.pi / 3 * np.arange(3))
SOURCE_Z = 0.1 * (1 + 4j) / abs(1 + 4j)
# From bus, to bus, impedance, charging, complex ratio.
BRANCHES = {
    "transformer1_2_1": (1, 2, 0.02 + 0.1j, 0, 1.05 * np.exp(1j * np.pi / 6)),
    "transformer1_2_2": (1, 2, 0.04 + 0.2j, 0, 1.05 * np.exp(1j * np.pi / 6)),
    "line2_3_1": (2, 3, 0.04 + 0.2j, 0.2, 1),
    "line2_3_2": (2, 3, 0.05 + 0.25j, 0.3, 1),
    "line3_4_1": (3, 4, 0.02 + 0.1j, 0, 1),
}
SPARE_TRANSFORMER = {"line": [1, 2], "circuit": 2}
SECOND_LINE = {"line": [2, 3], "circuit": 2}


def event(kind, time, **keys):
    return {"kind": kind, "time": time, **keys}


def scenario(duration, *events, signals=(), **units):
    """Two trips after the end give every scenario the same breakers, and so the same plant."""
    late = [event("trip", 1e3, **branch) for branch in (SPARE_TRANSFORMER, SECOND_LINE)]
    return {
        "case": CASE,
        "duration": duration,
        "units": units,
        "record": {"signals": list(signals)},
        "events": [*events, *late],
    }


def run(*arguments, **keys):
    return simulate(scenario(*arguments, **keys))


def phasors(result, stem, end):
    """The three fundamental phasors over the cycle before `end`."""
    cycle = window(result, end - 0.02, end)
    return 2 * (phases(result, stem)[:, cycle] * np.exp(-1j * OMEGA * result.time[cycle])).mean(1)


class Passive:
    """Buses 1 to 4 as a nodal admittance matrix, with loads fixed at the voltages of `flow`."""

    def __init__(self, flow):
        v = flow.voltage
        self.shunts = np.array([1 / SOURCE_Z, 0, (0.8 - 0.3j) / abs(v[3]) ** 2, 0])
        self.infeed = 0.2 / abs(v[4]) ** 2
        self.emf = v[1] + SOURCE_Z * np.conj(flow.power["grid"] / 100 / v[1])
        self.closed = set(BRANCHES) - {"transformer1_2_2"}

    def impedances(self, sequence=1):
        """The bus impedance matrix of the positive (1), negative (-1) or zero sequence."""
        y = np.diag(self.shunts)
        # The infeed's 20 ms lag passes little of the negative sequence, and it has no neutral.
        y[3, 3] -= self.infeed * {1: 1, -1: 1 / (1 + 2j * OMEGA * 0.02), 0: 0}[sequence]
        for near, far, z, b, ratio in map(BRANCHES.get, self.closed):
            ratio = abs(ratio) * np.exp(1j * sequence * np.angle(ratio))
            own, ends = 1 / z + 0.5j * b, np.ix_([near - 1, far - 1], [near - 1, far - 1])
            y[ends] += [[own / abs(ratio) ** 2, -1 / z / np.conj(ratio)], [-1 / z / ratio, own]]
        return np.linalg.inv(y)

    def voltages(self):
        return self.impedances()[:, 0] * self.emf * self.shunts[0]

    def assert_matches(self, result, end):
        ours = [phasors(result, f"bus{bus}.v", end) for bus in (1, 2, 3, 4)]
        np.testing.assert_allclose(ours, np.outer(self.voltages(), POSITIVE), atol=1e-3)
