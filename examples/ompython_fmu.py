"""Build the two-area plant with OMPython, and co-simulate it in fmpy under four droop laws."""

import fmpy
import numpy as np
from OMPython import OMCSessionLocal

from fluxsync import modelica_path

omc = OMCSessionLocal()
omc.sendExpression(f'loadFile("{modelica_path().as_posix()}/FluxSync/package.mo")')
omc.sendExpression('setCommandLineOptions("--fmiFlags=s:cvode")')  # the default, Euler, diverges
fmu = omc.sendExpression('buildModelFMU(FluxSync.Examples.TwoArea, version="2.0")')
ref = {v.name: v.valueReference for v in fmpy.read_model_description(fmu).modelVariables}
step, turns = 1e-4, np.exp(2j * np.pi / 3 * np.arange(3))


def control(time, recorder):  # turns each bridge's duties on by one step, and holds its DC link
    for unit, order in {"wpg1": 750, "wpg2": 650, "wpg3": 719, "wpg4": 700}.items():  # MW
        inputs = [ref[f"{unit}_{n}"] for n in ("storage_command", "gate[1]", "gate[2]", "gate[3]")]
        p, vdc, *duty = recorder.fmu.getReal([ref[f"{unit}_p"], ref[f"{unit}_vdc"], *inputs[1:]])
        wave = 2 / 3 * turns @ duty * np.exp(2j * np.pi * step * (60 + 0.001 * (order - p)))
        recorder.fmu.setReal(inputs, [2e4 * (1110 - vdc), *(0.5 + (wave / turns).real)])
    return True


result = fmpy.simulate_fmu(fmu, stop_time=1, output_interval=step, step_finished=control)
print(*(f"wpg{k}: {result[f'wpg{k}_p'][-500:].mean():.1f} MW" for k in (1, 2, 3, 4)), sep="\n")
