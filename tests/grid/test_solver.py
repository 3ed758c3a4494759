import cmath
import math
from dataclasses import replace

import pytest
from pytest import approx
from support import TWO_AREA_VOLTAGE

from fluxsync._errors import InputError
from fluxsync.grid import Branch, Bus, Case, Generator, Load
from fluxsync.grid._solver import solve
from fluxsync.io import builtin_cases, load_case

# Bus: (pu, degrees). Two-area and 39-bus: the solutions stored in MATPOWER's case11kundur.m and
# case39.m. Nine-bus: the PSS/E solution stored in the nine-bus case of NREL's ParaEMT.
PUBLISHED = {
    "two-area": TWO_AREA_VOLTAGE,
    "ieee9": {
        2: (1.025, 9.2800),
        3: (1.025, 4.6648),
        4: (1.02579, -2.2168),
        5: (0.99563, -3.9888),
        6: (1.01265, -3.6874),
        7: (1.02577, 3.7197),
        8: (1.01588, 0.7275),
        9: (1.03235, 1.9667),
    },
    "ieee39": {
        1: (1.0393836, -13.536602),
        4: (1.00446, -12.626734),
        8: (0.99787232, -13.335844),
        12: (1.000815, -8.9988236),
        16: (1.0325203, -10.033348),
        20: (0.99101054, -6.8211783),
        25: (1.0576827, -8.3692354),
        29: (1.0501149, -3.1698741),
        36: (1.0636, 4.4684374),
        39: (1.03, -14.535256),
    },
}
SLACK = Generator("slack", 1, 100, role="slack")


def two_buses(*generators, loads=(), **branch):
    link = Branch(1, 2, 0.0, 0.2, **branch)
    return Case("pair", 100, 60, (Bus(1), Bus(2)), (link,), generators, loads)


@pytest.mark.parametrize("name", PUBLISHED)
def test_builtin_cases_match_their_published_voltages(name):
    flow = solve(load_case(name))
    for bus, (magnitude, degrees) in PUBLISHED[name].items():
        assert abs(flow.voltage[bus]) == approx(magnitude, abs=1e-5)
        assert math.degrees(cmath.phase(flow.voltage[bus])) == approx(degrees, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "unit", "power"),
    [
        ("two-area", "wpg3", 719.09 + 176.0j),
        ("ieee9", "wpg1", 71.641 + 27.045j),
        ("ieee39", "wpg2", 677.871 + 221.574j),
    ],
)
def test_slack_power_matches_the_same_sources(name, unit, power):
    assert solve(load_case(name)).power[unit] == approx(power, abs=0.01)


def test_single_converter_follows_the_power_angle_law():
    flow = solve(load_case("single-converter"))
    angle = math.asin(0.5 * 0.15)
    assert flow.voltage[1] == approx(cmath.rect(1, angle), abs=1e-10)
    assert flow.power["grid"] == approx(-50 + 100j * (1 - math.cos(angle)) / 0.15, abs=1e-7)


@pytest.mark.parametrize("name", sorted(set(builtin_cases()) - {"two-area"}))
def test_our_own_ratings_leave_the_stated_margin(name):
    case = load_case(name)
    flow = solve(case)
    assert not flow.notes
    for unit in case.generators:
        assert abs(flow.power[unit.name].real) <= 0.8 * unit.mva
        assert abs(flow.power[unit.name]) <= 0.9 * unit.mva


@pytest.mark.parametrize("shift", [0, 30, -150, 180])
def test_the_near_bus_of_an_unloaded_transformer_leads_by_its_shift(shift):
    flow = solve(two_buses(replace(SLACK, angle=20), tap=1.05, shift=shift))
    assert flow.voltage[2] == approx(cmath.rect(1 / 1.05, math.radians(20 - shift)), abs=1e-10)


def test_units_on_a_bus_share_by_rating():
    big = replace(SLACK, name="big", mva=300)
    scheduled = Generator("scheduled", 1, 100, mw=20)
    fixed = Generator("fixed", 1, 100, mw=10, mvar=5, role="pq")
    case = two_buses(SLACK, big, scheduled, fixed, loads=(Load(1, 110, 55),))
    expected = {"slack": 20 + 10j, "big": 60 + 30j, "scheduled": 20 + 10j, "fixed": 10 + 5j}
    assert solve(case).power == approx(expected)


