"""HVDC, FACTS and other devices, as the powers at their terminals."""

import math

import pytest
from pytest import approx

from fluxsync.grid import Load, Shunt
from fluxsync.grid._solver import solve

DCLINE = "1 3 1 20 20 0 0 1.02 1 0 100 0 0 0 0 0 0"
BRIDGE = "{}, 2, {}, {}, 0.0, {}, 138.0, 0.75, 1.0"


@pytest.fixture
def raw(sample):
    return sample("remote.raw")


def drawn(raw, section, records):
    """The MW + j Mvar of the loads that some records add, by bus."""
    found = {}
    for load in raw.load(raw.before(section, records)).loads[1:]:
        found[load.bus] = found.get(load.bus, 0) + complex(load.mw, load.mvar)
    return found


def two_terminal(head, angle=15.0, x=0.0):
    return "\n".join([f"'Link', {head}", *(BRIDGE.format(bus, angle, angle, x) for bus in (1, 3))])


def test_the_same_grid_in_raw_and_rawx_is_the_same_case(sample):
    case = sample("devices.raw").load()
    assert sample("devices.rawx").load() == case
    for name in ("'Pole'", "'Light'", "'Mesh'", "induction machine", "bus 5 (from 3)"):
        assert name in " ".join(case.notes)
    voltage = solve(case).voltage
    assert (abs(voltage[3]), abs(voltage[4])) == approx((1.01, 0.99))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"network"', '"netwerk"', "there is no table network.bus"),
        ('["Mesh", 1, 3]', '["Mash", 1, 3]', "unknown multi-terminal DC line 'Mesh'"),
        ('"West",', '"West"', "line 4: this is not JSON"),
        ("150.0, 30.0", '"many", 30.0', "row 1 of load: PL should be a number"),
        ('"West", 230.0, 3, null', '"West", 230.0, 3, null, 7', "not a list of up to 5 values"),
        ('"data": [0, 100.0', '"data": [1, 100.0', "holds changes to a case"),
    ],
)
def test_a_fault_in_a_rawx_file_is_named(sample, old, new, message):
    assert message in sample("devices.rawx").refusal((old, new))


def test_a_terminal_that_names_no_equipment_is_noted(sample):
    notes = sample("devices.rawx").load(('"F", "1"', '"F", "9"')).notes
    assert "does not list: terminal F '9' at bus 3" in " ".join(notes)


def test_a_substation_with_faulty_nodes_is_passed_over(sample):
    case = sample("devices.raw").load(("3, 2,'F'", "3, 9,'F'"))
    assert "cannot be read: substation 1" in " ".join(case.notes)
    assert Shunt(3, 0, 40, id="1") in case.shunts


def test_a_later_version_may_keep_a_table_of_real_factors(sample):
    case = sample("devices.raw").load(
        ("0.8, 0.0, 1.1, 1.2, 0.1, 0.0, 0.0, 0.0", "0.8, 1, 1, 1.1, 1.5")
    )
    assert case.branches[-1].x == approx(0.11)


def test_a_matpower_dc_line_loses_power_and_holds_its_voltage_within_its_limits(sample):
    file = sample("dcline.m")
    case = file.load((DCLINE, "1 3 1 20 0 0 0 1.02 1.01 0 100 0 0 -90 90 1 0.05"))
    assert Load(3, -18, 0) in case.loads
    assert abs(solve(case).voltage[3]) == approx(1.01)
    case = file.load((DCLINE, "1 3 1 20 0 0 0 1.02 1.01 0 100 0 0 -5 5 0 0"))
    assert case.loads[-1] == Load(3, 0, approx(-5))


def test_a_terminal_at_a_bus_that_generators_hold_gives_its_stated_mvar(sample):
    case = sample("dcline.m").load((DCLINE, "2 3 1 20 20 7 0 1.05 1 0 100 -50 50 0 0 0 0"))
    assert Load(2, 0, -7) in case.loads
    assert abs(solve(case).voltage[2]) == approx(1.01)


@pytest.mark.parametrize(
    "head",
    [
        "1, 10.0, 50.4, 250.0",  # the rectifier's MW
        "1, 10.0, -50.0, 250.0",  # the inverter's MW
        "2, 10.0, 200.0, 250.0",  # amperes
        "1, 10.0, 50.4, 251.0, 0.0, 5.0",  # the voltage is held half way along the line
    ],
)
def test_each_schedule_of_a_two_terminal_line_gives_200_amperes(raw, head):
    # Without overlap, the power factor is the cosine of the firing angle.
    turned = complex(1, math.tan(math.radians(15)))
    expected = {1: 50.4 * turned, 3: -50 * turned.conjugate()}
    assert drawn(raw, "TWO-TERMINAL DC", two_terminal(head)) == approx(expected)


def test_overlap_lowers_the_power_factor_to_about_vd_over_vd0(raw):
    power = drawn(raw, "TWO-TERMINAL DC", two_terminal("2, 0.0, 200.0, 250.0", x=40.0))[1]
    no_load = (250 + 2 * 3 / math.pi * 40 * 0.2) / math.cos(math.radians(15))
    assert power.real / abs(power) == approx(250 / no_load, abs=0.005)


def test_the_angle_follows_from_the_tap_while_it_is_in_range(raw):
    records = "\n".join(["'Link', 2, 0, 200, 250", *(BRIDGE.format(n, 60, 5, 0) for n in (1, 3))])
    power = drawn(raw, "TWO-TERMINAL DC", records)[1]
    assert power.real / abs(power) == approx(250 / (2 * 3 * math.sqrt(2) / math.pi * 138 * 0.75))


