"""The other wirings of the wind generator's pitch and exciter, against their transfer functions."""

import numpy as np
import pytest
from models.block_bench import Bench

S = 1j * np.logspace(-1, 1, 5)
TURBINE = {"vdc": 1.0, "p_in": 0.8, "pitch_command": 5.0, "pitch_max": 27.0}


@pytest.mark.parametrize(("cascade", "gain"), [(False, 1), (True, 15)])
def test_in_cascade_the_power_loop_passes_through_the_speed_loops_gain(cascade, gain):
    bench = Bench("pitch", {"pitch_cascade": cascade}, **TURBINE)
    assert bench.response("p_in", "pitch_command", S) == pytest.approx(gain * (1.5 + 6 / S))
    assert bench.response("speed", "pitch_command", S) == pytest.approx(np.full(len(S), 15))


def test_the_cascade_does_not_wind_up_against_the_stop():
    bench = Bench("pitch", {"pitch_cascade": True}, **TURBINE)
    assert bench.run(0.3, p_in=0.6)["x.integral"][-1] == pytest.approx(22.5 * 0.2, abs=0.05)


@pytest.mark.parametrize(("series", "wanted"), [(False, 10 + 20 / S), (True, 10 * (1 + 20 / S))])
def test_the_two_forms_of_the_exciters_controller(series, wanted):
    bench = Bench("constant-flux", {"field_series_pi": series}, stator_flux=1.0, field_max=5.0)
    assert bench.response("stator_flux", "field_voltage", S) == pytest.approx(-wanted)
