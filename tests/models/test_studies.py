"""What the studies make of chosen, attached, sampled and event-raising blocks."""

import shutil

import pytest

import fluxsync
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._comply import bench
from fluxsync.studies._comply.unit_under_test import extract_unit
from fluxsync.studies._sweep.bundle import Packer

RESTORER = """
class States:
    mw: float
def start(load, p, x):
    x.mw = load.load_mw
def step(load, p, x, dx):
    dx.mw = 40 - x.mw - 300 * (abs(load.v) - 1)
    load.load_mw = x.mw
"""


def modes(scenario):
    return fluxsync.modes(scenario, compiler="embedded")


def owner(found, state):
    return max(found.modes, key=lambda mode: mode.participation.get(state, 0))


def test_a_load_control_closes_its_loop_through_the_grid(write):
    """Behind z = r + jx, a conductance g at 1 pu has dV/dg = -(r + g |z|^2) / |1 + g z|^2."""
    found = modes(
        {
            "case": "single-converter",
            "duration": 1,
            "units": {"wpg1": {"kind": "source", "connected": False}, "grid": {"scr": 2}},
            "loads": {2: {"mw": 40}},
            "blocks": {"restorer": {"model": write(RESTORER, "restorer.py"), "load": 2}},
        }
    )
    z = 0.5 * (1 + 6j) / abs(1 + 6j)
    fall = (z.real + 0.4 * abs(z) ** 2) / abs(1 + 0.4 * z) ** 2
    assert owner(found, "bus2.restorer.mw").eigenvalue == pytest.approx(-1 + 3 * fall, rel=5e-3)


def test_a_block_that_reads_a_branch_is_linearised(nine, write):
    follower = write(
        """
        class States:
            level: float
        def start(branch, p, x):
            x.level = branch.p
        def step(branch, p, x, dx):
            dx.level = 7 * (branch.p - x.level)
            branch.q = x.level
        """
    )
    found = modes(nine(1, f={"model": follower, "line": [4, 5]}))
    assert owner(found, "line4_5_1.block.level").eigenvalue == pytest.approx(-7)


def test_a_stabiliser_takes_part_and_a_relay_is_left_out(single, manual):
    relay = {"relay": {"model": manual / "overcurrent.py", "unit": "wpg1"}}
    plain, guarded, stabilised = (
        modes(single(1, kind="machine", **keys))
        for keys in ({}, {"blocks": relay}, {"stabiliser": manual / "washout.py"})
    )
    assert [m.eigenvalue for m in guarded.modes] == pytest.approx(
        [m.eigenvalue for m in plain.modes]
    )
    assert "The events of block wpg1.relay are taken never to occur." in guarded.notes
    swings = [owner(found, "wpg1.generator.speed").eigenvalue for found in (plain, stabilised)]
    assert abs(swings[0] - swings[1]) > 0.02
    assert owner(stabilised, "wpg1.washout.settled").eigenvalue == pytest.approx(-0.2, rel=0.05)


def test_a_sampled_exciter_is_linearised_with_a_note_on_its_range(single):
    found = modes(single(1, kind="machine", exciter={"sample_period": 0.01}))
    assert any("wpg1.exciter at 100 Hz" in note and "up to 25 Hz" in note for note in found.notes)
    assert any("sampling" in name for mode in found.modes for name in mode.participation)


def test_a_sweep_carries_every_file_to_a_worker_that_lacks_them(manual, tmp_path):
    folder = shutil.copytree(manual, tmp_path / "project")
    (folder / "s.toml").write_text(
        'case = "ieee9"\nduration = 1\n'
        '[units.all]\nkind = "machine"\nstabiliser = { model = "washout.py", k = 2 }\n'
        '[units.wpg2]\nstabiliser = { model = "./washout.py", k = 3 }\n'
        '[blocks.relay]\nmodel = "overcurrent.py"\nline = [4, 5]\npickup = 9\n'
    )
    setup = load_scenario(folder / "s.toml", {"units.wpg3.stabiliser.k": 4})
    bundle = Packer(folder / "s.toml").pack(setup)
    assert str(folder) not in repr(bundle.portable())
    shutil.rmtree(folder)
    there = load_scenario(bundle.unpack(tmp_path / "worker"))
    values = [device.control_values for device in there.devices]
    assert values == [*({"stabiliser.k": k} for k in (2, 3, 4)), {"relay.pickup": 9}]


def test_comply_takes_the_units_blocks_to_its_bench(single, manual):
    relay = {"model": manual / "overcurrent.py", "unit": "wpg1", "pickup": 9, "after": "control"}
    keys = {"exciter": "none", "governor": False, "control": {"k_i": 3, "sample_period": 1e-4}}
    setup = load_scenario(single(1, blocks={"relay": relay}, **keys))
    on_bench = load_scenario(
        bench.scenario(extract_unit(setup, "wpg1"), bench.Bench(3, 0.5, 1, (), 0.5))
    )
    for name in (bench.UNIT, bench.TWIN):
        assert on_bench.unit(name).blocks == setup.unit("wpg1").blocks
        assert on_bench.unit(name).control_values == setup.unit("wpg1").control_values
