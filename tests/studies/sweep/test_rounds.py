"""A sweep in rounds makes each distinct run once, also across a restart."""

import pytest
from studies.sweep.scenarios import SCENARIO, sweep_workers, swept

import fluxsync
from fluxsync.studies._closest.probes import Probe
from fluxsync.studies._reproduce.runs import Run
from fluxsync.studies._sweep.rounds import Request, rounds

PROBE = Probe(Run(SCENARIO, 0.3, 0.05, 1e-3, ("wpg1.p", "wpg1.p_ref")), (16,))
OPTIONS = {"compiler": "embedded", "workers": 1, "scheduler": None, "overwrite": False}


def at(mw):
    return Request(SCENARIO, {**PROBE.run.overrides, "units.wpg1.mw": mw}, PROBE)


def test_each_run_is_made_once_by_one_worker_and_kept(tmp_path):
    made = []
    with rounds("test", tmp_path, progress=lambda done, _: made.append(done), **OPTIONS) as sweep:
        first = sweep.run([at(30), at(60), at(30)])
        workers = sweep_workers()
        second = sweep.run([at(60), at(500)])
        assert sweep_workers() == workers != []
    assert [row["16"][1] for row in first] == pytest.approx([30, 60, 30], rel=0.01)
    assert [row["status"] for row in second] == ["complete", "invalid"]
    assert (made, sweep_workers()) == ([1, 2, 3], [])

    with rounds("test", tmp_path, progress=None, **OPTIONS) as sweep:
        assert sweep.run([at(60)])[0]["16"] == list(first[1]["16"])
        assert sweep_workers() == []
    with pytest.raises(fluxsync.InputError, match="other keys"):
        swept(out=tmp_path, vary={"duration": [0.1]})


def test_a_crash_is_not_taken_for_a_poor_result():
    with (
        rounds("test", None, progress=None, **OPTIONS) as sweep,
        pytest.raises(fluxsync.SimulationError, match="run 1: TypeError"),
    ):
        sweep.run([Request(SCENARIO, {}, int)])
