"""FluxSyncMSL with real parts of the Modelica Standard Library, against closed forms."""

import re
import tomllib

import numpy as np
import pytest
from compilers.openmodelica.plants import needs_omc
from library.simulators import (
    by_openmodelica,
    examples_of,
    harmonics,
    needs_msl,
    phases,
    press_simulate,
    source_of,
)
from scipy.optimize import brentq

from fluxsync import modelica_path

LIBRARIES = ("FluxSync", "FluxSyncMSL")
TURNS = np.exp(-2j * np.pi / 3 * np.arange(3))
# A resistor from phase b to ground is the only load, so the current has all three sequences.
ONE_PHASE = """
model OnePhase
  FluxSync.Network.VoltageSource grid(r=0.1, x=0.2, magnitude=1, shift=0, frequency=60, strength=1);
  FluxSyncMSL.ACAdapter adapter(v_ac=20e3, mva=10);
  Modelica.Electrical.Polyphase.Basic.PlugToPin_p phase(k=2);
  Modelica.Electrical.Analog.Basic.Resistor load(R=50);
  Modelica.Electrical.Analog.Basic.Ground ground;
  FluxSync.Network.CapacitorBank stray(b=0.5);
equation
  connect(grid.p, adapter.ac);
  connect(grid.p, stray.p);
  connect(adapter.plug, phase.plug_p);
  connect(phase.pin_p, load.p);
  connect(load.n, ground.p);
  annotation(experiment(StopTime=0.2, Interval=2e-5, Tolerance=1e-8));
end OnePhase;
"""
# Our side sets the voltage, and the other is grounded at its positive pin.
DISCHARGE = """
model Discharge
  FluxSync.Converter.DCLink link(c=0.05, v0=1000);
  FluxSyncMSL.DCAdapter adapter;
  Modelica.Electrical.Analog.Basic.Resistor load(R=4);
  Modelica.Electrical.Analog.Basic.Ground ground;
equation
  connect(link.p, adapter.dc);
  connect(adapter.pin_p, load.p);
  connect(adapter.pin_n, load.n);
  connect(adapter.pin_p, ground.p);
  annotation(experiment(StopTime=0.5, Tolerance=1e-8));
end Discharge;
"""
RIGID = """
model Rigid
  FluxSync.Machines.RoundRotor generator(h=2, field=1);
  FluxSyncMSL.ShaftAdapter adapter(w_base=100, mva=1, phi(fixed=true));
  Modelica.Mechanics.Rotational.Components.Inertia wheel(J=600);
  Modelica.Mechanics.Rotational.Sources.ConstantTorque brake(tau_constant=-5000);
equation
  connect(generator.shaft, adapter.shaft);
  connect(adapter.flange, wheel.flange_a);
  connect(wheel.flange_b, brake.flange);
end Rigid;
"""


def motor_start(result):
    """The steady state of the T equivalent circuit, in ohms, behind the grid's."""
    omega, ohms = 2 * np.pi * 50, 400**2 / 50e3
    grid, capacitors = (0.005 + 0.02j) * ohms, ohms / 0.3j

    def steady(slip):
        rotor = 0.08 / slip + 0.8e-3j * omega
        gap = 1 / (1 / rotor + 1 / (30e-3j * omega))
        motor = 0.06 + 0.8e-3j * omega + gap
        current = 400 * np.sqrt(2 / 3) / (1 + grid / motor + grid / capacitors) / motor
        torque = 1.5 * abs(current) ** 2 * gap.real / (omega / 2)
        return torque, current, 1.5 * abs(current) ** 2 * motor.real

    slip = brentq(lambda s: steady(s)[0] - 250 * ((1 - s) * omega / 2 / 154) ** 2, 1e-4, 0.1)
    _, current, power = steady(slip)
    assert 1 - result["motor.wMechanical"][-1] / (omega / 2) == pytest.approx(slip, rel=1e-4)
    found = [harmonics(result, wave, 1.2, 50)[1] for wave in phases(result, "motor.is[{}]")]
    assert found == pytest.approx(current * TURNS, rel=1e-3)
    assert result["adapter.power"][-1] == pytest.approx(power, rel=1e-4)
    ours = (phases(result, "adapter.ac.v[{}]") * phases(result, "adapter.ac.i[{}]")).sum(axis=0)
    assert 2 / 3 * 50e3 * ours == pytest.approx(result["motor.powerBalance.powerStator"], abs=1e-3)


def battery_on_grid(result):
    """The bridge's voltage is in proportion to the link's, which its power pulls down."""
    for end, lead in ((0.3, 6), (0.6, -6)):

        def steady(vdc, lead=lead):
            bridge = 0.85 * vdc / 2 / (575 * np.sqrt(2 / 3)) * np.exp(1j * np.radians(lead))
            current = (bridge - 1) / (0.02 + 0.15j)
            return 2e6 * (bridge * current.conjugate()).real, current

        vdc = brentq(lambda v: v * (1120 - v) / 0.01 - steady(v)[0], 900, 1300)
        drawn, current = steady(vdc)
        sample = np.searchsorted(result["time"], end - 1e-3)
        now = {name: values[sample] for name, values in result.items()}
        assert (now["link.v"], -now["dc.power"]) == pytest.approx((vdc, drawn), rel=1e-4)
        assert now["ac.power"] == pytest.approx(2e6 * current.real, rel=1e-4)
        assert now["ac.power"] == pytest.approx(np.sign(lead) * 1.4e6, rel=0.1)
        amperes = [harmonics(result, wave, end)[1] for wave in phases(result, "grid.i[{}]")]
        assert amperes == pytest.approx(2e6 * np.sqrt(2 / 3) / 575 * current * TURNS, rel=1e-3)
        # The balance of power, from what the Standard Library's own sources measure.
        into_grid = sum(now[f"grid.v[{k}]"] * now[f"grid.i[{k}]"] for k in (1, 2, 3))
        lost = now["resistance.LossPower"] + 2e6 * 0.02 * abs(current) ** 2
        assert -1120 * now["cells.i"] == pytest.approx(into_grid + lost, rel=1e-4)


