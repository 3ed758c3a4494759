"""One run's waveforms in memory, and the plain measures taken from them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluxsync.results._measures import cycle_mean, three_phase_magnitude

HZ = 60.0
CYCLE = 1 / HZ
UNITS = ("wpg1", "wpg2", "wpg3", "wpg4")


@dataclass(frozen=True)
class Waves:
    """Evenly sampled signals around one disturbance. Times are in seconds."""

    time: np.ndarray
    signals: Mapping[str, np.ndarray]
    event: float = 0.0  # when the disturbance begins
    diverged: bool = False

    @property
    def end(self) -> float:
        return float(self.time[-1])

    def __getitem__(self, name: str) -> np.ndarray:
        return self.signals[name]

    def phases(self, stem: str) -> np.ndarray:
        """The three phases of a signal such as "wpg1.il", as rows."""
        return np.array([self[f"{stem}_{phase}"] for phase in "abc"])

    def magnitude(self, stem: str) -> np.ndarray:
        return three_phase_magnitude(*self.phases(stem))

    def smooth(self, values: np.ndarray) -> np.ndarray:
        """The mean over the last cycle: a power without its ripple, or a current's offset."""
        return cycle_mean(self.time, values, HZ)

    def between(self, values: np.ndarray, first: float, last: float) -> np.ndarray:
        return values[..., (self.time > first + 1e-9) & (self.time <= last + 1e-9)]

    def after(self, values: np.ndarray, first: float = 0.0, last: float = np.inf) -> np.ndarray:
        """The samples from `first` to `last` seconds after the disturbance."""
        return self.between(values, self.event + first, self.event + last)

    def before(self, values: np.ndarray) -> float:
        """The mean over the three cycles before the disturbance."""
        return float(self.after(values, -3 * CYCLE, 0).mean())

    def rise(self, values: np.ndarray, first: float, last: float) -> float:
        """How far the mean from `first` to `last` after the disturbance exceeds that before it."""
        return float(self.after(values, first, last).mean()) - self.before(values)

    def final(self, values: np.ndarray, seconds: float) -> np.ndarray:
        """The samples of the run's last `seconds`."""
        return self.between(values, self.end - seconds, self.end)


def largest(values: np.ndarray) -> float:
    return float(np.abs(values).max())


def swing(values: np.ndarray) -> float:
    """The size of the largest oscillation: a crest and a trough must both stand out this far.

    A drift, or a single overshoot, gives zero.
    """
    from scipy.signal import find_peaks

    heights = (find_peaks(sign * values, prominence=0)[1]["prominences"] for sign in (1, -1))
    return float(min(height.max(initial=0.0) for height in heights))
