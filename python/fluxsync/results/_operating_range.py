"""Whether the levels at the end of a run are ones at which a grid can go on working."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fluxsync.results import _traces as traces
from fluxsync.results._measures import cycle_mean, space_vector, three_phase_magnitude
from fluxsync.results._number_format import significant
from fluxsync.results._quantities import NOUNS
from fluxsync.results._reader import Result

# Per unit. docs/summary.md gives the reasons.
_FREQUENCY = (0.95, 1.05)
_LIMITS = {"v": (0.9, 1.1), "vdc": (0.8, 1.2), "i": (0.0, 1.25)}  # of a unit
_BUS_VOLTAGE = (0.8, 1.2)
_BESIDE_START = 0.05  # a case that starts outside a range widens it to this far beyond the start
_LIVE = 0.5  # pu; a lower voltage does not show the grid's frequency


@dataclass(frozen=True)
class Violation:
    """A level outside its range."""

    name: str  # such as "wpg1.v"
    size: float  # beyond the limit, pu
    text: str
    runaway: bool  # a frequency or a DC voltage, which no oscillation would explain
    returning: bool  # at its present rate, it is back within as long again as it was watched


def violations(result: Result, owners: list[str], since: float) -> Iterator[Violation]:
    """The levels of units and buses whose means from `since` (s) to the end are out of range."""
    first = min(result._index(since), result._samples - 2)
    nominal, units = traces.nominal_frequency(result), result.metadata.get("units", {})
    for owner in owners:
        stems = {"v": traces.sources(result, owner, "v")}
        if owner in units:
            stems["vdc"] = traces.sources(result, owner, "vdc")
            currents = traces.phases(result, f"{owner}.i")
            stems["i"] = (
                currents if len(currents) == 3 and units[owner].get("kind") != "source" else []
            )
            if (hertz := frequency_of(result, owner, first)) is not None:
                yield from _violation(owner, "frequency", nominal, hertz, nominal, _FREQUENCY)
        for stem, names in stems.items():
            if names:
                initial = float(traces.instantaneous(result._read(names, 0, 1))[0])
                values = traces.instantaneous(result._read(names, first, result._samples))
                limits = _LIMITS[stem] if owner in units else _BUS_VOLTAGE
                yield from _violation(
                    owner, stem, initial, values, initial if stem == "vdc" else 1.0, limits
                )


def frequency_of(result: Result, unit: str, first: int) -> np.ndarray | None:
    """From that sample on, the frequency (Hz) of the unit's voltage, or else its own signal."""
    nominal, names = traces.nominal_frequency(result), traces.sources(result, unit, "v")
    if names and traces.follows_waves(result):
        block = result._read(["time", *names], first, result._samples)
        vector = space_vector(block[1:]) * np.exp(-1j * math.tau * nominal * block[0])
        phasor = cycle_mean(block[0], vector, nominal)
        time, phasor = block[0, np.isfinite(phasor)], phasor[np.isfinite(phasor)]
        alive = three_phase_magnitude(*block[1:]).mean() > _LIVE
        if alive and len(time) > 1 and time[-1] - time[0] > 0.5 / nominal:
            return nominal + np.angle(phasor[1:] / phasor[:-1]) / (math.tau * np.diff(time))
    own = traces.sources(result, unit, "frequency")
    return result._read(own, first, result._samples)[0] if own else None


def _violation(
    owner: str,
    stem: str,
    initial: float,
    values: np.ndarray,
    base: float,
    limits: tuple[float, float],
) -> Iterator[Violation]:
    noun, symbol = NOUNS[stem]
    low, high = limits
    if initial / base > high - _BESIDE_START / 2:
        high = max(high, initial / base + _BESIDE_START)
    if _LIVE < initial / base < low + _BESIDE_START / 2:
        low = min(low, initial / base - _BESIDE_START)
    level = float(values.mean()) / base
    if not (level > high or level < low):
        return
    side, limit = ("above", high) if level > high else ("below", low)
    quarters = np.array(
        [part.mean() / base for part in np.array_split(values, min(len(values), 4))]
    )
    inwards = np.diff(quarters) * np.sign(limit - level)
    shown, bound = (f"{significant(value * base)} {symbol}" for value in (level, limit))
    yield Violation(
        f"{owner}.{stem}",
        abs(level - limit),
        f"the {noun} of {owner} is {shown}, {side} {bound}",
        runaway=stem in ("frequency", "vdc"),
        returning=len(inwards) == 3 and inwards.min() > 0 and 6 * inwards[-1] > abs(limit - level),
    )
