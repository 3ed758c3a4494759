"""The least damped mode as columns of a sweep."""

import pytest
from studies.sweep.scenarios import SCENARIO, stored_rows, swept

import fluxsync
from fluxsync.studies._sweep.job import with_least_damped
from fluxsync.studies._sweep.table import format_sweep

DVOC = SCENARIO | {"control": "dvoc"}


def test_a_row_has_the_unstable_mode_or_else_the_weakest_swing(tmp_path):
    vary = {"units.all.r_active": [0.2, 0]}
    calm, growing = rows = swept(DVOC, tmp_path, vary=vary, modes=True, workers=1)
    weakest = fluxsync.modes(DVOC, compiler="embedded").by_group["swing/control"][0]
    assert (calm["unstable_modes"], calm["mode_state"]) == (0, next(iter(weakest.participation)))
    assert (calm["mode_damping"], calm["mode_hz"]) == pytest.approx(
        (weakest.damping, weakest.freq_hz)
    )
    assert growing["unstable_modes"] == 1 and growing["mode_real"] > 0 > growing["mode_damping"]
    assert float(stored_rows(tmp_path)[1]["mode_hz"]) == growing["mode_hz"]
    assert calm["frequency_nadir"] < 60 < calm["frequency_peak"]
    assert f"{100 * weakest.damping:.1f}" in format_sweep(rows).splitlines()[2]
    with pytest.raises(fluxsync.InputError, match="another choice of whether to find modes"):
        swept(DVOC, tmp_path, vary=vary)


def test_a_run_without_a_linear_model_keeps_its_row(tmp_path):
    law = tmp_path / "lopsided.py"
    law.write_text("def step(unit, p, x, dx):\n    unit.e = unit.v.real\n")
    scenario = SCENARIO | {"control": str(law)}
    row = with_least_damped({"status": "complete", "notes": "First."}, scenario, "embedded")
    assert (row["status"], row["mode_damping"]) == ("complete", None)
    assert row["notes"].startswith("First. | No modes were found: ")
