"""The benchmarks reach into the package, and must follow it."""

import importlib
from pathlib import Path

import pytest
from speed_parts import grids

from fluxsync.io import load_case

SCRIPTS = sorted(file.stem for file in Path(grids.__file__).parents[1].glob("*.py"))


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_finds_what_it_imports(name, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # which some would set for good
    assert callable(importlib.import_module(name).main)


def test_a_chain_has_the_units_asked_for(tmp_path):
    assert len(load_case(grids.chain(8, tmp_path)).generators) == 8
