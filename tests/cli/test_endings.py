"""Commands that are stopped from outside: by a signal, or by a disk that takes no more."""

import json
import os
import signal
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pytest
from support import simulate
from waiting import has_ended, wait_until

import fluxsync
from fluxsync._interrupts import interruptible
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._comply import bench, island
from fluxsync.studies._comply.unit_under_test import extract_unit

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

FLUXSYNC = [sys.executable, "-m", "fluxsync"]
SCENARIO = {"case": "single-converter", "duration": 0.05, "model": "averaged"}
OPTIONS = ["--compiler", "embedded", "--set", "model=averaged", "--set", "events=[]"]
RUN = [*FLUXSYNC, "run", "single-converter", *OPTIONS, "--set", "limiter=none"]


@pytest.fixture(scope="module", autouse=True)
def whole():
    """Two seconds of the run, undisturbed. It also fills the cache, which no limit is to meet."""
    return simulate(SCENARIO | {"duration": 2})


@pytest.fixture(autouse=True)
def default_handlers():
    """`nohup` and job control start the tests with some signals ignored."""
    numbers = signal.SIGTERM, signal.SIGHUP
    inherited = [signal.signal(number, signal.SIG_DFL) for number in numbers]
    yield
    for number, handler in zip(numbers, inherited, strict=True):
        signal.signal(number, handler)


@contextmanager
def running(out, *words):
    """A long run that has written samples."""
    command = [*RUN, "--set", "duration=5000", "--set", "record.interval=1e-3", "--no-figures"]
    with subprocess.Popen([*command, "--out", out, *words], stderr=subprocess.PIPE) as process:

        def has_samples():
            assert process.poll() is None, process.stderr.read()
            with suppress(fluxsync.InputError):
                result = fluxsync.open_result(out)
                return result.status == "running" and len(result.time)

        try:
            wait_until(has_samples)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_request_to_end_acts_as_ctrl_c(name, tmp_path):
    with running(tmp_path) as process:
        process.send_signal(getattr(signal, name))
        errors = process.communicate()[1].decode()
    assert process.returncode == 130 and errors.startswith("Interrupted. What was computed")
    result = fluxsync.open_result(tmp_path)
    assert (result.status, result.message) == ("interrupted", f"ended by {name}")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["end_time"]) == ("interrupted", result.time[-1])


def test_a_killed_run_leaves_nothing_stale_and_no_lock(tmp_path):
    simulate(SCENARIO, tmp_path)
    (tmp_path / "mine.png").touch()
    with running(tmp_path, "--overwrite") as process, pytest.raises(fluxsync.InputError) as busy:
        simulate(SCENARIO, tmp_path, overwrite=True)
    assert f"another run is at work in {tmp_path}, in process {process.pid}" in str(busy.value)
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == ["mine.png", "result.h5"]
    assert fluxsync.open_result(tmp_path)["wpg1.vdc"] == pytest.approx(1110, abs=1)
    assert simulate(SCENARIO, tmp_path, overwrite=True, figures=False).status == "complete"
    assert not list(tmp_path.glob(".*"))


def test_a_killed_export_leaves_no_draft(whole, tmp_path):
    words = [*FLUXSYNC, "export", whole.path, "--out", tmp_path / "run.csv"]
    with subprocess.Popen(words) as process:
        wait_until(lambda: list(tmp_path.iterdir()))
        helpers = psutil.Process(process.pid).children()
        process.kill()
    wait_until(lambda: all(map(has_ended, helpers)))
    assert not list(tmp_path.glob(".*"))


def terminate(*_):
    signal.raise_signal(signal.SIGTERM)


def test_the_function_heeds_sigterm_and_restores_the_handler(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        simulate(SCENARIO | {"duration": 1}, tmp_path, figures=False, progress=terminate)
    assert fluxsync.open_result(tmp_path).status == "interrupted"
    assert signal.getsignal(signal.SIGTERM) == signal.getsignal(signal.SIGHUP) == signal.SIG_DFL


def test_a_programs_own_handler_and_other_threads_are_left_alone():
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(simulate, SCENARIO).result().status == "complete"
    heard = []
    signal.signal(signal.SIGTERM, lambda number, frame: heard.append(number))
    assert simulate(SCENARIO, progress=terminate).status == "complete"
    terminate()
    assert heard == [signal.SIGTERM] * 2


def test_the_echo_of_a_request_does_not_cut_the_clearing_up_short(monkeypatch):
    for echo, expected in ((1e6, 1), (0, 2)):
        monkeypatch.setattr("fluxsync._interrupts._ECHO", echo)
        raised = 0
        with interruptible():
            for number in (signal.SIGTERM, signal.SIGHUP):
                try:
                    signal.raise_signal(number)
                except KeyboardInterrupt:
                    raised += 1
        assert raised == expected


def test_an_interrupt_that_python_discards_in_a_callback_comes_again():
    with pytest.raises(KeyboardInterrupt, match="SIGTERM"), interruptible():
        weakref.finalize(set(), terminate)
        wait_until(lambda: False)


def under_a_limit(kibibytes, *words):
    def limit():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (1024 * kibibytes,) * 2)

    return subprocess.run(words, preexec_fn=limit, capture_output=True, text=True)


