import cmath
import math

import pytest
from pytest import approx

from fluxsync.grid import Load, Shunt
from fluxsync.grid._solver import solve

# mixed.raw as read and solved by PowSyBl (pypowsybl 1.16.1, OpenLoadFlow): (pu, degrees).
POWSYBL = {
    2: (1.03229413, 27.361350),
    3: (1.01608273, 23.415658),
    4: (1.03404983, 20.106662),
    5: (1.03293383, -11.583022),
    6: (1.01000000, 24.061987),
}
WORKS_LOAD = "30.0, 12.0, 0.0, 0.0, 0.0, 0.0, 1, 1, 0"
STAR_STATUS = "90000.0, 0.004, 2,'', 1"
TABLES_END = "0 / END OF IMPEDANCE CORRECTION DATA"


@pytest.fixture
def raw(sample):
    return sample("mixed.raw")


def as_version(text, version):
    """Lay the version 33 sample out as the other versions' column headings prescribe."""
    rows = [line.split(",") for line in text.replace(" 33,", f" {version},", 1).split("\n")]

    def insert(lines, column, fields):
        for line in lines:
            rows[line - 1][column:column] = fields

    if version <= 32:
        del rows[48]
    if version <= 31:
        del rows[47], rows[45][2:4]
    if version == 30:
        for row in rows[3:9]:
            row[-5:] = ["0.5, 8" if row[0] == "5" else "0, 0", "1, 1, 1.0, 0.0, 1"]
        rows[38:38] = rows.pop(45), rows.pop(45)  # switched shunts follow the VSC lines
        del rows[13:15]
    if version == 36:
        rows[14].append("\n'DROOP', 0, 4\n0 / END OF VOLTAGE DROOP CONTROL DATA")
        rows[17].append("\n'RATINGS', 'of a breaker', 500\n0 / END OF RATING SET DATA")
        rows[48].append("\n'TYPE', 'of load'\n0\n0\n0 / END OF INTERFACE ELEMENT DATA")
    if version >= 34:
        insert((19, 20), 6, ["'a, b'", *["500"] * 9])
        insert((24, 28, 32, 33, 34), 3, ["500"] * 9)
        rows[2].append("\nGENERAL, THRSHZ=0.0001\nRATING, 1, \"A/B\"\n0 / BUS DATA\n@! I,'NAME'")
        rows[20].append("\n0 / END OF SWITCHING DEVICE DATA")
        rows.insert(0, ["@!IC, SBASE"])
        rows[0:2] = [[",".join(rows[0]) + "\n" + rows[1][0], *rows[1][1:]]]
    if version >= 35:
        insert((16, 17), 18, ["2"])
        insert((16, 17), 8, ["7"])
        insert((24, 28, 32, 33, 34), 17, ["7"])
        insert((46,), 7, ["7"])
        insert((46,), 1, ["'1'"])
    return "\n".join(",".join(row) for row in rows)


def test_every_transformer_code_agrees_with_powsybl(raw):
    case = raw.load()
    voltage = solve(case).voltage
    for bus, (magnitude, degrees) in POWSYBL.items():
        assert voltage[bus] == approx(cmath.rect(magnitude, math.radians(degrees)), abs=3e-8)
    assert case.frequency == 50
    assert [bus.name for bus in case.buses[:3]] == ["Mühle", "North", "South, 1/2"]
    for name in ("Line-end shunts", "Magnetising", "bus 7 (3-4-5)", "BINIT: bus 4"):
        assert name in " ".join(case.notes)


@pytest.mark.parametrize("version", [30, 31, 32, 34, 35, 36])
def test_every_version_gives_the_same_case(raw, version):
    expected = raw.load()
    raw.text = as_version(raw.text, version)
    assert raw.load() == expected


@pytest.mark.parametrize("version", [30, 33])
def test_a_missing_version_is_told_from_the_bus_records(raw, version):
    expected = solve(raw.load()).voltage
    raw.text = as_version(raw.text, version)
    flow = raw.flow((f"100.0, {version},", "100.0, ,"))
    assert flow.voltage == expected
    assert f"those of {version}" in flow.notes[0]


