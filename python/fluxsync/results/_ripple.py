"""The ripple that a switched bridge causes, predicted from its carrier and its filter.

The lines are the double Fourier series of naturally sampled PWM at 1 pu of voltage. They pass the
unit's filter, with a stiff grid behind the transformer.
"""

import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fluxsync.results._measures import space_vector

_GROUPS = 16  # multiples of the carrier
_POINTS = 256  # over a cycle
_SMALLEST = 5e-5  # pu
_MARGIN = 3.0  # for the grid's resonances, and for bridges whose ripple adds up
_LOW_HARMONICS = (6, 12, 18)  # in the turning frame; a law that feeds ripple back makes these
_LOBE = 2.5  # bins of a spectrum over which Hann's window spreads a line, either way
# The values that set the ripple. A result that lacks one was run with the value given here.
FILTER_DESIGN = {
    "v_dc": 1110.0,
    "v_ac": 575.0,
    "x_filter": 0.15,
    "b_filter": 0.0675,
    "r_shunt": 0.5,
    "x_transformer": 0.15,
}


class Lines(NamedTuple):
    """Spectral lines at `carrier` Hz plus `order` times the fundamental, with sizes in pu."""

    carrier: np.ndarray
    order: np.ndarray
    inductor: np.ndarray  # current
    voltage: np.ndarray  # of the filter bus
    output: np.ndarray  # current


def lines_of(parameters: Mapping[str, Any], nominal: float) -> Lines | None:
    """The lines of a unit with these parameters; None if it has no carrier."""
    if "carrier_hz" not in parameters:
        return None
    design = tuple(parameters.get(key, value) for key, value in FILTER_DESIGN.items())
    return _lines(parameters["carrier_hz"], nominal, design)


@functools.lru_cache(maxsize=64)
def _lines(carrier_hz: float, nominal: float, design: tuple[float, ...]) -> Lines:
    v_dc, v_ac, x_filter, b_filter, r_shunt, x_transformer = design
    link = v_dc / (v_ac * math.sqrt(2 / 3))
    phases = np.cos(math.tau * (np.arange(_POINTS) / _POINTS - np.arange(3)[:, None] / 3))
    duty = np.clip(0.5 + (phases - (phases.max(axis=0) + phases.min(axis=0)) / 2) / link, 0, 1)
    groups = np.array([m for m in range(-_GROUPS, _GROUPS + 1) if m])
    waves = [space_vector(np.sin(m * np.pi * duty)) * link / (m * np.pi) for m in groups]
    bridge = abs(np.fft.fft(waves)) / _POINTS
    carrier, order = np.meshgrid(
        groups * carrier_hz, np.fft.fftfreq(_POINTS, 1 / _POINTS), indexing="ij"
    )
    s = 1j * np.maximum(abs(carrier / nominal + order), 1.0)
    shunt = 1 / (1 / (r_shunt + 1 / (s * b_filter)) + 1 / (s * x_transformer))
    inductor = bridge / abs(s * x_filter + shunt)
    voltage = inductor * abs(shunt)
    found = (carrier, order, inductor, voltage, voltage / abs(s * x_transformer))
    return Lines(*(column[np.maximum(inductor, voltage) > _SMALLEST] for column in found))


def folded(frequency: Any, interval: float) -> Any:
    """Where a frequency (Hz) appears in samples that are `interval` seconds apart."""
    return abs(frequency - np.round(frequency * interval) / interval)


@dataclass(frozen=True)
class Ripple:
    """An upper bound on the lines that all bridges together put into P, Q and |V|, in pu."""

    carrier: np.ndarray
    order: np.ndarray  # in the frame that turns with the fundamental
    size: np.ndarray

    @classmethod
    def of(cls, units: Iterable[Mapping[str, Any]], nominal: float) -> "Ripple":
        """The bound for the units that a result's metadata describes."""
        sizes: dict[tuple[float, float], float] = {}
        found = (lines_of(unit.get("parameters", {}), nominal) for unit in units)
        for lines in {id(lines): lines for lines in found if lines}.values():
            own = dict.fromkeys(((0.0, float(n)) for n in _LOW_HARMONICS), _total(lines.voltage))
            sides = np.sign(lines.carrier)
            places = zip(sides * lines.carrier, sides * (lines.order - 1), strict=True)
            for place, size in zip(places, lines.voltage + lines.output, strict=True):
                own[place] = own.get(place, 0.0) + _MARGIN * size
            sizes |= {place: max(size, sizes.get(place, 0.0)) for place, size in own.items()}
        carrier, order = np.reshape(list(sizes), (-1, 2)).T
        return cls(carrier, order, np.array(list(sizes.values())))

    @property
    def typical(self) -> float:
        """The amplitude of a sine with the RMS value that the ripple seldom passes."""
        return _total(self.size) * 1.5 / _MARGIN

    def in_cycle_mean(self, interval: float, fundamental: float, nominal: float) -> float:
        """The amplitude that aliasing can leave in a mean of the samples over a cycle."""
        seen = folded(self.carrier + self.order * fundamental, interval)
        return _total(self.size * np.sinc(seen / nominal))

    def in_spectrum(self, samples: int, interval: float, fundamentals: np.ndarray) -> np.ndarray:
        """The amplitude that ripple can give each bin of the spectrum of so many samples."""
        width = 1 / (samples * interval)
        middle, spread = (fundamentals.max() + fundamentals.min()) / 2, np.ptp(fundamentals) / 2
        centres = folded(self.carrier + self.order * middle, interval) / width
        reaches = _LOBE + abs(self.order) * spread / width
        bins = samples // 2 + 1
        changes = np.zeros(bins + 1)
        for edges, sign in ((np.ceil(centres - reaches), 1), (np.floor(centres + reaches) + 1, -1)):
            np.add.at(changes, np.clip(edges, 0, bins).astype(int), sign * self.size**2)
        return np.sqrt(np.maximum(np.cumsum(changes)[:-1], 0.0))


def _total(amplitudes: np.ndarray) -> float:
    return float(np.linalg.norm(amplitudes))
