"""Each example of the library meets its textbook solution, by either compiler.

Each bound was set before the first run, from what its solution neglects. `-rP` prints the errors.
"""

import numpy as np
import pytest
from compilers.openmodelica.plants import needs_omc
from library import theory
from library.simulators import (
    by_embedded_compiler,
    by_openmodelica,
    examples_of,
    experiment_of,
    harmonics,
    phases,
    source_of,
)

OMEGA = 2 * np.pi * 60
LAGS = 2 * np.pi / 3 * np.arange(3)


def within(found, expected, bound):
    error = np.abs(found - expected).max()
    print(f"largest error {error:.2g} pu, of a peak of {np.abs(expected).max():.3g}")
    assert error < bound


def open_loop_converter(result):
    order = np.arange(1, 160)
    bridge = theory.pwm_harmonics(0.85, 51, 160)[1:] * 1110 / (575 * np.sqrt(2 / 3))
    beyond = 1 / (0.8 + 1 / (0.5 + 1 / (0.0675j * order)))
    current = bridge / (0.003 + 0.15j * order + beyond)
    for pattern, expected in (("il[{}]", current), ("v[{}]", current * beyond)):
        found = [harmonics(result, wave, 0.05)[order] for wave in phases(result, pattern)]
        within(np.array(found), expected * np.exp(-1j * np.outer(LAGS, order)), 5e-4)
    megawatts = 2 * (bridge * current.conj()).real.sum()
    assert harmonics(result, result["p_dc"], 0.05)[0].real == pytest.approx(megawatts, rel=5e-3)
    assert (abs(current * beyond)[0], megawatts) == pytest.approx((1.005, 1.63), abs=5e-3)


def transformer_inrush(result, closing=2 * np.pi):
    """The solution neglects the 0.004 pu that the core and the load draw below the knee."""
    expected = np.array(
        [
            theory.inrush(OMEGA * result["time"] - lag, closing - lag, remanence, 1.2, 0.01, 0.25)
            for lag, remanence in zip(LAGS, (0.6, -0.3, -0.3), strict=True)
        ]
    )
    within(phases(result, "i[{}]"), expected, 0.015)


def machine_fault(result):
    after = result["time"] > 0.05 + 1e-9
    turning = np.exp(1j * (OMEGA * result["time"] - np.pi / 2 - LAGS[:, None]))
    d_axis, q_axis = (1.8, 0.3, 0.25, 0.2, 8, 0.03), (1.7, 0.55, 0.25, 0.2, 0.4, 0.05)
    elapsed = after * (result["time"] - 0.05)
    # The fault's resistance adds to the stator's, and the bus's charging current was there before.
    phasor = 0.01j + theory.short_circuit(elapsed, 0.0025 + 1e-4, d_axis, q_axis, OMEGA)
    within(phases(result, "i[{}]"), (phasor * turning).real, 5e-3)
    within(phases(result, "v[{}]")[:, ~after], turning.real[:, ~after], 1e-3)
    assert result["i[1]"].max() == pytest.approx(7.7, abs=0.05)


CHECKS = {
    "FluxSync.Examples.OpenLoopConverter": open_loop_converter,
    "FluxSync.Examples.TransformerInrush": transformer_inrush,
    "FluxSync.Examples.MachineFault": machine_fault,
}


def test_every_example_has_a_check():
    """TwoArea has a file of its own."""
    assert examples_of("FluxSync") == {*CHECKS, "FluxSync.Examples.TwoArea"}


@pytest.mark.parametrize("example", sorted(examples_of("FluxSync") | examples_of("FluxSyncMSL")))
def test_every_example_says_how_to_simulate_it_and_what_it_shows(example):
    assert experiment_of(example).keys() >= {"StopTime", "Interval", "Tolerance"}
    assert 'Documentation(info="<html>' in source_of(example)


@needs_omc
@pytest.mark.parametrize("example", CHECKS)
def test_simulated_by_openmodelica(example, tmp_path):
    result = by_openmodelica(tmp_path, example)
    assert result["time"][-1] == pytest.approx(experiment_of(example)["StopTime"])
    CHECKS[example](result)


@pytest.mark.parametrize("example", CHECKS)
def test_compiled_by_the_embedded_compiler(example):
    CHECKS[example](by_embedded_compiler(example))


def test_the_inrush_follows_the_moment_of_closing():
    example = "FluxSync.Examples.TransformerInrush"
    assert by_embedded_compiler(example)["i[1]"].max() == pytest.approx(5.3, abs=0.05)
    later = by_embedded_compiler(example, t_close=1.25 / 60)
    transformer_inrush(later, closing=2.5 * np.pi)
    assert later["i[1]"].max() == pytest.approx(1.6, abs=0.05)
