"""An FMU as a control law, for co-simulation and for model exchange."""

import math

import numpy as np
import pytest
from support import start

from fluxsync import InputError, SimulationError

TABLE = {"sample_hz": 10000, "inputs": {"v": "v", "closed": "breaker"}, "outputs": {"e": "e in pu"}}
INTERFACES = pytest.mark.parametrize("interface", ["co-simulation", "model-exchange"])


@pytest.fixture(scope="module")
def oscillator(build_fmu):
    return build_fmu()


@INTERFACES
def test_its_outputs_drive_the_bridge_and_its_parameters_are_keys(oscillator, scenario, interface):
    with start(scenario(oscillator, interface=interface, number=4, **TABLE)) as simulation:
        simulation.advance(0.01)
        assert (simulation["wpg1.control.twice"], simulation["wpg1.control.open"]) == (8, 0)
        simulation["wpg1.control.clock_hertz"], simulation["wpg1.number"] = 61, -5
        simulation.advance(0.01)
        assert simulation["wpg1.control.twice"] == -10
        with pytest.raises(InputError, match="less than or equal to 65"):
            simulation["wpg1.control.clock_hertz"] = 70
    result = simulation.result
    hertz = np.diff(np.unwrap(result["wpg1.control.angle"][1:])) / (math.tau * 1e-4)
    assert (hertz[:95], hertz[105:]) == (pytest.approx(60), pytest.approx(61))
    assert result["wpg1.e_b"][1:] == pytest.approx(result["wpg1.control.e_2"][1:], abs=1e-12)
    assert result.events[-1][1] == "wpg1.control says “north ends”"


def test_model_exchange_takes_time_events_on_time_and_finds_state_events(oscillator, run):
    """Every other tick falls between two samples, and the rest on a sample."""
    result = run(oscillator, 0.1003, interface="model-exchange", **TABLE)
    assert result["wpg1.control.ticks"][-1] == 81
    assert result["wpg1.control.angle"].max() < math.tau + 0.02
    assert result["wpg1.control.turns"][-1] in (5, 6)


@INTERFACES
def test_its_messages_reach_the_user(oscillator, run, interface):
    words = r"oscillator.fmu of wpg1 stopped the run at t = 0\.0\d+ s: .*south: clock.hertz is lost"
    with pytest.raises(SimulationError, match=words) as caught:
        run(oscillator, interface=interface, label="south", warn_at=0.005, fail_at=0.01, **TABLE)
    result = caught.value.result
    assert result.events[0] == (pytest.approx(0.005, abs=1.1e-4), "wpg1.control says “3 is odd”")
    assert result.time[-1] == pytest.approx(0.01, abs=2.1e-4)
    assert "ends" not in str(result.events)  # the standard forbids fmi2Terminate after an error


def test_a_failed_start_has_its_message(oscillator, run):
    with pytest.raises(
        InputError, match=r"cannot start: fmi2ExitInit.* north: clock.hertz is lost"
    ):
        run(oscillator, fail_at=-1, **TABLE)


def test_its_rate_comes_from_the_unit_or_the_table(oscillator, run):
    result = run(oscillator, unit={"sample_hz": 2000}, **TABLE)
    assert result.metadata["units"]["wpg1"]["hosted"]["sample_period"] == 5e-4
    with pytest.raises(InputError, match=r"(?s)has no sample rate of its own.*sample_hz = "):
        run(oscillator, inputs=TABLE["inputs"], outputs=TABLE["outputs"])


@pytest.mark.parametrize(
    ("macros", "options", "words"),
    [
        ((), {"platform": "win32"}, "has no binary for this platform, .* It is built for win32"),
        ((), {"version": "3.0"}, "is of FMI 3.0; a controller needs 2.0"),
        (("NO_STEP",), {}, "does not export fmi2DoStep"),
    ],
)
def test_an_fmu_that_cannot_run_here_is_refused(build_fmu, run, macros, options, words):
    with pytest.raises(InputError, match=words):
        run(build_fmu(*macros, **options), **TABLE)
