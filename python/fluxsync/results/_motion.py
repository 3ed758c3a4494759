"""How much each quantity still moves at the end of a run, ripple and sensor noise aside."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fluxsync.results import _traces as traces
from fluxsync.results._operating_range import frequency_of
from fluxsync.results._oscillation import Oscillation, fast_oscillation, slow_oscillation
from fluxsync.results._quantities import Quantity
from fluxsync.results._reader import Result
from fluxsync.results._ripple import Ripple

RESOLUTION = 0.1  # of the band; smaller movements are passed over
_LONGEST_STEADY = 10.0  # s for which a settled quantity must have kept its band
_LONGEST_FAST = 2.0  # s in which fast oscillations are sought
_DRIFT_TIME = 1.0  # s; at its last rate, a settled quantity takes longer to cross its band
_FILTERED = 0.05  # the share of the ripple that reaches a frequency or a DC voltage, as by a droop
_NOISE_PEAK = 3.5  # times the median of a spectrum, which noise passes in one bin of 5000
_NEIGHBOURS = 7  # bins on each side, over which that median is taken


@dataclass(frozen=True)
class Motion:
    """What one quantity does at the end of the run. Sizes are per unit."""

    quantity: Quantity
    fast: Oscillation | None
    slow: Oscillation | None
    spread: float  # half the range of its mean, over the time that must be steady
    band_use: float  # the share of its band that this mean uses; above 1 it is not steady
    aliased: float  # what aliased ripple can add to that mean


class MotionMeter:
    """Measures the last `span` seconds of a run, in which nothing disturbed it."""

    def __init__(self, result: Result, end: float, span: float, disturbed: bool) -> None:
        self._result, self._end = result, end
        self._nominal, self._interval = traces.nominal_frequency(result), traces.interval(result)
        units = result.metadata.get("units", {}).values()
        self._ripple = Ripple.of(units, self._nominal)
        events = traces.events_of(result, "sensor")
        settings = [*events, *(unit.get("parameters", {}) for unit in units)]
        self.rippled = self._ripple.typical > 0
        self.noisy = any(keys.get("noise") for keys in settings) or any(
            event["signal"].endswith(".noise") and event["value"]
            for event in traces.events_of(result, "set")
        )
        self.steady = min(span / 2, _LONGEST_STEADY)
        self.fast_time = min(span / 2, _LONGEST_FAST)
        self._first, self._detail = (result._index(end - s) for s in (span, 2 * self.fast_time))
        # The share of the band that the last quarter may use. A start in steady state needs no
        # time to prove itself, so there half the band will do.
        self._drift = min(max(self.steady / 2 / _DRIFT_TIME, 0 if disturbed else 0.5), 1.0)

    def motions(self, watched: list[Quantity], units: list[str]) -> list[Motion]:
        """The motions of quantities in the island that has these units."""
        fundamentals = self._fundamentals(units)
        return [self._motion(quantity, fundamentals) for quantity in watched]

    def _fundamentals(self, units: list[str]) -> np.ndarray:
        """The island's frequency over the last seconds, in a few means, which places the ripple."""
        for unit in units if self.rippled else ():
            hertz = frequency_of(self._result, unit, (self._detail + self._result._samples) // 2)
            if hertz is not None and np.isfinite(hertz).all():
                return np.array([part.mean() for part in np.array_split(hertz, min(len(hertz), 4))])
        return np.array([self._nominal])

    def _motion(self, quantity: Quantity, fundamentals: np.ndarray) -> Motion:
        (time, mean), (instants, rest) = quantity.read(self._first, self._detail, self._interval)
        if not np.isfinite(mean).all():
            return Motion(quantity, None, None, math.nan, math.nan, 0.0)
        fast = None
        if quantity.is_ac and len(rest) > 1:
            interval = (instants[-1] - instants[0]) / (len(rest) - 1)
            background = functools.partial(self._background, interval, fundamentals)
            fast = fast_oscillation(rest, interval, 1 / self._nominal, background)
        aliased = self._ripple.in_cycle_mean(self._interval, fundamentals.mean(), self._nominal)
        aliased *= 1.0 if quantity.is_ac else _FILTERED
        slow = slow_oscillation(time, mean, RESOLUTION * quantity.band + 2 * aliased)
        noise = max(aliased, quantity.band) if self.noisy else aliased
        spread, lately = (
            _half_range(mean[min(np.searchsorted(time, self._end - last), len(time) - 2) :], noise)
            for last in (self.steady, self.steady / 2)
        )
        band_use = max(spread, min(lately, spread) / self._drift) / quantity.band
        return Motion(quantity, fast, slow, spread, band_use, aliased)

    def _background(
        self, interval: float, fundamentals: np.ndarray, spectra: np.ndarray, samples: int
    ) -> np.ndarray:
        ripple = self._ripple.in_spectrum(samples, interval, fundamentals)
        if not self.noisy:
            return ripple
        padded = np.pad(spectra, [(0, 0), (_NEIGHBOURS, _NEIGHBOURS)], mode="reflect")
        floor = np.median(sliding_window_view(padded, 2 * _NEIGHBOURS + 1, axis=1), axis=2)
        return np.maximum(ripple, _NOISE_PEAK * floor)


def _half_range(values: np.ndarray, aliased: float) -> float:
    """Half the range of samples, less the part that a ripple of up to `aliased` explains.

    Means over quarters of them have less ripple, and still show a drift that is smaller than it.
    """
    plain = float(np.ptp(values)) / 2
    quarters = np.array_split(values, min(len(values), 4))
    scatter = 2 * math.sqrt(np.mean(np.diff(values) ** 2) / len(quarters[-1]))
    smoothed = float(np.ptp([quarter.mean() for quarter in quarters])) / 2 * 4 / 3
    return max(plain - aliased, min(plain, smoothed - min(aliased, scatter)), 0.0)
