"""Sweeps on local processes."""

import os
import shlex
import shutil
import signal
import subprocess
import sys

import pytest
import tomli_w
from studies.sweep.scenarios import SCENARIO, stored_rows, sweep_workers, swept, write_project
from support import simulate
from waiting import has_ended, wait_until

import fluxsync
from fluxsync._cli import main
from fluxsync._compilers import toolchain
from fluxsync._paths import cache_dir
from fluxsync.studies._sweep import local

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals or a shell script")
GRID = {"control": ["nfscm", "avscm"], "events.fault.duration": [0.02, -1, 0.05]}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("sweep")
    return swept(out=out, vary=GRID, workers=1, waveforms=True), out


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished[1], tmp_path / "copy")


@pytest.fixture
def started(monkeypatch):
    """The numbers of the runs that are handed to workers."""
    numbers, original = [], local.run_locally

    def watched(jobs, count):
        numbers.extend(job.number for job in jobs)
        return original(jobs, count)

    monkeypatch.setattr(local, "run_locally", watched)
    return numbers


def test_a_row_holds_the_figures_of_the_same_run_made_alone(finished):
    rows, out = finished
    alone = simulate(SCENARIO, overrides={"control": "avscm", "events.1.duration": 0.05})
    row = rows[5]
    assert (row["run"], row["control"], row["events.fault.duration"]) == (6, "avscm", 0.05)
    assert (row["status"], row["synchronism"], row["compiler"]) == ("complete", "kept", "embedded")
    assert row["wpg1.vdc_max"] == pytest.approx(alone["wpg1.vdc"].max(), rel=1e-9)
    assert row["wpg1.frequency_min"] == pytest.approx(alone["wpg1.frequency"].min(), rel=1e-9)
    assert row["wpg1.vdc_max"] == fluxsync.open_result(out / "runs" / "6")["wpg1.vdc"].max()
    assert stored_rows(out) == [
        {key: "" if value is None else str(value) for key, value in row.items()} for row in rows
    ]
    assert (out / "summary.png").read_bytes().startswith(b"\x89PNG")
    assert not sweep_workers()


def test_a_bad_value_is_a_row_with_its_reason(finished):
    rows, _ = finished
    assert [row["status"] for row in rows] == ["complete", "invalid", "complete"] * 2
    assert "greater than 0" in rows[1]["reason"]
    assert list(rows[1]) == list(rows[0])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--vary units.wpg1.ki=1,2", "did you mean 'k_i'"),
        ("--vary contrl=nfscm,avscm", "did you mean 'control'"),
        ("--vary events.trip.time=1,2", "does not pick one item"),
        ("--vary duration=1,2 --set events.load.bus=77", "unknown bus"),
        ("--vary duration=1,2 --set duration=3", "given twice"),
        ("--sample duration=2:1 --samples 3", "two rising numbers"),
        ("--vary duration=1,2 --workers 0", "from 1 up"),
        ("--vary duration=1,2 --workers 2 --scheduler tcp://127.0.0.1:1", "not both"),
        ("--vary duration=1,2 --compiler embeded", "did you mean 'embedded'"),
    ],
)
def test_a_mistake_in_the_whole_sweep_is_refused_before_any_run(words, message, tmp_path, capsys):
    with pytest.raises(SystemExit, match=r"^2$"):
        main(["sweep", "load-step", "--out", str(tmp_path / "out"), *words.split()])
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@posix_only
def test_the_sweep_outlives_whatever_a_users_controller_does(tmp_path):
    rows = swept(write_project(tmp_path), vary={"units.wpg1.trouble": [1, 2, 3, 4, 0]}, workers=1)
    assert [(row["status"], row["synchronism"]) for row in rows] == [
        ("crashed", None),
        ("diverged", "lost"),
        ("failed", "undecided"),
        ("complete", "lost"),
        ("complete", "kept"),
    ]
    assert "SIGKILL" in rows[0]["reason"]
    assert "diverged at t = 0.1" in rows[1]["reason"]
    assert "raised" in rows[2]["reason"]


def test_a_finished_sweep_resumes_without_a_run_even_if_moved(finished, copy, started):
    (copy / "summary.csv").unlink()
    assert swept(out=copy, vary=GRID, waveforms=True) == finished[0]
    assert started == []
    assert stored_rows(copy) == stored_rows(finished[1])


def test_a_sweep_that_another_release_began_resumes_with_a_note(finished, copy, started):
    journal = copy / "sweep.jsonl"
    journal.write_text(journal.read_text().replace(f'"{fluxsync.__version__}"', '"0.0.9"', 1))
    with pytest.warns(UserWarning, match=r"fluxsync 0\.0\.9 began this sweep"):
        assert swept(out=copy, vary=GRID, waveforms=True) == finished[0]
    assert started == []


def test_only_crashed_runs_and_torn_lines_are_made_again(finished, copy, started):
    journal = copy / "sweep.jsonl"
    crashed = b'{"run": 1, "status": "crashed", "reason": "out of memory"}\n'
    *whole, last = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(b"".join([*whole, crashed, last[:40]]))
    for _ in range(2):
        assert swept(out=copy, vary=GRID, waveforms=True, workers=1) == finished[0]
    assert started == [1, 6]


@pytest.mark.parametrize(
    "change",
    [
        {"vary": GRID | {"control": ["avscm", "nfscm"]}},
        {"vary": {"duration": [1]}},
        {"overrides": {"duration": 0.4}},
        {"waveforms": False},
    ],
)
def test_another_sweep_in_the_same_folder_is_refused(change, copy):
    before = (copy / "summary.csv").read_bytes()
    with pytest.raises(fluxsync.InputError, match="--overwrite"):
        swept(out=copy, **{"vary": GRID, "waveforms": True} | change)
    assert (copy / "summary.csv").read_bytes() == before


