"""The `comply` command and function, end to end."""

import csv
import json

import pytest
from matplotlib.image import imread

import fluxsync
from fluxsync._cli import main

QUICK = ["--compiler", "embedded", "--set", "model=averaged", "--set", "limiter=virtual-impedance"]
TESTS = ["island", "frequency-ramp", "phase-jump", "weak-grid"]
DIVERGING = """
import math

def step(unit, p, x, dx):
    unit.e = unit.v - unit.il if unit.time < {when} else math.nan
"""


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["comply", *map(str, arguments)])
    return stop.value.code


def test_a_grid_following_unit_fails_what_makes_a_grid_former(tmp_path, capsys):
    assert command(*QUICK, "--set", "control=gfl", "--out", tmp_path) == 0
    printed = capsys.readouterr().out
    record = json.loads((tmp_path / "comply.json").read_text())
    with (tmp_path / "comply.csv").open() as file:
        rows = list(csv.DictReader(file))

    assert list(record["tests"]) == TESTS
    assert record["unit"]["settings"]["control"] == "gfl"
    assert len(rows) == sum(len(test["checks"]) for test in record["tests"].values())
    failures = {(row["test"], row["criterion"]) for row in rows if row["passed"] == "False"}
    assert ("island", "droop") in failures
    # It holds its power whatever the frequency and the phase, and does nothing else wrong there.
    stiff_grid = {failure for failure in failures if failure[0] in TESTS[1:3]}
    assert stiff_grid == {("frequency-ramp", "droop_power"), ("phase-jump", "power_step")}
    for name in TESTS[:3]:
        assert f"{name}: FAIL" in printed
    assert "not a certificate" in printed
    assert all(imread(tmp_path / f"{name}.png").std() > 0.05 for name in TESTS)

    written = (tmp_path / "comply.csv").read_bytes()
    assert command(*QUICK, "--out", tmp_path) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (tmp_path / "comply.csv").read_bytes() == written


@pytest.mark.parametrize(("when", "drawn"), [(0, False), (0.55, True)])
def test_a_diverged_run_is_a_failed_test_with_its_reason(tmp_path, when, drawn):
    (tmp_path / "law.py").write_text(DIVERGING.format(when=when))
    scenario = tmp_path / "scenario.toml"
    keys = 'case = "single-converter"', "duration = 1", 'control = "law.py"', 'model = "averaged"'
    scenario.write_text("\n".join(keys))
    found = fluxsync.comply(scenario, tmp_path / "out" if drawn else None, compiler="embedded")
    assert not found.passed
    for verdict in found.tests.values():
        assert not verdict.passed
        assert "ended early" in verdict.notes[-1]
        assert "diverged" in verdict.notes[-1]
        assert verdict.checks[-1].criterion == "run_time"
        assert verdict.checks[-1].value == pytest.approx(when, abs=0.02)
    assert (tmp_path / "out" / "phase-jump.png").exists() == drawn


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--unit", "wpg9"], "unknown unit 'wpg9'; did you mean 'wpg1'?"),
        (["--unit", "grid"], "grid is a source; the tests need an inverter"),
        (["--set", "control=vgs"], "did you mean 'vsg'?"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, message, capsys):
    assert command(*arguments) == 2
    assert message in capsys.readouterr().err
