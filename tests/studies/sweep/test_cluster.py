"""Sweeps on a real Dask scheduler and workers, each a process on the loopback interface."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import psutil
import pytest
import tomli_w
from studies.sweep.scenarios import SCENARIO, stored_rows, sweep_workers, swept, write_project
from waiting import has_ended, wait_until

import fluxsync

distributed = pytest.importorskip("distributed", reason="Dask is not installed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, its process, and two workers of one thread."""
    processes = []

    def start(program, *words):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *words]
        environment = os.environ | {"TMPDIR": str(tmp_path)}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(command, cwd=tmp_path, env=environment, **quiet))

    try:
        file = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, *processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.skipif(os.name != "posix", reason="the controller uses a POSIX signal")
def test_a_sweep_survives_a_killed_worker_and_needs_no_shared_files(cluster, tmp_path):
    address, scheduler, doomed, survivor = cluster
    scenario, out = write_project(tmp_path / "project"), tmp_path / "out"
    grid = {"units.wpg1.trouble": [0], "units.grid.scr": [2, 3, 4, 5, 6, 7, 8, 9]}
    options = {"overrides": {"events": []}, "scheduler": address}

    def meddle(done, total):
        if done == 0:
            shutil.rmtree(scenario.parent)
        if done == 1:
            wait_until(lambda: sweep_workers(doomed.pid))  # it has been given runs
            doomed.kill()

    rows = swept(scenario, out, vary=grid, waveforms=True, progress=meddle, **options)
    assert doomed.poll() is not None
    assert [row["status"] for row in rows] == ["complete"] * 8
    assert len(stored_rows(out)) == 8
    for row in rows:
        assert row["wpg1.p_final"] == pytest.approx(30, abs=0.5)  # as the shipped base says
        kept = fluxsync.open_result(out / "runs" / str(row["run"]))
        assert kept.metadata["scenario"]["units"]["grid"]["scr"] == row["units.grid.scr"]
    assert not sweep_workers(survivor.pid)

    # A case from Python travels with its runs.
    case = fluxsync.io.load_case("single-converter")
    unit, source = case.generators
    case = replace(case, generators=[replace(unit, mw=20), source])
    [row] = swept(SCENARIO | {"case": case}, vary={"duration": [0.1]}, **options)
    assert row["wpg1.p_final"] == pytest.approx(20, abs=0.5)

    # A run that crashes costs no Dask worker, and losing the scheduler keeps the finished rows.
    def end_cluster(done, total):
        if done == 1:
            assert survivor.poll() is None
            scheduler.kill()

    write_project(scenario.parent)
    with pytest.raises(fluxsync.SimulationError, match="same command resumes"):
        troubles = {"units.wpg1.trouble": [1] * 6}
        swept(scenario, tmp_path / "cut", vary=troubles, progress=end_cluster, **options)
    assert "SIGKILL" in stored_rows(tmp_path / "cut")[0]["reason"]


def test_a_killed_client_leaves_nothing_on_the_workers(cluster, tmp_path):
    """When the client is killed, one worker is in a run and the other has finished its own."""
    address, _, *workers = cluster
    scenario, out = tmp_path / "scenario.toml", tmp_path / "out"
    scenario.write_text(tomli_w.dumps(SCENARIO | {"record": {"interval": 0.004}}))
    words = ["sweep", scenario, "--vary", "duration=0.1,20000", "--scheduler", address]
    words += ["--waveforms", "--compiler", "embedded", "--out", out]
    with subprocess.Popen([sys.executable, "-m", "fluxsync", *words]) as client:
        try:
            wait_until((out / "summary.csv").exists)
            wait_until(lambda: any(sweep_workers(worker.pid) for worker in workers))
        finally:
            client.kill()
    parents = [psutil.Process(worker.pid) for worker in workers]
    wait_until(lambda: not any(parent.children() for parent in parents))
    wait_until(lambda: not list(tmp_path.glob("fluxsync-*")))
    assert not any(map(has_ended, parents))


def test_a_wrong_address_is_refused_before_the_folder_is_made(tmp_path):
    with pytest.raises(fluxsync.InputError, match="cannot reach a Dask scheduler"):
        swept(out=tmp_path / "out", vary={"duration": [1]}, scheduler="nonsense://127.0.0.1:1")
    assert not (tmp_path / "out").exists()
