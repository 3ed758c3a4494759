"""The error of one exported unit on a grid that its importer simulates, by communication step.

The grid is the source and the impedance of `single-converter`, worked out between steps from the
unit's last currents. The reference is our own run of a step in the unit's power set-point.
"""

import tempfile
import warnings
from pathlib import Path

import fmpy
import numpy as np
from fmpy.fmi1 import FMICallException
from fmpy.simulation import instantiate_fmu

import fluxsync

STEP, END, OMEGA, X_OVER_R = 1e-5, 0.2, 2 * np.pi * 60, 6
STEPS = (1, 2, 5, 10, 20, 50)  # of ours in one communication step
TURNS = np.exp(2j * np.pi / 3 * np.arange(3))


def scenario(scr):
    return {
        "case": "single-converter",
        "duration": END,
        "step": STEP,
        "model": "averaged",
        "units": {"grid": {"scr": scr, "x_over_r": X_OVER_R}},
        "events": [{"kind": "setpoint", "time": 0.02, "unit": "wpg1", "mw": 80}],
    }


def coupled(folder, scr, h):
    """The times and the unit's power in MW. There are none if the coupling diverges."""
    description = fmpy.read_model_description(folder)
    references = {v.name: v.valueReference for v in description.modelVariables}
    v, i = ([references[f"grid_{name}[{k}]"] for k in (1, 2, 3)] for name in "vi")
    unit = instantiate_fmu(folder, description, logger=lambda *words: None)
    unit.setupExperiment(startTime=0.0)
    unit.enterInitializationMode()
    unit.exitInitializationMode()
    z = (1 + 1j * X_OVER_R) / abs(1 + 1j * X_OVER_R) / scr
    voltage, current = (2 / 3 * TURNS @ unit.getReal(each) for each in (v, i))
    source, earlier = voltage - z * current, (current * np.exp(-1j * OMEGA * h) / TURNS).real
    found = []
    try:
        for time in h * np.arange(round(END / h)):
            now = np.array(unit.getReal(i))
            drop = z.real * now + z.imag / OMEGA * (now - earlier) / h
            unit.setReal(v, (source * np.exp(1j * OMEGA * (time + h / 2)) / TURNS).real + drop)
            unit.doStep(time, h)
            found.append((time + h, *unit.getReal([references["wpg1_p"]])))
            earlier = now
    except FMICallException:
        return None
    finally:
        unit.freeInstance()
    return np.transpose(found)


def main():
    warnings.simplefilter("ignore")
    print("| Short-circuit ratio |", *(f"{1e6 * STEP * n:g} µs |" for n in STEPS))
    print("|---" * (len(STEPS) + 1) + "|")
    for scr in (20, 10, 5):
        own = fluxsync.run(scenario(scr), overrides={"record.interval": STEP}, compiler="embedded")
        with tempfile.TemporaryDirectory() as folder:
            fmu = Path(folder, "unit.fmu")
            fluxsync.build(scenario(scr), fmu, closed_loop=True, unit="wpg1")
            unzipped = fmpy.extract(fmu, Path(folder, "unzipped"))
            cells = []
            for found in (coupled(unzipped, scr, n * STEP) for n in STEPS):
                if found is None:
                    cells.append("diverges |")
                    continue
                error = abs(found[1] - np.interp(found[0], own.time, own["wpg1.p"])).max()
                cells.append(f"{error:.2g} % |")  # the unit has 100 MVA
        print(f"| {scr} |", *cells, flush=True)


if __name__ == "__main__":
    main()
