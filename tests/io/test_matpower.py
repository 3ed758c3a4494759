import numpy as np
import pytest
from pytest import approx

from fluxsync.grid._solver import solve
from fluxsync.io import load_case

NAMES = "mpc.bus_name"


def test_the_same_grid_in_toml_is_the_same_case(sample):
    ours, theirs = sample("ring.toml").load(), sample("ring.m").load()
    for part in ("branches", "loads", "shunts", "generators"):
        assert getattr(theirs, part) == getattr(ours, part)
    assert [bus.name for bus in theirs.buses] == [bus.name for bus in ours.buses]
    assert "60 Hz is assumed" in theirs.notes[0]
    assert "wpg2 (100 to 170 MVA)" in theirs.notes[1]


@pytest.mark.parametrize("name", ["case24_ieee_rts", "case118", "case300"])
def test_voltages_match_pypower_on_its_own_cases(name, tmp_path):
    # PYPOWER builds its own admittance matrix and bus types; only Newton's loop is shared.
    from pypower import api

    data = getattr(api, name)()
    text = f"function mpc = {name}\nmpc.baseMVA = {data['baseMVA']};\n"
    for table in ("bus", "gen", "branch"):
        rows = ";\n".join(" ".join(map(str, row)) for row in data[table])
        text += f"mpc.{table} = [{rows}];\n"
    (tmp_path / "case.m").write_text(text)
    case = load_case(tmp_path / "case.m")
    flow = solve(case)
    solved, converged = api.runpf(data, api.ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-10))
    assert converged
    expected = solved["bus"][:, 7] * np.exp(1j * np.radians(solved["bus"][:, 8]))
    assert list(flow.voltage.values()) == approx(expected, abs=1e-8)
    for unit in case.generators:
        assert abs(flow.power[unit.name].real) <= 0.8 * unit.mva + 1e-6
        assert abs(flow.power[unit.name]) <= 0.9 * unit.mva + 1e-6


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\t0.01\t0.08\t", " 1e-2 ... it's continued\n +.08D0 "),
        ("1\t2\t0.01\t0.08\t0.1\t0\t0\t0\t0\t0\t1;", "1,2,0.01, 0.08,0.1,0,0,0,0,0,1 % ] '"),
        (";\n\t2\t3", "; 2\t3"),
        (NAMES, "%{\nmpc.baseMVA = 1;\n%{\n%}\nmpc.gen = [];\n%}\n" + NAMES),
        ("mpc.baseMVA = 100;", "mpc.baseMVA = 5, MPC.BASEMVA=[100] # Octave"),
        ("'Works'};", '"Works"};\nend\nfunction helper\nmpc.baseMVA = 1;'),
        ("function mpc = ring", ""),
        ("function mpc = ring", "function [mpc] = ring()\nmpc = struct();"),
    ],
)
def test_other_spellings_mean_the_same(sample, old, new):
    ring = sample("ring.m")
    assert ring.load((old, new)) == ring.load()


def test_version_1_and_other_variable_names(sample):
    ring = sample("ring.m")
    expected, text = ring.load(), ring.text
    ring.text = text.replace("mpc.", "")
    assert ring.load(("function mpc", "function [baseMVA, bus, gen, branch]")) == expected
    ring.text = text.replace("mpc", "grid")
    assert ring.load() == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (NAMES, "mpc = scale_load(2, mpc);\n" + NAMES, "line 22: `mpc = scale_load"),
        ("];\nmpc.gen", "] / 1000;\nmpc.gen", "line 6: BUS_I should be a whole number"),
        ("];\nmpc.gen", "]';\nmpc.gen", "row 1 of mpc.bus: this row of mpc.bus ends before GS"),
        ("= 100;", "= [100 1];", "baseMVA should be one number"),
        ("150\t60", "15O\t60", "line 8: this row cannot be read: '15O' is not a number"),
        ("0.02\t", "0,02\t", "line 17: commas and spaces"),
        ("150\t60", "150", "line 8: this row has 12 columns, but the first has 13"),
        ("150\t60", "NaN\t60", "line 8: PD should be a number"),
        ("3\t4\t0.002", "3\t44\t0.002", "line 20: T_BUS: unknown bus 44"),
        ("\t4\t1\t40", "\t3\t1\t40", "line 9: bus 3 is defined twice"),
        ("];\nmpc.bus_name", "\nmpc.bus_name", "line 15: `mpc.branch = [  1 2 ...` lacks"),
        ("mpc.gen =", "mpc.gens =", "mpc.gen is missing"),
        (NAMES, "mpc.convdc = [1 3];\n" + NAMES, "HVDC converters"),
    ],
)
def test_a_fault_is_named(sample, old, new, message):
    assert message in sample("ring.m").refusal((old, new))


