"""The quantities by which the end of a run is judged, each in per unit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fluxsync.results import _traces as traces
from fluxsync.results._measures import cycle_mean
from fluxsync.results._number_format import PowerScale, significant
from fluxsync.results._reader import Result

BAND = 0.01  # pu either way, within which a quantity counts as steady
_FREQUENCY_BAND = 0.02  # Hz, about a governor's dead band
_MOST_SAMPLES = 2**18  # of one quantity in memory
NOUNS = {
    "p": ("active power", "MW"),
    "q": ("reactive power", "Mvar"),
    "v": ("voltage", "pu"),
    "i": ("current", "pu"),
    "frequency": ("frequency", "Hz"),
    "vdc": ("DC voltage", "V"),
}


@dataclass(frozen=True)
class Quantity:
    """One trend of a unit or a bus."""

    result: Result
    owner: str
    trend: traces.Trend
    base: float  # 1 pu in the recorded unit

    @property
    def name(self) -> str:
        return f"{self.owner}.{self.trend}"

    @property
    def band(self) -> float:
        return _FREQUENCY_BAND / self.base if self.trend == "frequency" else BAND

    @property
    def is_ac(self) -> bool:
        """Whether it is made of instantaneous phase values, and so shows ripple in full."""
        return self.trend in traces.AVERAGED

    @property
    def naming_priority(self) -> tuple[bool, bool]:
        """Sorts the quantities that a verdict could name: units before sources, then P, Q and V."""
        described = self.result.metadata["units"].get(self.owner, {})
        return described.get("kind") != "source", self.is_ac

    def __str__(self) -> str:
        return f"the {NOUNS[self.trend][0]} of {self.owner}"

    def show(self, value: float) -> str:
        """A per-unit value in the quantity's own unit."""
        symbol = NOUNS[self.trend][1]
        if self.trend in ("p", "q"):
            scale = power_scale(self.result)
            return f"{scale.digits(value * self.base)} {scale.unit(symbol)}"
        return f"{significant(value * self.base, smallest=0.001)} {symbol}"

    def read(self, first: int, detail: int, interval: float) -> tuple[traces.Piece, traces.Piece]:
        """The one-cycle mean from sample `first` on, and from `detail` the values less it."""
        result, nominal = self.result, traces.nominal_frequency(self.result)
        thinning = max(int(0.25 / (nominal * interval)), 1)
        skipping = math.ceil((result._samples - detail) / _MOST_SAMPLES) or 1
        means, rests = [np.empty((2, 0))], [np.empty((2, 0))]
        history = np.empty((2, 0))
        names = ["time", *traces.sources(result, self.owner, self.trend)]
        for start in range(first, result._samples, _MOST_SAMPLES):
            block = result._read(names, start, start + _MOST_SAMPLES)
            fresh = [block[0], traces.instantaneous(block[1:]) / self.base]
            time, values = history = np.hstack([history, fresh])
            mean = cycle_mean(time, values, nominal)
            # Counted back from the last sample, which is then among those kept.
            age = result._samples - start - block.shape[1] + np.arange(len(time))[::-1]
            known = (time >= block[0, 0]) & (time >= time[0] + (1 - 1e-9) / nominal)
            means.append(np.array([time, mean])[:, known & (age % thinning == 0)])
            lag = round(0.5 / (nominal * interval))  # a cycle's mean belongs to its middle
            (kept,) = np.nonzero(known & (age < result._samples - detail) & (age % skipping == 0))
            rests.append(np.array([time[kept - lag], values[kept - lag] - mean[kept]]))
            history = history[:, -2 * lag - 3 :]
        (mean_time, mean), (rest_time, rest) = np.hstack(means), np.hstack(rests)
        return (mean_time, mean), (rest_time, rest)


def quantities(result: Result, owner: str) -> Iterator[Quantity]:
    """Those of a unit or a bus that were recorded."""
    for trend in traces.TRENDS:
        if traces.sources(result, owner, trend):
            yield Quantity(result, owner, trend, base_of(result, owner, trend))


def base_of(result: Result, owner: str, trend: traces.Trend) -> float:
    """The rating, the nominal frequency, or the DC voltage at the start."""
    if trend == "v":
        return 1.0
    if trend == "frequency":
        return traces.nominal_frequency(result)
    initial = abs(float(result._read([f"{owner}.{trend}"], 0, 1)[0, 0]))
    rating = 0.0 if trend == "vdc" else result.metadata["units"][owner].get("mva", 0.0)
    return max(rating, initial) or 1.0  # an imported rating may be far below the dispatch


def power_scale(result: Result) -> PowerScale:
    return PowerScale.of(unit.get("mva") for unit in result.metadata.get("units", {}).values())
