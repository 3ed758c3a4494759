"""The sparse Jacobian of the closed loop, against nudging every state on its own."""

import pytest

from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._linear import linearised, loop
from fluxsync.studies._linear.differences import dense_slopes
from fluxsync.studies._linear.open_loop import Dependencies

MIXED = {
    "units.wpg1.control": "gfl",
    "units.wpg1.delay": 1e-4,
    "units.wpg2.kind": "machine",
    "units.wpg2.connected": False,  # so that its voltage follows its field at once
    "loads.9.mw": 1100,
}


@pytest.mark.parametrize("declared", [True, False])
def test_the_chain_rule_gives_the_jacobian_of_the_whole_loop(monkeypatch, declared):
    if not declared:
        monkeypatch.setattr(
            loop, "declared_dependencies", lambda fmu: Dependencies([None] * len(fmu.states), {})
        )
    with linearised(load_scenario("load-step", MIXED), "embedded") as linear:
        expected, _ = dense_slopes(lambda z: linear.loop.rates(0.0, z), linear.point)
    found = (linear.matrix + linear.rotation_generator).toarray()
    assert (abs(found - expected).max(axis=1) <= 1e-6 * abs(expected).max(axis=1)).all()
