"""Runs an example as a new user would, from a folder of its own, and checks what it prints."""

import contextlib
import functools
import io
import math
import re
import runpy
from pathlib import Path
from unittest import mock

import matplotlib
import pytest

import fluxsync

FROZEN = Path(__file__).with_name("examples")  # copies of the last release's; never edit them


def output_of(example, folder):
    """What `example` prints when run in `folder`, on the compiler that builds fastest."""
    matplotlib.use("Agg")
    printed = io.StringIO()
    with contextlib.ExitStack() as stack:
        stack.enter_context(contextlib.chdir(folder))
        stack.enter_context(contextlib.redirect_stdout(printed))
        for name in ("run", "Simulation", "build"):
            embedded = functools.partial(getattr(fluxsync, name), compiler="embedded")
            stack.enter_context(mock.patch.object(fluxsync, name, embedded))
        runpy.run_path(str(example), run_name="__main__")
    return printed.getvalue()


def _numbers(text, unit):
    return [float(number) for number in re.findall(rf"(-?[\d.]+) (?:{unit})\b", text)]


def _paper_fault(text, folder):
    baseline, limited = _numbers(text, "pu")
    assert baseline > 5 and limited < 1.9
    assert (folder / "paper_fault.png").stat().st_size > 10_000


def _step_by_step(text, folder):
    error, set_point = _numbers(text, "mHz|MW")
    assert abs(error) < 1 and set_point > 720  # without the loop, the error is 6 mHz


def _exported_fmu(text, folder):
    assert _numbers(text, "MW|V") == pytest.approx([700, 1110], rel=0.02)


def _matpower_grid(text, folder):
    assert _numbers(text, "Hz") == pytest.approx([60] * 3, abs=0.1)
    assert (folder / "results" / "three-towns" / "overview.png").exists()


def _custom_controller(text, folder):
    """At 59.7 Hz, droops of 5 % and 2.5 % add 10 and 20 MW to the 50 MW of a 100 MVA unit."""
    assert _numbers(text, "Hz") == pytest.approx([59.7] * 4, abs=0.011)
    assert _numbers(text, "MW")[2:] == pytest.approx([60, 70], abs=0.5)


def _case_in_python(text, folder):
    """A load P + jQ behind r + jx has V^4 + (2 (r P + x Q) - 1) V^2 + |S z|^2 = 0."""
    for volts, z in zip(_numbers(text, "pu"), (0.022 + 0.3j, 0.012 + 0.2j), strict=True):
        drop = (0.6 - 0.15j) * z
        assert volts**4 + (2 * drop.real - 1) * volts**2 == pytest.approx(
            -(abs(drop) ** 2), abs=2e-4
        )
    assert _numbers(text, "MW") == pytest.approx([80, 80], rel=0.05)


def _planning_grid(text, folder):
    """Droops of 5 % on 650 MVA settle 30 MW at 49.885 Hz. Turbines are slow; storage is not."""
    machines, *with_wind = _numbers(text, "Hz")
    assert 49.5 < machines < 49.885 < min(with_wind) <= max(with_wind) < 50
    assert "gen1_1 and gen2_h" in text


def _fault_on_wave_lines(text, folder):
    """The ring of 25 km lies between its quarter wave, at an open end, and its half wave."""
    quarter = 2 * math.pi * 60 / (4 * math.sqrt(0.025 * 0.04375))
    assert all(quarter < hertz < 2 * quarter for hertz in _numbers(text, "Hz"))
    assert [1 < peak < 1.8 for peak in _numbers(text, "pu")] == [True, True]
    assert (folder / "fault_on_wave_lines.png").stat().st_size


def _closed_loop_fmu(text, folder):
    theirs, ours = _numbers(text, "V")
    assert theirs == ours > 1110  # a fault at the terminal traps power in the link


CHECKS = {
    "case_in_python.py": _case_in_python,
    "closed_loop_fmu.py": _closed_loop_fmu,
    "custom_controller.py": _custom_controller,  # it also runs power_synchronization.py
    "exported_fmu.py": _exported_fmu,
    "fault_on_wave_lines.py": _fault_on_wave_lines,
    "matpower_grid.py": _matpower_grid,
    "paper_fault.py": _paper_fault,
    "planning_grid.py": _planning_grid,
    "step_by_step.py": _step_by_step,
}