def test_a_file_of_version_36_may_keep_the_sections_of_35(raw):
    expected = raw.load()
    raw.text = as_version(raw.text, 35)
    assert raw.load(("100.0, 35", "100.0, 36")) == expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2,'North', 220.0, 1, 1, 1, 1, 1.0, 0.0", '2 "North  "\t2.2D2 / the rest by default'),
        ("5,'1', 1, 0.5, 8.0", "\n@! a comment\n5,,, 0.5, 8.0,"),
        ("2, 3,'1'", "2, -3, 1"),
        ("0 / END OF GNE DATA\n0 / END OF INDUCTION MACHINE DATA\nQ", ""),
        ("0 / END OF SWITCHED SHUNT DATA", "q\nanything at all"),
        (TABLES_END, "1, -30.0, 1.1, 30.0, 1.1\n0, 0, 0\n" + TABLES_END),
    ],
)
def test_other_spellings_mean_the_same(raw, old, new):
    assert raw.load((old, new)) == raw.load()


def test_a_name_may_hold_an_apostrophe(raw):
    assert raw.load(("'North'", "'O'Neill'")).buses[1].name == "O'Neill"
    assert raw.load(("'North'", "'A'' B'")).buses[1].name == "A'' B"


def test_load_parts_follow_the_voltage(raw):
    case = raw.load((WORKS_LOAD, "30.0, 12.0, 10.0, 4.0, 6.0, -3.0"))
    volts = abs(solve(case).voltage[5])
    assert abs(volts - 1) > 0.005
    assert case.loads[-1] == Load(5, approx(10 * volts), approx(4 * volts), id="1")
    assert Shunt(5, 6, -3) in case.shunts  # a negative YQ is inductive


def test_distributed_generation_and_switching_devices(raw):
    raw.text = as_version(raw.text, 34)
    switch = "2, 3, 'S', 0.0001" + ", 9" * 12 + ", 0"
    case = raw.load((WORKS_LOAD, WORKS_LOAD + ", 8, 2, 1"), raw.before("SWITCHING DEVICE", switch))
    assert case.loads[-1] == Load(5, 22, 10, id="1")
    assert [(b.x, b.in_service) for b in case.branches if b.circuit == "S"] == [(0.0001, False)]


def test_status_3_opens_the_third_winding(raw):
    edit = STAR_STATUS, STAR_STATUS[:-1] + "3"
    assert "connected: bus 5, with 30 MW of load" in " ".join(raw.load(edit).notes)
    case = raw.load(edit, ("30.0, 1, 1", "30.0, 4, 1"))
    assert [(b.from_bus, b.in_service) for b in case.branches if b.to_bus == 7] == [
        (3, True),
        (4, True),
    ]


def test_a_star_leg_of_nothing_gets_a_small_reactance(raw):
    impedances = "500000.0, 0.13, 200.0, 150000.0, 0.07, 60.0, 160000.0, 0.1, 60.0"
    case = raw.load((impedances, "0, 0.1, 100, 0, 0.2, 100, 0, 0.3, 100"))
    assert [b.x for b in case.branches if b.to_bus == 7] == approx([0.1, 1e-7, 0.2])
    assert "Ties without impedance" in " ".join(case.notes)


def test_a_wind_machine_at_a_fixed_power_factor(raw):
    case = raw.load(("120.0, 0.0, 1, 1.0", "120.0, 0.0, 1, 1.0,,,,,,, 3, -0.96"))
    assert solve(case).power["wpg2"] == approx(80 - 80j * 0.28 / 0.96)


@pytest.mark.parametrize(
    ("winding", "table", "factor"),
    [
        ("1.05,0,0,0,0,0,0", "0.9,0.8,1.0,1.0,1.1,1.2", 1.1),
        ("1.2,0,0,0,0,0,0", "0.9,0.8,1.0,1.0,1.1,1.2", 1.2),
        ("1.05,0,-15,0,0,0,0", "-30,1.4,0,1.0,30,1.2", 1.2),
        ("1.05,0,-15,0,0,0,1", "0.4,1.4,1.7,1.0", 1.2),
        ("1.05,0,1.1,0,0,0,-3", "0.9,0.8,1.0,1.0,1.1,1.2", 1.2),
    ],
)
def test_a_correction_table_is_read_at_the_tap_or_the_shift(sample, winding, table, factor):
    edits = ("1.0,0,0,0,0,0,0", winding), ("0.9,0.8,1.0,1.0,1.1,1.2", table)
    case = sample("table.raw").load(*edits)
    assert (case.branches[-1].r, case.branches[-1].x) == approx((0.002 * factor, 0.1 * factor))
    assert f"transformer 3-4 (times {factor})" in " ".join(case.notes)


