"""The bases and the network that a result describes."""

import numpy as np
import pytest
from support import phases, simulate, two_area


def in_primary_values(result, stem):
    return phases(result, stem) * result.metadata["bases"]["signals"][f"{stem}_a"]["base"]


def test_kilovolts_times_kiloamperes_give_the_recorded_megawatts():
    result = simulate(two_area(0.002, model="averaged", record={"signals": ["line5_6_1.i_?"]}))
    bases = result.metadata["bases"]
    assert (bases["mva"], bases["buses"]["5"]) == (100, {"kv": 230})
    assert bases["units"]["wpg1"] == {"mva": 889, "bus": 5, "kv": 230, "filter_kv": 0.575}
    assert bases["signals"]["bus5.v_a"] == {"base": pytest.approx(187.794, abs=1e-3), "unit": "kV"}
    power = np.sum(in_primary_values(result, "wpg1.v") * in_primary_values(result, "wpg1.i"), 0)
    assert power == pytest.approx(result["wpg1.p"])
    sent = np.sum(in_primary_values(result, "bus5.v") * in_primary_values(result, "line5_6_1.i"), 0)
    assert sent == pytest.approx(700, rel=0.01)  # all that wpg1 gives goes down this line