def shaft_torsion(result):
    """Two masses on a damped spring: a step response of second order, and their momentum."""
    speed = 60 * np.pi
    turbine, generator = 16e3, 2 * 100e6 / speed**2
    reduced = 1 / (1 / turbine + 1 / generator)
    decay = 20e3 / (2 * reduced)
    ring = np.sqrt(60e6 / reduced - decay**2)
    t = np.maximum(result["time"] - 0.05, 0)
    share = 50e3 * generator / (turbine + generator)
    swing = np.exp(-decay * t) * (np.cos(ring * t) - decay / ring * np.sin(ring * t))
    assert result["spring.tau"] == pytest.approx(-share * (1 - swing), abs=1e-3 * share)
    gained = turbine * (result["turbine.w"] - speed)
    gained += generator * speed * (result["generator.speed"] - 1)
    assert gained == pytest.approx(50e3 * t, abs=1e-4 * 50e3 * t[-1])
    ours = 100e6 * result["generator.shaft.torque"] * result["generator.speed"]
    assert -result["adapter.power"] == pytest.approx(ours, abs=1e-3)
    assert (ring / (2 * np.pi), share / 1e3) == pytest.approx((19.1, 13), abs=0.05)


def flywheel(result):
    energy = 4e6 + 1e6 * (5 - abs(result["time"] - 5))
    assert result["wheel.w"] == pytest.approx(np.sqrt(2 * energy / 200), rel=1e-6)
    assert result["drive.shaft.speed"] == pytest.approx(result["wheel.w"] / 300)
    assert result["adapter.power"] == pytest.approx(1e6 * result["drive.power"])


CHECKS = {
    "FluxSyncMSL.Examples.MotorStart": motor_start,
    "FluxSyncMSL.Examples.BatteryOnGrid": battery_on_grid,
    "FluxSyncMSL.Examples.ShaftTorsion": shaft_torsion,
    "FluxSyncMSL.Examples.Flywheel": flywheel,
}


def test_every_example_has_a_check():
    assert examples_of("FluxSyncMSL") == CHECKS.keys()


def test_the_core_names_no_other_library():
    for file in (modelica_path() / "FluxSync").rglob("*.mo"):
        code = re.sub(r'"(\\.|[^"\\])*"', "", file.read_text("utf-8"))
        assert not re.search(r"\b(Modelica|FluxSyncMSL|uses)\b", code), file


def test_both_libraries_have_the_packages_version():
    project = tomllib.loads((modelica_path().parent / "pyproject.toml").read_text("utf-8"))
    texts = "".join(source_of(f"{library}.package") for library in LIBRARIES)
    found = re.findall(r'(?<!Modelica\()version="(.*?)"', texts)
    assert found == [project["project"]["version"]] * 3


@needs_omc
@needs_msl
class TestWithTheStandardLibrary:
    @pytest.mark.parametrize("example", CHECKS)
    def test_an_example_meets_its_closed_form(self, example, tmp_path):
        CHECKS[example](by_openmodelica(tmp_path, example, LIBRARIES))

    def test_a_single_phase_returns_through_the_ground(self, tmp_path):
        result = by_openmodelica(tmp_path, "OnePhase", LIBRARIES, ONE_PHASE)
        voltages = TURNS / (1 + (0.1 + 0.2j) * (0.5j + np.array([0, 40 / 50, 0])))
        found = [harmonics(result, wave, 0.2)[1] for wave in phases(result, "stray.v[{}]")]
        assert found == pytest.approx(voltages, rel=1e-4)
        amperes = voltages[1] * 20e3 * np.sqrt(2 / 3) / 50
        assert harmonics(result, result["ground.p.i"], 0.2)[1] == pytest.approx(amperes, rel=1e-4)
        assert result["adapter.power"] == pytest.approx(result["load.LossPower"], abs=1e-3)

    def test_our_link_discharges_into_a_resistor_grounded_anywhere(self, tmp_path):
        result = by_openmodelica(tmp_path, "Discharge", LIBRARIES, DISCHARGE)
        volts = 1000 * np.exp(-result["time"] / 0.2)
        assert result["load.n.v"] == pytest.approx(-volts, rel=1e-4)
        assert result["adapter.power"] == pytest.approx(result["load.LossPower"])

    def test_an_inertia_on_the_flange_adds_to_the_inertia_constant(self, tmp_path):
        """600 kg m2 at 100 rad/s hold 3 s of 1 MVA, and the brake has 0.5 pu of torque."""
        result = by_openmodelica(tmp_path, "Rigid", LIBRARIES, RIGID)
        t = result["time"]
        assert result["generator.speed"] == pytest.approx(1 - 0.5 / (2 * (2 + 3)) * t, rel=1e-5)
        assert result["wheel.phi"] == pytest.approx(100 * t - 2.5 * t**2, abs=1e-3)

    @pytest.mark.parametrize(
        ("name", "source", "base"),
        [("Rigid", RIGID, "w_base"), ("OnePhase", ONE_PHASE, "v_ac")],
        ids=["shaft", "ac"],
    )
    def test_a_negative_base_is_refused(self, name, source, base, tmp_path):
        reply = press_simulate(tmp_path, name, LIBRARIES, source.replace(f"{base}=", f"{base}=-"))
        assert 'resultFile = ""' in reply.value
        assert f"The bases {base} and mva" in reply.value + reply.messages
