"""Where an impedance can give out energy."""

import math

import numpy as np
from scipy import linalg
from scipy.optimize import brentq

from fluxsync.studies._scan.port import Port

_LOSSLESS = 1e-7  # of the impedance; a negative resistance this small is rounding
_PER_DECADE = 50


def least_resistance(impedance: np.ndarray) -> np.ndarray:
    """The smallest eigenvalue of the Hermitian part, along the last two axes."""
    hermitian = (impedance + impedance.conj().swapaxes(-1, -2)) / 2
    return np.linalg.eigvalsh(hermitian)[..., 0]


def margin(impedance: np.ndarray) -> np.ndarray:
    """Negative where the impedance is not passive."""
    return least_resistance(impedance) + _LOSSLESS * np.linalg.norm(impedance, axis=(-2, -1))


def non_passive_bands(port: Port, hertz: np.ndarray) -> tuple[tuple[float, float], ...]:
    """The bands within the range of `hertz`, however few points that has."""

    def at(frequency: float) -> float:
        return float(margin(port.impedance(frequency)))

    lower, upper = hertz[0], hertz[-1]
    dense = np.geomspace(lower, upper, 2 + int(_PER_DECADE * math.log10(upper / lower)))
    tried = np.unique(np.concatenate([hertz, dense, _around_resonances(port)]))
    tried = tried[(lower <= tried) & (tried <= upper)]
    active = np.array([at(frequency) < 0 for frequency in tried])
    edges = [brentq(at, tried[k], tried[k + 1], rtol=1e-9) for k in np.flatnonzero(np.diff(active))]
    edges = [*tried[:1][active[:1]].tolist(), *edges, *tried[-1:][active[-1:]].tolist()]
    return tuple(zip(edges[::2], edges[1::2], strict=True))


def _around_resonances(port: Port) -> np.ndarray:
    """A narrow band lies beside a lightly damped pole or zero."""
    system = np.block([[port.a, port.b], [port.c, np.zeros((2, 2))]])
    zeros = linalg.eigvals(system, linalg.block_diag(np.eye(len(port.a)), np.zeros((2, 2))))
    roots = np.concatenate([linalg.eigvals(port.a), zeros[np.isfinite(zeros)]])
    roots = roots[roots.imag > 0]
    widths = np.maximum(abs(roots.real), 1e-4 * roots.imag)
    return (roots.imag + np.outer([-3, -1, -0.3, 0.3, 1, 3], widths)).ravel() / math.tau
