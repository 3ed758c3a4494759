"""The angle of the voltage behind each unit, from its recorded signals.

For a machine, a source or a grid-forming law that is the integral of its `frequency` signal. The
terminal voltage would not do there: on a strong grid it stays put while the unit slips behind it.
A PLL gives its own angle. A controller whose `frequency` is not that of a voltage is followed by
its terminal voltage.
"""

import math
from collections.abc import Iterator

import numpy as np

from fluxsync.results import _traces as traces
from fluxsync.results._measures import space_vector
from fluxsync.results._quantities import base_of
from fluxsync.results._reader import Result

_DEAD = 0.2  # pu; a smaller voltage has no angle worth following
_LIVE = 0.8  # pu
_STRETCH_CYCLES = 6  # over which a reported frequency is compared with the voltage's
_LEAST_SLIP = math.radians(1)  # in such a stretch
_LEAST_RESPONSE = 0.05  # pu of power per radian, as through a reactance of 20 pu


def unit_angles(
    result: Result, more: list[str]
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Times, the degrees that each unit has gained on the nominal rotation, and `more` signals."""
    units, nominal = traces.unit_names(result), traces.nominal_frequency(result)
    trackers = [_AngleTracker(_sources(result, unit), nominal) for unit in units]
    names = ["time", *(name for tracker in trackers for name in tracker.names), *more]
    jumps = [
        (event["time"], [unit.casefold() for unit in units].index(event["unit"]), event["degrees"])
        for event in traces.events_of(result, "phase_jump")
    ]
    reached, previous = np.zeros((len(units), 1)), result._read(names, 0, 1)
    for block in result._blocks(names):
        rows = dict(zip(names, np.hstack([previous, block]), strict=True))
        time = rows["time"]
        turns = np.array([tracker.turns(rows) for tracker in trackers])
        for at, row, degrees in jumps:
            turns[row, (time[:-1] <= at) & (at < time[1:])] += math.remainder(degrees, 360) / 360
        angles = reached + 360 * np.cumsum(np.where(np.isfinite(turns), turns, 0.0), axis=1)
        yield time[1:], angles, block[len(names) - len(more) :]
        reached, previous = angles[:, -1:], block[:, -1:]


def _sources(result: Result, unit: str) -> list[str]:
    """The signal that gives a unit's angle, or the three phases of its terminal voltage."""
    own, voltage = traces.sources(result, unit, "frequency"), traces.sources(result, unit, "v")
    control = result.metadata["units"][unit].get("control")
    # The frequency of these two is only the integral part of a PLL, and has a limit.
    if control == "gfl" or result.metadata["units"][unit].get("kind") == "regca1":
        return [name] if (name := f"{unit}.pll_angle") in result else voltage or own
    if own and voltage and control:
        first = result._read(own, 0, 1)
        if all((block == first).all() for block in result._blocks(own)):
            return voltage
        is_users_file = "." in control  # no built-in name has a suffix
        if is_users_file and _reports_wrong_frequency(result, unit):
            return voltage
    return own or voltage


def _reports_wrong_frequency(result: Result, unit: str) -> bool:
    """Whether a controller's frequency parts from its terminal voltage's while its power stays.

    A voltage or a current that really turned against the terminal would move the power.
    """
    names = [f"{unit}.{signal}" for signal in ("frequency", "p", "q", "v_a", "v_b", "v_c")]
    if not all(name in result for name in names):
        return False
    nominal, interval = traces.nominal_frequency(result), traces.interval(result)
    length, rating = round(_STRETCH_CYCLES / (nominal * interval)), base_of(result, unit, "p")
    for start in range(0, result._samples - 3 * length + 1, 32 * length):
        time, hertz, p, q, *phases = result._read(["time", *names], start, start + 34 * length)
        vector = space_vector(np.array(phases))
        lead = math.tau * interval * np.cumsum(hertz) - np.unwrap(np.angle(vector))
        leads, powers, levels = (
            values[: len(time) // length * length].reshape(-1, length).mean(axis=1)
            for values in (lead, (p + 1j * q) / rating, abs(vector))
        )
        slip = abs(np.diff(leads))
        # Beyond a radian in a stretch, its mean power would hide a real slip, but its range not.
        unrest = np.ptp(p[: len(leads) * length].reshape(-1, length), axis=1)[1:] / rating
        still = np.where(slip < 1, abs(np.diff(powers)) < _LEAST_RESPONSE * slip, unrest < 0.1)
        apart = still & (slip > _LEAST_SLIP) & (levels[1:] > _LIVE)
        if (apart[1:] & apart[:-1]).any():
            return True
    return False


class _AngleTracker:
    """Follows one unit's angle from block to block."""

    def __init__(self, names: list[str], nominal: float) -> None:
        self.names, self._nominal = names, nominal
        self._last = complex(math.nan)  # the latest voltage that was large enough to follow

    def turns(self, signals: dict[str, np.ndarray]) -> np.ndarray:
        """Turns gained on the nominal rotation between each two samples."""
        time, rows = signals["time"], [signals[name] for name in self.names]
        if not rows:
            return np.zeros(len(time) - 1)
        if self.names[0].endswith(".pll_angle"):
            return np.diff(rows[0]) / 360
        if len(rows) == 1:
            return ((rows[0][1:] + rows[0][:-1]) / 2 - self._nominal) * np.diff(time)
        vector = space_vector(np.array(rows))
        phasor = vector * np.exp(-2j * np.pi * self._nominal * time)
        alive = abs(phasor) > _DEAD
        if not alive[0]:
            phasor[0] = self._last
        held = phasor[np.maximum.accumulate(np.arange(len(time)) * alive)]
        self._last = held[-1]
        return np.angle(held[1:] / held[:-1]) / (2 * np.pi)
