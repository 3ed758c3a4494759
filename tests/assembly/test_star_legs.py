"""A three-winding transformer with a negative leg, against the impedances between its windings."""

import numpy as np
import pytest
from assembly.islands import event, phasors
from assembly.starts import assert_stays_at_the_power_flow, magnitude, noted, plant, run
from support import simulate, window

import fluxsync

SOURCE_Z = 0.02 * (1 + 2j) / abs(1 + 2j)


def write_case(folder, z12, z23, z31, fed=1, more="", second_leg="transformers"):
    """Windings at buses 1 to 3. The first leg is given from the star point, behind a tap."""
    legs = [(z12 + z23 + z31) / 2 - z for z in (z23, z31, z12)]
    rows = [
        ("transformers", "from = 4\nto = 1\ntap = 1.1", legs[0] / 1.1**2),
        (second_leg, "from = 2\nto = 4", legs[1]),
        ("transformers", "from = 3\nto = 4", legs[2]),
    ]
    path = folder / "star.toml"
    path.write_text(
        f"frequency = 50\n{more}"
        + "".join(f"[[buses]]\nnumber = {n}\n" for n in (1, 2, 3, 4))
        + "".join(f"[[{kind}]]\n{ends}\nr = {z.real}\nx = {z.imag}\n" for kind, ends, z in rows)
        + f"[generators.grid]\nbus = {fed}\nmva = 100\nkind = 'source'\nrole = 'slack'\n"
        + "settings = { scr = 50, x_over_r = 2 }\n"
    )
    return path


def test_a_psse_star_keeps_its_start_and_its_fault_current():
    """The figures are those of the star's phasor solution, with the load as an impedance."""
    units = {"wpg1": {"kind": "source", "scr": 100, "x_over_r": 10}}
    assert_stays_at_the_power_flow(run("star_leg.raw", units=units), "star_leg.raw")
    fault, record = event("fault", 0.02, bus=3, duration=1), {"signals": ["bus3.i_fault_a"]}
    result = run("star_leg.raw", 0.8, units=units, events=[fault], record=record)
    assert magnitude(result, 3)[0] == pytest.approx(0.97682, abs=2e-5)
    current = result["bus3.i_fault_a"][window(result, 0.75, 0.8)]
    assert np.sqrt(2 * np.mean(current**2)) == pytest.approx(3.654, abs=2e-3)


# The second leg works out to -0.002 - 0.02j.
Z12, Z23, Z31 = 0.02 + 0.08j, 0.03 + 0.14j, 0.054 + 0.26j


@pytest.mark.parametrize(
    ("fed", "faulted", "between", "ratio"), [(1, 2, Z12, 1.1), (1, 3, Z31, 1.1), (2, 3, Z23, 1)]
)
def test_a_fault_meets_the_impedance_between_two_windings(tmp_path, fed, faulted, between, ratio):
    fault, record = event("fault", 0.01, bus=faulted, duration=1), {"signals": ["*.i_fault_*"]}
    case = write_case(tmp_path, Z12, Z23, Z31, fed)
    result = simulate({"case": case, "duration": 0.2, "events": [fault], "record": record})
    expected = ratio / abs(between + SOURCE_Z * ratio**2 + 1e-4)
    current = abs(phasors(result, f"bus{faulted}.i_fault", 0.2))
    np.testing.assert_allclose(current, expected, rtol=3e-4)


def test_the_star_adds_no_slow_resonance_and_nothing_that_grows(tmp_path):
    found = fluxsync.modes(
        {"case": write_case(tmp_path, Z12, Z23, Z31), "duration": 1}, compiler="embedded"
    )
    angle, *others = sorted((mode.eigenvalue for mode in found.modes), key=abs)
    assert angle == 0  # the source's
    rates = np.array(others)
    assert (rates.real < 0).all()
    assert abs(rates).min() > 2 * np.pi * 5000


def test_the_negative_leg_can_be_tripped(tmp_path):
    case = write_case(tmp_path, Z12, Z23, Z31, more="loads = [{ bus = 2, mw = 50 }]\n")
    result = simulate({"case": case, "duration": 0.1, "events": [event("trip", 0.02, line=[2, 4])]})
    assert magnitude(result, 2)[-1] < 1e-3
    assert magnitude(result, 3)[-1] == pytest.approx(1.1 * magnitude(result, 1)[-1], abs=1e-3)


def reactances(part):
    """Those of the legs of `write_case`, referred to the star point."""
    first, second, third = (
        next(b.design["x"] for b in part.branches.values() if bus in b.pins.values())
        for bus in (1, 2, 3)
    )
    return first * 1.1**2, second, third


def test_a_leg_that_the_file_gives_as_a_line_is_no_series_capacitor(tmp_path):
    part = plant(write_case(tmp_path, Z12, Z23, Z31, second_leg="lines"))
    assert reactances(part) == pytest.approx((0.1, -0.02, 0.16))
    assert not noted(part.notes, "series capacitor")


def test_a_star_that_no_transformer_can_have_is_made_passive_with_a_note(tmp_path):
    """Without that, its windings would store negative energy: 0.5 > (0.08^0.5 + 0.14^0.5)^2."""
    part = plant(write_case(tmp_path, 0.08j, 0.14j, 0.5j))
    x1, x2, x3 = reactances(part)
    assert (x1 + x2, x2 + x3) == pytest.approx((0.08, 0.14))
    assert 0 < x1 * x2 + x2 * x3 + x3 * x1 < 0.03 * 0.08 * 0.14
    assert noted(part.notes, f"star leg 2-4 ({(0.5 - x1 - x3) / 2:.2g} of 0.14 pu)")


def test_a_fault_at_the_star_point_itself_finds_only_positive_legs(tmp_path):
    fault = event("fault", 0, bus=4, duration=1)
    part = plant(write_case(tmp_path, Z12, Z23, Z31), events=[fault])
    x1, x2, x3 = reactances(part)
    assert x2 > 0 and (x1 + x2, x2 + x3) == pytest.approx((0.08, 0.14))
    assert noted(part.notes, "star leg 2-4 (0.02 of 0.02 pu)")


@pytest.mark.parametrize(("mvar", "capacitor"), [(-0.2, False), (-20, True)])
def test_a_shunt_at_the_star_point_leaves_the_start_where_it_is(tmp_path, mvar, capacitor):
    shunt = f"shunts = [{{ bus = 4, mw = 0.05, mvar = {mvar} }}]\n"
    part = plant(write_case(tmp_path, Z12, Z23, Z31, more=shunt))
    assert bool(noted(part.notes, "series capacitor")) == capacitor
    assert part.units["grid"].start["q0"] == pytest.approx(-mvar * 1.1**2, rel=0.03, abs=0.11)
