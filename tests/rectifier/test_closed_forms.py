"""The switched rectifier and boost converter against the textbooks' ideal circuits."""

import numpy as np
import pytest
from rectifier.held_runs import from_no_load
from references.bench import check
from support import phases, simulate

TOLERANCE = 0.01
PEAK = 730 * np.sqrt(2 / 3)
NO_LOAD = 3 * np.sqrt(3) / np.pi
# The EMF then stays as it starts, behind a pure reactance.
RIGID = {"td01": 1e9, "td02": 1e9, "tq2": 1e9, "rs": 0}


def smooth_current(x, mw, step=5e-6):
    """Two cycles behind a large DC inductor.

    They give the direct current over the peak short-circuit current, the mean voltage over that at
    no load, and the samples of the smallest phase current over the direct one.
    """
    unit = {"rectifier": "switched", "mw": mw, "l_boost": 0.1, "h_generator": 1e9, **RIGID}
    unit |= {"xd2": x, "xq2": x, "xd1": x + 0.1, "xd": x + 0.2, "xq": x + 0.1, "wind": 12}
    unit |= {"turbine_mw": 150, "pitch_max": 60}
    names = ["generator_current_?", "boost_current", "rectifier_voltage", "speed"]
    fluxes = [f"fmu.wpg1.generator.flux_{axis}" for axis in "dq"]
    record = {"interval": step, "signals": [*(f"wpg1.{name}" for name in names), *fluxes]}
    scenario = {"case": "single-converter", "duration": 0.05, "model": "averaged", "step": step}
    result = simulate(scenario | {"units": {"wpg1": unit}, "record": record})
    speed, flux = result["wpg1.speed"][0], np.hypot(*(result[name][0] for name in fluxes))
    last = result.time > 0.05 - 2 / (60 * speed)
    direct = result["wpg1.boost_current"][last].mean() / (2 / 3 * 100e6 / PEAK)
    volts = result["wpg1.rectifier_voltage"][last].mean() / (NO_LOAD * PEAK * speed * flux)
    least = abs(phases(result, "wpg1.generator_current")[:, last]).min(axis=0) / direct
    return x * direct / flux, volts, least


@pytest.mark.parametrize(("x", "mw"), [(0.25, 20), (0.25, 80), (0.5, 80)])
def test_voltage_and_overlap_follow_the_current(x, mw):
    loading, volts, least = smooth_current(x, mw)
    overlap = np.arccos(1 - 2 * loading / np.sqrt(3))
    assert overlap < np.pi / 3
    check("voltage", volts / (1 - loading / np.sqrt(3)) - 1, 1e-3)
    # The incoming current is (1 - cos angle) / (1 - cos overlap), and is seen from 2 % to 98 %.
    first, last = np.arccos(1 - np.array([0.02, 0.98]) * (1 - np.cos(overlap)))
    check("overlap", np.pi / 3 * (least > 0.02).mean() / (last - first) - 1, TOLERANCE)


LATE = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="each commutation waits for the last one's tail"
)


@pytest.mark.parametrize("step", [1e-6, pytest.param(5e-6, marks=LATE)])
def test_an_overlap_of_sixty_degrees_delays_the_next(step):
    loading, volts, _ = smooth_current(1.0, 80, step)
    assert np.sqrt(3) / 4 < loading < 0.75
    check("voltage", volts / np.sqrt(0.75 - loading**2) - 1, 1e-3)


def test_beyond_that_the_legs_short_the_bridge():
    loading, volts, _ = smooth_current(3.0, 80)
    assert loading > 0.75
    check("voltage", volts / (np.sqrt(3) * (1 - loading)) - 1, TOLERANCE)


def test_discontinuous_pulses_carry_the_power_of_their_triangles():
    speed, duty, hertz = 0.7, 0.19, 2000
    time, signals = from_no_load(0.1, speed, 1.0, xd2=0.25, xq2=0.25, **RIGID)
    volts = np.sqrt(3) * PEAK * speed * np.cos(np.linspace(-np.pi / 6, np.pi / 6, 1001))
    henries = 3e-6 + 2 * 0.25 * 730**2 / 889e6 / (120 * np.pi)
    watts = (volts * duty) ** 2 / (2 * henries * hertz) * 1110 / (1110 - volts)
    check("power", 1e6 * signals["p_boost"][time > 0].mean() / watts.mean() - 1, TOLERANCE)
    assert signals["boost_current"].min() > -1e-2 * signals["boost_current"].max()
