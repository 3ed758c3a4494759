"""Modes against what the switched model does after a small disturbance."""

import math

import numpy as np
import pytest
from support import simulate, space_vector, two_area

import fluxsync


def exponents(samples, interval, order):
    """Fit a sum of exponentials by the matrix pencil: their rates (1/s) and their energies."""
    rows = np.lib.stride_tricks.sliding_window_view(samples, len(samples) // 2)
    basis = np.linalg.svd(rows, full_matrices=False)[2][:order].T
    roots = np.linalg.eigvals(np.linalg.lstsq(basis[:-1], basis[1:])[0]).astype(complex)
    terms = roots ** np.arange(len(samples))[:, None]
    energies = np.linalg.norm(terms * np.linalg.lstsq(terms, samples)[0], axis=0)
    return np.log(roots) / interval, energies


def strongest(time, values, first, last, every, order, band):
    """The rate of the strongest oscillation in a band of frequencies (Hz)."""
    chosen = np.flatnonzero((time >= first) & (time <= last))[::every]
    rates, energies = exponents(values[chosen], time[chosen[1]] - time[chosen[0]], order)
    inside = (rates.imag > math.tau * band[0]) & (rates.imag < math.tau * band[1])
    return rates[inside][np.argmax(energies[inside])]


def led_by(found, state, band):
    """The oscillation within the band in which that state takes the largest part."""
    inside = [m for m in found.modes if band[0] < m.freq_hz < band[1] and not m.zero_sequence]
    return max(inside, key=lambda mode: mode.participation.get(state, 0))


@pytest.fixture(scope="module")
def paper():
    return fluxsync.modes(two_area(1), compiler="embedded")


@pytest.fixture(scope="module")
def after_a_load_step():
    record = {"interval": 1e-3, "defaults": False, "signals": ["*.speed", "*.rotor_speed"]}
    step = {"kind": "load", "time": 0.1, "bus": 9, "mw": 20}
    return simulate(two_area(20, events=[step], record=record))


def test_the_swing_of_the_unit_without_a_governor(paper, after_a_load_step):
    result = after_a_load_step
    twisting = result["wpg3.speed"] - result["wpg3.rotor_speed"]
    seen = strongest(result.time, twisting, 0.4, 3.5, 20, 8, (1, 3))
    mode = led_by(paper, "wpg3.link.v", (1, 1.7))
    assert mode.eigenvalue.imag == pytest.approx(seen.imag, rel=0.02)
    assert mode.eigenvalue.real == pytest.approx(seen.real, rel=0.1)


@pytest.mark.parametrize(("unit", "band"), [("wpg3", (0.1, 0.17)), ("wpg4", (0.17, 0.3))])
def test_the_rotor_and_exciter_modes(paper, after_a_load_step, unit, band):
    result = after_a_load_step
    seen = strongest(result.time, result[f"{unit}.rotor_speed"], 3, 20, 100, 8, band)
    mode = led_by(paper, f"{unit}.train.speed", (0.1, 0.3))
    assert mode.eigenvalue.imag == pytest.approx(seen.imag, rel=0.02)
    assert mode.eigenvalue.real == pytest.approx(seen.real, abs=0.015)


def test_the_resonance_of_the_tie_line(paper):
    fault = {"kind": "fault", "time": 0.02, "bus": 8, "r": 50, "duration": 1}
    record = {"interval": 5e-5, "defaults": False, "signals": ["bus8.v_*"]}
    faulted = simulate(two_area(0.06, events=[fault], record=record))
    calm = simulate(two_area(0.06, record=record))
    change = space_vector(faulted, "bus8.v") - space_vector(calm, "bus8.v")
    seen = strongest(calm.time, change.real, 0.025, 0.06, 2, 12, (400, 900))
    mode = led_by(paper, "bus8.capacitance.v", (400, 900))
    assert mode.phase_hz == pytest.approx(seen.imag / math.tau, rel=0.005)
    # The fault's own conductance adds g / 2C to the decay.
    assert mode.eigenvalue.real - 120 * math.pi / (2 * 50 * 0.1925 * 2) == pytest.approx(
        seen.real, rel=0.1
    )


@pytest.mark.parametrize(
    ("unit", "seconds", "every"),
    [
        ({"control": "dvoc", "r_active": 0, "model": "switched"}, 0.2, 10),
        ({"control": "gfl", "delay": 2.6e-4, "model": "averaged"}, 0.045, 1),
        ({"control": "nfscm", "governor": False, "mw": 80, "model": "averaged"}, 40, 10),
    ],
)
def test_an_unstable_unit_grows_as_its_mode_says(unit, seconds, every):
    jump = {"kind": "phase_jump", "time": 0, "unit": "grid", "degrees": 0.01}
    scenario = {"case": "single-converter", "duration": seconds, "units": {"wpg1": unit}}
    scenario["step"] = 5e-6 if seconds < 1 else 5e-5  # short enough for a mode at a kilohertz
    scenario["record"] = {"interval": max(1e-4, seconds / 2000)}
    found = fluxsync.modes(scenario, compiler="embedded")
    mode = max(found.modes, key=lambda mode: mode.eigenvalue.real)
    assert not found.stable and mode.kind == "unstable" and mode.damping < 0
    calm, jumped = simulate(scenario), simulate(scenario | {"events": [jump]})
    change = jumped["wpg1.p"] - calm["wpg1.p"]
    band = 0.9 * mode.freq_hz, 1.1 * mode.freq_hz
    seen = strongest(calm.time, change, seconds / 3, seconds, every, 8, band)
    assert mode.eigenvalue.imag == pytest.approx(seen.imag, rel=0.02)
    assert mode.eigenvalue.real == pytest.approx(seen.real, rel=0.05)
