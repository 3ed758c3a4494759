"""The `modes` command."""

import csv
import itertools
import math

import pytest
from typer.testing import CliRunner

import fluxsync
from fluxsync._cli import app


@pytest.fixture
def modes(tmp_path):
    scenario = tmp_path / "one.toml"
    scenario.write_text('case = "single-converter"\nduration = 1\n')
    words = ["modes", str(scenario), "--compiler", "embedded"]
    return lambda *more: CliRunner().invoke(app, [*words, *more], catch_exceptions=False)


def test_csv_and_files(modes, tmp_path):
    out = tmp_path / "out"
    printed = modes("--csv", "--out", str(out), "--set", "units.wpg1.noise=0.1").stdout
    assert printed == (out / "modes.csv").read_text()
    rows = list(csv.DictReader(printed.splitlines()))
    assert all(float(row["freq_hz"]) >= 0 and 0 <= float(row["damping"]) <= 1 for row in rows)
    assert any("wpg1.exciter.integral" in row["states"] for row in rows)
    shares = list(csv.DictReader((out / "participation.csv").read_text().splitlines()))
    assert {share["mode"] for share in shares} == {row["mode"] for row in rows}
    assert (out / "modes.png").read_bytes().startswith(b"\x89PNG")

    with pytest.raises(fluxsync.InputError, match="--overwrite"):
        modes("--out", str(out), "--set", "control=vsg")
    assert printed == (out / "modes.csv").read_text()


def test_the_table_ends_with_the_verdict(modes):
    assert modes().stdout.splitlines()[-1].startswith("Stable.")
    unstable = modes("--set", "control=dvoc", "--set", "units.wpg1.r_active=0").stdout.splitlines()
    assert "unstable" in unstable[1] and unstable[-1].startswith("Not stable.")


def test_swing_and_control_modes_are_listed_before_the_networks(modes):
    rows = {row["mode"]: row for row in csv.DictReader(modes("--csv").stdout.splitlines())}
    table = modes().stdout.splitlines()
    listed = [rows[line.split()[0]] for line in table[1 : table.index("")]]
    groups = [group for group, _ in itertools.groupby(row["group"] for row in listed)]
    assert groups == ["swing/control", "network", "decay", "neutral"] and len(listed) == len(rows)
    swings = [float(row["damping"]) for row in listed if row["group"] == "swing/control"]
    assert swings == sorted(swings) and float(listed[0]["freq_hz"]) < 2
    assert rows["1"]["group"] == "network"  # the CSV goes by damping alone
    assert "Searched for all modes." in table


def test_a_band_leaves_out_all_else_but_what_grows(modes):
    words = "--band", "0.1", "3", "--max-damping", "0.3", "--set", "control=dvoc"
    done = modes(*words, "--set", "units.wpg1.r_active=0", "--csv")
    growing, *others = csv.DictReader(done.stdout.splitlines())
    assert growing["kind"] == "unstable" and float(growing["freq_hz"]) > 60
    assert others and all(0.1 < float(row["freq_hz"]) < 3 for row in others)
    assert all(float(row["damping"]) < 0.3 for row in others)
    assert "modes from 0.1 to 3 Hz with up to 30 % of damping, and unstable" in done.stderr


def test_a_band_without_modes_still_gives_its_files(modes, tmp_path):
    printed = modes("--band", "1e7", "inf", "--out", str(tmp_path / "out")).stdout
    assert "from 1e+07 Hz upwards" in printed and "Stable. Modes: none." in printed
    assert len((tmp_path / "out/modes.csv").read_text().splitlines()) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"band": 5}, "lowest and a highest"),
        ({"band": "12"}, "lowest and a highest"),
        ({"band": (1, 2, 3)}, "lowest and a highest"),
        ({"band": (3, 1)}, "3 Hz must not be above 1 Hz"),
        ({"band": (-1, 1)}, "band: should be greater"),
        ({"band": (0, math.nan)}, "band: should be a finite"),
        ({"max_damping": 5}, "5 % is 0.05"),
    ],
)
def test_a_bad_region_is_named(arguments, message):
    with pytest.raises(fluxsync.InputError, match=message):
        fluxsync.modes("single-converter", **arguments)


@pytest.mark.parametrize("study", [fluxsync.modes, fluxsync.scan])
def test_a_study_of_a_case_from_python_has_the_notes_of_a_run(study):
    case = fluxsync.io.load_case("single-converter")
    unused = {"units.wpg1.governor": False, "units.wpg1.k_pg1": 3}
    found = study(case, overrides=unused, compiler="embedded")
    assert found.notes == ("units.wpg1.k_pg1 has no effect: wpg1 has governor = false.",)
    assert any("stray capacitance" in note for note in found.case_notes)
