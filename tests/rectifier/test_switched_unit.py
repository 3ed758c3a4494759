"""Choosing the switched rectifier, its start and its step, and the studies of a unit with it."""

import numpy as np
import pytest
from support import mean, phases, simulate

import fluxsync
from fluxsync import InputError
from fluxsync.models.inverters import _switched_rectifier
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._comply.unit_under_test import extract_unit

SIGNALS = ["p_in", "speed", "field_voltage", "p_storage", "generator_current_?", "torque"]


def single(duration=0.2, signals=SIGNALS, top=None, **keys):
    unit = {"rectifier": "switched", "model": "averaged", **keys}
    record = {"signals": [f"wpg1.{name}" for name in signals]}
    scenario = {"case": "single-converter", "duration": duration, "record": record}
    return scenario | {"units": {"wpg1": unit}} | (top or {})


def notes_with(words, notes):
    return [note for note in notes if words in note]


def assert_steady(result):
    """The unit has 100 MVA, so these are 0.2 % of its rating."""
    for name, bound in (("p_in", 0.2), ("p_storage", 0.2), ("speed", 2e-4)):
        means = [mean(result, f"wpg1.{name}", t, t + 0.05) for t in (0, 0.05, 0.1, 0.15)]
        assert abs(np.array(means) - result[f"wpg1.{name}"][0]).max() < bound, name
    assert not notes_with("start", notes_with("rectifier", result.metadata["notes"]))
    assert not notes_with("not steady", result.metadata["notes"])


def test_only_the_unit_that_chooses_it_has_the_class():
    units = {"wpg1": {"rectifier": "Switched"}, "wpg2": {"rectifier": "averaged"}}
    setup = load_scenario({"case": "two-area", "duration": 1, "units": units})
    assert [unit.kind.model for unit in setup.units] == ["Units.SwitchedWPG", *["Units.WPG"] * 3]
    assert not setup.notes


@pytest.mark.parametrize("value", ["diodes", True, 1, ["switched"]])
def test_another_choice_is_refused(value):
    with pytest.raises(InputError, match=r'wpg1.rectifier: must be "averaged" or "switched"'):
        load_scenario(single(rectifier=value))


def test_keys_without_effect_get_notes():
    notes = load_scenario(single(rectifier="averaged", boost_hz=3000)).notes
    assert notes == ('units.wpg1.boost_hz has no effect: wpg1 has rectifier = "averaged".',)
    notes = load_scenario(single(kind="battery")).notes
    assert notes == ("units.wpg1.rectifier has no effect: wpg1 is a battery.",)


def test_a_law_keeps_its_own_parameters_of_those_names(tmp_path):
    law = tmp_path / "law.py"
    law.write_text(
        "class Parameters:\n    rectifier: float = 1.0\n    boost_hz: float = 1.0\n"
        "def step(unit, p, x, dx):\n    unit.e = unit.v\n"
    )
    unit = load_scenario(single(control=str(law), rectifier=3, boost_hz=2)).unit("wpg1")
    assert unit.kind.model == "Units.WPG"
    assert unit.control_values == {"rectifier": 3, "boost_hz": 2}


@pytest.mark.parametrize(
    ("keys", "step"),
    [({}, 5e-6), ({"boost_hz": 500}, 1e-5), ({"boost_hz": 5000, "model": "switched"}, 2e-6)],
)
def test_the_default_step_suits_the_carrier_and_the_generator(keys, step):
    setup = load_scenario(single(**keys))
    assert setup.step == step and notes_with("for the switched rectifier", setup.notes)


def test_a_long_step_and_a_coarse_record_get_notes():
    notes = simulate(single(0.01, ["p_boost"], {"step": 2e-5})).metadata["notes"]
    (note,) = notes_with("too long for unit wpg1: its switched rectifier needs 100 steps", notes)
    assert "set step = 5e-06 or less" in note
    assert notes_with("means of signal wpg1.p_boost may be wrong", notes)
    assert not notes_with("boost converter", simulate(single(0.01)).metadata["notes"])


