import re
from pathlib import Path

import pytest
from pytest import approx

from fluxsync._errors import InputError
from fluxsync.grid._checks import MAX_BUSES
from fluxsync.grid._solver import solve
from fluxsync.io import load_case


def test_parallel_circuits_are_numbered_and_transformers_rebased(sample):
    case = sample("ring.toml").load()
    assert [branch.circuit for branch in case.branches] == ["1", "1", "1", "2", "1"]
    assert (case.branches[-1].r, case.branches[-1].x) == approx((0.002, 0.1))
    assert [branch.transformer for branch in case.branches] == [False] * 4 + [True]


def test_letter_case_does_not_matter(sample):
    ring = sample("ring.toml")
    edits = ("[generators.wpg1]", "[generators.WPG1]"), ('role = "slack"', 'ROLE = "Slack"')
    assert ring.load(*edits) == ring.load()
    assert load_case(" IEEE9 ") == load_case("ieee9")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("frequency", "frequncy", "unknown key 'frequncy'; did you mean 'frequency'?"),
        ("from = 2", "form = 2", "lines[2]: unknown key 'form'; did you mean 'from'?"),
        ("voltage = 1.03", "volts = 1.03", "generators.wpg2: unknown key 'volts'; did you mean"),
        ('"slack"', '"slak"', "wpg1.role: unknown value 'slak'; did you mean 'slack'?"),
        ("mw = 130", 'mw = "130"', "wpg2.mw: should be a valid number"),
        ("mw = 130", "mw = true", "wpg2.mw: should be a valid number"),
        ("x = 0.08", "x = nan", "lines[1].x: should be a finite number"),
        ("mva = 170\n", "", "generators.wpg2: the key 'mva' is missing"),
        ("format = 1", "format = 2\nnew_key = 1", "format 2 needs a later fluxsync"),
        ("mw = 130", "mw = 130\nkw = 130", "generators.wpg2: give mw or kw, not both"),
        ("mw = 130", "regulated_bus = 9", "wpg2.regulated_bus: unknown bus 9"),
        ("number = 4", "number = 3", "bus 3 is defined twice"),
        ("bus = 4", "bus = 44", "a load: unknown bus 44"),
        ("from = 1, to = 2", "from = 2, to = 2", "joins a bus to itself"),
        ("voltage = 1.03", "voltage = 220", "voltage is 220.0, but must be from 0.5 to 1.5 pu"),
        ("mvar_min = -20", "mvar_min = nan", "leave no range"),
        ("mvar_min = -20", "mvar_min = 21", "leave no range"),
        ("bus = 2\n", "bus = 1\n", "wpg1 and wpg2 share bus 1 but set its voltage"),
        ("generators.wpg2", 'generators."a; end x"', "cannot name a generator"),
        ("generators.wpg2", "generators.bus2", "cannot name a generator"),
        ("generators.wpg2", "generators.WPG1", "generators.wpg1 is given twice"),
        ("format = 1", 'base = "ring.toml"', "the bases form a loop"),
        ("format = 1", 'base = "ieee9"\nbase_mva = 50', "base_mva must stay 100"),
    ],
)
def test_a_fault_is_named(sample, old, new, message):
    assert message in sample("ring.toml").refusal((old, new))


def test_a_circuit_cannot_be_named_twice(sample):
    edits = [(ends, f"{ends}, circuit = 7") for ends in ("from = 1, to = 3", "from = 3, to = 1")]
    assert "both circuit '7'" in sample("ring.toml").refusal(*edits)


def test_a_key_that_the_role_overrules_is_noted(sample):
    (note,) = sample("ring.toml").load(("mw = 130", "mw = 130\nmvar = 9")).notes
    assert "wpg2.mvar is not used" in note


