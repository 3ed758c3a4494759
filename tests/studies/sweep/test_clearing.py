"""The critical clearing time, against the equal-area criterion."""

import cmath
import csv
import json
import math

import pytest

import fluxsync
from fluxsync._cli import main

CYCLE = 1 / 60
POWER, INERTIA, X_MACHINE, X_STEP_UP, SCR = 0.8, 10.0, 0.3, 0.15, 5.0
FAULT = {"kind": "fault", "time": 0.05, "bus": 2, "duration": 0.1}


def classical(events=(FAULT,)):
    """A constant EMF behind a reactance, with constant power and no damping, on an infinite bus."""
    machine = {"kind": "machine", "mw": 100 * POWER, "h_generator": INERTIA, "rs": 0}
    machine |= {"xd2": X_MACHINE, "xd1": X_MACHINE + 1e-4, "xd": X_MACHINE + 2e-4}
    machine |= {"xq": X_MACHINE + 1e-4, "k_avr": 0, "governor": False}
    units = {"wpg1": machine, "grid": {"scr": SCR, "x_over_r": 1000}}
    return {"case": "single-converter", "duration": 1, "units": units, "events": list(events)}


def equal_area_time():
    """A bolted fault takes all electrical power away, and clearing restores the same network.

    The rotor gains P (critical - start) of area, and can give back the integral of
    peak sin(angle) - P from the critical angle to pi - start. Both buses start at 1 pu.
    """
    terminal = cmath.rect(1, math.asin(POWER * X_STEP_UP))
    current = (terminal - 1) / (1j * X_STEP_UP)
    rotor, grid = terminal + 1j * X_MACHINE * current, 1 - 1j / SCR * current
    start = cmath.phase(rotor / grid)
    critical = math.acos((math.pi - 2 * start) * math.sin(start) - math.cos(start))
    return math.sqrt(4 * INERTIA * (critical - start) / (2 * math.pi * 60 * POWER))


def search(scenario, out=None, **options):
    options = {"compiler": "embedded", "observe": 1.5} | options
    return fluxsync.critical_clearing_time(scenario, out, **options)


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    out = tmp_path_factory.mktemp("cct")
    return search(classical(), out, lower=0.1, upper=0.6, resolution=0.004), out


def test_it_matches_the_equal_area_criterion_within_a_cycle(searched):
    # The closed form knows neither the wait for a current zero nor the stator's DC offset.
    found, _ = searched
    assert 0 < found.lost - found.kept <= 0.004
    assert (found.kept + found.lost) / 2 == pytest.approx(equal_area_time(), abs=CYCLE)
    for run in found.runs:
        assert run["synchronism"] == ("kept" if run["duration"] <= found.kept else "lost")
    assert "pole slip: wpg1 runs ahead of grid" in found.runs[-1]["reason"]


def test_its_files_hold_the_runs_and_are_not_replaced_unasked(searched):
    found, out = searched
    stored = json.loads((out / "cct.json").read_text())
    assert (stored["format"], stored["version"]) == ("fluxsync-cct", 1)
    assert (stored["kept"], stored["lost"], stored["runs"]) == (found.kept, found.lost, found.runs)
    rows = csv.DictReader((out / "cct.csv").read_text().splitlines())
    assert [float(row["duration"]) for row in rows] == [run["duration"] for run in found.runs]
    assert (out / "cct.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(fluxsync.InputError, match="--overwrite"):
        search(classical(), out)


def test_bounds_that_miss_the_answer_are_reported_as_bounds():
    short = search(classical(), lower=0.05, upper=0.1)
    assert (short.kept, short.lost) == (0.1, None)
    assert "kept even at the upper bound" in str(short)
    long = search(classical(), lower=0.6, upper=0.7)
    assert (long.kept, long.lost, len(long.runs)) == (None, 0.6, 1)
    assert "not kept even at the lower bound" in str(long)


def test_a_run_that_ends_in_mid_swing_is_watched_for_longer():
    duration = equal_area_time() + 2 * CYCLE
    (run,) = search(classical(), lower=duration, upper=1, observe=0.15).runs
    assert run["synchronism"] == "lost"
    assert run["lost_at"] > FAULT["time"] + duration + 0.15
    hasty = search(classical(), lower=duration, upper=1, observe=0.01)
    assert hasty.kept is None
    assert "stayed undecided" in str(hasty)


def test_an_event_at_the_clearing_moves_with_it():
    trip = {"kind": "trip", "time": FAULT["time"] + FAULT["duration"], "unit": "wpg1"}
    found = search(classical([FAULT, trip]), lower=0.2, upper=0.3, observe=0.5)
    for run in found.runs:  # the rotor accelerates freely, and counts until it is tripped
        free = 360 * 60 * POWER / (4 * INERTIA) * run["duration"] ** 2
        assert run["swing"] == pytest.approx(free, rel=0.1)
    assert len(found.runs) == 2


@pytest.mark.parametrize(
    ("events", "options", "message"),
    [
        ([], {}, "no event of kind"),
        ([FAULT, FAULT | {"time": 2}], {}, "events 1, 2 are faults"),
        ([FAULT], {"event": 2}, "event 2 is not a fault"),
        ([FAULT], {"lower": 0.5, "upper": 0.5}, "must be below"),
        ([FAULT], {"resolution": 1e-9}, "finer than a step"),
        ([FAULT], {"observe": math.nan}, "observe"),
        ([FAULT], {"upper": 1e30}, "a run takes"),
    ],
)
def test_a_wrong_search_is_refused(events, options, message):
    with pytest.raises(fluxsync.InputError, match=message):
        search(classical(events), **options)


def test_the_command_prints_a_row_per_run_and_the_answer(tmp_path, capsys):
    import tomli_w

    file = tmp_path / "machine.toml"
    file.write_text(tomli_w.dumps(classical()))
    words = ["--lower", "0.2", "--upper", "0.6", "--resolution", "0.4", "--observe", "1"]
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["cct", str(file), *words, "--compiler", "embedded"])
    printed = capsys.readouterr().out
    assert "between 0.2 and 0.6 s" in printed
    assert [line.split()[1] for line in printed.splitlines()[2:4]] == ["kept", "lost"]
