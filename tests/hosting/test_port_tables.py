"""What is wrong with a file or its port table is named."""

import struct
import sys
import tomllib

import pytest
from support import phases, simulate

from fluxsync import InputError
from fluxsync._hosting.quantities import COMMANDS, READINGS, Rating
from fluxsync.scenarios._load import load_scenario

WINDOWS_32 = b"MZ".ljust(60) + struct.pack("<I4sH", 64, b"PE\0\0", 0x14C)
LINUX_ARM = b"\x7fELF".ljust(18) + struct.pack("<H", 40)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("law.dll", WINDOWS_32, "law.dll is built for Windows on 32-bit x86, and cannot run here"),
        ("law.so", LINUX_ARM, "law.so is built for Linux on 32-bit ARM"),
        ("law.so", b"version https://git-lfs", "law.so is not a shared library"),
        ("law.so", b"", "law.so is not a shared library"),
        ("law.fmu", b"PK", "law.fmu cannot be read as an FMU"),
        ("law.so", None, "law.so: no such file"),
    ],
)
def test_a_wrong_file(scenario, tmp_path, name, content, words):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_scenario(scenario(tmp_path / name))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems' loaders check the length")
def test_a_library_that_is_cut_short(droop, scenario, tmp_path):
    (tmp_path / "law.so").write_bytes(droop.read_bytes()[:5000])
    with pytest.raises(InputError, match="is cut short"):
        load_scenario(scenario(tmp_path / "law.so"))


@pytest.mark.parametrize(
    ("macro", "words"),
    [("NO_OUTPUTS", "does not export Model_Outputs"), ("PERIOD=0", "SampleTime is 0 s")],
)
def test_a_library_that_lacks_something(build_library, scenario, macro, words):
    with pytest.raises(InputError, match=words):
        load_scenario(scenario(build_library(macro)))


def test_unmapped_ports_are_listed_with_a_table_to_fill_in(droop, scenario, tmp_path):
    (empty := tmp_path / "ports.toml").write_text("[inputs]")
    with pytest.raises(InputError, match="has unmapped inputs: V, Ia, Ib, Ic, Pset, ") as caught:
        load_scenario(scenario(droop, ports=str(empty)))
    printed = str(caught.value).partition("\n\n")[2]
    assert 'Ia = ""  # Current into the inverter; kA' in printed
    table = tomllib.loads(printed)
    assert (table["inputs"]["V"], table["inputs"]["v_ref"], table["outputs"]["m"]) == (
        "v",
        "v_ref",
        "m",
    )
    empty.write_text(printed)
    with pytest.raises(InputError, match="has unmapped inputs: Ia, Ib, Ic, Pset, in_c"):
        load_scenario(scenario(droop, ports=str(empty)))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"inputs": {"Ib": ""}}, "has the unmapped input Ib"),
        ({"inputs": {"V": ["v_a", "", "v_c"]}}, "has the unmapped input V"),
        ({"inputs": {"Iz": "i_a"}}, "inputs.iz: unknown input 'iz'"),
        ({"inputs": {"Ia": "ia"}}, "unknown quantity 'ia'; did you mean 'i_a'"),
        ({"inputs": {"Ia": "i_a in kV"}}, "i_a can be in A, kA, pu or %, not in kV"),
        ({"inputs": {"Pset": "p_ref in mW"}}, "not in mW"),
        ({"inputs": {"Ia": "v_a"}}, "Ia declares the unit 'kA'. Give one"),
        ({"inputs": {"in_real": "vdc"}}, "in_real declares no unit"),
        ({"inputs": {"Ia": "i_a + 1"}}, 'should be text such as "v_a in kV"'),
        ({"inputs": {"Ia": float("nan")}}, "finite"),
        ({"inputs": {"V": "v_a"}}, "width is 3, so it takes a list of 3"),
        ({"inputs": {"V": ["v_a", "v_b"]}}, "width is 3, but the list has 2"),
        ({"outputs": {"m": ""}}, "has no output that is mapped to the bridge"),
        ({"outputs": {"m": ["m_a", "m_b", ""]}}, "needs three phases .* give m_a, m_b"),
        ({"outputs": {"m": ["m_a", "m_b", "duty_c"]}}, "needs three phases of one quantity"),
        ({"outputs": {"clock": "frequency in Hz"}}, "Hertz gives frequency, and clock gives"),
        ({"outputs": {"m": "0 * m"}}, "cannot be 0"),
        ({"outputs": {"clock": "v_a"}}, "unknown quantity 'v_a'"),
        ({"parameters": {"slope": 3}}, "less than or equal to 0.2"),
        ({"inputs": 3}, "should be a table"),
        ({"warm_up": -1}, "warm_up: should be greater than or equal to 0"),
        ({"interface": "co-simulation"}, "only an FMU has interfaces"),
        ({"ports": "nowhere.toml"}, "nowhere.toml: no such file"),
    ],
)
def test_a_wrong_table(droop, scenario, keys, words):
    with pytest.raises(InputError, match=words):
        load_scenario(scenario(droop, **keys))


