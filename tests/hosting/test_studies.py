"""Hosted code in the studies."""

import os
import shutil
from pathlib import Path

import pytest
from support import simulate

import fluxsync
from fluxsync import InputError
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._comply import jumps
from fluxsync.studies._comply.study import run_test
from fluxsync.studies._comply.unit_under_test import extract_unit
from fluxsync.studies._sweep.bundle import Packer

EPRI = os.environ.get("FLUXSYNC_EPRI_LIBRARY")
EPRI_TABLE = Path(__file__).parents[2] / "examples" / "epri_generic_inverter.ports.toml"


@pytest.mark.parametrize("study", [fluxsync.modes, fluxsync.scan])
def test_small_signal_studies_refuse_it(droop, scenario, study):
    with pytest.raises(InputError, match=r"wpg1 runs .*droop.* machine code.* a law's equations"):
        study(scenario(droop), compiler="embedded")


@pytest.mark.parametrize("table", ["beside", "named"])
def test_a_worker_gets_the_library_and_its_table(droop, scenario, tmp_path, table):
    project = shutil.copytree(droop.parent, tmp_path / "project")
    keys = {"diary": str(tmp_path / "looks-like-code.dll")}
    if table == "named":
        keys["ports"] = str((project / "droop.ports.toml").rename(tmp_path / "table.toml"))
    source = scenario(project / droop.name, **keys)
    bundle = Packer(source).pack(load_scenario(source))
    shutil.rmtree(project)
    (tmp_path / "table.toml").unlink(missing_ok=True)
    result = simulate(bundle.unpack(tmp_path / "worker"))
    assert result["wpg1.p"][-1] == pytest.approx(50, abs=0.1)
    assert (tmp_path / "looks-like-code.dll").exists()


def test_a_sweep_varies_its_parameters_and_outlives_its_errors(droop, scenario):
    vary = {"units.wpg1.control.fail_at": [1, 0.01]}
    good, bad = fluxsync.sweep(scenario(droop), vary=vary, workers=1, compiler="embedded")
    assert (good["status"], bad["status"]) == ("complete", "failed")
    assert "the gate driver has a fault" in bad["reason"]


def test_the_clearing_time_search_passes_on_its_messages(droop, scenario):
    fault = {"kind": "fault", "time": 0.02, "bus": 2, "duration": 0.05}
    source = scenario(droop, events=[fault], warn_at=0.03)
    found = fluxsync.critical_clearing_time(source, upper=0.03, observe=1, compiler="embedded")
    assert found.kept == 0.03
    assert "At 0.03 s, wpg1.control says “it is hot”" in found.notes


def test_the_bench_gets_its_table_and_passes_on_its_messages(droop, scenario):
    source = scenario(droop, warn_at=1, slope=0.02, inputs={"in_text": "on the bench"})
    subject = extract_unit(load_scenario(source), "wpg1")
    verdict, _ = run_test(subject, jumps.plan(subject), "embedded")
    assert verdict.passed
    assert "At 0 s, tested.control says “on the bench”" in verdict.notes
    assert "At 1 s, tested.control says “it is hot”" in verdict.notes


@pytest.mark.slow
def test_compare_takes_every_measure_that_needs_no_equations(build_library):
    """Its period is shorter than the step at which the inrush is usually found."""
    (row,) = fluxsync.compare([build_library("PERIOD=2e-5")], compiler="embedded")
    assert set(row["notes"]) == {"Stable SCR", "Least-damped modes"}
    assert row["fault_peak"] < row["fault_peak_unlimited"]
    assert row["inrush"] > 0 and row["clearing_kept"] > 0


@pytest.mark.slow
@pytest.mark.skipif(not EPRI, reason="FLUXSYNC_EPRI_LIBRARY does not name EPRI's gfm_gfl_ibr2")
def test_epris_generic_inverter_follows_the_grid_and_cannot_form_it():
    """The verdicts are a regression baseline, which docs/hosted-controllers.md reports."""
    keys = {"control": EPRI, "units.wpg1.control.ports": EPRI_TABLE}
    keys |= {"limiter": "none", "model": "averaged"}
    found = fluxsync.comply(overrides=keys, compiler="embedded")
    failed = {
        name: [check for check in test.checks if not check.passed]
        for name, test in found.tests.items()
    }
    assert "frequency_shift" in {check.criterion for check in failed["island"]}
    assert {check.criterion for check in failed["frequency-ramp"]} == {"droop_power"}
    assert {check.criterion for check in failed["phase-jump"]} == {"power_step", "response_time"}
    assert {check.stage for check in failed["weak-grid"]} == {"SCR 1.25", "whole run"}
