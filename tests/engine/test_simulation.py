"""Advancing a scenario piece by piece, and what is left when a run stops early."""

import numpy as np
import pytest
from support import simulate, start, two_area

import fluxsync
from fluxsync._compilers import embedded

FAULT = {"kind": "fault", "time": 0.002, "bus": 5, "duration": 0.004}


def assert_same(first, second, **tolerance):
    assert first.signals == second.signals
    for name in first.signals:
        np.testing.assert_allclose(first[name], second[name], **tolerance, err_msg=name)


def test_pieces_give_the_same_waveforms_as_one_run():
    scenario = two_area(0.03, limiter="lbfc", events=[FAULT])
    with start(scenario) as simulation:
        for piece in (0.001, 0.001, 0.00133, 0, 0.01):
            simulation.advance(piece)
            assert simulation["wpg1.vdc"] > 1000
        simulation.advance()
    assert simulation.time == pytest.approx(0.03)
    assert_same(simulation.result, simulate(scenario), rtol=0, atol=0)


@pytest.mark.parametrize("control", ["nfscm", "avscm"])
def test_interpreted_controllers_give_the_same_results(control):
    scenario = two_area(0.025, control=control, units={"wpg1": {"limiter": "lbfc"}}, events=[FAULT])
    compiled = simulate(scenario)
    assert compiled["wpg1.limiting"].any() and not compiled["wpg1.limiting"][-1]
    assert_same(compiled, simulate(scenario, interpreted=True), rtol=1e-9, atol=1e-7)


def test_setting_a_load_equals_the_event():
    event = {"kind": "load", "time": 0.01, "bus": 9, "mw": 400}
    with start(two_area(0.03)) as simulation:
        simulation.advance(0.01)
        assert simulation["bus9.load_mw"] == pytest.approx(1767)
        simulation["bus9.load_mw"] += 400
        simulation.advance()
    assert_same(simulation.result, simulate(two_area(0.03, events=[event])), atol=1e-6)


def test_a_control_parameter_can_change_mid_run():
    with start("load-step", overrides={"model": "averaged"}) as simulation:
        simulation.advance(2.2)
        assert simulation["wpg3.frequency"] < 59.99
        simulation["wpg3.k_i"] = 0
        simulation.advance(0.001)
        assert simulation["wpg3.frequency"] == pytest.approx(60, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("wpg1.vdc", 1000, "wpg1.vdc is a result"),
        ("wpg1.p_reff", 1, "did you mean 'wpg1.p_ref'"),
        ("wpg1.k_i", -1, "greater than or equal to 0"),
        ("wpg1.p_ref", float("nan"), "finite"),
        ("fmu.nothing", 1, "nothing"),
    ],
)
def test_a_bad_setting_is_refused_and_the_run_goes_on(name, value, message):
    with start(two_area(0.001)) as simulation:
        with pytest.raises(fluxsync.InputError, match=message):
            simulation[name] = value
        simulation.advance()
    assert simulation.result.status == "complete"


def test_every_listed_signal_can_be_read_and_recorded():
    with start(two_area(0.001, record={"signals": ["*", "fmu.wpg1.boost.i"]})) as simulation:
        simulation.advance()
    result = simulation.result
    for name in simulation.signals:
        assert result[name][-1] == pytest.approx(simulation[name])
    assert result["fmu.wpg1.boost.i"][0] == pytest.approx(
        result["wpg1.p_in"][0] * 1e6 / 0.81 / 1110
    )


def test_parameters_and_event_times_need_no_compilation(monkeypatch):
    simulate(two_area(0.001))
    monkeypatch.setattr(embedded, "build", lambda *_: pytest.fail("the plant was compiled again"))
    changes = {"events.fault.time": 0.0005, "events.fault.bus": 8, "units.wpg2.c_dc": 270}
    changes |= {"units.wpg1.x_filter": 0.1, "units.wpg1.mw": 650, "duration": 0.002}
    result = simulate("energize-fault", overrides=changes)
    assert abs(result["bus8.v_a"][-1]) < 0.01


def test_divergence_names_time_and_signal_and_keeps_the_samples(tmp_path):
    """A DC link this small is emptied by the fault current's swings of power."""
    scenario = two_area(0.5, units={"wpg1": {"c_dc": 0.5}}, control="avscm", events=[FAULT])
    with pytest.raises(
        fluxsync.SimulationError, match=r"diverged at t = 0\.\d+ s: wpg1\."
    ) as error:
        simulate(scenario, tmp_path, figures=False)
    result = fluxsync.open_result(tmp_path)
    assert result.status == "diverged" and result.message == str(error.value)
    assert 0.002 <= result.time[-1] < 0.5
    assert np.isfinite(result["wpg1.vdc"]).all()
    assert len(error.value.result.time) == len(result.time)


def test_an_ended_simulation_does_not_go_on():
    with start(two_area(0.001)) as simulation:
        simulation.advance()
    with pytest.raises(fluxsync.SimulationError, match="has ended"):
        simulation.advance(0.001)


def test_the_result_says_where_it_came_from():
    result = simulate(two_area(0.001, units={"wpg1": {"k_i": 5}}))
    assert result.metadata["compiler"] == "embedded"
    assert len(result.metadata["fmu_sha256"]) == 64
    assert result.metadata["units"]["wpg1"]["parameters"]["k_i"] == 5
    assert (result.unit("wpg1.vdc"), result.unit("wpg1.q")) == ("V", "Mvar")
    assert_same(result, simulate(result.metadata["scenario"]), rtol=0, atol=0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"wind": 8}, "cannot give 700 MW in a wind of 8 m/s"),
        ({"v_ac": 800}, "its DC link gives at most"),
    ],
)
def test_an_operating_point_out_of_reach_is_refused(keys, message):
    with pytest.raises(fluxsync.InputError, match=message):
        simulate(two_area(0.001, units={"wpg1": keys}))


@pytest.mark.parametrize(("piece", "calls"), [(1.25e-4, 80), (2e-5, 500), (1 / 3000, 30)])
def test_many_short_calls_keep_time(piece, calls):
    with start(two_area(0.01, model="averaged")) as simulation:
        for call in range(1, calls + 1):
            simulation.advance(piece)
            assert abs(simulation.time - call * piece) <= 2.5001e-5  # half a step
    assert simulation.time == 0.01


@pytest.mark.parametrize(("step", "rate"), [(5e-5, 10_000), (1 / 12_000, 12_000)])
def test_times_are_those_that_one_would_type(step, rate):
    result = simulate(two_area(0.3, model="averaged", step=step))
    assert result.time.tolist() == [k / rate for k in range(round(0.3 * rate) + 1)]
