"""The modes of sampled controllers, against what their runs do."""

import math

import numpy as np
import pytest
from studies.modes.test_ring_downs import exponents
from support import simulate, space_vector

import fluxsync
from fluxsync.studies._linear import filters

# A law as a DSP would have it. It damps on the mean of two samples, and writes its own delay line.
DISCRETE = """
import cmath
from fluxsync.control import unit_vector
class States:
    source: complex
    earlier: complex
def start(unit, p, x):
    x.earlier = unit.il * cmath.rect(1, -unit.omega * unit.step)
    x.source = unit.e + 0.75 * (unit.il + x.earlier)
def step(unit, p, x, dx):
    unit.e = x.source * unit_vector(unit.omega * unit.time) - 0.75 * (unit.il + x.earlier)
    x.earlier = unit.il
"""


def converter(**unit):
    return {"case": "single-converter", "duration": 1, "model": "averaged", "units": {"wpg1": unit}}


def response(scenario, rate, samples):
    """The current's answer to a slight phase jump, at the sampling instants."""
    keys = {"duration": samples / rate, "step": 1 / rate / 40, "record": {"interval": 1 / rate}}
    jumps = ({"kind": "phase_jump", "time": 0, "unit": "grid", "degrees": x} for x in (1e-4, -1e-4))
    up, down = (simulate(scenario | keys | {"events": [jump]}, interpreted=True) for jump in jumps)
    change = space_vector(up, "wpg1.il") - space_vector(down, "wpg1.il")
    return (change * np.exp(-120j * np.pi * up.time)).real[6:]


@pytest.mark.parametrize(
    ("rate", "delay", "unit", "stable"),
    [
        (7000, 1, {"control": "gfl"}, True),
        (6120, 1, {"control": "gfl"}, False),
        (10_000, 3, {"control": "gfl"}, False),
        (10_000, 2, {"control": {"model": "gfl", "sample_period": 1e-4}}, True),
        (3000, 1, {"control": "nfscm", "k_flux": 6}, True),
        (6000, 1, {"control": "discrete"}, True),
    ],
)
def test_the_least_damped_fast_mode_is_that_of_the_run(tmp_path, rate, delay, unit, stable):
    if unit["control"] == "discrete":
        unit = {"control": tmp_path / "discrete.py"}
        unit["control"].write_text(DISCRETE)
    scenario = converter(sample_hz=rate, sample_delay=delay, **unit)
    found = fluxsync.modes(scenario, compiler="embedded")
    fast = [mode for mode in found.modes if mode.freq_hz > 300 and not mode.zero_sequence]
    mode = max(fast, key=lambda mode: mode.eigenvalue.real)
    rates, energies = exponents(response(scenario, rate, 64), 1 / rate, 14)
    seen = rates[(energies > 1e-4 * energies.max()) & (rates.imag > math.tau * 300)]
    assert abs(seen - mode.eigenvalue).min() < 0.01 * abs(mode.eigenvalue)
    assert found.stable == stable == (seen.real.max() < 0)
    assert any(f"at {rate:g} Hz" in note and "hold up to" in note for note in found.notes)


def test_a_fast_rate_gives_the_modes_of_the_continuous_law():
    continuous, sampled = (
        fluxsync.modes(converter(limiter="lbfc", **keys), compiler="embedded")
        for keys in ({}, {"sample_hz": 1e6, "sample_delay": 1})
    )
    found = np.array([mode.eigenvalue for mode in sampled.modes])
    for mode in (each for each in continuous.modes if abs(each.eigenvalue) < 1000):
        assert abs(found - mode.eigenvalue).min() < 1e-4 + 2e-3 * abs(mode.eigenvalue)
    assert sampled.stable and not any("power flow" in note for note in sampled.notes)


@pytest.mark.parametrize("delay", [0, 1, 2, 5, 40])
def test_each_filter_is_within_five_percent_up_to_its_reach(delay):
    x = 1j * math.tau * filters.reach(1.0, delay) * np.linspace(0.01, 1, 30)
    euler = x / np.expm1(x)
    for sections, exact in (
        (filters.hold(delay), np.exp(-delay * x) * -np.expm1(-x) / x),
        ([filters.EULER], euler),
        ([filters.ADAMS_BASHFORTH], euler * (1.5 - 0.5 * np.exp(-x))),
    ):
        each = filters.Filter.of(sections, 1.0)
        assert [each.c @ each.steady(1, s.imag) + each.d for s in x] == pytest.approx(
            exact, rel=0.05
        )
        assert np.linalg.eigvals(each.a).real.max() < 0
