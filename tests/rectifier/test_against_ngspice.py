"""The switched rectifier against ngspice, over 60 ms from no load."""

import functools
import shutil

import numpy as np
import pytest
from rectifier.held_runs import from_no_load
from rectifier.turbine_netlist import waveforms
from references.bench import check, relative_rms

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")

TOLERANCE, DURATION = 0.01, 0.06
# Speed, flux, duty, and the subtransient reactances of the two axes.
CASES = {
    "continuous": (1.0, 1.05, 0.19, 0.25, 0.25),
    "heavy overlap": (1.0, 1.0, 0.55, 0.25, 0.25),
    "shorted legs": (1.0, 1.0, 0.8, 0.25, 0.25),
    "discontinuous": (0.88, 1.0, 0.19, 0.25, 0.25),
    "salient": (1.0, 1.05, 0.19, 0.252, 0.243),
}


@functools.cache
def compared(case):
    """For each signal, our samples at the default step and ngspice's at the same times."""
    speed, flux, duty, xd2, xq2 = CASES[case]
    time, ours = from_no_load(DURATION, speed, flux, duty=duty, xd2=xd2, xq2=xq2)
    their_time, theirs = waveforms(DURATION, *CASES[case])
    return {
        name: (
            np.atleast_2d(ours[name])[:, 1:],
            np.array([np.interp(time[1:], their_time, row) for row in np.atleast_2d(rows)]),
        )
        for name, rows in theirs.items()
    }


def missed(reason):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


MEAN_REACTANCE = missed("both axes commutate through their mean reactance")
SALIENT = pytest.param("salient", marks=[MEAN_REACTANCE, pytest.mark.slow])


@pytest.mark.parametrize("case", [*list(CASES)[:4], SALIENT])
def test_the_currents_and_the_torque_agree(case):
    signals = compared(case)
    check("mean voltage", np.divide(*map(np.mean, signals["rectifier_voltage"])) - 1, TOLERANCE)
    for name in ("generator_current", "boost_current", "torque"):
        check(name, relative_rms(*signals[name]), TOLERANCE)


@pytest.mark.slow
@missed("each jump of the voltage is spread over two steps")
@pytest.mark.parametrize("case", CASES)
def test_the_waveform_of_the_voltage_agrees(case):
    check("rectifier_voltage", relative_rms(*compared(case)["rectifier_voltage"]), TOLERANCE)


def test_the_cases_are_what_they_are_called():
    def share(case, name, limit):
        """Of the time in which ngspice has every part of the signal beyond the limit."""
        return (abs(compared(case)[name][1]) > limit).all(axis=0).mean()

    assert share("continuous", "boost_current", 100) > 0.99  # it starts from nothing
    assert 0.2 < share("continuous", "generator_current", 0.01) < 0.6
    assert share("heavy overlap", "generator_current", 0.01) > 0.85
    assert share("shorted legs", "rectifier_voltage", 1) < 0.9
    assert share("discontinuous", "boost_current", 100) < 0.9
