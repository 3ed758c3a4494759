"""The criteria that several tests share. MISO words them without figures, so these are ours."""

import math

import numpy as np

from fluxsync.results._measures import cycle_mean
from fluxsync.results._synchronism import POLE_SLIP
from fluxsync.studies._comply.bench import LEAD_IN
from fluxsync.studies._comply.verdicts import Check
from fluxsync.studies._comply.waves import Waves

HOLD = 5.0  # s between disturbances
LAST = 1.0  # s at the end of a hold, over which the unit must have settled
SOFTEST_DROOP = 0.2  # a softer response to frequency does not count as droop
SAME_POWER = 0.05  # pu; powers this close count as equal
DC_BAND = (0.8, 1.2)  # pu
_POWER_DRIFT = 0.02  # pu, peak to peak
_VOLTAGE_DRIFT = 0.01
_OSCILLATION = 0.01  # pu of power, amplitude
_DISTORTION = 0.1  # pu of voltage, RMS
_MOST_CURRENT = 2.0  # pu, RMS over a cycle
_OVERLOAD, _OVERLOAD_TIME = 1.25, 1.0  # pu, and s


def before(waves: Waves, values: np.ndarray) -> float:
    """The mean before the first disturbance."""
    return waves.mean(values, LEAD_IN / 2, LEAD_IN)


def final(waves: Waves, values: np.ndarray, end: float) -> float:
    """The mean at the end of a hold."""
    return waves.mean(values, end - LAST, end)


def drift(waves: Waves, values: np.ndarray, end: float) -> float:
    """The range that the values still cover at the end of a hold."""
    return float(np.ptp(waves.between(values, end - LAST, end), axis=-1).max())


def settled(waves: Waves, stage: str, end: float) -> list[Check]:
    """Power and voltage have come to rest, and neither rings nor stays distorted."""
    voltage = waves.voltage.mean(axis=0)  # one phase's RMS beats off the nominal frequency
    distortion = math.sqrt(final(waves, waves.distortion**2, end))
    return [
        Check(stage, "power_drift", drift(waves, waves.unit.power, end), "pu", upper=_POWER_DRIFT),
        Check(stage, "voltage_drift", drift(waves, voltage, end), "pu", upper=_VOLTAGE_DRIFT),
        Check(stage, "oscillation", _oscillation(waves, end), "pu", upper=_OSCILLATION),
        Check(stage, "distortion", distortion, "pu", upper=_DISTORTION),
    ]


def untripped(waves: Waves, stage: str, start: float, end: float) -> list[Check]:
    """No inverter's protection would have acted between two times."""
    units = [unit for unit in (waves.unit, waves.twin) if unit]
    dc = np.array([waves.between(unit.dc_voltage, start, end) for unit in units])
    current = np.max([unit.current for unit in units], axis=0)
    highest = waves.between(current, start, end).max()
    overload = waves.seconds(current > _OVERLOAD, start, end)
    return [
        Check(stage, "dc_low", dc.min(), "pu", lower=DC_BAND[0]),
        Check(stage, "dc_high", dc.max(), "pu", upper=DC_BAND[1]),
        Check(stage, "current", highest, "pu", upper=_MOST_CURRENT),
        Check(stage, "overload_time", overload, "s", upper=_OVERLOAD_TIME),
    ]


def survived(waves: Waves, stage: str, duration: float) -> list[Check]:
    """No pole slipped, and the run reached its end."""
    reached = float(waves.time[-1]) if waves.ended else duration
    return [
        Check(stage, "swing", waves.swing, "deg", upper=POLE_SLIP),
        Check(stage, "run_time", reached, "s", lower=duration),
    ]


def _oscillation(waves: Waves, end: float) -> float:
    """Amplitude of what is left of the power without its trend, up to twice the grid frequency."""
    time = waves.between(waves.time, end - LAST, end)
    power = waves.between(waves.unit.fast_power, end - LAST, end)
    if not np.isfinite(power).all():
        return math.nan
    power = cycle_mean(time, power, 4 * waves.nominal)
    time, power = time[np.isfinite(power)], power[np.isfinite(power)]
    trend = np.polynomial.Polynomial.fit(time, power, 1)
    return math.sqrt(2) * float(np.std(power - trend(time)))
