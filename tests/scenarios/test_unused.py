"""A setting that has no effect gets a note, and one that has an effect gets none."""

from pathlib import Path

import pytest

from fluxsync.scenarios._load import load_scenario

CASES = Path(__file__).parents[1] / "assembly" / "cases"
MICROGRID, SLACK_PAIR = CASES / "microgrid.toml", CASES / "slack_pair.m"
MACHINE = {"units.wpg1.kind": "machine"}


def notes(overrides):
    setup = load_scenario({"case": "single-converter", "duration": 1}, overrides)
    return [note for note in setup.notes if "has no effect" in note]


@pytest.mark.parametrize(
    ("before", "key", "value", "reason"),
    [
        ({}, "units.wpg1.mvar", 20, "wpg1 holds a voltage"),
        ({}, "units.grid.mw", -20, "grid is the slack"),
        ({}, "units.grid.mvar", 20, "grid holds a voltage"),
        ({}, "units.all.mvar", 20, "each of units wpg1, grid holds a voltage"),
        ({"case": MICROGRID}, "units.pv.voltage", 1.02, "pv holds its Mvar"),
        ({"case": SLACK_PAIR}, "units.wpg2.voltage", 1.02, "holds bus 1 with wpg1"),
        ({"units.wpg1.connected": False}, "units.wpg1.mw", 10, "starts disconnected"),
        (MACHINE, "units.wpg1.control", "droop", "wpg1 is a machine"),
        (MACHINE, "units.wpg1.k_i", 5, "wpg1 is a machine"),
        (MACHINE, "limiter", "lbfc", "unit wpg1 is a machine; unit grid is a source"),
        ({"units.wpg1.kind": "battery"}, "units.wpg1.wind", 9, "wpg1 is a battery"),
        ({"model": "averaged"}, "units.wpg1.carrier_hz", 2000, 'has model = "averaged"'),
        ({"model": "averaged"}, "units.all.carrier_hz", 2000, 'has model = "averaged"'),
        ({}, "units.wpg1.droop", 0.02, 'has control = "nfscm"'),
        ({}, "units.wpg1.gamma", 1.5, 'has limiter = "none"'),
        ({}, "units.wpg1.keep_zero_sequence", True, "has no remanence"),
        ({}, "units.wpg1.noise_seed", 3, "has noise = 0"),
        ({"units.wpg1.governor": False}, "units.wpg1.k_pg1", 10, "has governor = false"),
        ({"control": "vsg"}, "units.wpg1.pll_bandwidth", 50, "has virtual_damping = 0"),
        ({}, "units.wpg1.ki_mvar", 2, "runs without hold_mvar"),
        ({}, "units.grid.hold_mvar", True, "is a source"),
        ({}, "reactive_limits", True, "the case limits no unit"),
    ],
)
def test_a_setting_without_effect_is_named_with_the_reason(before, key, value, reason):
    assert not notes(before)
    (note,) = notes(before | {key: value})
    assert note.startswith(f"{key} has no effect") and reason in note


@pytest.mark.parametrize(
    "overrides",
    [
        {"units.wpg1.mw": 20, "units.wpg1.voltage": 1.02, "units.grid.voltage": 1.01},
        {"case": MICROGRID, "units.pv.mvar": 0.01, "units.all.mw": 0.01},
        {"case": SLACK_PAIR, "units.wpg2.mw": 30, "units.all.voltage": 1.02},
        {"case": "ieee39", "reactive_limits": True},
        {"units.all.k_i": 5, "units.all.scr": 3, "control": "avscm"},
        {"units.wpg1.noise": 0.01, "units.wpg1.noise_seed": 3},
        {"control": "gfl", "units.wpg1.pll_bandwidth": 50},
    ],
)
def test_a_setting_that_acts_gets_no_note(overrides):
    assert not notes(overrides)


def test_a_setting_for_all_that_each_unit_replaces_is_named():
    units = {"wpg1": {"control": "vsg"}, "all": {"model": "averaged"}}
    keys = {"control": "droop", "model": "switched", "units": units}
    assert load_scenario({"case": "single-converter", "duration": 1, **keys}).notes == (
        "model has no effect: units.all.model replaces it.",
        "control has no effect: unit wpg1 has its own; unit grid is a source.",
    )


def test_the_settings_of_a_case_that_a_new_kind_drops_are_named():
    assert notes({"units.grid.kind": "machine"}) == [
        f"The case's grid.{key} has no effect: grid is a machine." for key in ("scr", "x_over_r")
    ]
