"""A run starts where its case says, or a note gives the departure.

The figures for the files in cases/ are from pandapower 3.5.6 and pypowsybl 1.16.1.
"""

import re

import fmpy
import numpy as np
import pytest
from assembly.islands import event
from assembly.starts import (
    CASES,
    SOURCE,
    assert_stays_at_the_power_flow,
    magnitude,
    noted,
    plant,
    run,
)
from support import space_vector

import fluxsync


def write_feeder(folder, base_mva, load_mw, rating, more=""):
    """Three sections of cable, each dropping 1 % at the full load."""
    z = 0.01 * base_mva / load_mw
    path = folder / "feeder.toml"
    path.write_text(
        f"base_mva = {base_mva}\n"
        f"generators.wpg1 = {{ bus = 1, mva = {rating}, kind = 'source', role = 'slack' }}\n{more}"
        + "".join(f"[[buses]]\nnumber = {n}\n" for n in (1, 2, 3, 4))
        + "".join(f"[[lines]]\nfrom = {n}\nto = {n + 1}\nr = {z}\nx = {z}\n" for n in (1, 2, 3))
        + "".join(
            f"[[loads]]\nbus = {n}\nmw = {load_mw / 3}\nmvar = {load_mw / 9}\n" for n in (2, 3, 4)
        )
    )
    return path


def test_a_small_feeder_draws_its_own_mvar():
    result = run("feeder.m", units=SOURCE)
    np.testing.assert_allclose(result["wpg1.p"], 0.600, atol=5e-4)
    np.testing.assert_allclose(result["wpg1.q"], 0.240, atol=5e-4)


@pytest.mark.parametrize("base_mva", [0.1, 100, 10_000])
@pytest.mark.parametrize(("load_mw", "rating"), [(0.08, 0.1), (0.08, 100), (800, 1000)])
def test_the_strays_fit_the_grid_on_any_base(tmp_path, base_mva, load_mw, rating):
    case = write_feeder(tmp_path, base_mva, load_mw, rating)
    result = run(case)
    assert_stays_at_the_power_flow(result, case)
    mvar = fluxsync.powerflow(case).power["wpg1"].imag
    assert result["wpg1.q"].mean() == pytest.approx(mvar, rel=2e-3)


def test_the_strays_of_a_large_grid_do_not_land_on_a_small_unit(tmp_path):
    """It holds the voltage that its bus has anyway, so it should give nothing."""
    voltage = abs(fluxsync.powerflow(write_feeder(tmp_path, 100, 800, 1000)).voltage[4])
    small = f"generators.small = {{ bus = 4, mva = 1, kind = 'machine', voltage = {voltage} }}\n"
    unit = plant(write_feeder(tmp_path, 100, 800, 1000, small)).units["small"]
    assert unit.start["q0"] == pytest.approx(0, abs=1.01e-3)


def test_the_strays_stop_shrinking_with_a_load_that_is_nearly_nothing():
    loads = {bus: {"mw": 1e-12, "mvar": 0} for bus in (2, 3, 4)}
    unit = plant("feeder.m", units=SOURCE, loads=loads).units["wpg1"]
    assert unit.start["q0"] == pytest.approx(-1e-7 * unit.start["mva"], rel=0.01)


@pytest.mark.parametrize("mw", [0.2, -0.2])
def test_a_load_ramps_smoothly_on_a_bus_with_only_stray_capacitance(mw):
    result = run(
        "feeder.m", 0.3, units=SOURCE, events=[event("load", 0.02, bus=3, mw=mw, ramp=0.2)]
    )
    assert abs(np.diff(magnitude(result, 3))).max() < 0.01
    drawn = result["wpg1.p"][-1] / magnitude(result, 3)[-1] ** 2
    assert drawn == pytest.approx(0.6 + mw, abs=0.002)


def test_an_open_breaker_leaks_little_into_a_small_feeder(tmp_path):
    case = write_feeder(tmp_path, 100, 0.08, 0.1)
    result = run(case, events=[event("trip", 0.01, line=[1, 2])], duration=0.5)
    assert abs(result["wpg1.p"][-1]) < 1e-4 * 0.1
    assert magnitude(result, 2)[-1] < 0.01


