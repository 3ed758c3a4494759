"""Impedances against passive circuits' closed forms, and against injections in time."""

import csv
import math

import numpy as np
import pytest
from support import space_vector, start
from typer.testing import CliRunner

import fluxsync
from fluxsync._cli import app


def converter(grid=None, case="single-converter", **unit):
    return {"case": str(case), "duration": 1, "units": {"wpg1": unit, "grid": grid or {}}}


def scan(scenario, unit="wpg1", **options):
    return fluxsync.scan(scenario, unit=unit, compiler="embedded", **options)


def assert_is_circuit(found, impedance, nominal, tolerance):
    """`impedance` takes the frequency in the phases, over the nominal one."""
    ratio = found.freq_hz / nominal
    expected = np.zeros((ratio.size, 2, 2), complex)
    expected[:, 0, 0], expected[:, 1, 1] = impedance(ratio + 1), impedance(ratio - 1)
    assert found.sequence == pytest.approx(expected, rel=tolerance, abs=tolerance)
    least = expected.diagonal(axis1=1, axis2=2).real.min(axis=1)
    assert found.passivity == pytest.approx(least, abs=10 * tolerance)
    assert found.non_passive == () and found.stable


@pytest.mark.parametrize("nominal", [50, 60])
def test_a_source_is_its_resistance_and_inductance_on_its_own_rating(tmp_path, nominal):
    case = tmp_path / "case.toml"
    case.write_text(f'base = "single-converter"\nfrequency = {nominal}\n')
    found = scan(converter({"scr": 4, "x_over_r": 3, "mva": 250}, case), "GRID")
    r = 0.25 / math.hypot(1, 3)
    assert_is_circuit(found, lambda h: r + 3j * r * h, nominal, 1e-8)
    own = r + 3j * r * found.freq_hz[50] / nominal
    assert found.impedance[50] == pytest.approx(np.array([[own, -3 * r], [3 * r, own]]))


def test_avscm_without_its_loops_is_its_lcl_filter():
    def lcl(h):
        shunt = 1 / (0.003 + 0.15j * h) + 1 / (0.5 + 1 / (0.0675j * h)) + 1 / (1000j * h)
        return 0.15j * h + 1 / shunt

    assert_is_circuit(scan(converter(control="avscm", k_i=0, k_e=0)), lcl, 60, 1e-7)


def test_the_grid_does_not_leak_in():
    weak, strong = (scan(converter({"scr": scr}), count=30) for scr in (1.5, 50))
    assert weak.impedance == pytest.approx(strong.impedance, rel=1e-6, abs=1e-8)


def injected(scenario, hertz, terminal):
    """The dq impedance from two runs, which shake the source's size and then its angle."""
    # Every step is recorded, or the staircase's images would fold onto the injected frequencies.
    record = {"interval": 5e-6, "defaults": False, "signals": ["*.i_?", "*.v_?"]}
    voltages, currents = [], []
    for signal, rest, size in (("grid.magnitude", 1, 0.002), ("grid.shift", 0, 0.1)):
        with start(scenario | {"record": record}) as simulation:
            while simulation.time < 2:
                waves = np.sin(math.tau * hertz * simulation.time)
                simulation[signal] = rest + size * min(1, 2 * simulation.time) * waves.sum()
                simulation.advance(1e-3)
            result = simulation.result
        last = result.time > result.time[-1] - 1 + 1e-9
        time = result.time[last]
        v, i = (each[last] * np.exp(-120j * np.pi * time) for each in terminal(result))
        axis = np.exp(-1j * np.angle(v.mean()))
        fourier = np.exp(-1j * math.tau * np.outer(hertz, time)) * np.hanning(time.size)
        for found, vector in ((voltages, v * axis), (currents, i * axis)):
            found.append(fourier @ np.array([vector.real, vector.imag]).T)
    return np.stack(voltages, axis=2) @ np.linalg.inv(np.stack(currents, axis=2))


def at_the_source(result):
    return space_vector(result, "bus2.v"), space_vector(result, "grid.i")


def at_the_machine(result):
    return space_vector(result, "wpg1.v"), -space_vector(result, "wpg1.i")