def test_slack_units_keep_their_dispatch_and_share_only_the_mismatch():
    units = replace(SLACK, mw=70), replace(SLACK, name="big", mva=300, mw=10)
    power = solve(two_buses(*units, loads=(Load(1, 100),))).power
    assert power == approx({"slack": 75, "big": 25})


def test_equipment_out_of_service_is_as_if_absent():
    case = load_case("ieee9")
    spare = replace(case.branches[0], circuit="2", in_service=False)
    off = replace(case.generators[2], in_service=False)
    kept = case.generators[:2]
    flow = solve(replace(case, generators=(*kept, off), branches=(*case.branches, spare)))
    assert flow.power["wpg3"] == 0
    assert flow.voltage == approx(solve(replace(case, generators=kept)).voltage)


@pytest.mark.parametrize(("set_point", "mvar"), [(1.1, 20), (0.9, -10)])
def test_a_bus_at_its_reactive_limit_gives_up_its_voltage(set_point, mvar):
    case = two_buses(SLACK, Generator("unit", 2, 100, voltage=set_point, mvar_min=-10, mvar_max=20))
    assert abs(solve(case).voltage[2]) == approx(set_point)
    flow = solve(case, reactive_limits=True)
    # With no active power, Q = V (V - 1) / x.
    assert abs(flow.voltage[2]) == approx((1 + math.sqrt(1 + 4 * 0.2 * mvar / 100)) / 2)
    assert flow.power["unit"] == approx(1j * mvar)
    assert "bus 2" in flow.notes[-1]


def test_a_unit_at_its_limit_leaves_the_rest_to_its_neighbour():
    small = Generator("small", 2, 100, voltage=1.1, mvar_max=5)
    case = two_buses(SLACK, small, Generator("large", 2, 100, voltage=1.1))
    power = solve(case, reactive_limits=True).power
    assert (power["small"], power["large"]) == approx((5j, 50j))


def test_a_bus_leaves_its_limit_once_its_neighbour_stops_pushing():
    pusher = Generator("pusher", 2, 100, voltage=1.1, mvar_max=5)
    pushed = Generator("pushed", 3, 100, mvar_min=-10)
    case = two_buses(SLACK, pusher, pushed)
    case = replace(
        case, buses=(*case.buses, Bus(3)), branches=(*case.branches, Branch(2, 3, 0, 0.2))
    )
    assert solve(case).power["pushed"].imag < -10
    flow = solve(case, reactive_limits=True)
    assert abs(flow.voltage[3]) == approx(1)
    assert -10 < flow.power["pushed"].imag < 0


def test_a_misleading_stored_voltage_does_not_give_the_collapsed_solution():
    case = two_buses(SLACK, loads=(Load(2, 200),))
    # V^4 - V^2 + (P x)^2 = 0 has the roots V^2 = 0.8 and 0.2.
    buses = Bus(1, stored_voltage=1 + 0j), Bus(2, stored_voltage=0.2 - 0.4j)
    assert abs(solve(replace(case, buses=buses)).voltage[2]) == approx(math.sqrt(0.8))


def test_each_island_needs_its_own_slack():
    with pytest.raises(InputError, match="no slack generator in service reaches bus 2"):
        solve(two_buses(SLACK, in_service=False))
    other = replace(SLACK, name="other", bus=2, angle=90)
    flow = solve(two_buses(SLACK, other, loads=(Load(2, 7),), in_service=False))
    assert flow.voltage[2] == approx(1j)
    assert flow.power == approx({"slack": 0, "other": 7})


def test_a_load_beyond_the_nose_of_the_curve_is_a_quiet_clear_error(capfd, recwarn):
    # A reactance x carries at most 1 / (2 x) = 250 MW at unity power factor.
    assert solve(two_buses(SLACK, loads=(Load(2, 249),))).power["slack"].real == approx(249)
    with pytest.raises(InputError, match=r"does not converge.*251 MW"):
        solve(two_buses(SLACK, loads=(Load(2, 251),)))
    assert capfd.readouterr() == ("", "")
    assert not recwarn
