import numpy as np
import pytest
from support import simulate


@pytest.fixture(scope="session")
def converter():
    """A scenario of one averaged 100 MVA converter, giving 50 MW to a source."""

    def scenario(duration, *events, grid=None, **keys):
        return {
            "case": "single-converter",
            "duration": duration,
            "model": "averaged",
            "units": {"wpg1": keys, "grid": grid or {}},
            "events": list(events),
        }

    return scenario


@pytest.fixture(scope="session")
def assert_same_both_ways():
    def check(scenario):
        compiled, interpreted = (simulate(scenario, interpreted=way) for way in (False, True))
        for name in ("wpg1.il_a", "wpg1.v_b", "wpg1.frequency"):
            np.testing.assert_allclose(interpreted[name], compiled[name], rtol=0, atol=1e-9)

    return check
