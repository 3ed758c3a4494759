"""Measure an oscillation in one quantity, and tell whether it dies away.

A fast one is what the mean over a cycle leaves out, and is measured in the spectrum, where ripple
can be set aside. A slow one is in that mean, and is measured between its turning points.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

Course = Literal["decaying", "sustained", "growing", "unknown"]
Background = Callable[[np.ndarray, int], np.ndarray]
"""From spectra and their number of samples, the amplitude up to which a bin is ripple or noise."""

_PIECES = 4  # of a window, whose amplitudes are compared
_FEWEST_SAMPLES = 8  # for a spectrum
_HANN_BINS = 1.5  # the noise bandwidth of Hann's window
_ONSET = 4.0  # an amplitude that rises by this factor has set in during the window
_SCATTER = 0.87  # an irregular limit cycle's amplitude can fall to this share without any decay
_EVEN = 0.03  # a regular one's varies by this share
_SHORT_WATCH, _LONG_WATCH = 0.2, 0.5  # s
_LEAST_RATE = 0.1  # 1/s; a slower decay takes over half a minute to lose 95 %
_LEAST_DAMPING = 0.005  # takes the place of that rate for slow swings
_UNEVEN = 2.5  # a few swings whose lengths differ by more are separate transients
_FEWEST_SWINGS = 4  # from one turning point to the next, so two periods


@dataclass(frozen=True)
class Oscillation:
    """An oscillation as it stands at the end of the record."""

    amplitude: float
    frequency: float  # Hz
    course: Course

    @property
    def lasts(self) -> bool:
        return self.course in ("sustained", "growing")


def fast_oscillation(
    values: np.ndarray, interval: float, period: float, background: Background
) -> Oscillation:
    """The oscillation in evenly spaced `values`, from which the mean over `period` was removed.

    It is measured in their second half. The first half shows whether something larger came before.
    """
    shortest = max(round(period / interval), _FEWEST_SAMPLES)
    if len(values) < _PIECES * shortest:
        amplitudes, frequency = _spectra(values[None, -2 * shortest :], interval, background)
        return Oscillation(float(amplitudes[0]), frequency, "unknown")
    length = max(len(values) // (2 * _PIECES), shortest)
    while True:
        count = min(len(values) // length, 2 * _PIECES)
        pieces = values[-count * length :].reshape(count, length)
        amplitudes, frequency = _spectra(pieces, interval, background)
        last = float(amplitudes[-1])
        if last <= _ONSET * amplitudes[-_PIECES:].min():
            earlier, amplitudes = np.split(amplitudes, [-_PIECES])
            course = _course(earlier, amplitudes, length * interval, frequency)
            return Oscillation(last, frequency, course)
        if length == shortest:
            return Oscillation(last, frequency, "unknown")
        length = max(length // 2, shortest)  # it may be the ring of a late disturbance


def _spectra(
    pieces: np.ndarray, interval: float, background: Background
) -> tuple[np.ndarray, float]:
    """Each row's amplitude without the background, and the strongest frequency of the last row."""
    length = pieces.shape[1]
    if length < _FEWEST_SAMPLES:
        return np.zeros(len(pieces)), 0.0
    window = np.hanning(length + 1)[:-1]
    spectra = abs(np.fft.rfft(pieces * window)) * 2 / window.sum()
    spectra[spectra <= background(spectra, length)] = 0.0
    spectra[:, 0] /= math.sqrt(2)
    peak = int(spectra[-1].argmax())
    near = np.arange(max(peak - 1, 0), min(peak + 2, spectra.shape[1]))
    centre = np.average(near, weights=spectra[-1, near] ** 2 + 1e-300)
    return np.sqrt((spectra**2).sum(axis=1) / _HANN_BINS), float(centre / (length * interval))


def slow_oscillation(time: np.ndarray, values: np.ndarray, noise: float) -> Oscillation | None:
    """The swing that goes on at the end, if two periods of it were recorded.

    A reversal of less than `noise` is no turning point.
    """
    late = time >= (time[0] + time[-1]) / 2
    turns = _turning_points(values, max(noise, np.ptp(values[late]) / 4))
    if len(turns) <= _FEWEST_SWINGS:
        return None
    count = max(int(np.count_nonzero(late[turns])) - 1, _FEWEST_SWINGS)
    gaps = np.diff(time[turns])[-count:]
    ended = time[-1] - time[turns[-1]] > 2 * gaps.max()
    if ended or (count < 2 * _FEWEST_SWINGS and gaps.max() > _UNEVEN * gaps.min()):
        return None
    swings = abs(np.diff(values[turns]))
    cycles = (swings[1:] + swings[:-1]) / 4  # a drift adds to one swing what it takes from the next
    earlier, cycles = np.split(cycles, [1 - count])
    groups = np.array_split(cycles, min(len(cycles), _PIECES))
    amplitudes = np.array([group.mean() for group in groups])
    frequency = float(0.5 / gaps.mean())
    course = _course(earlier, amplitudes, len(groups[-1]) * gaps.mean(), frequency)
    return Oscillation(float(amplitudes[-1]), frequency, course)


def _turning_points(values: np.ndarray, reversal: float) -> np.ndarray:
    """The places of the peaks and troughs after which the values come back by `reversal`."""
    if np.ptp(values) <= reversal:
        return np.empty(0, int)
    samples, turns = values.tolist(), []
    direction, low, high = 0, 0, 0
    for place, value in enumerate(samples):
        high = place if value > samples[high] else high
        low = place if value < samples[low] else low
        if direction >= 0 and samples[high] - value > reversal:
            turns.append(high)
            direction, low = -1, place
        elif direction <= 0 and value - samples[low] > reversal:
            turns.append(low)
            direction, high = 1, place
    return np.array(turns[1:], int)  # the first is only where the record begins


def _course(
    earlier: np.ndarray, amplitudes: np.ndarray, spacing: float, frequency: float
) -> Course:
    """What amplitudes, `spacing` seconds apart and following `earlier` ones, say of an oscillation.

    The amplitude of a limit cycle scatters, so only a long run of falls or rises is a trend.
    """
    first, before, last = amplitudes[0], amplitudes[-2], amplitudes[-1]
    watched = spacing * len(amplitudes)
    trend = np.diff(amplitudes if watched >= _LONG_WATCH else [*earlier[-2:], *amplitudes])
    rate = min(_LEAST_RATE, _LEAST_DAMPING * math.tau * frequency)
    falls = last < (1 - _EVEN) * first and last < before * math.exp(-rate * spacing)
    if last <= amplitudes.max() / 2 or (falls and (trend < 0).all()):
        return "decaying"
    if last * _SCATTER > first and (trend > 0).all():
        return "growing"
    undiminished = amplitudes[-2:].mean() >= _SCATTER * amplitudes[:2].mean()
    if watched >= _LONG_WATCH:
        return "sustained" if undiminished else "decaying"
    undiminished &= len(earlier) > 0 and amplitudes.mean() >= _SCATTER * earlier[-3:].mean()
    even = np.ptp(amplitudes) <= _EVEN * last and (watched >= _SHORT_WATCH or not len(earlier))
    return "sustained" if undiminished or even else "unknown"
