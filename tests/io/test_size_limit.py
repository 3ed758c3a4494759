"""A grid past the stated size is refused before its power flow, however it is given."""

import json

import numpy as np
import pytest
from scipy.io import savemat

import fluxsync
from fluxsync.grid import Branch, Bus, Case, Generator, _checks, _solver
from fluxsync.io import load_case

LIMIT = 20_000  # as the manual states it


def toml(file, numbers):
    buses = ", ".join(f"{{ number = {k} }}" for k in numbers)
    unit = 'g = { bus = 1, mva = 100, role = "slack" }'
    file.write_text(f"buses = [{buses}]\n[generators]\n{unit}\n")


def tables(numbers):
    return {
        "bus": [[k, 3 if k == 1 else 1, 0, 0, 0, 0, 1, 1, 0, 220, 1, 1.1, 0.9] for k in numbers],
        "gen": [[1, 0, 0, 99, -99, 1, 100, 1, 100, 0]],
        "branch": [[1, 2, 0.01, 0.1, 0, 0, 0, 0, 0, 0, 1]],
    }


def matpower(file, numbers):
    lines = ["function mpc = grid", "mpc.version = '2';", "mpc.baseMVA = 100;"]
    for name, rows in tables(numbers).items():
        lines += [f"mpc.{name} = [", *(" ".join(map(str, row)) + ";" for row in rows), "];"]
    file.write_text("\n".join(lines))


def matlab_data(file, numbers):
    arrays = {name: np.array(rows, float) for name, rows in tables(numbers).items()}
    savemat(file, {"mpc": {"version": "2", "baseMVA": 100.0, **arrays}})


def raw(file, numbers):
    buses = "".join(f"{k},'B',220,{3 if k == 1 else 1}\n" for k in numbers)
    file.write_text(f"0, 100, 33, 0, 0, 60\n\n\n{buses}0\n0\n0\n1,'1'\n0\nQ\n")


def rawx(file, numbers):
    network = {
        "caseid": {"fields": ["ic", "sbase", "rev"], "data": [0, 100, 35]},
        "bus": {"fields": ["ibus", "ide"], "data": [[k, 3 if k == 1 else 1] for k in numbers]},
        "generator": {"fields": ["ibus", "machid"], "data": [[1, "1"]]},
    }
    file.write_text(json.dumps({"network": network}))


WRITERS = {".toml": toml, ".m": matpower, ".mat": matlab_data, ".raw": raw, ".rawx": rawx}


def grid(folder, suffix, buses):
    numbers = range(1, buses + 1)
    if suffix in WRITERS:
        WRITERS[suffix](folder / f"grid{suffix}", numbers)
        return folder / f"grid{suffix}"
    return Case(buses=[Bus(k) for k in numbers], generators=[Generator("g", 1, 100, role="slack")])


@pytest.fixture
def no_power_flow(monkeypatch):
    monkeypatch.setattr(_solver, "find_voltages", lambda *_, **__: pytest.fail("it was solved"))


@pytest.mark.parametrize("suffix", [*WRITERS, "Python"])
def test_one_bus_too_many_is_refused(tmp_path, suffix, no_power_flow):
    with pytest.raises(fluxsync.InputError, match="limit of 20,000 buses"):
        fluxsync.run({"case": grid(tmp_path, suffix, LIMIT + 1), "duration": 1})


@pytest.mark.parametrize("suffix", [".raw", "Python"])
def test_the_limit_itself_is_accepted(tmp_path, suffix):
    assert load_case(grid(tmp_path, suffix, LIMIT)).buses[0].number == 1


@pytest.mark.parametrize("use", [fluxsync.build, fluxsync.modes, fluxsync.powerflow])
def test_too_many_branches_are_refused(use, no_power_flow, monkeypatch):
    monkeypatch.setattr(_checks, "_MAX_EQUIPMENT", 10)
    case = Case(buses=[Bus(1), Bus(2)], branches=[Branch(1, 2, 0.01, 0.1)] * 11)
    with pytest.raises(fluxsync.InputError, match="limit of 10 branches and generators"):
        use(case)