def assert_kept(done, out, whole, cause):
    assert done.returncode == 1 and cause in done.stderr and "Traceback" not in done.stderr
    result = fluxsync.open_result(out)
    assert result.status == "failed" and cause in result.message
    assert len(result.time) == 5 * 1024  # as many chunks of 48 signals as fit into 2 MiB
    for name in result:
        assert np.array_equal(result[name], whole[name][: 5 * 1024])
    assert json.loads((out / "summary.json").read_text())["status"] == "failed"


@pytest.mark.parametrize("duration", [1, 4])  # it fills up at the very end, or on the way
def test_a_limit_on_file_size_keeps_the_samples(duration, whole, tmp_path):
    words = ["--set", f"duration={duration}", "--no-figures", "--out", tmp_path]
    assert_kept(under_a_limit(2048, *RUN, *words), tmp_path, whole, "File too large")


def test_a_full_disk_keeps_the_samples_and_can_be_used_again(whole, tmp_path):
    """The disk is a tmpfs that only this test's shell can see."""
    disk, kept = tmp_path / "disk", tmp_path / "kept"
    disk.mkdir()
    script = """mount -t tmpfs -o size=2m tmpfs disk || exit 77
        "$@"; code=$?; cp -r disk/out kept; cat /dev/zero > disk/rest 2> /dev/null
        "$@" --set duration=0.05 --no-figures --overwrite && exit $code"""
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    try:
        subprocess.run([*private, "mount -t tmpfs tmpfs disk"], cwd=tmp_path, check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this system lets no test mount a small disk")
    words = [*private, script, "sh", *RUN, "--out", "disk/out"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert_kept(done, kept, whole, "the disk is full")
    assert "complete" in done.stdout


@pytest.mark.parametrize("name", ["run.csv", "run.mat", "run.cfg"])
def test_an_export_that_does_not_fit_leaves_the_earlier_one(name, whole, tmp_path):
    (tmp_path / name).write_text("earlier")
    words = ["export", whole.path, "--out", tmp_path / name, "--overwrite"]
    done = under_a_limit(64, *FLUXSYNC, *words)
    assert done.returncode == 1 and "File too large" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_study_keeps_the_tables_that_fit(tmp_path):
    words = ["scan", "single-converter", *OPTIONS, "--count", "3", "--out", tmp_path]
    fluxsync.scan("single-converter", overrides={"events": []}, count=3, compiler="embedded")
    done = under_a_limit(20, *FLUXSYNC, *words)
    assert done.returncode == 1 and "scan.png, as the limit on the size" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["scan.csv"]


def test_a_full_disk_is_no_verdict_on_the_grid(tmp_path):
    """The first bench is built beforehand, or else the limit would stop the C compiler."""
    subject = extract_unit(load_scenario("single-converter", {"model": "averaged"}), "wpg1")
    first = island.plan(subject).trials[0].bench
    fluxsync.Simulation(bench.scenario(subject, first), compiler="embedded").close()
    done = under_a_limit(100, *FLUXSYNC, "comply", *OPTIONS[:4], "--out", tmp_path / "out")
    assert done.returncode == 1 and "File too large" in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_sweep_stops_for_a_full_disk_and_then_resumes(tmp_path):
    words = [*FLUXSYNC, "sweep", *RUN[4:], "--vary", "duration=0.05,2", "--workers", "1"]
    words += ["--waveforms", "--out", tmp_path]
    done = under_a_limit(2048, *words)
    assert done.returncode == 1 and "run 2: cannot write" in done.stderr
    assert len(fluxsync.open_result(tmp_path / "runs" / "2").time) > 1000
    assert "Runs: 2 complete" in subprocess.check_output(words, text=True)
