"""Small files of the kinds that real ones are. Their values come from pandapower 3.5.6,
pypowsybl 1.16.1 or a closed form."""

from pathlib import Path

import pytest
from pytest import approx

from fluxsync import powerflow

DATA = Path(__file__).with_name("data")


@pytest.mark.parametrize(
    ("name", "bus", "pu", "degrees", "note"),
    [
        ("spare_bus.m", 3, 0.99778, -2.144, "no slack generator is connected: bus 4."),
        ("infinite_bus.raw", 2, 1.01, 3.858, "the source source1 holds it at 1.03 pu"),
        ("ohms_kw.m", 2, 0.99527, -0.100, "60 Hz"),
        ("converts.m", 2, 0.99527, -0.100, "60 Hz"),
        ("feeder.mat", 2, 0.99527, -0.100, "60 Hz"),
        ("dcline.m", 3, 0.99918, -1.233, "1-3 (20 MW from bus 1, 20 MW into bus 3)"),
        ("zero_x.raw", 3, 0.99778, -2.144, "Ties without impedance got x = 1e-06 pu"),
        ("zero_x.raw", 4, 0.99778, -2.144, "branch 3-4"),
        ("table.raw", 4, 0.97894, -4.281, "transformer 3-4 (times 1)"),
    ],
)
def test_the_voltage_is_right_and_a_note_says_how(volts, name, bus, pu, degrees, note):
    flow = powerflow(DATA / name)
    assert flow.voltage[bus] == volts(pu, degrees)
    assert note in " ".join(flow.notes)


def test_reactive_limits_give_the_stored_solution(volts):
    flow = powerflow(DATA / "reactive_limit.raw", reactive_limits=True)
    assert flow.voltage[2] == volts(0.93778, -1.814)
    assert flow.power["wpg2"] == approx(40 + 5j)
    assert "differ from those in the file" not in " ".join(flow.notes)
    assert "solved with limits" in powerflow(DATA / "reactive_limit.raw").notes[-1]


def test_a_unit_without_reactive_range_holds_its_mvar(sample):
    flow = powerflow(DATA / "fixed_q.raw")
    assert abs(flow.voltage[2]) == approx(0.92346, abs=5e-6)
    assert "no reactive range: generator wpg2" in flow.notes[0]
    assert sample("fixed_q.raw").flow(("40,0,0,0", "40,0,12,12")).power["wpg2"] == 40 + 12j


def test_units_on_the_slack_bus_keep_their_dispatch():
    power = powerflow(DATA / "slack_pair.m").power
    assert (power["wpg1"].real, power["wpg2"].real) == approx((70, 10))


def test_a_unit_holds_a_remote_bus():
    voltage = powerflow(DATA / "remote.raw").voltage
    assert (abs(voltage[2]), abs(voltage[3])) == approx((1.01490, 1.0), abs=5e-6)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("made-up", "made-up", "does not converge"),
        ("1,3,'1'", "1,9,'1'", "unknown bus 9"),
        ("999,-999,1.0,0,100", "999,-999,138,0,100", "voltage is 138"),
    ],
)
def test_an_error_carries_the_notes(sample, old, new, cause):
    error, note = sample("type1_generator.raw").refusal((old, new)).split("\n")
    assert cause in error
    assert note == "note: Out of service, being on a bus of type 1: generator wpg2."
