"""The switched rectifier under OpenModelica, and in exports."""

import fmpy
import numpy as np
import pytest
from compilers.openmodelica.plants import needs_omc
from references.bench import check, relative_rms
from support import simulate

import fluxsync

pytestmark = pytest.mark.slow

KEYS = {"rectifier": "switched", "model": "averaged", "mw": 79}
SIGNALS = ["wpg1.generator_current_?", "wpg1.boost_current", "wpg1.rectifier_voltage", "wpg1.p_in"]


def single(duration, *events):
    scenario = {"case": "single-converter", "duration": duration, "units": {"wpg1": KEYS}}
    return scenario | {"events": list(events), "record": {"interval": 1e-5, "signals": SIGNALS}}


@needs_omc
def test_both_compilers_agree_from_full_load_to_discontinuous_conduction():
    scenario = single(0.3, {"kind": "block", "time": 0.02, "unit": "wpg1"})
    scenario["units"] = {"wpg1": KEYS | {"storage_mw": 0, "h_generator": 50}}
    theirs, ours = (simulate(scenario, compiler=name) for name in ("openmodelica", "embedded"))
    current = ours["wpg1.boost_current"]
    assert current[-2000:].min() < 1e-3 * current[0]
    for name in theirs.signals:
        check(name, (ours[name] - theirs[name]) / max(1, abs(theirs[name]).max()), 1e-6)


@pytest.mark.parametrize(
    ("compiler", "hertz"),
    [("embedded", 2000), ("embedded", 5000), pytest.param("openmodelica", 2000, marks=needs_omc)],
)
def test_an_export_switches_under_its_own_solver(tmp_path, compiler, hertz):
    """The bridge is blocked, and a large link holds the voltage, so no gate has to be driven."""
    keys = KEYS | {"c_dc": 1e9, "boost_hz": hertz}
    overrides = {f"units.wpg1.{key}": value for key, value in keys.items()}
    out = tmp_path / "plant.fmu"
    fluxsync.build("single-converter", out, overrides=overrides, compiler=compiler)
    names = {"wpg1.boost.i": "wpg1.boost_current", "wpg1.stator.i[1]": "wpg1.generator_current_a"}
    found = fmpy.simulate_fmu(
        str(out),
        stop_time=0.05,
        fmi_type="CoSimulation",
        output_interval=5e-5,
        start_values={"wpg1_gates_blocked": 1},
        output=list(names),
    )
    run = simulate(single(0.05) | {"units": {"wpg1": keys}})
    for variable, signal in names.items():
        wanted = np.interp(found["time"], run.time, run[signal])
        check(signal, relative_rms(found[variable], wanted), 0.01)


def test_a_closed_loop_export_repeats_the_run(tmp_path):
    out = fluxsync.build(single(0.05), tmp_path / "loop.fmu", closed_loop=True)
    found = fmpy.simulate_fmu(str(out), stop_time=0.05, output_interval=1e-3, output=["wpg1_p_in"])
    run = simulate(single(0.05))
    check("p_in", found["wpg1_p_in"] - np.interp(found["time"], run.time, run["wpg1.p_in"]), 1e-6)


def test_an_export_runs_at_another_load_and_asks_for_the_key(tmp_path):
    overrides = {"units.wpg1.rectifier": "switched"}
    out = tmp_path / "plant.fmu"
    fluxsync.build("single-converter", out, overrides=overrides, compiler="embedded")
    check(
        "p_in",
        simulate(single(0.05), fmu=out)["wpg1.p_in"] - simulate(single(0.05))["wpg1.p_in"],
        1e-6,
    )
    unaware = simulate({"case": "single-converter", "duration": 0.01}, fmu=out)
    assert any("FMU has a switched rectifier" in note for note in unaware.metadata["notes"])
