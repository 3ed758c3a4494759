"""A file in a folder of `models` is all that a new model needs."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import fluxsync.models

PROGRAM = """
import json, sys, fluxsync, fluxsync.models
fluxsync.models.__path__.append(sys.argv[1])
from fluxsync.models._reference import page
unit = {"kind": "condenser2", "xd": 2, "stabiliser": {"model": "speed-washout", "k": 4}}
scenario = {
    "case": "single-converter",
    "duration": 0.01,
    "units": {"wpg1": unit},
    "blocks": {"relay": {"model": "overcurrent", "unit": "wpg1", "pickup": 0.1, "delay": 0.0025}},
}
with fluxsync.Simulation(scenario, compiler="embedded", interpreted=True) as sim:
    sim.advance()
    signals = [sim[name] for name in ("wpg1.stabiliser.k", "fmu.condenser2_1.xd")]
    signals.append(sim["wpg1.damper"] / sim["fmu.condenser2_1.generator.damper_flux"])
    print(json.dumps([signals, sim.result.events, page()]))
"""


def test_a_kind_a_stabiliser_and_a_relay_are_found_by_their_files(manual, tmp_path):
    (folder := tmp_path / "novelties").mkdir()
    shutil.copy(manual / "washout.py", folder / "speed_washout.py")
    shutil.copy(manual / "overcurrent.py", folder)
    machine = Path(fluxsync.models.__path__[0], "machines", "machine.py").read_text("utf-8")
    signal = 'PlantSignal("damper", "pu", variable="generator.damper_flux"),'
    (folder / "condenser2.py").write_text(machine.replace("units.TORQUE,", signal), "utf-8")
    answer = subprocess.check_output([sys.executable, "-c", PROGRAM, tmp_path])
    signals, events, page = json.loads(answer)
    assert signals == [4, 2, 1]
    assert events == [[0.00305, "wpg1.relay trips at 0.5 pu; breaker to 0"]]
    assert all(f"### {name}\n" in page for name in ("condenser2", "speed-washout", "overcurrent"))
    assert "Flux of the d-axis damper" in page
