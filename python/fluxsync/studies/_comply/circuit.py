"""Closed forms for the bench's circuit: filter bus, transformer, grid impedance and source.

Powers and impedances are per unit of the unit's full power, and the filter bus is at 1 pu.
"""

import cmath
import math

import numpy as np

from fluxsync.studies._comply.bench import X_OVER_R
from fluxsync.studies._comply.unit_under_test import UnitUnderTest


def emf(subject: UnitUnderTest, scr: float) -> float:
    """The source's EMF at full power, with the point of connection at 1 pu."""
    current = _current(_step_up(subject), 1.0)
    return math.nan if current is None else abs(1 - (_step_up(subject) + _grid(scr)) * current)


def connection_voltage(subject: UnitUnderTest, scr: float, power: float) -> float | None:
    """The voltage at the point of connection if the EMF is 1 pu; None beyond the transfer limit."""
    current = _current(_step_up(subject) + _grid(scr), power)
    return None if current is None else abs(1 - _step_up(subject) * current)


def transfer_limit(subject: UnitUnderTest, scr: float, emf: float) -> float:
    """The most power that the filter bus can send to that EMF, at any angle."""
    total = _step_up(subject) + _grid(scr)
    return total.real / abs(total) ** 2 + emf / abs(total)


def fault_resistance(subject: UnitUnderTest, scr: float, retained: float) -> float:
    """The resistance per phase that leaves at most `retained` pu on two phases faulted to ground.

    It is per unit of the unit's MVA, as the bench's case takes it. The unit counts as an ideal
    voltage behind its filter; one that limits its current sees a deeper dip. Its transformer is
    grounded, so the zero sequence meets only the leakage.
    """
    from scipy.optimize import brentq

    full = subject.rated_mw / subject.mva
    grid, step_up = _grid(scr) / full, _step_up(subject) / full
    positive = 1 / (1 / grid + 1 / (step_up + 1j * subject.plant("x_filter")))
    zero = 1 / (1 / grid + 1 / step_up)
    impedance = positive * np.eye(2) + (zero - positive) / 3
    healthy = np.exp(-2j * np.pi / 3 * np.array([1, 2]))

    def excess(r: float) -> float:
        return abs(r * np.linalg.solve(impedance + r * np.eye(2), healthy)).max() - retained

    return float(brentq(excess, 0, 100 * abs(positive)))


def _current(impedance: complex, power: float) -> complex | None:
    """The current that carries `power` from the filter bus through an impedance to another 1 pu."""
    cosine = impedance.real / abs(impedance) - power * abs(impedance)
    if abs(cosine) > 1:
        return None
    return (1 - cmath.rect(1, cmath.phase(impedance) - math.acos(cosine))) / impedance


def _grid(scr: float) -> complex:
    return complex(1, X_OVER_R) / math.hypot(1, X_OVER_R) / scr


def _step_up(subject: UnitUnderTest) -> complex:
    impedance = complex(subject.plant("r_transformer"), subject.plant("x_transformer"))
    return impedance * subject.rated_mw / subject.mva
