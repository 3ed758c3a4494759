"""An exported FMU in stock fmpy, as a co-simulation slave at the importer's own step."""

import contextlib
import ctypes
import functools
import subprocess
import sys
import zipfile
from posixpath import normpath

import fmpy
import numpy as np
import pytest
from compilers.openmodelica.plants import (
    balanced,
    built,
    four_farms,
    inputs,
    needs_omc,
    parameters,
    started,
)
from fmpy.fmi1 import FMICallException
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu

from fluxsync._assembly import modelica
from fluxsync._compilers import compile_model

pytestmark = needs_omc

UNITS = ("wpg1", "wpg2", "wpg3", "wpg4")
LINKS = [f"{unit}_vdc" for unit in UNITS]
POLES = [f"bus5.short.pole[{k}].closed" for k in (1, 2, 3)]
STRIKE, CLEAR = 0.005, 0.025  # s
OMEGA = 2 * np.pi * 60


@pytest.fixture(scope="module")
def export():
    return compile_model(modelica.with_values(four_farms()), "Plant", "openmodelica", portable=True)


def _phases(name):
    return [f"{name}[{k}]" for k in (1, 2, 3)]


@contextlib.contextmanager
def running(build, start=0.0, stop=None):
    """The plant at its operating point, as a slave that takes variables by name."""
    slave = Slave(build)
    slave.fmu.instantiate()
    try:
        slave.fmu.setupExperiment(startTime=start, stopTime=stop)
        if build.compiler == "embedded":  # the plant that runs use, which holds no values
            slave.put(parameters() | inputs())
        slave.fmu.enterInitializationMode()
        slave.put(steady()[0] | gates(0.0))
        slave.fmu.exitInitializationMode()
        yield slave
    finally:
        slave.fmu.freeInstance()


class Slave:
    def __init__(self, build):
        description = described(build.directory)
        self.fmu = FMU2Slave(
            guid=description.guid, unzipDirectory=build.directory, modelIdentifier="Plant"
        )
        self.reference = {v.name: v.valueReference for v in description.modelVariables}

    def put(self, values):
        self.fmu.setReal([self.reference[name] for name in values], list(values.values()))

    def get(self, names):
        return np.array(self.fmu.getReal([self.reference[name] for name in names]))


@functools.cache
def described(directory):
    return fmpy.read_model_description(directory, validate=False)


@functools.cache
def steady():
    """The steady pitch and field inputs, and the phasor of each bridge's duty."""
    plant, held, swings = started("openmodelica"), {}, {}
    for unit in UNITS:
        keys = ("e0[1]", "e0[2]", "angle0", "turbine.pitch", "generator.field0")
        real, imaginary, angle, pitch, field = plant.get(*(f"{unit}.{key}" for key in keys))
        bridge = complex(real, imaginary) * np.exp(1j * np.radians(angle - 30))
        swings[unit] = bridge * 575 * np.sqrt(2 / 3) / 1110
        held |= {f"{unit}_pitch_command": pitch, f"{unit}_field_voltage": field}
    return held, swings


def gates(time):
    return {
        name: 0.5 + duty
        for unit, swing in steady()[1].items()
        for name, duty in zip(_phases(f"{unit}_gate"), balanced(swing, OMEGA * time), strict=True)
    }


def fault(is_on):
    return dict.fromkeys(_phases("bus5_fault"), float(is_on))


def ride_through(slave, h, end):
    """Bus 5's voltages and the DC voltages each millisecond, under steady averaged gates."""
    rows = []
    for step in range(round(end / h)):
        middle = (step + 0.5) * h
        slave.put(gates(middle) | fault(STRIKE < middle < CLEAR))
        slave.fmu.doStep(step * h, h)
        if (step + 1) % round(1e-3 / h) == 0:
            rows.append(slave.get(_phases("bus5_v") + LINKS))
    return np.array(rows)


def magnitudes(rows):
    return np.sqrt(2 / 3 * (rows[:, :3] ** 2).sum(axis=1))


def test_it_is_valid_described_and_carries_its_sources(export):
    assert validate_fmu(str(export.fmu)) == []
    description = fmpy.read_model_description(export.fmu)
    assert description.modelExchange and description.coSimulation
    ports = [v for v in description.modelVariables if v.causality in ("input", "output")]
    assert len(ports) > 100
    assert [v.name for v in ports if not (v.unit and v.description)] == []
    files = description.buildConfigurations[0].sourceFileSets[0].sourceFiles
    assert "Plant.c" in files
    assert all(zipfile.Path(export.fmu, normpath(f"sources/{file}")).exists() for file in files)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the libraries that ldd lists")
def test_it_needs_only_the_c_library(export):
    (binary,) = export.directory.glob("binaries/*/*")
    lines = subprocess.check_output(["ldd", binary], text=True).splitlines()
    system = ("linux-vdso", "ld-linux", "libc.so", "libm.so", "libpthread.so", "libdl.so")
    assert [line for line in lines if not any(name in line for name in system)] == []