def test_only_control_takes_one(droop, scenario):
    with pytest.raises(InputError, match="only the key control takes a library or an FMU"):
        load_scenario(scenario(droop, unit={"limiter": str(droop)}))


def test_the_bases_of_physical_units():
    """A 2 MVA inverter at 690 V and 50 Hz has 1673.5 A RMS, and a base of 0.23805 ohm."""
    plant = {"v_ac": 690, "v_dc": 1200, "x_filter": 0.1, "b_filter": 0.05, "r_filter": 0.01}
    rating = Rating(2, 690, 50, plant)
    expected = {
        ("v_a", "V"): 563.38,
        ("v_rms", "kV"): 0.69,
        ("il_b", "kA"): 1.6735 * 2**0.5,
        ("idc", "A"): 1666.7,
        ("q", "kvar"): 2000,
        ("p", "%"): 100,
        ("l_filter", "uH"): 75.774,
        ("c_filter", "mF"): 0.66858,
        ("r_filter", "ohm"): 0.0023805,
    }
    found = {(name, unit): READINGS[name].gain(unit, rating) for name, unit in expected}
    assert found == pytest.approx(expected, rel=1e-4)
    assert COMMANDS["frequency"].gain("rad/s", rating) == pytest.approx(314.159)


def test_a_duty_is_half_a_modulation_index(droop, run):
    index = run(droop, cold=True, warm_up=1)
    duty = run(droop, cold=True, warm_up=1, outputs={"m": "2 * duty"})
    assert phases(duty, "wpg1.il") == pytest.approx(phases(index, "wpg1.il"), abs=1e-9)


def test_gates_take_the_modulators_place_and_stay_between_0_and_1(droop, scenario):
    """The library gives these three inputs back as outputs."""
    inputs = {"in_real": 0.25, "in_f": 7, "in_i8": -1}
    outputs = {"m": "", "out_real": "gate_a", "out_f": "gate_b", "out_i8": "gate_c"}
    source = scenario(droop, 0.001, inputs=inputs, outputs=outputs) | {"model": "switched"}
    source["record"]["signals"].append("wpg1.gate_?")
    assert phases(simulate(source), "wpg1.gate")[:, -1] == pytest.approx([0.25, 1, 0])


def test_it_can_open_the_breaker_and_block_the_gates(droop, run):
    outputs = {"out_real": "breaker", "out_i32": "gates_blocked"}
    step = {"kind": "setpoint", "time": 0.01, "unit": "wpg1", "mw": 0}
    inputs = {"in_real": "0.02 * p_ref in MW", "in_i32": 1}
    result = run(droop, 0.05, events=[step], inputs=inputs, outputs=outputs)
    assert (result["wpg1.breaker"][[0, -1]] == [1, 0]).all()
    assert result["wpg1.gates_blocked"][-1] == 1
