"""A folder takes one run at a time, and holds nothing of an earlier one."""

import pickle
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import simulate, start

import fluxsync
from fluxsync.results import _output as output
from fluxsync.results._folder_claims import claimed

FAULT = {"kind": "fault", "time": 0.02, "bus": 2, "duration": 0.01}
SHORT = {"case": "single-converter", "duration": 0.05, "model": "averaged", "events": [FAULT]}
EMBEDDED = {"compiler": "embedded", "overwrite": True}
WORK = {
    "run": lambda out: fluxsync.run(SHORT, out, **EMBEDDED),
    "Simulation": lambda out: fluxsync.Simulation(SHORT, out, **EMBEDDED),
    "sweep": lambda out: fluxsync.sweep(SHORT, out, vary={"duration": [0.1]}, **EMBEDDED),
    "cct": lambda out: fluxsync.critical_clearing_time(SHORT, out, **EMBEDDED),
    "modes": lambda out: fluxsync.modes(SHORT, out, **EMBEDDED),
    "scan": lambda out: fluxsync.scan(SHORT, out, **EMBEDDED),
    "comply": lambda out: fluxsync.comply(SHORT, out, **EMBEDDED),
    "compare": lambda out: fluxsync.compare(["droop"], out, **EMBEDDED),
    "reproduce": lambda out: fluxsync.reproduce(out, **EMBEDDED),
}


def names(folder):
    return {path.name for path in folder.iterdir()}


@pytest.mark.parametrize("kind", WORK)
def test_no_work_begins_in_a_folder_that_is_in_use(kind, tmp_path):
    (tmp_path / "link").symlink_to("out")
    with start(SHORT, tmp_path / "out") as first, ThreadPoolExecutor(1) as other_thread:
        with pytest.raises(fluxsync.InputError, match=r"another Simulation is at work in .*link"):
            other_thread.submit(WORK[kind], tmp_path / "link").result()
        first.advance()
    assert first.result.status == "complete"
    assert names(tmp_path / "out") == {"result.h5"}


def test_a_run_replaces_no_file_of_its_report_unasked(tmp_path):
    (tmp_path / "zoom-3.png").write_text("mine")
    with pytest.raises(fluxsync.InputError, match=r"zoom-3\.png exists"):
        simulate(SHORT, tmp_path)
    assert names(tmp_path) == {"zoom-3.png"}


def test_a_run_keeps_out_a_second_one_of_its_own_thread(tmp_path):
    def second(reached, duration):
        with pytest.raises(fluxsync.InputError, match="another run is at work"):
            simulate(SHORT, tmp_path, overwrite=True)
        tried.append(reached)

    tried = []
    assert simulate(SHORT, tmp_path, figures=False, progress=second).status == "complete"
    assert tried


@pytest.mark.parametrize("remove_folder", [False, True])
def test_a_notebook_may_run_its_cell_again(tmp_path, remove_folder):
    out = tmp_path / "out"
    abandoned = start(SHORT, out)
    abandoned.advance(0.01)
    if remove_folder:
        shutil.rmtree(out)
    result = simulate(SHORT, out, overwrite=True, figures=False)
    assert names(out) == {"result.h5", "summary.json", "summary.txt"}
    with pytest.raises(fluxsync.FluxSyncError, match="replaced by another run"):
        _ = abandoned.result
    assert fluxsync.open_result(out).time[-1] == result.time[-1] == pytest.approx(0.05)


def test_a_simulation_whose_thread_has_ended_gives_way(tmp_path):
    held = []
    thread = threading.Thread(target=lambda: held.append(start(SHORT, tmp_path)))
    thread.start()
    thread.join()
    assert held and simulate(SHORT, tmp_path, overwrite=True, figures=False).status == "complete"


def test_a_simulation_removes_an_earlier_report_and_none_of_the_users_files(tmp_path):
    simulate(SHORT, tmp_path)
    assert {"overview.png", "zoom-1.png"} <= names(tmp_path)
    mine = {"notes.txt", "zoom-mine.png"}
    for name in mine:
        (tmp_path / name).write_text("mine")
    start(SHORT, tmp_path, overwrite=True).close()
    assert names(tmp_path) == {"result.h5", *mine}

    mine |= {"summary.json", "summary.txt", "overview.png"}
    for name in mine:
        (tmp_path / name).write_text('{"status": "mine"}')
    start(SHORT, tmp_path, overwrite=True).close()
    assert names(tmp_path) == {"result.h5", *mine}


def test_the_files_of_a_study_go_together_and_only_for_a_new_one(tmp_path):
    files = ("a.csv", "b.csv")
    for name in files:
        (tmp_path / name).write_text("old")
    (tmp_path / f".fluxsync-999999999-{'0' * 32}.part").touch()  # of a process that is gone
    with claimed(tmp_path, files, overwrite=True):
        pass
    assert names(tmp_path) == set(files)
    with claimed(tmp_path, files, overwrite=True):
        output.write(tmp_path, {"b.csv": "new"}, overwrite=True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("b.csv", "new")]


def test_a_result_can_be_sent_to_another_process():
    result = simulate(SHORT)
    assert np.array_equal(pickle.loads(pickle.dumps(result)).time, result.time)


def test_the_manuals_ways_to_read_a_run_in_progress(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    section = manual.partition("## Reading a run in progress")[2]
    code = re.findall(r"```python\n(.*?)```", section, re.DOTALL)[0]
    monkeypatch.chdir(tmp_path)
    with start(SHORT, "out") as grid:
        for reached in (0.01, 0.02):
            grid.advance(0.01)
            expected, found = grid.result["wpg1.vdc"], {}
            exec(code, found)
            assert found["time"][-1] == pytest.approx(reached)
            assert np.array_equal(found["vdc"], expected)