@pytest.mark.parametrize("h", [5e-6, 5e-5, 2.5e-4, 1e-3])
def test_it_rides_through_a_fault_quietly_at_any_step(export, h, capfd):
    """The reference is the embedded route's FMU, whose own solver locates each current zero."""
    with running(export) as slave, running(built("embedded")) as reference:
        rows, expected = ride_through(slave, h, 0.06), ride_through(reference, h, 0.06)
    if sys.platform != "win32":
        ctypes.CDLL(None).fflush(None)
    assert tuple(capfd.readouterr()) == ("", "")
    magnitude = magnitudes(rows)
    assert magnitude[:5] == pytest.approx(1.006, abs=0.03)  # the published power flow
    assert magnitude[6:25].max() < 0.02
    peak, expected_peak = magnitude[25:].max(), magnitudes(expected)[25:].max()
    print(f"{h:g} s: {peak:.3f} pu after clearing, embedded {expected_peak:.3f} pu")
    assert peak == pytest.approx(expected_peak, abs=0.03)
    assert magnitude[-10:].mean() == pytest.approx(1, abs=0.15)
    assert rows[:, 3:] == pytest.approx(1110, rel=0.05)


@pytest.mark.parametrize(("h", "count"), [(0.02, 5), (0.1, 1), (1.0, 1)])
def test_a_long_step_clears_a_fault_as_the_embedded_route_does(export, h, count):
    """Held gates put DC on the fault, so its poles open some 70 ms on, inside a long step."""
    rows = []
    for build in (export, built("embedded")):
        with running(build) as slave:
            ride_through(slave, 1e-3, CLEAR)
            slave.put(fault(False))
            assert slave.get(POLES).all()
            for step in range(count):
                slave.fmu.doStep(CLEAR + step * h, h)
                rows.append(slave.get(_phases("bus5_v") + LINKS))
            assert not slave.get(POLES).any()
    ours, expected = np.split(np.array(rows), 2)
    errors = abs(ours - expected) / ([1] * 3 + [1110] * 4)
    print(f"{h:g} s: within {errors.max():.1e} pu")
    assert errors.max() < 0.03


def test_an_input_follows_its_derivative_across_the_step(export):
    """One step of a ramp has the effect of the importer's own fine staircase."""
    name, slope, h = "wpg1_storage_command", 1e7, 2e-3  # A/s, s
    with running(export) as whole, running(export) as stairs, running(export) as held:
        (first,) = whole.get([name])
        whole.fmu.setRealInputDerivatives([whole.reference[name]], [1], [slope])
        whole.fmu.doStep(0.0, h)
        held.fmu.doStep(0.0, h)
        for time in np.arange(400) * h / 400:
            stairs.put({name: first + slope * (time + h / 800)})
            stairs.fmu.doStep(time, h / 400)
        assert whole.get([name]) == pytest.approx(first + slope * h)
        ramped, expected, still = (s.get(["wpg1_p_storage"])[0] for s in (whole, stairs, held))
    assert abs(expected - still) > 0.1
    assert ramped - still == pytest.approx(expected - still, rel=0.03)


@pytest.mark.parametrize("start", [0.0, 1000.0])
def test_rounded_times_and_tiny_steps_reach_the_stop_time(export, start):
    stop, bus = start + 3e-4, _phases("bus5_v")
    with running(export, start, stop) as whole, running(export, start, stop) as pieces:
        before = whole.get(bus)
        whole.fmu.doStep(start, 3e-4)
        pieces.fmu.doStep(start, 1e-17)
        for step in range(3):
            pieces.fmu.doStep(start + step * 1e-4, 1e-4 + 1e-12)
        assert pieces.get(bus) == pytest.approx(whole.get(bus), abs=1e-4)
        assert abs(whole.get(bus) - before).max() > 0.05


@pytest.mark.parametrize(
    ("time", "h", "said"),
    [
        *((0.0, h, "not positive and finite") for h in (0.0, -1e-3, np.nan, np.inf)),
        *((time, 1e-3, "must start at t = 0 s") for time in (0.5, np.nan, np.inf)),
        (0.0, 2.0, "past the stop time"),
    ],
)
def test_a_wrong_step_is_refused_with_its_cause(export, time, h, said, capfd):
    with running(export, stop=1.0) as slave:
        slave.fmu.setDebugLogging(True, ["logStatusError"])
        with pytest.raises(FMICallException, match="error"):
            slave.fmu.doStep(time, h)
        assert said in capfd.readouterr().out
        assert slave.get(LINKS) == pytest.approx(1110)


def test_a_failure_inside_a_step_ends_it_and_refuses_the_next(export):
    with running(export) as slave:
        slave.put({"wpg1_gate[1]": np.nan})
        with pytest.raises(FMICallException):
            slave.fmu.doStep(0.0, 1000.0)
        with pytest.raises(FMICallException):
            slave.fmu.doStep(0.0, 1e-3)
