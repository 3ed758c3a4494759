"""A large grid's step has two halves. Who runs them changes nothing, and nor does the split."""

from types import SimpleNamespace

import numpy as np
import pytest

import fluxsync
from fluxsync._engine import factors, second_core
from fluxsync.grid import Branch, Bus, Case, Generator, Load

LARGE = 420  # sections, with more than 8,000 states
SIGNALS = ["g0.speed", "g0.i_a", "g2.i_b", "bus1.v_a", "bus2.v_c"]


def ring(sections):
    """Equal sections of a machine's bus and a load's, numbered so that both halves meet often."""
    scrambled = np.r_[0, 1, 2 + np.random.default_rng(0).permutation(2 * sections - 2)] + 1
    near, far = scrambled[0::2].tolist(), scrambled[1::2].tolist()
    pairs = [*zip(near, far, strict=True), *zip(far, np.roll(near, -1).tolist(), strict=True)]
    return Case(
        "ring",
        100.0,
        60.0,
        [Bus(number, kv=230.0) for number in range(1, 2 * sections + 1)],
        [Branch(here, there, 0.01, 0.1, 0.1) for here, there in pairs],
        [
            Generator(f"g{k}", bus, 200.0, 80.0, role="slack", kind="machine")
            for k, bus in enumerate(near)
        ],
        [Load(bus, 80.0, 20.0) for bus in far],
    )


def disturbed(sections):
    """The waveforms after every load has stepped up, and the helper."""
    case = ring(sections)
    scenario = {"case": case, "duration": 1, "record": {"defaults": False, "signals": SIGNALS}}
    with fluxsync.Simulation(scenario, compiler="embedded") as simulation:
        for load in case.loads:
            simulation[f"bus{load.bus}.load_mw"] = 100.0
        simulation.advance(0.1)
    return np.array(
        [simulation.result[name] for name in SIGNALS]
    ), simulation._engine._solver.helper


@pytest.fixture(scope="module")
def shared():
    return disturbed(LARGE)


def test_a_large_ring_behaves_as_a_small_one(shared, monkeypatch):
    monkeypatch.setattr(factors, "_MANY", 0)  # so that both leave the saliency out of the Jacobian
    small, no_helper = disturbed(5)
    assert no_helper is None
    assert shared[1] is not None
    assert np.ptp(small[0]) > 1e-4
    np.testing.assert_allclose(shared[0], small, atol=1e-7)


def test_one_thread_gives_the_same_bits(shared, monkeypatch):
    monkeypatch.setenv("FLUXSYNC_THREADS", "1")
    alone, helper = disturbed(LARGE)
    assert helper.tasks_done == 0
    np.testing.assert_array_equal(alone, shared[0])


@pytest.mark.parametrize(("pace", "is_kept"), [(0.7, True), (0.95, False), (3.0, False)])
def test_the_quicker_way_is_kept_and_the_other_is_tried_ever_less(pace, is_kept, monkeypatch):
    helper, ways, clock = second_core.Helper(), [], [0.0]

    def work(is_helped=False):
        ways.append(is_helped)
        clock[0] += pace if is_helped else 1.0

    monkeypatch.setattr(second_core, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    helper._is_allowed, helper._helped = True, lambda work: work(True)
    for _ in range(300):
        helper.beside(work, lambda: len(ways) * second_core.SLICE, second_core.SLICE)
    trials = np.flatnonzero(np.array(ways) != is_kept)
    assert (np.diff(trials) - 1).tolist()[-7:] == [4, 8, 16, 32, 64, 64, 64]


@pytest.mark.parametrize("text", ["0", "two", "-1", "1.5"])
def test_a_wrong_number_of_threads_is_named(text, monkeypatch):
    monkeypatch.setenv("FLUXSYNC_THREADS", text)
    with pytest.raises(fluxsync.InputError, match=f"FLUXSYNC_THREADS .* not '{text}'"):
        second_core.Helper()
