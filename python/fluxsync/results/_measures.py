"""Measures of sampled waveforms over a sliding cycle.

Time (s) rises and need not be evenly spaced; it runs along the last axis of the values. Each
output sample describes the cycle that ends there, and is NaN until a whole cycle has passed.
"""

import numpy as np


def cycle_delay(time: np.ndarray, values: np.ndarray, frequency: float) -> np.ndarray:
    """The values one cycle of `frequency` (Hz) earlier, interpolated linearly."""
    if not len(time):
        return np.asarray(values, dtype=np.result_type(values, float))
    period = 1 / frequency
    earlier = time - period
    delayed = np.apply_along_axis(lambda row: np.interp(earlier, time, row), -1, values)
    return np.where(earlier >= time[0] - 1e-9 * period, delayed, np.nan)


def cycle_mean(time: np.ndarray, values: np.ndarray, frequency: float) -> np.ndarray:
    """Mean over the last cycle of `frequency` (Hz), which removes all of its harmonics."""
    areas = np.diff(time) * (values[..., 1:] + values[..., :-1]) / 2
    integral = np.zeros(values.shape, areas.dtype)
    np.cumsum(areas, axis=-1, out=integral[..., 1:])
    return (integral - cycle_delay(time, integral, frequency)) * frequency


def dc_component(time: np.ndarray, values: np.ndarray, frequency: float) -> np.ndarray:
    """The offset of an AC waveform, such as trapped flux: its mean over the last cycle."""
    return cycle_mean(time, values, frequency)


def fundamental_phasor(time: np.ndarray, values: np.ndarray, frequency: float) -> np.ndarray:
    """Peak phasor at `frequency` (Hz): A cos(2 pi f t + phi) gives A exp(j phi)."""
    return 2 * cycle_mean(time, values * np.exp(-2j * np.pi * frequency * time), frequency)


def space_vector(phases: np.ndarray) -> np.ndarray:
    """The space vector of three rows of phase values; its real part is phase a."""
    return 2 / 3 * np.exp(2j * np.pi / 3 * np.arange(3)) @ phases


def three_phase_magnitude(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    """Instantaneous length of the space vector, without zero sequence.

    For a balanced set it is constant, and equals the peak phase value.
    """
    return np.hypot((2 * a - b - c) / 3, (b - c) / np.sqrt(3))
