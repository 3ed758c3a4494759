"""Runs of a wind unit whose speed, field voltage and DC voltage are held."""

from unittest import mock

from support import phases, simulate

from fluxsync.models.inverters import _switched_rectifier
from fluxsync.models.inverters._periodic_start import Cycle

SIGNALS = ("generator_current_?", "boost_current", "rectifier_voltage", "torque", "p_boost")


def from_no_load(duration, speed, flux, **keys):
    """The times and the signals of an 889 MVA unit whose generator starts without current."""
    unit = {"rectifier": "switched", "mva": 889, "h_generator": 1e9, "c_dc": 1e12, "wind": 11}
    unit |= {"exciter": "none", "model": "averaged", "pitch_max": 60, **keys}
    record = {"interval": 5e-6, "signals": [f"wpg1.{name}" for name in SIGNALS]}
    scenario = {"case": "single-converter", "duration": duration, "record": record}
    scenario |= {"units": {"wpg1": unit}}
    start = Cycle(speed, 0.0, (0.0, 0.0, flux), flux, angle=0.0, stator=0j, boost=0.0, surplus=0.0)
    with mock.patch.object(_switched_rectifier, "steady_cycle", return_value=start):
        result = simulate(scenario)
    signals = {name: result[f"wpg1.{name}"] for name in SIGNALS[1:]}
    return result.time, signals | {"generator_current": phases(result, "wpg1.generator_current")}
