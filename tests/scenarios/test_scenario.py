"""Scenario files and overrides: what is read, and what is refused before anything compiles."""

import pytest
from support import two_area

import fluxsync
from fluxsync._engine import plant_source
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._overrides import parse_assignments

TEXT = """# Störung am Knoten 5
case = "two-area"
duration = 5.0
control = "avscm"

[units.wpg1]
limiter = "lbfc"
gamma = 1.6

[[events]]
kind = "fault"
time = 3.1
bus = 5
phases = "bc"
duration = 0.0833
"""
FAULT = {"kind": "fault", "time": 0.1, "bus": 5, "duration": 0.1}


@pytest.fixture(autouse=True)
def no_compiler(monkeypatch):
    monkeypatch.setattr(plant_source, "compiled", lambda *_: pytest.fail("reached the compiler"))


def blocks(setup, unit):
    return [block.name for block in setup.unit(unit).blocks]


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode("cp1252"),
        TEXT.upper().encode(),
    ],
    ids=["plain", "bom", "utf-16", "windows", "capitals"],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, saved):
    path = tmp_path / "défaut au nœud 5.toml"
    path.write_bytes(saved)
    setup = load_scenario(path)
    (fault,) = setup.scenario.events
    assert (fault.kind, fault.bus, fault.phases, fault.duration) == ("fault", 5, "bc", 0.0833)
    assert {"avscm", "lbfc"} <= set(blocks(setup, "wpg1"))
    assert "lbfc" not in blocks(setup, "wpg2")
    assert setup.unit("wpg1").control_values == {"gamma": 1.6}
    assert setup.step == 5e-6


def test_the_papers_table_is_the_default():
    unit = load_scenario("energize-fault").unit("wpg1")
    values = {key: setting.default for key, setting in unit.kind.settings.items()}
    values |= {key: value for block in unit.blocks for key, value in block.defaults.items()}
    table = {  # Liu et al., arXiv 2401.16871, table I
        **{"turbine_mw": 800, "v_stator": 730, "v_ac": 575, "x_filter": 0.15, "r_filter": 0.003},
        **{"v_dc": 1110, "c_dc": 540, "l_boost": 0.0012 / 400, "duty": 0.19, "storage_mw": 300},
        **{"kp_pitch": 15, "kp_comp": 1.5, "ki_comp": 6, "kp_field": 10, "ki_field": 20},
        **{"k_pg1": 30, "k_pg2": 15, "k_pg3": 0.1, "k_i": 10, "k_e": 0.2},
        **{"phi_upper": 0.3, "phi_lower": -0.3, "gamma": 1.75, "tau": 0.5},
    }
    assert {key: values[key] for key in table} == pytest.approx(table)
    assert unit.generator.mva == 889


def test_a_units_own_keys_beat_those_for_all_which_beat_the_cases():
    units = {"all": {"k_i": 5, "governor": True, "gamma": 2}, "wpg1": {"k_i": 7, "limiter": "lbfc"}}
    setup = load_scenario(two_area(1, units=units))
    assert setup.unit("wpg1").control_values == {"k_i": 7, "governor": True, "gamma": 2}
    assert setup.unit("wpg3").control_values == {"k_i": 5, "governor": True}
    assert load_scenario(two_area(1)).unit("wpg3").control_values == {"governor": False}


def test_overrides_reach_any_key():
    words = ["control=avscm", "events.fault.duration=0.1", "events.1.time=0.4", "events[3].mw=600"]
    words += ["units.wpg1.remanence=[0.5, -0.5, 0]", "record.interval=1e-3", "loads.9.mvar=50"]
    setup = load_scenario("energize-fault", parse_assignments(words))
    events = setup.scenario.events
    assert (events[3].duration, events[0].time, events[2].mw) == (0.1, 0.4, 600)
    assert setup.unit("wpg1").inverter.remanence == [0.5, -0.5, 0]
    assert {(load.bus, load.mw, load.mvar) for load in setup.case.loads} == {
        (7, 267, 100),
        (9, 1767, 50),
    }
    assert "avscm" in blocks(setup, "wpg4")


