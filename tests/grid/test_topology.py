"""Dead buses, islands, slack units and ties."""

import pytest
from pytest import approx

from fluxsync._errors import InputError
from fluxsync.grid._solver import solve
from fluxsync.io import load_case

SPARE = "4 1 0 0 0 0 1 1 0 138 1 1.1 0.9;"
LAST_UNIT = "];\nmpc.branch"


@pytest.fixture
def spare(sample):
    return sample("spare_bus.m")


def unit(bus, mw):
    return LAST_UNIT, f"{bus} {mw} 0 99 -99 1.04 100 1{' 0' * 13};\n{LAST_UNIT}"


def test_a_dead_island_is_left_out_with_the_size_of_its_load(spare):
    flow = spare.flow((SPARE, SPARE.replace("4 1 0", "4 1 0.25")))
    assert flow.voltage == spare.flow().voltage
    assert "bus 4, with 250 kW of load" in " ".join(flow.notes)


def test_a_unit_with_nothing_to_supply_is_left_out(spare):
    flow = spare.flow((SPARE, SPARE.replace("4 1", "4 2")), unit(4, 30))
    assert list(flow.power) == ["wpg1", "wpg2"]
    assert "bus 4, with generator wpg3 (30 MW)" in " ".join(flow.notes)


def test_an_island_with_load_gets_its_largest_unit_as_slack(spare):
    flow = spare.flow((SPARE, SPARE.replace("4 1 0", "4 2 12")), unit(4, 30))
    assert (flow.voltage[4], flow.power["wpg3"]) == approx((1.04, 12))
    assert "wpg3, is the slack" in " ".join(flow.notes)


def test_another_unit_takes_over_from_a_slack_unit_out_of_service(spare):
    flow = spare.flow(("1.02 100 1", "1.02 100 0"))
    assert flow.power["wpg1"] == 0
    assert 90 < flow.power["wpg2"].real < 92


def test_a_spare_bus_of_type_3_is_not_an_infinite_bus(spare):
    assert 4 not in spare.flow((SPARE, SPARE.replace("4 1", "4 3"))).voltage


def test_a_bus_of_type_3_beside_the_slack_stays_a_load_bus(spare):
    flow = spare.flow(("3 1 90", "3 3 90"))
    assert flow.voltage == spare.flow().voltage
    assert "Bus 3 is of type 3 but has no generator" in " ".join(flow.notes)


def test_a_toml_case_can_put_its_own_unit_on_the_infinite_bus(sample, tmp_path):
    source = sample("infinite_bus.raw").load().generators[-1]
    assert (source.kind, source.role) == ("source", "slack")
    (tmp_path / "mine.toml").write_text(
        "base = 'infinite_bus.raw'\ngenerators.grid = { bus = 1, mva = 50, role = 'slack' }"
    )
    assert [u.name for u in load_case(tmp_path / "mine.toml").generators] == ["wpg1", "grid"]


def test_a_toml_case_may_have_a_spare_bus_but_must_name_each_slack(sample):
    ring, spare_bus = sample("ring.toml"), ("buses = [", "buses = [{ number = 9 },")
    assert ring.flow(spare_bus).voltage == ring.flow().voltage
    with pytest.raises(InputError, match="no slack generator in service reaches bus 9"):
        ring.flow(spare_bus, ("bus = 2\n", "bus = 9\n"))


@pytest.mark.parametrize(
    ("mw", "x"), [(1e-3, 1e-3), (0.5, 1e-4), (90, 1e-6), (1e6, 1e-8), (0, 1e-6)]
)
def test_the_reactance_of_a_tie_fits_the_size_of_the_grid(tmp_path, mw, x):
    (tmp_path / "tie.toml").write_text(
        "buses = [{ number = 1 }, { number = 2 }]\nlines = [{ from = 1, to = 2, x = 0 }]\n"
        f"loads = [{{ bus = 2, mw = {mw} }}]\ngenerators.a = {{ bus = 1, mva = 1, role = 'slack' }}"
    )
    case = load_case(tmp_path / "tie.toml")
    assert case.branches[0].x == approx(x)
    assert solve(case).power["a"].real == approx(mw, abs=1e-5)


@pytest.mark.parametrize("code", [2, 3])
def test_units_across_a_tie_act_as_on_one_bus(sample, code):
    file = sample("zero_x.raw")
    bus = "2,'B2',138,2,1,1,1,1.0,0.0", f"2,'B2',138,{code},1,1,1,1.0,0.0"
    tied = file.flow(bus, ("2,3,'2',0.01,0.1,0.02", "2,1,'2',0,0,0"))
    assert tied.voltage[2] == approx(tied.voltage[1], abs=1e-6)
    assert tied.power["wpg1"].imag == approx(tied.power["wpg2"].imag)
    merged = file.flow(
        ("2,'2',40", "1,'2',40"), ("999,1.01", f"999,{abs(tied.voltage[1]):.2f}"), ("2,3,'2'", "/")
    )
    assert sum(tied.power.values()) == approx(sum(merged.power.values()), abs=1e-3)
    assert "Set points were changed" in " ".join(tied.notes)
