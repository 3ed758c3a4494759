"""A built-in block is a file that any user could have written, and older files still run."""

import ast
import inspect
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import simulate, start

import fluxsync.control
from fluxsync.control._files import from_file
from fluxsync.control._unit import FORMER_NAMES
from fluxsync.models import _catalogue as catalogue
from fluxsync.models._fit import choices

BLOCKS = {name: Path(inspect.getfile(block.step)) for name, block in catalogue.blocks()}
FAULT = {"kind": "fault", "time": 0.002, "bus": 2, "duration": 0.008}
CHOICES = {
    name: (kind_name, slot.scope)
    for kind_name, kind in reversed(catalogue.kinds().items())  # the first that takes it wins
    for slot in kind.slots
    if slot.when == "chosen"
    for name in choices(slot, kind)
    if name in BLOCKS
}


def copied(name, folder):
    """A block's file among the user's, with the files beside it."""
    shutil.copytree(BLOCKS[name].parent, folder / "mine", ignore=shutil.ignore_patterns("__*"))
    return folder / "mine" / BLOCKS[name].name


def assert_same(one, other):
    assert list(one) == list(other)
    for name in one:
        np.testing.assert_array_equal(one[name], other[name], err_msg=name)


@pytest.mark.parametrize("name", BLOCKS)
def test_it_passes_the_checks_of_a_users_file_and_names_nothing_private(name, tmp_path):
    for file in from_file(
        copied(name, tmp_path), catalogue.block_named(name).model.device or fluxsync.control.Unit
    ).files:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert not any(alias.name.startswith("fluxsync") for alias in node.names)
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("fluxsync"):
                assert node.module == "fluxsync.control"
                assert {alias.name for alias in node.names} <= set(fluxsync.control.__all__)
            if isinstance(node, ast.Attribute):
                assert not node.attr.startswith("_")


@pytest.mark.parametrize("name", CHOICES)
def test_its_source_as_a_users_file_gives_the_same_run(name, tmp_path, single):
    kind, scope = CHOICES[name]
    law = {"control": "gfl"} if scope == "dc_guard" else {}  # one that has a use for the guard
    built_in, copy = (
        simulate(single(0.02, FAULT, kind=kind, **law, **{scope: choice}), interpreted=True)
        for choice in (name, copied(name, tmp_path))
    )
    assert_same(built_in, copy)
    assert built_in.metadata["notes"] == copy.metadata["notes"]
    assert built_in["wpg1.limiting"].any() if scope == "limiter" else np.ptp(copy["wpg1.p"]) > 10


def test_that_covers_every_block_that_can_be_chosen():
    kinds = (getattr(kind, "fullest", kind) for kind in catalogue.device_kinds().values())
    fixed = {slot.default for kind in kinds for slot in kind.slots if slot.when != "chosen"}
    fixed |= set(catalogue.block_names("secondary control"))  # the key `secondary` brings these
    assert BLOCKS.keys() - CHOICES.keys() == fixed | {"averaged-dead-time"}


def test_a_compiled_copy_with_memory_and_an_array_gives_the_same_run(tmp_path, single):
    errors = {"delay": 3e-4, "noise": 0.01, "v_offset": 0.01}
    table = {"model": copied("sensor-errors", tmp_path), "unit": "wpg1", **errors}
    assert_same(*map(simulate, (single(0.02, **errors), single(0.02, blocks={"mine": table}))))


@pytest.mark.parametrize("interpreted", [True, False])
def test_a_file_from_before_the_fields_were_public_still_runs(write, single, interpreted):
    """Its own names are those of today's new fields, keys and declarations."""
    law = write(
        """
        MODEL = "mine"
        class Memory: pass
        class Parameters:
            loss: float = 2.0
            dc_ratio: float = 3.0
            exciter: float = 4.0
            stabiliser: bool = False
            seed: float = 0.0
            sample_period: float = 0.5
            wind_a: float = 0.0
        class States:
            source: complex
        def start(unit, p, x):
            x.source = unit.e
        def step(unit, p, x, dx):
            unit.e = x.source * unit_vector(unit.omega * unit.time)
            unit.frequency = p.loss * p.dc_ratio * p.exciter * p.stabiliser + unit._dc_ratio
            unit._gates_held = 1.0
            unit._gate_a = unit._gate_b = unit._gate_c = p.sample_period
        """
    )
    keys = {"loss": 5, "exciter": 7, "stabiliser": True}
    with start(single(1, control=law, **keys), interpreted=interpreted) as sim:
        sim["wpg1.dc_ratio"] = 2
        sim["wpg1.sample_period"] = 0.25
        sim.advance(1e-4)
        assert sim["wpg1.frequency"] == pytest.approx(5 * 2 * 7 + 1110 / 575 / (2 / 3) ** 0.5)
        assert sim["wpg1.gate_b"] == 0.25
        assert not [note for note in sim.result.metadata["notes"] if "no effect" in note]


def test_each_former_name_is_the_public_field(write, single):
    same = " and ".join(f"unit.{old} == unit.{new}" for old, new in FORMER_NAMES.items())
    limiter = write(f"def step(unit, p, x, dx):\n    unit.limiting = {same}")
    assert simulate(single(0.001, limiter=limiter), interpreted=True)["wpg1.limiting"].all()
