"""Modes against the eigenvalues of circuits and swing equations that can be solved by hand."""

import math

import numpy as np
import pytest

import fluxsync
from fluxsync._compilers import openmodelica

ONE_BUS = """
format = 1
base_mva = 100
frequency = {hertz}
buses = [{{ number = 1, kv = 230 }}]
loads = [{{ bus = 1, mw = {mw} }}]
shunts = [{{ bus = 1, mvar = 20 }}]
generators.grid = {{ bus = 1, mva = 100, kind = "source", role = "slack" }}
"""


def modes(case, compiler="embedded", **units):
    scenario = {"case": str(case), "duration": 1, "units": units}
    return fluxsync.modes(scenario, compiler=compiler)


def nearest(found, eigenvalue):
    return min(found.modes, key=lambda mode: abs(mode.eigenvalue - eigenvalue))


@pytest.fixture(params=[50, 60])
def hertz(request):
    return request.param


@pytest.fixture
def converter(tmp_path, hertz):
    case = tmp_path / "case.toml"
    case.write_text(f'base = "single-converter"\nfrequency = {hertz}\n')
    return case


def test_a_resonance_shows_once_in_each_sequence(tmp_path, hertz):
    case = tmp_path / "case.toml"
    case.write_text(ONE_BUS.format(hertz=hertz, mw=30))
    found = modes(case, grid={"scr": 4, "x_over_r": 6})
    omega, r = math.tau * hertz, 0.25 / math.hypot(1, 6)
    inductance, capacitance, g = 6 * r / omega, 0.2 / omega, 0.3
    roots = np.roots([inductance * capacitance, r * capacitance + inductance * g, 1 + r * g])
    root = roots[np.argmax(roots.imag)]
    for shift in (-omega, 0, omega):
        mode = nearest(found, root + 1j * shift)
        assert mode.eigenvalue == pytest.approx(root + 1j * shift, rel=1e-8)
        assert mode.phase_hz == pytest.approx(root.imag / math.tau, rel=1e-8)
        assert mode.damping == pytest.approx(-root.real / abs(root + 1j * shift), rel=1e-7)
        assert mode.zero_sequence == (shift == 0)
        shares = {"grid.source.i": 0.5, "bus1.capacitance.v": 0.5}
        assert mode.participation == pytest.approx(shares, abs=1e-6)


def test_a_vsg_swings_on_a_stiff_source(converter, hertz):
    inertia, droop, x_filter, b_filter, x_grid = 4, 0.05, 0.15, 0.0675, 0.15 + 1e-3
    law = {"control": "vsg", "virtual_inertia": inertia, "droop": droop}
    fixed_emf = {"r_active": 0, "k_e": 0, "voltage_droop": 1e-9, "r_filter": 0, "r_shunt": 0}
    found = modes(
        converter, wpg1={"kind": "battery", "mw": 0, **law, **fixed_emf}, grid={"scr": 1e3}
    )
    stiffness = (1 - x_filter * b_filter) / (x_filter + x_grid - x_filter * x_grid * b_filter)
    roots = np.roots([2 * inertia, 1 / droop, math.tau * hertz * stiffness])
    root = roots[np.argmax(roots.imag)]
    mode = nearest(found, root)
    assert mode.eigenvalue.imag == pytest.approx(root.imag, rel=3e-3)
    assert mode.eigenvalue.real == pytest.approx(root.real, rel=0.01)
    assert set(list(mode.participation)[:2]) == {"wpg1.vsg.angle", "wpg1.vsg.slip"}
    assert mode.phase_hz is None


def test_a_machine_with_frozen_fluxes_swings_as_the_classical_model(converter, hertz):
    frozen = {"td01": 1e7, "td02": 1e7, "tq02": 1e7, "k_avr": 0, "governor": False, "rs": 0}
    machine = {"kind": "machine", "mw": 0, "h_generator": 5, "xd2": 0.2, **frozen}
    found = modes(converter, wpg1=machine, grid={"scr": 1e3})
    speed = math.sqrt(math.tau * hertz / (2 * 5 * (0.2 + 0.15 + 1e-3)))
    assert nearest(found, 1j * speed).eigenvalue == pytest.approx(1j * speed, rel=3e-3)


def test_an_open_filter_rings_at_its_lc_frequency():
    fixed_emf = {"control": "avscm", "k_i": 0, "k_e": 0, "r_filter": 0, "r_shunt": 0}
    found = modes("single-converter", wpg1={"kind": "battery", "connected": False, **fixed_emf})
    # The open breaker's 100,000 pu is the only loss.
    in_phases = 60 * math.sqrt((1 / 0.15 + 1 / 1000) / 0.0675)
    ringing = [m for m in found.modes if m.phase_hz == pytest.approx(in_phases, rel=1e-5)]
    assert [m.freq_hz - m.phase_hz for m in ringing] == pytest.approx([60, -60])
    assert all(m.kind == "damped" and m.damping < 1e-4 for m in ringing)


def test_neutral_modes_of_the_papers_grid_are_those_that_its_structure_has():
    found = fluxsync.modes("load-step", compiler="embedded")
    assert found.stable
    neutral = [mode for mode in found.modes if mode.kind == "neutral"]
    assert found.modes[-len(neutral) :] == tuple(neutral)
    assert {mode.damping for mode in neutral} == {0}

    def led_by(ending):
        return [mode for mode in neutral if next(iter(mode.participation)).endswith(ending)]

    assert len(led_by("nfscm.angle")) == 1  # all angles turned together
    assert len(led_by("storage.energy")) == 4
    cores = [(mode.zero_sequence, round(mode.freq_hz, 3)) for mode in led_by("transformer.flux")]
    assert sorted(cores) == [(False, 60)] * 4 + [(True, 0)] * 4
    assert all(sum(m.participation.values()) == pytest.approx(1, abs=1e-3) for m in found.modes)


def test_avscm_lets_a_flux_offset_decay_through_the_resistances_only():
    """A decay over a quarter of an hour is still told from a neutral mode."""
    found = modes("single-converter", wpg1={"control": "avscm", "k_i": 0, "k_e": 0})
    in_parallel = 1 / (1 / 0.003 + 10 * math.hypot(1, 6))
    mode = nearest(found, 120j * math.pi)
    assert mode.kind == "damped" and mode.phase_hz == pytest.approx(0, abs=1e-4)
    assert mode.eigenvalue.real == pytest.approx(-120 * math.pi * in_parallel / 1000, rel=0.01)


@pytest.mark.skipif(not openmodelica.available(), reason=openmodelica.hint())
def test_both_compilers_give_the_same_modes():
    ours, theirs = (modes("single-converter", name) for name in ("embedded", "openmodelica"))
    assert len(ours.modes) == len(theirs.modes)
    for mode in ours.modes:
        assert nearest(theirs, mode.eigenvalue).eigenvalue == pytest.approx(mode.eigenvalue, 1e-6)