def test_endless_source_is_refused_early(sample):
    assert "limit of 10,000 statements" in sample("ring.m").refusal((NAMES, "x;" * 10_000 + NAMES))
    assert "nested too deeply" in sample("ring.m").refusal((NAMES, "[" * 100))


def test_code_is_refused_and_never_run(sample, tmp_path):
    witness = tmp_path / "ran"
    assert "never run" in sample("ring.m").refusal((NAMES, f"system('touch {witness}');\n{NAMES}"))
    assert not witness.exists()


def test_what_is_left_out_is_named(sample):
    extra = "mpc.gencost = [2 0 0 2 1 0];\nmpc.dcline = [1 3 0 10];\n"
    case = sample("ring.m").load((NAMES, extra + NAMES), ("\t4\t1\t40", "\t4\t4\t40"))
    assert [bus.number for bus in case.buses] == [1, 2, 3]
    assert len(case.branches) == 4
    assert [load.bus for load in case.loads] == [2, 3]
    for name in ("field gencost", "DC line 1-3", "connected: bus 4"):
        assert name in " ".join(case.notes)


def test_a_generator_on_a_load_bus_holds_its_reactive_power(sample):
    case = sample("ring.m").load(("\t2\t2\t20", "\t2\t1\t20"), ("130\t0", "130\t33"))
    assert solve(case).power["wpg2"] == 130 + 33j


def test_the_last_set_point_on_a_bus_decides(sample):
    case = sample("ring.m").load(("];\nmpc.branch", "2 -5 0 9 -9 1.01 0 1 9 0];\nmpc.branch"))
    assert abs(solve(case).voltage[2]) == approx(1.01)
    assert "disagree on the voltage of bus 2" in case.notes[0]
    assert "flows into generator wpg3" in case.notes[-1]


def test_a_unit_without_range_holds_its_mvar_beside_one_that_has_a_range(sample):
    flow = sample("ring.m").flow(("];\nmpc.branch", "2 5 0 7 7 0.9 0 1 9 0];\nmpc.branch"))
    assert flow.power["wpg3"] == 5 + 7j
    assert abs(flow.voltage[2]) == approx(1.03)


def test_a_lone_unit_without_range_holds_its_voltage_as_in_matpower(sample):
    ring, edit = sample("ring.m"), ("20\t-20", "7\t7")
    flow = ring.flow(edit)
    assert abs(flow.voltage[2]) == approx(1.03)
    miss = abs(flow.power["wpg2"].imag - 7)
    assert f"miss that limit by up to {miss:.3g} Mvar: generator wpg2" in " ".join(flow.notes)
    assert ring.flow(edit, limits=True).power["wpg2"] == approx(130 + 7j)


def test_switches_are_ties_and_storage_is_a_load(sample):
    tables = "mpc.switch = [1 3 0 0 1 0 1; 2 3 0 0 0 0 1];\nmpc.storage = [4 -6 2];\n"
    case = sample("ring.m").load((NAMES, tables + NAMES))
    voltage = solve(case).voltage
    assert voltage[3] == approx(voltage[1], abs=2e-6)
    assert abs(voltage[2] - voltage[3]) > 0.01
    assert (case.loads[-1].bus, case.loads[-1].mw, case.loads[-1].mvar) == (4, -6, 2)
