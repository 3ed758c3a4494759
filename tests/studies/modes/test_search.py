"""The sparse search, against matrices made from their eigenvalues and against a dense solver."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import fluxsync
from fluxsync.studies import Region
from fluxsync.studies._modes import counting, eigen, search, tables
from fluxsync.studies._modes.krylov import Eigenpairs
from fluxsync.studies._modes.shifted import ShiftedMatrix

RANDOM = np.random.default_rng(1)
# Lags, swings and lightly damped resonances, none of which grows.
CROWD = [
    *-RANDOM.uniform(0.1, 50, 80),
    *(-RANDOM.uniform(0.1, 4, 40) + 1j * RANDOM.uniform(2, 15, 40)),
    *(-RANDOM.uniform(5, 50, 40) + 1j * RANDOM.uniform(400, 30000, 40)),
]


def with_eigenvalues(values):
    """A real matrix that has these eigenvalues and their conjugates, in badly scaled states."""
    random = np.random.default_rng(2)
    blocks = [[[v.real, -v.imag], [v.imag, v.real]] if v.imag else [[v.real]] for v in values]
    matrix = sparse.block_diag([np.array(block, float) for block in blocks], format="csr")
    size = matrix.shape[0]
    one = sparse.eye_array(size)
    for _ in range(2):  # a shear from one half of the states to the other is its own undoing
        halves = random.permutation(size)[: size // 2 * 2].reshape(2, -1)
        shear = sparse.csr_array((random.uniform(-1, 1, size // 2), tuple(halves)), (size, size))
        matrix = (one + shear) @ matrix @ (one - shear)
    scales = 10 ** random.uniform(-2, 2, size)
    return sparse.csr_array(matrix * scales[:, None] / scales)


def largest_difference(found, expected):
    """Between two lists of eigenvalues that are matched one to one."""
    assert len(found) == len(expected)
    distances = abs(np.subtract.outer(found, expected))
    return distances[linear_sum_assignment(distances)].max()


def wanted(values, region):
    """Those that lie in the region, or grow. An eigenvalue on the region's edge lies in it."""
    return [
        value
        for value in np.round(values, 7).tolist()
        if value.imag >= 0
        if value.real > 0
        or (
            region.lower_hz - 1e-7 <= value.imag / math.tau <= region.upper_hz + 1e-7
            and -value.real <= region.max_damping * abs(value)
        )
    ]


@pytest.mark.parametrize(
    ("added", "region"),
    [
        ([-0.2 + 7j] * 40 + [-0.1 + 3j] * 5 + [0] * 9, Region(0, 5, 0.2)),
        ([-0.03 + 1.2j + 1e-6 * k for k in range(60)], Region(0, 5, 0.2)),
        ([4j * math.pi, 2j * math.pi, -1 + 4j * math.pi], Region(1, 2, 0.1)),
        ([1e-3, 0.5, 0.5, 8e4, 2e-3 + 1j, 300 + 9j], Region(1, 2, 0.1)),
        ([1e-3 + 20000j, 0.1 + 377j, *[377j] * 20], Region(0, 1, 0.05)),
        ([], Region(0, 0.5, 1)),
        ([2 + 5j], Region(4000, math.inf, 0.01)),
    ],
    ids=[
        "repeated",
        "cluster",
        "on the edge",
        "growing slowly",
        "growing fast",
        "decays",
        "open-ended",
    ],
)
def test_the_search_finds_what_the_matrix_was_made_from(added, region):
    values = np.array([*CROWD, *added], complex)
    matrix, found = with_eigenvalues(values), []
    assert search.search(matrix, region, found.append)
    every = np.concatenate([pairs.values for pairs in found])
    assert largest_difference(wanted(every, region), wanted(values, region)) < 1e-6
    for values, right, left in found:
        assert abs(left @ matrix @ right - np.diag(values)).max() < 1e-5 * max(1, abs(values).max())


def test_the_count_tells_a_pair_just_inside_its_path_from_one_just_outside():
    corners = [100, 100 + 100j, 100j, 0]
    for real, inside in ((1e-6, 4), (-1e-6, 0)):
        matrix = ShiftedMatrix(with_eigenvalues([*CROWD, real + 41j, real + 41j]))
        assert counting.missing(matrix, corners, np.zeros(0)) == inside
    known = np.array([1e-6 + 41j, 1e-6 - 41j])
    matrix = ShiftedMatrix(with_eigenvalues([*CROWD, known[0], 3]))
    assert counting.missing(matrix, corners, known) == 1
    on_the_path = ShiftedMatrix(with_eigenvalues([*CROWD, 41j]))
    assert counting.missing(on_the_path, corners, np.zeros(0)) is None


def test_the_count_never_steps_over_a_double_eigenvalue():
    """Passing one gains a whole turn, which the phase alone cannot show."""
    for frequency in np.linspace(1, 9.99, 100):
        values = np.array([1e-3 + 1j * frequency, 1e-3 - 1j * frequency]).repeat(2)
        exact = SimpleNamespace(log_determinant=lambda s, v=values: np.log(np.prod(v - s)))
        assert counting.missing(exact, [10, 10 + 10j, 10j, 0], np.zeros(0)) == 4


def as_if_large(monkeypatch, **arguments):
    with monkeypatch.context() as patch:
        patch.setattr(eigen, "LARGE", 0)
        return fluxsync.modes("ieee39", compiler="embedded", **arguments)


@pytest.mark.parametrize(
    ("overrides", "band", "unstable"),
    [
        ({}, None, False),
        ({"units.all.governor": False}, (1, 70), True),
        ({"units.wpg2.control": "gfl", "units.wpg2.delay": 5e-4}, (0, 3), True),
    ],
)
def test_a_grid_has_the_same_modes_by_either_solver(monkeypatch, overrides, band, unstable):
    found = as_if_large(monkeypatch, overrides=overrides, band=band)
    assert found.region == Region(*band or (0, 54), 0.2)
    every = fluxsync.modes("ieee39", overrides=overrides, compiler="embedded").modes
    expected = wanted([mode.eigenvalue for mode in every], found.region)
    assert largest_difference([mode.eigenvalue for mode in found.modes], expected) < 1e-6
    assert found.complete and found.stable != unstable
    beyond = [
        m for m in found.modes if not found.region.lower_hz <= m.freq_hz <= found.region.upper_hz
    ]
    assert bool(beyond) == unstable
    for mode in found.by_group["swing/control"] + found.by_group["not stable"]:
        twin = min(every, key=lambda other: abs(other.eigenvalue - mode.eigenvalue))
        for name, share in list(twin.participation.items())[:5]:
            assert mode.participation[name] == pytest.approx(share, abs=1e-5)


def test_a_search_that_loses_a_mode_says_so(monkeypatch):
    def losing_one(*arguments, whole=search.eigenpairs_in):
        if pairs := whole(*arguments):
            kept = np.arange(pairs.values.size) > 0
            return Eigenpairs(pairs.values[kept], pairs.right[:, kept], pairs.left[kept])

    monkeypatch.setattr(search, "eigenpairs_in", losing_one)
    found = as_if_large(monkeypatch, band=(1, 3), max_damping=0.5)
    assert not found.complete and not found.stable
    assert "modes may be missing" in found.notes[0]
    assert tables.format_modes(found).splitlines()[-1].startswith("Stability is not proven.")
