"""Equipment keeps the bus and the identifier by which its source's other files refer to it."""

from fluxsync.io import load_case
from fluxsync.scenarios._load import load_scenario


def identities(items):
    return [(item.bus, item.id, item.source_bus) for item in items]


def test_psse_ids_are_kept_and_units_keep_their_names(sample):
    raw = sample("devices.raw")
    case = raw.load(
        ("2,'1', 60.0", "2,'G ', 60.0"),
        ("3,'1', 1, 1, 1, 150.0", "3,'a2', 1, 1, 1, 150.0"),
        ("4,'1', 1, 0, 1, 1.05", "4,'S', 1, 0, 1, 1.05"),
        raw.before("GENERATOR", "2, 7, 10.0, 0.0, 20.0, -20.0, 1.01, 3\n2,, 5.0,,,, 1.01, 3"),
    )
    assert [unit.name for unit in case.generators] == ["wpg1", "wpg2", "wpg3", "wpg4"]
    assert [unit.id for unit in case.generators] == ["1", "G", "7", "1"]
    # The load at bus 3 has a constant-current part. DC lines and the like have no identifier.
    named = [load for load in case.loads if load.id]
    assert identities(named) == [(3, "a2", None), (4, "1", None), (3, "a2", None)]
    assert (4, "S", None) in identities(case.shunts)


def test_equipment_that_an_open_switch_moves_remembers_its_bus(sample):
    """The load and the line from bus 2 are on a node of their own, which becomes bus 5."""
    terminals = "3, 1,'F','1'\n3, 1,'2', 4,'1'\n3, 2,'B', 2,'1'"
    case = sample("devices.raw").load(("3, 1,'L'", "3, 2,'L'"), ("3, 2,'F','1'", terminals))
    assert identities(case.loads)[0] == (5, "1", 3)
    assert identities(case.shunts)[0] == (3, "1", None)


def test_a_toml_case_can_name_and_move_a_unit_of_its_base(sample, tmp_path):
    sample("ring.m").save()
    sample("mixed.raw").save()
    (tmp_path / "named.toml").write_text("base = 'ring.m'\ngenerators.wpg2.id = 'B'")
    assert [unit.id for unit in load_case(tmp_path / "named.toml").generators][:2] == ["", "B"]
    (tmp_path / "moved.toml").write_text("base = 'mixed.raw'\ngenerators.wpg2.bus = 3")
    before = load_case(tmp_path / "mixed.raw").generators[1]
    assert identities(load_case(tmp_path / "moved.toml").generators)[1] == (3, "1", before.bus)


def test_a_scenario_that_changes_a_load_keeps_its_id(sample):
    scenario = {"case": sample("mixed.raw").save(), "duration": 1, "loads": {5: {"mw": 9}}}
    load = load_scenario(scenario).case.loads[-1]
    assert (load.bus, load.mw, load.id) == (5, 9, "1")
