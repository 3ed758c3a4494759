"""Halving the step in closed loop: plant, controllers and modulator together."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from references.bench import check
from support import UNITS, phases, simulate, space_vector, two_area, window

from fluxsync._engine import factors

EVENTS = {
    "load": {"kind": "load", "time": 0.01, "bus": 9, "mw": 400},
    "fault": {"kind": "fault", "time": 0.01, "bus": 8, "duration": 0.02},
}
SIGNALS = {
    "currents": lambda result: [phases(result, f"{unit}.il") for unit in UNITS],
    "voltages": lambda result: [phases(result, f"bus{bus}.v") for bus in range(5, 12)],
    "DC voltages": lambda result: [result[f"{unit}.vdc"] for unit in UNITS],
}


@cache
def fitted_orders(jacobian, model, event):
    """The order of each group of signals, fitted over five steps."""
    scenario = two_area(0.05, model=model, events=[EVENTS[event]])
    with pytest.MonkeyPatch.context() as patch:
        if jacobian == "whole":
            patch.setattr(factors, "_SLOW", 0.0)
        runs = [simulate(scenario | {"step": 1e-5 / 2**k}) for k in range(5)]
    orders = {}
    for name, read in SIGNALS.items():
        changes = [np.linalg.norm(np.subtract(*pair)) for pair in pairwise(map(read, runs))]
        orders[name] = -np.polyfit(range(len(changes)), np.log2(changes), 1)[0]
    return orders


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("model", ["averaged", "switched"])
@pytest.mark.parametrize("jacobian", ["whole", "pruned"])
def test_halving_the_step_quarters_the_error(jacobian, model, event, name, request):
    """The solver runs with the pruned Jacobian; the whole one keeps every state at every step."""
    order = fitted_orders(jacobian, model, event)[name]
    # A regression bound, checked before the mark so that the known misses cannot grow unseen.
    assert order == pytest.approx(2, abs=0.5)
    if (jacobian, model, name) == ("pruned", "averaged", "DC voltages"):
        reason = "the error's constant changes at the step where a state leaves the Jacobian"
        request.applymarker(pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason))
    check(f"order of the {name}, {order:.2f}, less 2", order - 2, 0.3)


def direct_currents(step, **unit):
    """The mean current of each unit over six cycles, under AVSCM, which does not remove one."""
    units = dict.fromkeys(UNITS, unit)
    result = simulate(two_area(0.2, control="avscm", step=step, units=units))
    cycles = window(result, 0.1, 0.2)
    return np.array([space_vector(result, f"{name}.i")[cycles].mean() for name in UNITS])


@pytest.mark.parametrize("carrier_hz", [3060, 3000])
def test_what_gate_placement_adds_to_the_dc_component_vanishes_with_the_step(carrier_hz):
    coarse, default, fine = (
        direct_currents(h, carrier_hz=carrier_hz) for h in (2e-5, 5e-6, 1.25e-6)
    )
    print(f"at 1.25 us: {abs(fine).max():.2g}; 20 us adds {abs(coarse - fine).max():.2g}")
    check("at the default step, pu", default - fine, 1e-4)
    assert abs(default - fine).max() < abs(coarse - fine).max() / 4
    # At 3000 Hz a sideband lies at 0 Hz, and no step removes that.
    assert (abs(fine).max() > 1e-2) == (carrier_hz == 3000)
