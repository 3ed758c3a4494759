"""A unit's quantities as the summary and the figures need them, read in bounded memory."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, get_args

import numpy as np

from fluxsync.results._measures import cycle_mean, three_phase_magnitude
from fluxsync.results._reader import Result

Trend = Literal["vdc", "p", "q", "v", "frequency"]
TRENDS: tuple[Trend, ...] = get_args(Trend)
AVERAGED = ("p", "q", "v")  # the trends that are shown as means over a cycle
SAMPLES_PER_CYCLE = 4  # the fewest with which the angle of a waveform can be followed
Piece = tuple[np.ndarray, np.ndarray]
"""Times (s) and the values at them."""


def unit_names(result: Result) -> list[str]:
    return list(result.metadata.get("units", {}))


def nominal_frequency(result: Result) -> float:
    return float(result.metadata.get("frequency", 60.0))


def end_time(result: Result) -> float | None:
    """Time of the last sample (s), if there is one."""
    last = result._read(["time"], result._samples - 1, result._samples)
    return float(last[0, 0]) if last.size else None


def events_of(result: Result, *kinds: str) -> list[dict[str, Any]]:
    """The scenario's events of these kinds."""
    events = result.metadata.get("scenario", {}).get("events", [])
    return [event for event in events if event["kind"] in kinds]


def interval(result: Result) -> float:
    """The time between samples (s) of a result that has at least two."""
    return float(np.diff(result._read(["time"], 0, 2)[0])[0])


def follows_waves(result: Result) -> bool:
    """Whether the samples are close enough to follow the angle of a waveform."""
    longest = 1.5 / (SAMPLES_PER_CYCLE * nominal_frequency(result))  # intervals are whole steps
    return interval(result) <= longest


def phases(result: Result, stem: str) -> list[str]:
    """The recorded ones among the three phases of a signal such as ``wpg1.il``."""
    return [f"{stem}_{phase}" for phase in "abc" if f"{stem}_{phase}" in result]


def sources(result: Result, unit: str, trend: Trend) -> list[str]:
    """The names of the signals that a trend is made from; empty unless all were recorded."""
    names = [f"{unit}.v_{phase}" for phase in "abc"] if trend == "v" else [f"{unit}.{trend}"]
    return names if all(name in result for name in names) else []


def instantaneous(rows: np.ndarray) -> np.ndarray:
    """A trend before averaging, from the rows of its `sources`."""
    return three_phase_magnitude(*rows) if len(rows) == 3 else rows[0]


def trend_pieces(result: Result, unit: str, trend: Trend) -> Iterator[Piece]:
    """A trend over the whole run. Powers and voltage magnitude are one-cycle means."""
    names = sources(result, unit, trend)
    frequency = nominal_frequency(result)
    history = np.empty((2, 0))
    for block in result._blocks(["time", *names]) if names else ():
        time, values = block[0], instantaneous(block[1:])
        if trend in AVERAGED:
            joined = np.hstack([history, [time, values]])
            values = cycle_mean(joined[0], joined[1], frequency)[history.shape[1] :]
            first = int(np.searchsorted(joined[0], time[-1] - 1 / frequency))
            history = joined[:, max(first - 1, 0) :]
        yield time, values


def decimate(pieces: Iterable[Piece], stride: int) -> Piece:
    """Keep the lowest and highest of every `stride` samples, in order, so that no peak is lost."""
    times, kept = [np.empty(0)], [np.empty(0)]
    for time, values in pieces:
        bins = np.pad(values, (0, -len(values) % stride), mode="edge").reshape(-1, stride)
        gaps = np.isnan(bins)
        starts = stride * np.arange(len(bins))
        lowest = starts + np.where(gaps, np.inf, bins).argmin(axis=1)
        highest = starts + np.where(gaps, -np.inf, bins).argmax(axis=1)
        picks = np.zeros(len(values), bool)
        picks[lowest] = picks[highest] = picks[0] = picks[-1] = True
        times.append(time[picks])
        kept.append(values[picks])
    return np.concatenate(times), np.concatenate(kept)
