"""The range of a unit's instantaneous power or voltage, where a mean over a cycle would hide it."""

from typing import NamedTuple

import numpy as np

from fluxsync.results import _traces as traces
from fluxsync.results._quantities import BAND, base_of
from fluxsync.results._reader import Result

_BINS = 600
_RING_CYCLES = 20  # for so long an oscillation counts as a transient, which the close-ups show


class Envelope(NamedTuple):
    """The lowest and highest samples in stretches of a cycle or more; NaN where nothing hides."""

    time: np.ndarray
    low: np.ndarray
    high: np.ndarray
    lasting: np.ndarray  # marks the stretches that are more than the ring of a switching


def envelope(result: Result, unit: str, trend: traces.Trend, ripple: float) -> Envelope:
    """The envelope wherever the values swing within a cycle by more than `ripple` (pu) explains."""
    cycle = max(round(1 / (traces.nominal_frequency(result) * traces.interval(result))), 2)
    length = max(cycle, result._samples // _BINS)
    names = ["time", *traces.sources(result, unit, trend)]
    chunk = length * max(2**18 // length, 1)
    columns = [np.empty((4, 0))]
    for start in range(result._samples % length, result._samples, chunk):
        block = result._read(names, start, start + chunk)
        columns.append(_stretches(block[0], traces.instantaneous(block[1:]), length, cycle))
    time, low, high, swing = np.hstack(columns)
    shown = swing > (BAND + ripple) * base_of(result, unit, trend)
    lasting = np.zeros_like(shown)
    for first, stop in np.flatnonzero(np.diff(shown, prepend=False, append=False)).reshape(-1, 2):
        rung = first + _RING_CYCLES * cycle // length
        lasting[min(rung, stop - 1) if stop == len(shown) else rung : stop] = True
    return Envelope(time, np.where(shown, low, np.nan), np.where(shown, high, np.nan), lasting)


def _stretches(time: np.ndarray, values: np.ndarray, length: int, cycle: int) -> np.ndarray:
    """The end, lowest and highest of every `length` samples, and their swing within a cycle."""
    bins = values.reshape(-1, length)
    cycles = bins[:, : length // cycle * cycle].reshape(len(bins), -1, cycle)
    swing = np.median(np.sqrt(2) * cycles.std(axis=2), axis=1)
    return np.array([time[length - 1 :: length], bins.min(1), bins.max(1), swing])
