"""Closed-loop FMUs, and the runs of the engine that they must repeat."""

import re
import warnings
from contextlib import contextmanager

import fmpy
import numpy as np
from fmpy.simulation import instantiate_fmu
from support import simulate

import fluxsync
from fluxsync._engine.preparation import prepare
from fluxsync.scenarios._load import load_scenario

ROUNDING = 1e-7  # of a signal's size. The two order their sums differently, and only one fuses.


def exported(scenario, folder, **options):
    with warnings.catch_warnings(action="ignore"):
        return str(fluxsync.build(scenario, folder / "loop.fmu", closed_loop=True, **options))


def event(kind, time, **keys):
    return {"kind": kind, "time": time, **keys}


def outputs_for(scenario, signals, outputs):
    """The FMU's output for each signal: the plant's variable if that is one, or else its name."""
    ready, found = prepare(load_scenario(scenario)), {}
    for signal in signals:
        tap, (device, *rest) = ready.signals.find(signal), signal.split(".")
        stem = ready.plant.units[device].name if device in ready.plant.units else device
        is_port = tap.variable in outputs and tap.scale == 1
        found[signal] = tap.variable if is_port else "_".join([stem, *rest])
    return found


def assert_same(scenario, own, theirs):
    """`theirs` is a result of fmpy. Between the run's samples, it must be on the straight line."""
    for signal, output in outputs_for(scenario, own.signals, theirs.dtype.names).items():
        expected = np.interp(theirs["time"], own.time, own[signal])
        assert abs(theirs[output] - expected).max() <= ROUNDING * max(abs(expected).max(), 1), (
            signal
        )


def logged(fmu, **options):
    """A result of fmpy, and the lines of the FMU's log with their times."""
    lines = []

    def logger(environment, name, status, category, message):
        time, text = re.fullmatch(r"t = (\S+) s: (.*)", message.decode(), re.DOTALL).groups()
        lines.append((float(time), text))

    return fmpy.simulate_fmu(fmu, debug_logging=True, logger=logger, **options), lines


def repeats_the_run(scenario, folder):
    """Assert that the FMU gives the run's samples. Return the run, and the FMU's log."""
    own = simulate(scenario)
    theirs, lines = logged(exported(scenario, folder), output_interval=own.time[1])
    assert np.isclose(theirs["time"][-1], own.time[-1])
    assert_same(scenario, own, theirs)
    return own, "\n".join(text for _, text in lines)


class Instance:
    """An initialised instance, with its variables by name."""

    def __init__(self, folder, start=0.0):
        self.description, self.errors = fmpy.read_model_description(folder), []
        self.references = {v.name: v.valueReference for v in self.description.modelVariables}
        self.outputs = [v.name for v in self.description.modelVariables if v.causality == "output"]
        self.fmu = instantiate_fmu(
            folder, self.description, logger=lambda *words: self.errors.append(words[-1].decode())
        )
        self.initialise(start)

    def initialise(self, start=0.0):
        self.time = start
        self.fmu.setupExperiment(startTime=start)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def step(self, length):
        self.fmu.doStep(self.time, length)
        self.time += length
        return self.get(*self.outputs)

    def get(self, *names):
        return self.fmu.getReal([self.references[name] for name in names])

    def set(self, values):
        self.fmu.setReal([self.references[name] for name in values], list(values.values()))


@contextmanager
def instance_of(folder, start=0.0):
    instance = Instance(folder, start)
    try:
        yield instance
    finally:
        instance.fmu.freeInstance()
