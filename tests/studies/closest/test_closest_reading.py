"""The search for the closest reading: its ranges, its climb on known ground, and the command."""

import csv
import math

import pytest
from typer.testing import CliRunner

import fluxsync
from fluxsync._cli import app
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._closest import search, table
from fluxsync.studies._closest.probes import FULL, STATEMENTS, Score, cheapest
from fluxsync.studies._reproduce import runs
from fluxsync.studies._reproduce.closest import BUILT_INS, CLOSEST
from fluxsync.studies._reproduce.open_points import (
    DEFAULT_READING,
    POINTS,
    fault_settings,
    load_step_settings,
    under,
)

SETTINGS = {"load-step": load_step_settings, "energize-fault": fault_settings}
# The keys of the paper's table I.
STATED = {"turbine_mw", "mva", "v_stator", "v_ac", "x_filter", "r_filter", "v_dc", "c_dc"}
STATED |= {"l_boost", "kp_pitch", "kp_comp", "ki_comp", "kp_field", "ki_field", "k_pg1", "k_pg2"}
STATED |= {"k_pg3", "duty", "k_i", "k_e", "phi_upper", "phi_lower", "gamma", "tau"}
# What its text adds.
STATED |= {"storage_mw", "x_transformer", "remanence", "time", "bus", "duration", "phases"}


def test_every_value_makes_a_scenario_and_leaves_what_the_paper_states():
    for reading in search.neighbours(DEFAULT_READING):
        settings = fault_settings(reading)
        assert bool(settings) == (reading["ten_times"] == "rated peak")
        assert not {key.rpartition(".")[2] for key in settings} & STATED
        scenario = load_scenario("energize-fault", settings).scenario
        assert scenario.loads[7].mw + scenario.events[2].mw == 967  # Kundur's load at bus 7


@pytest.mark.parametrize("name", SETTINGS)
def test_the_built_ins_are_the_closest_reading(name):
    assert all(CLOSEST[point.name] in point.values for point in POINTS)
    fitted, shipped = load_scenario(name, SETTINGS[name](CLOSEST)), load_scenario(BUILT_INS[name])
    assert shipped.scenario.model_dump() == fitted.scenario.model_dump()
    assert shipped.notes == ()


def test_readings_share_the_runs_that_their_difference_cannot_touch():
    def differs(run, **point):
        return under(point, run).key != run.key

    assert differs(runs.LOAD_STEP, carrier_hz=3000) and not differs(runs.SETTLING, carrier_hz=3000)
    assert differs(runs.FAULT, fault_ohms=5) and not differs(runs.LOAD_STEP, fault_ohms=5)
    assert differs(runs.PHASE_STEP, law="bare") and not differs(runs.PHASE_STEP, loads="x")
    assert not differs(runs.FAULT.with_overrides(runs.AVSCM), law="bare")


def test_every_statement_has_full_runs_and_a_cheapest_test():
    assert {number for probe in FULL for number in probe.statements} == set(range(1, 17))
    assert all(any(n in probe.statements for probe in cheapest([n])) for n in STATEMENTS)


def test_a_run_that_did_not_finish_misses_its_statements():
    for probe in FULL:
        figures = {n: probe.figures(n, DEFAULT_READING, {}) for n in probe.statements}
        assert Score(DEFAULT_READING, figures).missed == sorted(probe.statements)


# Known ground: 9 and 15 exclude each other, 14 is out of reach, and 2 has none of its usual levers.
NEEDS = {
    2: lambda r: r["ramp"] == 0.3,
    6: lambda r: r["wpg3_lacks"] == "pitch",
    7: lambda r: r["start_angle"] in (150, 180),
    9: lambda r: r["fault_ohms"] < 1,
    14: lambda r: False,
    15: lambda r: r["fault_ohms"] >= 5,
}


def on_known_ground(readings, probes):
    def figures(reading, number):
        metric = STATEMENTS[number].judge.figures[0]
        inside = metric.least if math.isfinite(metric.least) else metric.most
        return [(metric, inside if NEEDS.get(number, bool)(reading) else math.nan)]

    numbers = {number for probe in probes for number in probe.statements}
    return [Score(r, {n: figures(r, n) for n in numbers}) for r in readings]


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_best_and_changes_no_more_than_it_must(seed):
    best = search.search(on_known_ground, search.sampled(5, seed))
    assert best.missed == [14, 15]  # a claim counts before another statement
    changed = {name for name, value in search.PLAINEST.items() if best.reading[name] != value}
    assert changed == {"ramp", "wpg3_lacks", "start_angle"}

    around = on_known_ground(search.neighbours(best.reading), FULL)
    text = table.format_readings(table.rows_of(best, around))
    assert "storage (6), both (6)" in text
    assert "12 of 12 claims and 2 of 4 other statements" in text


def test_the_seed_decides_the_samples():
    assert search.sampled(5, 1) == search.sampled(9, 1)[:5] != search.sampled(5, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"samples": 0}, "samples"), ({"seed": -1}, "seed"), ({"compiler": "x"}, "embedded")],
)
def test_bad_options_are_refused_before_the_folder_is_made(options, message, tmp_path):
    with pytest.raises(fluxsync.InputError, match=message):
        fluxsync.closest_reading(tmp_path / "out", **options)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_the_command_finds_the_reading_that_is_shipped(tmp_path):
    arguments = ["closest-reading", "--out", str(tmp_path), "--compiler", "embedded"]
    assert "fitted" in CliRunner().invoke(app, arguments, catch_exceptions=False).stdout
    best = next(csv.DictReader((tmp_path / "summary.csv").read_text("utf-8").splitlines()))
    assert {name: best[name] for name in CLOSEST} == {k: str(v) for k, v in CLOSEST.items()}
