"""A block that stands for the sensors' delay, whose buffer has no finite set of states.

It is the Padé approximant of fourth order, as two all-pass sections on each measurement.
"""

import numpy as np

from fluxsync.control._unit import Unit

ACCURATE_TO = 3.0  # radians of lag; the approximant is 0.03 degrees short there

_POLES = np.roots([1, 20, 180, 840, 1680])  # times the delay
SECTIONS = [(-2 * pole.real, abs(pole) ** 2) for pole in _POLES.tolist() if pole.imag > 0]
_CHANNELS = ("v", "i", "il")


class Parameters:
    delay: float = 0.0  # s


class States:
    """Each section's input, low-pass filtered, and its slope per delay."""

    v_level0: complex
    v_slope0: complex
    v_level1: complex
    v_slope1: complex
    i_level0: complex
    i_slope0: complex
    i_level1: complex
    i_slope1: complex
    il_level0: complex
    il_slope0: complex
    il_level1: complex
    il_slope1: complex


def start(unit: Unit, p: Parameters, x: States) -> None:
    s = 1j * unit.omega * p.delay
    for k, (width, square) in enumerate(SECTIONS):
        low_pass = square / (s * s + width * s + square)
        all_pass = 1 - 2 * width / square * s * low_pass
        unit.initial_flux *= all_pass
        for channel in _CHANNELS:
            signal = getattr(unit, channel)
            setattr(x, f"{channel}_level{k}", low_pass * signal)
            setattr(x, f"{channel}_slope{k}", s * low_pass * signal)
            setattr(unit, channel, all_pass * signal)


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    for k, (width, square) in enumerate(SECTIONS):
        for channel in _CHANNELS:
            names = f"{channel}_level{k}", f"{channel}_slope{k}"
            signal, level, slope = getattr(unit, channel), *(getattr(x, name) for name in names)
            setattr(dx, names[0], slope / p.delay)
            setattr(dx, names[1], (square * (signal - level) - width * slope) / p.delay)
            setattr(unit, channel, signal - 2 * width / square * slope)
    power = unit.v * unit.i.conjugate()
    unit.p, unit.q = power.real, power.imag
