"""What the judges see of a run: quantities that a meter on the bench would show."""

import math
from dataclasses import dataclass

import numpy as np

from fluxsync.results import Result
from fluxsync.results._measures import cycle_delay, cycle_mean, space_vector
from fluxsync.results._notes import notes_on_hosted, notes_on_step
from fluxsync.results._synchronism import judge
from fluxsync.studies._comply.bench import CONNECTION, TWIN, UNIT
from fluxsync.studies._comply.unit_under_test import UnitUnderTest

_RIPPLE = 1e-3  # s; a mean over this long removes the switching ripple
_FREQUENCY_CYCLES = 6


@dataclass(frozen=True)
class UnitWaves:
    """One inverter. All but `fast_power` are taken over the last cycle."""

    power: np.ndarray  # pu of its full power
    fast_power: np.ndarray  # instantaneous, without the switching ripple
    reactive: np.ndarray
    current: np.ndarray  # RMS of the most loaded phase of the bridge, pu of its rating
    dc_voltage: np.ndarray  # pu of nominal


@dataclass(frozen=True)
class Waves:
    """One run. A value is NaN until the window that it is measured over has passed."""

    nominal: float  # Hz
    time: np.ndarray
    unit: UnitWaves
    twin: UnitWaves | None
    voltage: np.ndarray  # RMS of each phase at the point of connection, a row each, pu
    distortion: np.ndarray  # length of that voltage's space vector, less its fundamental, pu
    frequency: np.ndarray  # of that voltage, Hz
    swing: float  # the largest change of the angle between two units, degrees
    ended: str  # why the run stopped early; empty if it did not
    notes: tuple[str, ...] = ()  # on a step that is too long, and from a library or an FMU

    def between(self, values: np.ndarray, start: float, end: float) -> np.ndarray:
        """The samples from `start` to just before `end` (s); one NaN if the run fell short."""
        first, last = np.searchsorted(self.time, [start, end - 1e-6])
        if first >= last or self.time[-1] < end - _RIPPLE:
            return np.full((*values.shape[:-1], 1), math.nan)
        return values[..., first:last]

    def mean(self, values: np.ndarray, start: float, end: float) -> float:
        return float(self.between(values, start, end).mean())

    def seconds(self, marked: np.ndarray, start: float, end: float) -> float:
        """For how long in all the samples are marked, between two times."""
        return self.mean(marked, start, end) * (end - start)


@np.errstate(all="ignore")  # a diverged run overflows
def measure(result: Result, subject: UnitUnderTest) -> Waves:
    time, nominal = result.time, subject.frequency
    phases = _phases(result, f"bus{CONNECTION}.v")
    vector = space_vector(phases)
    vector *= np.exp(-2j * np.pi * nominal * time)
    phasor = cycle_mean(time, vector, nominal)
    angle = np.where(np.isfinite(phasor), np.unwrap(np.angle(np.nan_to_num(phasor))), math.nan)
    rate = nominal / _FREQUENCY_CYCLES
    slip = (angle - cycle_delay(time, angle, rate)) * rate / math.tau
    # The mean over a cycle is half a cycle old, which off the nominal frequency is an angle.
    fundamental = phasor * np.exp(1j * np.pi * slip / nominal)
    return Waves(
        nominal,
        time,
        _unit(result, UNIT, subject),
        _unit(result, TWIN, subject.halved()) if f"{TWIN}.p" in result else None,
        voltage=_rms(time, phases, nominal),
        distortion=abs(vector - fundamental),
        frequency=nominal + slip,
        swing=judge(result).swing or 0.0,
        ended="" if result.status == "complete" else result.message or result.status,
        notes=(*notes_on_step(result), *notes_on_hosted(result)),
    )


def _unit(result: Result, name: str, subject: UnitUnderTest) -> UnitWaves:
    time, nominal = result.time, subject.frequency
    power = result[f"{name}.p"] / subject.rated_mw
    return UnitWaves(
        power=cycle_mean(time, power, nominal),
        fast_power=cycle_mean(time, power, 1 / _RIPPLE),
        reactive=cycle_mean(time, result[f"{name}.q"], nominal) / subject.rated_mw,
        current=_rms(time, _phases(result, f"{name}.il"), nominal).max(axis=0),
        dc_voltage=cycle_mean(time, result[f"{name}.vdc"], nominal) / subject.plant("v_dc"),
    )


def _phases(result: Result, stem: str) -> np.ndarray:
    return np.array([result[f"{stem}_{phase}"] for phase in "abc"])


def _rms(time: np.ndarray, phases: np.ndarray, nominal: float) -> np.ndarray:
    """Per unit of the rated RMS value, from samples that are per unit of the rated peak."""
    return np.sqrt(2 * np.maximum(cycle_mean(time, phases**2, nominal), 0))