def test_the_callers_dictionary_is_left_alone():
    scenario = two_area(1, events=[dict(FAULT)])
    load_scenario(scenario, {"events.fault.bus": 7, "units.wpg1.k_i": 1})
    assert scenario == two_area(1, events=[FAULT])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"duraton": 1}, "unknown key 'duraton'; did you mean 'duration'"),
        ({"duration": -1}, "duration: should be greater than 0"),
        ({"duration": float("inf")}, "duration: should be a finite number"),
        ({"duration": True}, "duration: should be a number"),
        ({"duration": 1e-9}, "a run takes from 1"),
        ({"duration": 1e5, "record.interval": 5e-6}, "the limit is 4e\\+09"),
        ({"step": 1e-3}, "too long for a 3060 Hz carrier"),
        ({"format": 2}, "reads scenario format 1"),
        ({"case": "two-aera"}, "did you mean 'two-area'"),
        ({"control": "nfsm"}, "did you mean 'nfscm'"),
        ({"limiter": "lbf"}, "did you mean 'lbfc'"),
        ({"model": "average"}, "did you mean 'averaged'"),
        ({"units.wpg7.k_i": 1}, "unknown unit 'wpg7'"),
        ({"units.wpg1.k_ii": 1}, "units.wpg1: unknown key 'k_ii'; did you mean 'k_i'"),
        ({"units.all.cdc": 1}, "units.all: unknown key 'cdc'; did you mean 'c_dc'"),
        ({"units.wpg1.c_dc": 0}, "units.wpg1.c_dc: should be greater"),
        ({"units.wpg1.duty": 1}, "units.wpg1.duty: should be less"),
        ({"units.wpg1.k_i": "fast"}, "units.wpg1.k_i: should be a valid number"),
        ({"units.wpg1.xd2": 0.4}, r"xd2 \(0.4\) must be below xd1"),
        ({"units.wpg1.remanence": [1, 0, -1]}, "set connected = false"),
        ({"units.wpg1.mw": 9000}, "power flow"),
        ({"loads.12.mw": 1}, "unknown bus 12"),
        ({"events.fault.bus": 12}, r"events\[1\]: unknown bus 12"),
        ({"events.fault.phases": "abd"}, "some of a, b and c"),
        ({"events.fault.kind": "falt"}, "did you mean 'fault'"),
        ({"events.fault.time": -1}, r"events\[1\].time"),
        ({"events.0.time": 1}, "counted from 1"),
        ({"duration.x": 1}, "is a value, not a table"),
        ({"record.signals": ["wpg1.vd"]}, "did you mean 'wpg1.vdc'"),
        ({"events": [FAULT, FAULT]}, "overlap"),
        ({"events": [{"kind": "load", "time": 0, "bus": 7, "mw": -968}]}, "cannot be negative"),
        ({"events": [{"kind": "trip", "time": 0, "unit": "wpg5"}]}, "unknown unit 'wpg5'"),
    ],
)
def test_bad_input_is_named(overrides, message):
    with pytest.raises(fluxsync.InputError, match=message):
        fluxsync.Simulation(two_area(1, events=[FAULT]), overrides=overrides)


def test_an_unknown_scenario_name_offers_the_nearest():
    with pytest.raises(fluxsync.InputError, match="did you mean 'load-step'"):
        load_scenario("load_step")


@pytest.mark.parametrize("name", ["two-area", "grid.raw", "grid.RAWX", "grid.m", "grid.mat"])
def test_a_case_is_not_taken_for_a_scenario(name):
    with pytest.raises(fluxsync.InputError, match="is a case, not a scenario"):
        load_scenario(name)


@pytest.mark.parametrize("text", ["frequency = 50\nbuses = [{ number = 1 }]", 'BASE = "grid.raw"'])
def test_a_toml_case_is_told_from_a_scenario_by_its_keys(tmp_path, text):
    path = tmp_path / "grid.toml"
    path.write_text(text)
    with pytest.raises(fluxsync.InputError, match=r"is a case, .* case = '.*grid.toml'"):
        load_scenario(path, {"duration": 1})


def test_a_key_typed_below_a_table_is_found():
    with pytest.raises(fluxsync.InputError, match=r"duration is inside \[units.wpg1\]"):
        load_scenario({"case": "two-area", "units": {"wpg1": {"duration": 1}}})


@pytest.mark.parametrize("key", ["limiter", "units.all.limiter"])
def test_an_override_for_all_units_reaches_them_all(key):
    setup = load_scenario("energize-fault", {"units.wpg2.limiter": "lbfc", key: "none"})
    assert "lbfc" not in blocks(setup, "wpg1") and "lbfc" in blocks(setup, "wpg2")
    assert setup.notes == (f"The override of {key} replaces units.wpg1.limiter.",)


def test_a_folder_that_cannot_be_made_is_refused_before_any_work(tmp_path):
    (tmp_path / "file").touch()
    for study in (fluxsync.run, fluxsync.comply, fluxsync.scan):
        with pytest.raises(fluxsync.InputError, match="file is not a directory"):
            study("load-step", tmp_path / "file" / "out")
