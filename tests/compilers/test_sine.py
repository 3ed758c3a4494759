"""The sine and cosine that the classes of a grid use in place of the C library's."""

import ctypes

import numpy as np
import pytest

from fluxsync._compilers import toolchain
from fluxsync._compilers.embedded.classes import RUNTIME

SOURCE = """
#include "class.h"
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
void turn(const double *angles, double *vectors, int count) {
    for (int k = 0; k < count; k++)
        vectors[2 * k] = cosine(angles[k]), vectors[2 * k + 1] = sine(angles[k]);
}
"""


@pytest.mark.parametrize("portable", [False, True])
def test_they_agree_with_it(portable, tmp_path):
    (tmp_path / "turn.c").write_text(SOURCE)
    objects = toolchain.compile_objects([tmp_path / "turn.c"], RUNTIME, portable)
    toolchain.link(objects, tmp_path / "turn.so", portable)
    random = np.random.default_rng(0)
    angles = random.uniform(-1, 1, 10**5) * 10 ** random.uniform(-3, 8, 10**5)
    angles = np.r_[np.nan, np.inf, np.arange(-8, 9) * np.pi / 2, angles]
    vectors = np.zeros(angles.size, complex)
    ctypes.CDLL(str(tmp_path / "turn.so")).turn(angles.ctypes, vectors.ctypes, angles.size)
    assert np.isnan(vectors[:2]).all()
    assert abs(vectors[2:] - np.exp(1j * angles[2:])).max() < 1e-15