@pytest.mark.parametrize(
    "keys",
    [
        {"mw": 79},
        {"mw": 5},
        {"mw": 0.8},
        {"generator_hz": 20, "boost_hz": 1000},
        {"duty": 0.3, "v_stator": 640, "x_transformer": 0.1, "r_transformer": 0.01},
        {"duty": 0, "v_stator": 900},
        {"model": "switched", "chopper_mw": 50, "storage_mwh": 1},
    ],
    ids=str,
)
def test_it_starts_steady(keys):
    assert_steady(simulate(single(**keys)))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["averaged", "switched"])
@pytest.mark.parametrize("law", ["avscm", "hardened", "droop", "vsg", "dvoc", "gfl"])
def test_it_starts_steady_under_every_law(law, model):
    assert_steady(simulate(single(control=law, model=model)))


def test_at_no_load_the_storage_takes_what_the_boost_converter_cannot_withhold():
    result = simulate(single(mw=0))
    assert notes_with("the start is not steady", result.metadata["notes"])
    given = mean(result, "wpg1.p_in", 0.1, 0.2)
    assert given > 1.5 and abs(mean(result, "wpg1.p", 0.1, 0.2)) < 0.05 * given


def test_without_its_periodic_state_it_starts_near_that_and_says_so(monkeypatch):
    monkeypatch.setattr(_switched_rectifier, "steady_cycle", lambda *_: None)
    result = simulate(single())
    assert notes_with("periodic state was not found", result.metadata["notes"])
    assert abs(result["wpg1.p_in"] / 50 - 1).max() < 0.1


def test_the_shaft_gives_what_the_link_and_the_stator_take():
    result = simulate(single(0.3, mw=79))
    shaft = (result["wpg1.torque"] * result["wpg1.speed"]).mean()
    copper = 0.006 * 2 / 3 * (phases(result, "wpg1.generator_current") ** 2).sum(axis=0).mean()
    assert shaft - copper == pytest.approx(result["wpg1.p_in"].mean() / 100, abs=5e-4)


@pytest.mark.slow
def test_modes_and_scan_take_the_average_value_model():
    note = "wpg1 is taken with the average-value rectifier and boost converter."
    switched, plain = single(boost_hz=2500), single(signals=[], rectifier="averaged")
    found, wanted = (fluxsync.modes(each, compiler="embedded") for each in (switched, plain))
    assert note in found.notes and note not in wanted.notes
    assert [m.eigenvalue for m in found.modes] == pytest.approx(
        [m.eigenvalue for m in wanted.modes], rel=1e-3
    )
    assert note in fluxsync.scan(switched, unit="wpg1", compiler="embedded").notes


def test_a_block_can_read_the_rectifier_but_then_has_no_modes(tmp_path):
    watch = tmp_path / "watch.py"
    watch.write_text(
        "from fluxsync.control import Model, Unit\n"
        "class Ports(Unit):\n    rectifier_voltage: float\n    seen: float\n"
        "def step(unit, p, x, dx):\n    unit.seen = unit.rectifier_voltage\n"
        "MODEL = Model(device=Ports)\n"
    )
    scenario = single(0.01, ["seen"], {"blocks": {"watch": {"model": str(watch), "unit": "wpg1"}}})
    # The field is per unit of the DC link's voltage.
    assert simulate(scenario)["wpg1.seen"][1:].mean() == pytest.approx(1 - 0.19, rel=0.05)
    with pytest.raises(InputError, match=r"wpg1.watch reads rectifier_voltage of the switched"):
        fluxsync.modes(scenario, compiler="embedded")


def test_a_unit_under_test_keeps_its_rectifier():
    settings = extract_unit(load_scenario(single(boost_hz=2500)), "wpg1").settings
    assert (settings["rectifier"], settings["boost_hz"]) == ("switched", 2500)
