"""Textbook solutions of the examples' circuits. They use nothing of the library or the package."""

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import brentq
from scipy.special import jv


def pwm_harmonics(modulation, ratio, count):
    """Phasors of a three-wire bridge's phase a, over the DC voltage, by order of the harmonic.

    This is the double Fourier series of natural sampling. The carrier is `ratio` times as fast as
    the cosine, and both peak at time zero. Sidebands of an order divisible by 3 are common mode.
    """
    spectrum = np.zeros(count)
    spectrum[1] = modulation / 2
    for m in range(1, count // ratio + 2):
        for n in range(2 - m * ratio, count - m * ratio):
            size = 2 / (np.pi * m) * jv(n, m * np.pi * modulation / 2)
            spectrum[m * ratio + n] += (n % 3 != 0) * (-1) ** m * size * np.sin((m + n) * np.pi / 2)
    return spectrum


def inrush(angles, closing, remanence, knee, r, x):
    """The current of a limb that gets the voltage sin(angle) from the angle `closing` on.

    Below the knee it draws nothing, and its flux is the voltage's integral. Beyond the knee it is
    an RL circuit, from zero current until its current is zero again.
    """
    current, start, flux = np.zeros_like(angles), closing, remanence

    def first_zero(function, after):
        """Where `function`, which is positive just after `after`, next falls to zero."""
        grid = after + np.linspace(1e-4, 2 * np.pi, 4000)
        below = np.flatnonzero(function(grid) < 0)
        return brentq(function, *grid[below[0] - 1 : below[0] + 1]) if below.size else np.inf

    while start < angles[-1]:
        offset = flux + np.cos(start)
        begin = first_zero(lambda a, offset=offset: knee - abs(offset - np.cos(a)), start)
        if begin > angles[-1]:
            break
        sign, lag = np.sign(offset - np.cos(begin)), np.arctan2(x, r)

        def pulse(a, begin=begin, lag=lag, sign=sign):
            decay = np.exp((begin - a) * r / x)
            return sign * (np.sin(a - lag) - np.sin(begin - lag) * decay) / np.hypot(r, x)

        start, flux = first_zero(pulse, begin), sign * knee
        inside = (angles > begin) & (angles < start)
        current[inside] = sign * pulse(angles[inside])
    return current


def _axis(x, x1, x2, xl, t1, t2, omega):
    """Reactances of the stator and two rotor windings on one axis, and the windings' resistances.

    The standard parameters have their classical definitions, which take the windings one by one.
    """
    mutual = x - xl
    first = 1 / (1 / (x1 - xl) - 1 / mutual)
    second = 1 / (1 / (x2 - xl) - 1 / (x1 - xl))
    resistances = (mutual + first) / (omega * t1), (second + x1 - xl) / (omega * t2)
    return mutual + np.diag([xl, first, second]), resistances


def short_circuit(elapsed, r, d_axis, q_axis, omega):
    """The outward current's phasor against the q axis, after 1 pu on that axis is shorted.

    Park's equations are linear at constant speed, so this is a sum of six exponentials.
    """
    (xd, rd), (xq, rq) = _axis(*d_axis, omega), _axis(*q_axis, omega)
    reactance, turning = block_diag(xd, xq), np.zeros((6, 6))
    turning[0, 3], turning[3, 0] = -1, 1
    impedance = np.diag([r, *rd, r, *rq]) + turning @ reactance
    final = np.linalg.solve(impedance, -np.eye(6)[3])
    rates, shapes = np.linalg.eig(-omega * np.linalg.solve(reactance, impedance))
    weights = np.linalg.solve(shapes, -final)
    inward = final[:, None] + ((shapes * weights) @ np.exp(np.outer(rates, elapsed))).real
    return 1j * inward[0] - inward[3]