@pytest.mark.parametrize(
    ("unit", "terminal"),
    [
        ({"control": "nfscm", "model": "switched"}, at_the_source),
        ({"control": "gfl", "model": "averaged", "delay": 1e-4}, at_the_source),
        ({"kind": "machine"}, at_the_machine),
    ],
)
def test_an_injection_in_time_sees_the_same_matrix(unit, terminal):
    scenario = converter(**unit)
    found = scan(scenario, lower=5, upper=125, count=3)
    seen = injected(scenario, found.freq_hz, terminal)
    errors = np.linalg.norm(seen - found.impedance, axis=(1, 2)) / np.linalg.norm(seen, axis=(1, 2))
    assert errors.max() < 0.01


def test_bands_end_where_the_least_resistance_is_zero_however_few_the_points():
    scenario = converter(control="gfl")
    coarse, fine = scan(scenario, count=2), scan(scenario, count=500)
    ((lower, upper),) = coarse.non_passive
    assert lower == 0.1 and fine.non_passive[0][1] == pytest.approx(upper)
    assert np.array_equal(fine.passivity < 0, fine.freq_hz < upper)


def test_a_unit_that_is_unstable_by_itself_is_called_so():
    assert not scan(converter(control="dvoc", r_active=0), count=2).stable


def test_the_nominal_frequency_itself_can_be_asked_for():
    at, beside = (scan(converter(), lower=f, upper=f, count=1).impedance for f in (60, 60.001))
    assert at == pytest.approx(beside, abs=1e-4)


@pytest.mark.parametrize(
    ("unit", "options", "message"),
    [
        ({}, {"unit": "wpg7"}, "did you mean 'wpg1'"),
        ({}, {"lower": 0}, "lower"),
        ({}, {"upper": math.nan}, "upper"),
        ({}, {"lower": 50, "upper": 5}, "must not be above"),
        ({}, {"count": 2.5}, "count"),
        ({}, {"count": 1}, "count of 1"),
        ({"connected": False}, {}, "breaker open"),
    ],
)
def test_bad_input_is_named(unit, options, message):
    with pytest.raises(fluxsync.InputError, match=message):
        scan(converter(**unit), **options)


def test_the_command_marks_the_bands_and_keeps_its_files(tmp_path):
    scenario, out = tmp_path / "one.toml", tmp_path / "out"
    scenario.write_text('case = "single-converter"\nduration = 1\ncontrol = "gfl"\n')
    words = ["scan", str(scenario), "--unit", "wpg1", "--compiler", "embedded", "--count", "9"]

    def command(*more):
        return CliRunner().invoke(app, [*words, *more], catch_exceptions=False).stdout

    table = command("--out", str(out)).splitlines()[1:10]
    assert command("--csv") == (out / "scan.csv").read_text()
    rows = list(csv.DictReader((out / "scan.csv").read_text().splitlines()))
    marked = [line.endswith("not passive") for line in table]
    assert marked == [row["passive"] == "0" for row in rows] and marked[0] and not marked[-1]
    assert marked == [float(row["passivity"]) < 0 for row in rows]
    assert float(rows[-1]["x_dd"]) > 0 and (out / "scan.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(fluxsync.InputError, match="--overwrite"):
        command("--out", str(out))


@pytest.mark.parametrize(("control", "model"), [("nfscm", "switched"), ("gfl", "averaged")])
def test_an_injection_sees_the_rate_hold_and_delay_of_a_sampled_law(control, model):
    delay = int(control == "nfscm")
    scenario = converter(control=control, model=model, sample_hz=3060, sample_delay=delay)
    found, continuous = (
        scan(each, lower=25, upper=400, count=3) for each in (scenario, converter(control=control))
    )
    seen = injected(scenario | {"step": 5e-6}, found.freq_hz, at_the_source)
    errors, without = (
        np.linalg.norm(seen - each.impedance, axis=(1, 2)) / np.linalg.norm(seen, axis=(1, 2))
        for each in (found, continuous)
    )
    assert errors.max() < 0.02 and (errors < without).all()