def test_a_missing_correction_table_is_noted(sample):
    case = sample("table.raw").load(("33,1,0", "33,7,0"))
    assert case.branches[-1].x == 0.1
    assert "transformer 3-4 (table 7)" in " ".join(case.notes)


@pytest.mark.parametrize(("code", "legs"), [(0, [0.2, 0.1, 0.1]), (1, [0.2, 0.2, 0.0])])
def test_a_long_complex_table_scales_a_leg_or_a_pair_of_windings(raw, code, legs):
    raw.text = raw.text.replace("1.1, 0.9, 33, 0, 0.0, 0.0, 0.0\n115", "1.1, 0.9, 33, 4\n115")
    raw.text = as_version(raw.text, 34)
    table = (
        "4" + "".join(f", 0.{n}, 9, 9" for n in range(51, 57)) + "\n0.9, 2, 0, 1.1, 2, 0, 0, 0, 0"
    )
    case = raw.load(
        ("500000.0, 0.13, 200.0, 150000.0, 0.07, 60.0, 160000.0, 0.1, 60.0", "0, 0.2, 100, " * 3),
        (STAR_STATUS + ", 1, 1.0", STAR_STATUS + ", 1, 1.0,,,,,,,, " + str(code)),
        raw.before("IMPEDANCE CORRECTION", table),
    )
    assert [b.x for b in case.branches if b.to_bus == 7] == approx(legs, abs=1e-6)


def test_a_line_from_a_bus_to_itself_leaves_only_its_charging(raw):
    case = raw.load(raw.before("BRANCH", "3, 3, '1', 0.01, 0.1, 0.2"))
    assert case.branches == raw.load().branches
    assert Shunt(3, 0, 20) in case.shunts


@pytest.mark.parametrize("closed", [0, 1])
def test_an_open_substation_switch_splits_its_bus(raw, closed):
    whole = solve(raw.load()).voltage
    without_load = solve(raw.load(("4,'1', 1, 1, 1, 140", "4,'1', 0, 1, 1, 140"))).voltage
    raw.text = as_version(raw.text, 35)
    station = (
        "1, 'Town'\n1, 'Bar', 4, 1\n2, 'Feeder', 4, 1\n0\n"
        f"1, 2, '1', 'Breaker', 2, {closed}\n0\n"
        "4, 1, '2', 6, '1'\n4, 1, '3', 3, 5, '1'\n4, 2, 'L', '1'\n0\n0\nQ"
    )
    flow = raw.flow(("\nQ", "\n" + station))
    assert flow.voltage[4] == approx((whole if closed else without_load)[4])
    assert ("bus 7, with 140 MW of load" in " ".join(flow.notes)) != closed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("100.0, 33", "100.0, 37", "line 1: the PSS/E version (REV) is 37"),
        ("0, 100.0, 33", "1, 100.0, 33", "holds changes to a case"),
        ("140.0", "14O.0", "line 11: PL should be a number, but is '14O.0'"),
        ("'Town'", "'Town", "line 7: a quote is never closed"),
        ("4,'1', 1, 1, 1, 140", "9,'1', 1, 1, 1, 140", "line 11: I: unknown bus 9"),
        ("'1', 3, 2, 1", "'1', 4, 2, 1", "line 22: unknown CW 4"),
        ("500000.0", "5e9", "line 31: the load loss R1-2"),
        ("90000.0", "9e7", "line 30: the no-load loss"),
        ("'Works', 30.0", "'Works', 0", "needs the base voltage of bus 5"),
    ],
)
def test_a_fault_is_named(raw, old, new, message):
    assert message in raw.refusal((old, new))


def test_a_file_cut_short_anywhere_is_refused(raw):
    lines = raw.text.split("\n")
    for count in range(1, lines.index("0 / END OF SWITCHED SHUNT DATA") + 1):
        raw.text = "\n".join(lines[:count])
        assert "cut short" in raw.refusal()