class Stop(Exception):
    pass


def begin(scenario, out, **options):
    """Claim the folder for a sweep, and stop before its first run."""

    def stop(done, total):
        raise Stop

    with pytest.raises(Stop):
        swept(scenario, out, vary={"duration": [0.1, 0.2]}, progress=stop, **options)


@pytest.mark.parametrize(
    "name", ["scenario.toml", "grid.toml", "grids/base.toml", "law.py", "parts/turning.py"]
)
def test_a_changed_file_makes_it_another_sweep(name, tmp_path):
    scenario = write_project(tmp_path)
    begin(scenario, tmp_path / "out")
    begin(scenario, tmp_path / "out")
    file = tmp_path / name
    line = "start_angle = 5" if file == scenario else "frequency = 50"  # TOML, and also Python
    file.write_text(f"{line}\n{file.read_text()}")
    with pytest.raises(fluxsync.InputError, match="file that has changed"):
        swept(scenario, tmp_path / "out", vary={"duration": [0.1, 0.2]})


def test_overwrite_discards_the_old_sweep_and_nothing_else(copy):
    (copy / "runs" / "1" / "notes.txt").write_text("mine")
    begin(SCENARIO, copy, overwrite=True)
    assert [path.name for path in copy.glob("runs/*/*")] == ["notes.txt"]
    assert stored_rows(copy) == []


def test_foreign_files_a_later_format_and_a_busy_folder_are_refused(tmp_path):
    def refused(message):
        with pytest.raises(fluxsync.InputError, match=message):
            swept(out=tmp_path, vary={"duration": [0.1]})
        raise Stop

    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(Stop):
        refused("summary.csv exists")
    (tmp_path / "sweep.jsonl").write_text('{"format": "fluxsync-sweep", "version": 2}\n')
    with pytest.raises(Stop):
        refused("upgrade fluxsync")
    with pytest.raises(Stop):
        options = {"overwrite": True, "progress": lambda *_: refused("another sweep is at work")}
        swept(out=tmp_path, vary={"duration": [0.1]}, **options)


@posix_only
@pytest.mark.parametrize(("how", "code"), [("SIGINT", 130), ("SIGTERM", 130), ("SIGKILL", -9)])
def test_a_stopped_command_keeps_its_rows_and_leaves_no_worker(how, code, tmp_path):
    file, out, scratch = tmp_path / "s.toml", tmp_path / "out", tmp_path / "scratch"
    file.write_text(tomli_w.dumps(SCENARIO | {"record": {"interval": 0.004}}))
    scratch.mkdir()
    words = ["sweep", file, "--vary", "duration=0.1,20000", "--workers", "1", "--out", out]
    process = subprocess.Popen(
        [sys.executable, "-m", "fluxsync", *words, "--compiler", "embedded"],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_until(lambda: (out / "summary.csv").exists())
        (worker,) = sweep_workers(process.pid)
        assert worker.environ()["OPENBLAS_NUM_THREADS"] == "1"
        process.send_signal(getattr(signal, how))
        _, errors = process.communicate(timeout=60)
    finally:
        process.kill()
    assert process.returncode == code
    assert "Traceback" not in errors
    wait_until(lambda: has_ended(worker) and not list(scratch.iterdir()))
    assert [(row["run"], row["status"]) for row in stored_rows(out)] == [("1", "complete")]
    counts = []

    def stop(done, total):
        counts.append((done, total))
        raise Stop

    with pytest.raises(Stop):
        swept(file, out, vary={"duration": [0.1, 20000]}, progress=stop)
    assert counts == [(1, 2)]


@posix_only
def test_a_script_without_a_guard_runs_once_and_its_workers_compile_once(finished, tmp_path):
    cache, log, wrapper = tmp_path / "cache", tmp_path / "calls", tmp_path / "cc"
    cache.mkdir()
    (cache / "numba").symlink_to(cache_dir() / "numba")  # only the plant is to be cold
    real = shlex.join(toolchain.find())
    wrapper.write_text(f'#!/bin/sh\necho "$@" >> {shlex.quote(str(log))}\nexec {real} "$@"\n')
    wrapper.chmod(0o755)
    script = tmp_path / "script.py"
    script.write_text(
        "import fluxsync\n"
        f"rows = fluxsync.sweep({SCENARIO}, vary={{'units.wpg1.k_i': [5, 10, 20]}}, workers=2,"
        " compiler='embedded')\n"
        "print([row['status'] for row in rows])\n"
    )
    environment = os.environ | {"FLUXSYNC_CACHE": str(cache), "CC": str(wrapper)}
    printed = subprocess.check_output([sys.executable, script], env=environment, text=True)
    assert printed == f"{['complete'] * 3}\n"
    assert log.read_text().count("-shared") == 1


def test_the_command_samples_and_prints_a_table(tmp_path, capsys):
    file = tmp_path / "s.toml"
    file.write_text(tomli_w.dumps(SCENARIO))
    words = "--sample units.all.k_i=5:20 --sample control=nfscm,avscm --samples 3 --seed 4"
    words += " --set record.defaults=false --compiler embedded --workers 1"
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["sweep", str(file), "--out", str(tmp_path / "out"), *words.split()])
    printed, rows = capsys.readouterr().out, stored_rows(tmp_path / "out")
    assert "Runs: 3 complete. Synchronism: 3 kept." in printed
    for row in rows:  # the paper's law: frequency follows the squared DC voltage
        assert row["units.all.k_i"] in printed
        rise = float(row["units.all.k_i"]) * ((float(row["wpg1.vdc_max"]) / 1110) ** 2 - 1)
        assert (float(row["wpg1.frequency_max"]) - 60) * 6.2832 == pytest.approx(rise, rel=0.01)