def test_a_converter_without_bridge_data_draws_half_as_many_mvar(raw):
    records = "'Link', 1, 0, 40, 250\n1, 0\n3, 0"
    assert drawn(raw, "TWO-TERMINAL DC", records) == approx({1: 40 + 20j, 3: -40 + 20j})


def test_a_vsc_line_covers_its_losses_at_the_end_that_holds_the_voltage(raw):
    # 200 A: 0.2 MW in each converter, and 0.4 MW in the line.
    records = "'Light', 1, 10\n1, 1, 2, 150, 1, 100, 0.5\n3, 2, 2, 29.4, 0.8, 0, 0, 200"
    assert drawn(raw, "VSC DC LINE", records) == approx({1: 30.2, 3: -29.4 - 29.4j * 0.75})
    records = "'Light', 1, 10\n1, 2, 2, -30, 1\n3, 2, 2, 29, 1"
    assert drawn(raw, "VSC DC LINE", records) == approx({1: 30, 3: -29})


@pytest.mark.parametrize(("mode", "orders"), [(1, (76.5, -24.9)), (2, (300, -100))])
def test_a_multi_terminal_line_follows_ohms_law(raw, mode, orders):
    # Bus 3 holds 250 kV and takes 200 A; the hub is at 252 kV.
    converters = (f"{BRIDGE.format(*row)},,,, {order}" for *row, order in [
        (1, 15, 15, 0, orders[0]), (2, 15, 15, 0, orders[1]), (3, 15, 15, 0, 250)
    ])  # fmt: skip
    network = "1, 1\n2, 2\n3, 3\n4, 0\n1, 4, '1', 1, 10\n2, 4, '1', 1, 30\n3, 4, '1', 1, 10"
    records = "\n".join([f"'Mesh', 3, 4, 3, {mode}, 3", *converters, network])
    power = drawn(raw, "MULTI-TERMINAL DC", records)
    assert [power[bus].real for bus in (1, 2, 3)] == approx([76.5, -24.9, -50])


@pytest.mark.parametrize(
    ("section", "records", "message"),
    [
        ("TWO-TERMINAL DC", two_terminal("1, 10, -9e3, 250, 0, 10"), "cannot carry 9000 MW"),
        ("VSC DC LINE", "'Light', 1, 1\n1, 1, 2, 150\n3, 1, 2, 150", "both converters hold"),
        ("MULTI-TERMINAL DC", "'Mesh', 1, 1, 0, 1, 2\n1,,,,,,,,,,,, 9\n1, 1", "each pole needs"),
        (
            "MULTI-TERMINAL DC",
            "'Mesh', 1, 201, 0, 1, 1\n1" + "".join(f"\n{n}" for n in range(1, 202)),
            "up to 200",
        ),
    ],
    ids=range(4),
)
def test_a_dc_line_that_cannot_work_is_named(raw, section, records, message):
    assert message in raw.refusal(raw.before(section, records))


@pytest.mark.parametrize(
    ("section", "records", "name"),
    [
        ("TWO-TERMINAL DC", two_terminal("0, 5.0"), "two-terminal DC line 'Link'"),
        ("VSC DC LINE", "'Q', 0, 5.0\n1, 2\n0, 2", "VSC DC line 'Q'"),
        ("MULTI-TERMINAL DC", "'Mesh', 1, 1, 0, 0\n1, 2\n0, 2", "DC line 'Mesh'"),
        ("FACTS DEVICE", "'Statcom', 3, 0, 0", "FACTS device 'Statcom'"),
        ("INDUCTION MACHINE", "3, '1', 0", "induction machine at bus 3"),
        ("GNE", "'Box', 'model', 1, 3, 2, 0, 0\n1, 1, 3\n0.5, 2", "GNE device 'Box'"),
    ],
    ids=range(6),
)
def test_what_is_left_out_is_named(raw, section, records, name):
    case = raw.load(raw.before(section, records))
    assert name in " ".join(case.notes)
    assert case.loads == raw.load().loads


def test_a_statcom_holds_its_voltage_up_to_its_rating(sample):
    file = sample("table.raw")
    flow = file.flow(file.before("FACTS DEVICE", "'Statcom', 4, 0, 1, 0, 0, 1.0, 50"))
    assert abs(flow.voltage[4]) == approx(1)
    assert drawn(file, "FACTS DEVICE", "'Statcom', 4, 0, 1, 0, 0, 1.0, 5") == approx({4: -5j})


def test_a_series_device_holds_its_flow_or_its_impedance(raw):
    assert drawn(raw, "FACTS DEVICE", "'S', 1, 3, 1, 30, 8, 1, 0") == {1: 30 + 8j, 3: -30 - 8j}
    case = raw.load(raw.before("FACTS DEVICE", "'S', 1, 3, 3, 0, 0, 1, 0,,,,,,,,, 0.01, 0.3"))
    assert (case.branches[-1].r, case.branches[-1].x) == (0.01, 0.3)


def test_an_induction_machine_draws_magnetising_and_leakage_power(raw):
    record = "3, '1', 1, 1, 2, 1, 1, 1, 1, 2, 10, 138, 2, 8,,,,,, 0, 0.1, 3.9, 0.01, 0.15"
    assert drawn(raw, "INDUCTION MACHINE", record) == approx({3: 8 + 10j * (1 / 4 + 0.25 * 0.8**2)})