def test_every_power_can_be_given_in_kilo_units(sample):
    ring = sample("ring.toml")
    expected = ring.load(("format = 1", "base_mva = 200"))
    ring.text = re.sub(r"\bm(w|var|va|var_min|var_max) = (-?\d+)", r"k\1 = \g<2>000", ring.text)
    assert not re.search(r"\bm(w|va)", ring.text)
    assert ring.load(("format = 1", "base_kva = 200e3")) == expected


def test_a_unit_without_reactive_range_holds_its_mvar(sample):
    flow = sample("ring.toml").flow(("mvar_min = -20", "mvar_min = 20"))
    assert flow.power["wpg2"] == 130 + 20j
    assert "wpg2 has no reactive range" in flow.notes[0]


def test_too_many_buses_are_refused(tmp_path):
    (tmp_path / "big.toml").write_text("buses = [" + "{}," * (MAX_BUSES + 1) + "]")
    with pytest.raises(InputError, match="limit of 20,000 buses"):
        load_case("big.toml", folder=tmp_path)


def test_a_case_can_start_from_an_imported_one(sample, tmp_path):
    folder = tmp_path / "réseau nord"
    folder.mkdir()
    sample("ring.m").save().rename(folder / "Ring.M")
    (tmp_path / "mine.toml").write_text(
        "base = 'réseau nord\\Ring.M'\nfrequency = 50\nkind = 'machine'\n"
        "lines = [{ from = 1, to = 2, x = 0.5 }]\n"
        "[generators.wpg2]\nkind = 'battery'\nmva = 140\nsettings = { droop = 0.05 }\n"
        "[generators.extra]\nbus = 4\nmva = 10\nrole = 'pq'\n",
        encoding="utf-8",
    )
    case = load_case("mine.toml", folder=tmp_path)
    assert case.frequency == 50
    assert [(unit.name, unit.kind, unit.mva, unit.mw) for unit in case.generators] == [
        ("wpg1", "machine", 200, 0),
        ("wpg2", "battery", 140, 130),
        ("extra", "machine", 10, 0),
    ]
    assert case.generators[1].settings == {"droop": 0.05}
    assert case.branches[-1].circuit == "2"
    assert case.notes == ()  # neither the frequency nor a rating is our guess any longer


def test_settings_add_to_those_of_the_base(tmp_path):
    path = tmp_path / "weak.toml"
    path.write_text("base = 'single-converter'\ngenerators.grid.settings.scr = 2")
    assert load_case(path).generators[1].settings == {"scr": 2, "x_over_r": 6}
    path.write_text("base = 'single-converter'\ngenerators.gird.settings.scr = 2")
    with pytest.raises(InputError, match="did you mean 'grid'"):
        load_case(path)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("two_area", "did you mean 'two-area'"),
        ("grid.sav", "unknown type of case file '.sav'"),
        ("rign.toml", "no such file; did you mean 'ring.toml'"),
        (".", "is a directory"),
        ("", "unknown case ''"),
        ("a\0.m", "not a valid file name"),
        ("x" * 5000 + ".m", "x.m"),
    ],
    ids=range(7),
)
def test_a_wrong_name_is_explained(sample, name, message):
    folder = sample("ring.toml").save().parent
    with pytest.raises(InputError, match=message):
        load_case(name, folder=folder)


def test_the_examples_in_the_manual_load(sample, tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "cases.md").read_text(encoding="utf-8")
    whole, derived = re.findall(r"```toml\n(.*?)```", manual, re.S)
    sample("ring.m").save().rename(tmp_path / "grid.m")
    (tmp_path / "whole.toml").write_text(whole)
    (tmp_path / "derived.toml").write_text(derived)
    # The slack covers the 30 MW that the farm leaves, and about 1.2^2 * 0.01 pu of loss.
    assert solve(load_case("whole.toml", folder=tmp_path)).power["hydro"].real == approx(
        31.4, abs=0.1
    )
    assert [g.kind for g in load_case("derived.toml", folder=tmp_path).generators] == [
        "machine",
        "battery",
    ]
