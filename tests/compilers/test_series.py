"""The functions that the classes of a grid use in place of the C library's."""

import ctypes

import numpy as np
import pytest

from fluxsync._compilers import toolchain
from fluxsync._compilers.embedded.classes import RUNTIME

SOURCE = """
#include "series.h"
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
void evaluate(const double *x, double *y, int count) {
    for (int k = 0; k < count; k++)
        y[3 * k] = cosine(x[k]), y[3 * k + 1] = sine(x[k]), y[3 * k + 2] = exponential(x[k]);
}
"""


@pytest.fixture(scope="module", params=[False, True], ids=["tuned", "portable"])
def evaluate(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")
    (folder / "series.c").write_text(SOURCE)
    objects = toolchain.compile_objects([folder / "series.c"], RUNTIME, request.param)
    toolchain.link(objects, folder / "series.so", request.param)

    def all_three(x):
        y = np.zeros((x.size, 3))
        ctypes.CDLL(str(folder / "series.so")).evaluate(x.ctypes, y.ctypes, x.size)
        return y.T

    return all_three


def test_sine_and_cosine(evaluate):
    random = np.random.default_rng(0)
    angles = random.uniform(-1, 1, 10**5) * 10 ** random.uniform(-3, 8, 10**5)
    angles = np.r_[np.arange(-8, 9) * np.pi / 2, angles]
    cosine, sine, _ = evaluate(angles)
    assert abs(cosine + 1j * sine - np.exp(1j * angles)).max() < 1e-15
    assert np.isnan(evaluate(np.array([np.nan, np.inf]))[:2]).all()


def test_the_exponential(evaluate):
    x = np.r_[0, np.random.default_rng(0).uniform(-708, 709.7, 10**5)]
    np.testing.assert_allclose(evaluate(x)[2], np.exp(x), rtol=1e-15)
    beyond = np.array([-np.inf, -1e300, -746, 710, 1e300, np.inf, np.nan])
    np.testing.assert_array_equal(evaluate(beyond)[2], [0, 0, 0, np.inf, np.inf, np.inf, np.nan])