def test_an_exported_plant_has_those_breakers_too(tmp_path):
    keys = {"events": [event("trip", 0.01, line=[1, 2])]}
    case = write_feeder(tmp_path, 100, 0.08, 0.1)
    path = fluxsync.build(case, tmp_path / "plant.fmu", overrides=keys, compiler="embedded")
    starts = {v.name: v.start for v in fmpy.read_model_description(str(path)).modelVariables}
    load = abs(0.08 + 0.08j / 3)
    assert float(starts["line1_2_1.poles_n.r_open"]) == pytest.approx(1e5 * 100 / load)


def test_a_start_beyond_the_reactive_limits_says_so():
    result = run("mvar_limit.raw")
    assert_stays_at_the_power_flow(result, "mvar_limit.raw")
    (note,) = noted(result.metadata["notes"], "reactive limits of")
    assert f"wpg2 ({result['wpg2.q'][0]:.4g} Mvar, limit 5)" in note
    assert "reactive_limits = true" in note


@pytest.mark.parametrize("control", ["nfscm", "avscm", "hardened", "droop", "vsg", "dvoc", "gfl"])
def test_reactive_limits_can_be_applied(control):
    result = run("mvar_limit.raw", reactive_limits=True, units={"wpg2": {"control": control}})
    assert_stays_at_the_power_flow(result, "mvar_limit.raw", reactive_limits=True)
    np.testing.assert_allclose(magnitude(result, 2), 0.93778, atol=2e-4)
    np.testing.assert_allclose(result["wpg2.q"], 5, atol=0.05)
    assert not noted(result.metadata["notes"], "reactive limits of")


def test_a_unit_without_reactive_range_starts_at_its_mvar():
    result = run("fixed_mvar.raw")
    np.testing.assert_allclose(magnitude(result, 2), 0.92346, atol=2e-4)
    np.testing.assert_allclose(result["wpg2.q"], 0, atol=0.05)


def test_units_on_the_slack_bus_keep_their_dispatch():
    result = run("slack_pair.m")
    np.testing.assert_allclose(result["wpg1.p"], 70, atol=0.05)
    np.testing.assert_allclose(result["wpg2.p"], 10, atol=0.05)


def test_a_cable_stays_a_cable():
    result = run("microgrid.toml", units={"bess": {"control": "droop"}, "pv": {"control": "gfl"}})
    assert_stays_at_the_power_flow(result, "microgrid.toml")
    flow = fluxsync.powerflow(CASES / "microgrid.toml").voltage
    across = space_vector(result, "bus3.v") / space_vector(result, "bus2.v")
    np.testing.assert_allclose(across, flow[3] / flow[2], atol=1e-4)


def test_a_departure_is_noted_with_the_size_that_the_run_shows():
    keys = {"case": "single-converter", "units": {"wpg1": {"x_transformer": 0.3}}}
    result = fluxsync.run({"duration": 0.01, "model": "averaged", **keys}, compiler="embedded")
    flow = fluxsync.powerflow("single-converter")
    (power,) = noted(result.metadata["notes"], "departs from")
    mvar = float(re.search(r"wpg1 \(\+0 MW, (\S+) Mvar", power)[1])
    assert mvar == pytest.approx(result["wpg1.q"][0] - flow.power["wpg1"].imag, abs=0.01)
    assert mvar > 1
    gap = abs(space_vector(result, "bus1.v")[0] * np.exp(1j * np.pi / 6) - flow.voltage[1])
    assert noted(result.metadata["notes"], f"up to {gap:.2g} pu (bus 1)")


@pytest.mark.parametrize(
    ("keys", "limit"),
    [
        ({"control": "gfl"}, "current_limit = 1.2"),
        ({"limiter": "virtual-impedance"}, "vi_threshold = 1.2"),
        ({"limiter": "lbfc", "gamma": 1.1}, "gamma = 1.1"),
        ({"limiter": "lbfc"}, None),
    ],
)
def test_a_start_beyond_a_current_limit_is_noted(keys, limit):
    notes = plant("microgrid.toml", units={"pv": {"mw": 0.124, **keys}}).notes
    assert len(noted(notes, f"pv (1.25 pu, with {limit})" if limit else "more current")) == bool(
        limit
    )


@pytest.mark.parametrize(("phases", "count"), [("a", 1), ("abc", 0)])
def test_a_ground_fault_names_the_transformers_that_would_have_a_delta(phases, count):
    fault = event("fault", 0, bus=2, duration=1, phases=phases)
    notes = plant("step_up.toml", events=[fault]).notes
    assert len(noted(notes, "zero-sequence current passes through transformer 1-2")) == count
