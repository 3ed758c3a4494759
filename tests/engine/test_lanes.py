"""A block runs for each of many devices, from any lane on, with its own sine and cosine."""

import ctypes
from typing import Annotated

import numpy as np
import pytest
from annotated_types import Len

import fluxsync
from fluxsync._engine import compiled_loop
from fluxsync._engine.entry_points import compiled_entry
from fluxsync._engine.records import Layout, aligned_zeros
from fluxsync.control._frames import unit_vector

DEVICE = Layout({"angle": float, "vector": complex})
MEMORY = Layout({"past": Annotated[np.ndarray, Len(3, 3)], "calls": float})
STATES = Layout({"total": float})


def turn(unit, p, x, dx):
    unit.vector = unit_vector(unit.angle)
    dx.total = x.total + 1


def remember(unit, p, x, dx):
    if unit.angle < 0:
        raise ValueError
    p.calls += 1
    p.past[int(unit.angle) % 3] = unit.angle


def run(step, angles, first, count):
    """What the entry returns, and the four records of each device."""
    layouts = DEVICE, MEMORY, STATES, STATES
    memories = [aligned_zeros(layout.room(len(angles))) for layout in layouts]
    pairs = list(zip(layouts, memories, strict=True))
    devices = [[a.view(m, a.start_of(k)) for a, m in pairs] for k in range(len(angles))]
    for (unit, _, x, _), angle in zip(devices, angles, strict=True):
        unit.angle = x.total = angle
    entry = compiled_entry(step, DEVICE, MEMORY, STATES)
    function = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_size_t] * 5)(entry.address)
    return function(*(m.ctypes.data + 8 * a.start_of(first) for a, m in pairs), count), devices


@pytest.mark.parametrize(("first", "count"), [(0, 1), (0, 4), (0, 14), (1, 2), (3, 10), (6, 7)])
def test_only_the_devices_asked_for_are_run(first, count):
    chosen = [first <= k < first + count for k in range(14)]
    _, devices = run(turn, range(14), first, count)
    assert [dx.total for *_, dx in devices] == [(k + 1) * chosen[k] for k in range(14)]
    failed, devices = run(remember, range(14), first, count)
    assert failed == 0
    assert [p.calls for _, p, _, _ in devices] == chosen
    assert [p.past.sum() for _, p, _, _ in devices] == [k * chosen[k] for k in range(14)]


def test_the_device_that_raised_is_told():
    assert run(remember, [1, 1, 1, 1, 1, -1, -1], 2, 5)[0] == 4


def test_the_unit_vector_is_that_of_the_c_library():
    random = np.random.default_rng(0)
    angles = random.uniform(-1, 1, 2000) * 10 ** random.uniform(-3, 8, 2000)
    angles = np.r_[angles, np.arange(-8, 9) * np.pi / 2]
    vectors = [unit.vector for unit, *_ in run(turn, angles, 0, angles.size)[1]]
    assert abs(vectors - np.exp(1j * angles)).max() < 1e-15
    assert np.isnan([unit.vector for unit, *_ in run(turn, [np.inf, np.nan] * 2, 0, 4)[1]]).all()


def test_a_run_takes_the_loop_that_was_compiled_ahead():
    with fluxsync.Simulation("single-converter", compiler="embedded") as simulation:
        compiled_loop.compile_ahead(simulation._engine.controls.for_loop(False))
        simulation.advance(1e-4)
    assert compiled_loop._dispatcher.cache_info().currsize == 1
