"""Runs and studies take a `Case` wherever they take the name of one, with the same outcome."""

import json
from dataclasses import replace

import numpy as np
import pytest
from studies.sweep.scenarios import SCENARIO, stored_rows, swept
from support import simulate, start

import fluxsync
from fluxsync import InputError
from fluxsync.grid import Case
from fluxsync.io import load_case

EMBEDDED = {"compiler": "embedded"}
NAME = SCENARIO["case"]
CASE = load_case(NAME)


def dispatched(mw, **changes):
    unit, grid = CASE.generators
    return replace(CASE, generators=[replace(unit, mw=mw, **changes), grid])


def test_a_changed_case_runs_as_the_same_change_in_a_scenario_does(tmp_path):
    named = simulate(SCENARIO, overrides={"units.wpg1.mw": 30})
    built = simulate(SCENARIO | {"case": dispatched(np.float32(30))}, tmp_path, figures=False)
    assert all(np.array_equal(built[name], named[name]) for name in named.signals)

    stored = fluxsync.open_result(tmp_path).metadata
    label = stored["scenario"]["case"]
    assert label.startswith(f"{CASE.name} (Case ")
    assert label in (tmp_path / "summary.txt").read_text(encoding="utf-8")
    assert "case" not in named.metadata
    again = simulate(stored["scenario"] | {"case": Case.from_dict(stored["case"])})
    assert np.array_equal(again["wpg1.p"], built["wpg1.p"])
    assert again.metadata["scenario"]["case"] == label
    with pytest.raises(InputError, match="unknown case"):  # and not the built-in of that name
        simulate(stored["scenario"])


def test_a_case_alone_runs_undisturbed_for_a_second():
    result = simulate(dispatched(30), overrides={"model": "averaged"})
    assert result.time[-1] == 1
    assert np.ptp(result["wpg1.p"]) < 0.1
    with start(CASE, overrides={"duration": 0.2, "case": dispatched(20)}) as simulation:
        assert simulation.duration == 0.2
        assert simulation["wpg1.p"] == pytest.approx(20, abs=0.1)


@pytest.mark.parametrize(
    "settings",
    [
        lambda law: {"control": str(law)},
        lambda law: {" Limiter": law},
        lambda law: {"governor": np.str_(law)},
        lambda law: {"Exciter": {"Model": law}},
    ],
)
def test_a_case_cannot_name_code(tmp_path, settings):
    law = tmp_path / "law.py"
    law.write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    with pytest.raises(InputError, match="a case cannot name"):
        simulate(dispatched(50, settings=settings(law)))
    assert not (tmp_path / "ran").exists()


def test_what_is_no_scenario_is_refused():
    with pytest.raises(InputError, match="a scenario is a name, a file, a dictionary or a Case"):
        simulate(CASE.generators[0])
    with pytest.raises(InputError, match="case: should be text in quotes, or a Case"):
        simulate(SCENARIO | {"case": CASE.to_dict()})


def test_build_writes_the_same_plant_and_names_it_after_the_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sources = {"named.mo": NAME, "built.mo": CASE}
    named, built = (fluxsync.build(case, out, **EMBEDDED) for out, case in sources.items())
    assert built.read_text() == named.read_text()
    (tmp_path / "fmus").mkdir()
    (tmp_path / "fmus" / "My-grid.fmu").touch()
    with pytest.raises(InputError, match=r"My-grid\.fmu"):
        fluxsync.build(replace(CASE, name="../My grid"), **EMBEDDED)


def test_the_linear_studies_agree():
    named = {"case": NAME, "duration": 1}
    assert fluxsync.modes(CASE, **EMBEDDED).modes == fluxsync.modes(named, **EMBEDDED).modes
    scans = [fluxsync.scan(source, count=3, **EMBEDDED) for source in (CASE, named)]
    assert np.array_equal(scans[0].impedance, scans[1].impedance)


def test_the_search_for_the_clearing_time_records_its_case(tmp_path):
    scenario = SCENARIO | {"case": dispatched(30)}
    found = fluxsync.critical_clearing_time(scenario, tmp_path, upper=0.02, observe=1, **EMBEDDED)
    assert (found.kept, found.compiler) == (0.02, "embedded")
    stored = json.loads((tmp_path / "cct.json").read_text(encoding="utf-8"))
    assert Case.from_dict(stored["case"]).generators[0].mw == 30


def test_a_sweep_resumes_with_an_equal_case_and_refuses_a_changed_one(tmp_path):
    options = {"vary": {"units.grid.scr": [5]}, "workers": 1}
    options["overrides"] = {"model": "averaged", "duration": 0.1}
    [row] = swept(dispatched(30), tmp_path, **options)
    assert row["wpg1.p_final"] == pytest.approx(30, abs=0.1)
    counts = []
    again = swept(
        dispatched(np.int64(30)), tmp_path, progress=lambda *n: counts.append(n), **options
    )
    assert (again, counts) == ([row], [(1, 1)])
    with pytest.raises(InputError, match="case or controller file that has changed since"):
        swept(dispatched(30.001), tmp_path, **options)


def test_a_sweep_can_vary_the_case(tmp_path):
    class OwnCase(Case):
        """No other process could import this."""

    cases = [OwnCase(**vars(dispatched(20))), dispatched("much"), NAME]
    rows = swept(SCENARIO | {"events": []}, tmp_path, vary={"case": cases}, workers=1)
    assert [row["wpg1.p_final"] for row in rows] == pytest.approx([20, None, 50], abs=0.1)
    assert "case.generators[0].mw: should be a number" in rows[1]["reason"]
    assert [row["case"] for row in stored_rows(tmp_path)] == [row["case"] for row in rows]
    assert rows[0]["case"].startswith(f"{CASE.name} (Case ")
