"""Exported controllers as another tool would run them, through ctypes or stock fmpy."""

import cmath
import ctypes
import functools
import math
import tempfile
from pathlib import Path

import fmpy
import fmpy.logging
import numpy as np
from fmpy.fmi2 import FMU2Slave

import fluxsync
from fluxsync import _cigre as cigre
from fluxsync._compilers.platforms import HOST
from fluxsync.control import phase_values, space_vector

RATE = 6120
OMEGA = 2 * math.pi * 60
LAWS = ("nfscm", "avscm", "hardened", "droop", "vsg", "dvoc", "gfl")
FORMS = (".fmu", HOST.suffix)
_SAID = {}
_FOLDER = tempfile.TemporaryDirectory(prefix="exports-", ignore_cleanup_errors=True)


def built(law, limiter, suffix, platform=None, rate=RATE, **overrides):
    """Each export is built once, in a folder of its own."""
    return _built(law, limiter, suffix, platform, rate, **overrides)


@functools.cache
def _built(law, limiter, suffix, platform, rate, **overrides):
    path = Path(tempfile.mkdtemp(dir=_FOLDER.name), f"export{suffix}")
    choices = {"limiter": limiter, "platform": platform, "overrides": overrides}
    return fluxsync.build_controller(law, path, sample_hz=rate, **choices)


class Failed(Exception):
    """The controller has answered with an error."""


class Library:
    """One instance of an IEEE/CIGRE library. Its memory begins as rubbish, as malloc's may."""

    def __init__(self, path, **parameters):
        self._library = ctypes.CDLL(str(path))
        self._library.Model_GetInfo.restype = ctypes.POINTER(cigre.ModelInfo)
        self.info = info = self._library.Model_GetInfo()[0]
        self.settings = {p.Name.decode(): p for p in info.ParametersInfo[: info.NumParameters]}
        self.inputs = [each.Name.decode() for each in info.InputPortsInfo[: info.NumInputPorts]]
        self.outputs = [each.Name.decode() for each in info.OutputPortsInfo[: info.NumOutputPorts]]
        self.values = {n: p.DefaultValue.of_type(cigre.REAL64) for n, p in self.settings.items()}
        self.values |= {name: float(name in ("vdc", "v_ref", "breaker")) for name in self.inputs}
        self.states, self.said = np.full(info.NumDoubleStates, np.nan), []
        self.set(parameters)

    def set(self, values):
        self.values |= values

    def initialise(self):
        self.call("FirstCall")
        self.call("CheckParameters")
        return self.call("Initialize")

    def sample(self):
        return self.call("Outputs")

    def call(self, name):
        given = (
            np.array([self.values[n] for n in ns], float) for ns in (self.inputs, self.settings)
        )
        (inputs, parameters), outputs = given, np.zeros(len(self.outputs))
        instance = cigre.Instance(inputs.ctypes.data, outputs.ctypes.data, parameters.ctypes.data)
        instance.DoubleStates = self.states.ctypes.data
        status = getattr(self._library, f"Model_{name}")(ctypes.byref(instance))
        if status == cigre.ERROR:
            raise Failed(instance.LastErrorMessage.decode())
        if status == cigre.MESSAGE:
            self.said.append(instance.LastGeneralMessage.decode())
        return dict(zip(self.outputs, outputs.tolist(), strict=True))


@fmpy.fmi2.fmi2CallbackLoggerTYPE
def _log(environment, name, status, category, text):
    """fmpy has one logger for all instances."""
    _SAID[name.decode()].append(text.decode())


class Fmu:
    """One instance of an FMU, with the same methods."""

    def __init__(self, path, **parameters):
        self.description = description = fmpy.read_model_description(path)
        self.variables = {each.name: each for each in description.modelVariables}
        self.inputs, self.outputs = (
            [each.name for each in description.modelVariables if each.causality == causality]
            for causality in ("input", "output")
        )
        name = f"instance{len(_SAID)}"
        self.slave = FMU2Slave(
            instanceName=name,
            guid=description.guid,
            unzipDirectory=fmpy.extract(path, tempfile.mkdtemp(dir=_FOLDER.name)),
            modelIdentifier=description.coSimulation.modelIdentifier,
        )
        self.said, self.time = _SAID.setdefault(name, []), 0.0
        self._callbacks = callbacks = fmpy.fmi2.fmi2CallbackFunctions(logger=_log)
        fmpy.logging.addLoggerProxy(ctypes.byref(callbacks))
        self.slave.instantiate(callbacks=callbacks)
        self.set(parameters)

    def set(self, values):
        for name, value in values.items():
            variable = self.variables[name]
            setter = getattr(self.slave, f"set{variable.type}")
            number = value if variable.type == "Real" else int(value)
            self._checked(setter, [variable.valueReference], [number])

    def get(self, names=None):
        names = names or self.outputs
        values = self.slave.getReal([self.variables[name].valueReference for name in names])
        return dict(zip(names, values, strict=True))

    def initialise(self):
        self.slave.setupExperiment(startTime=self.time)
        self.slave.enterInitializationMode()
        self._checked(self.slave.exitInitializationMode)
        return self.get()

    def sample(self, step=None):
        step = step or float(self.description.defaultExperiment.stepSize)
        self._checked(self.slave.doStep, self.time, step)
        self.time += step
        return self.get()

    def _checked(self, function, *arguments):
        try:
            function(*arguments)
        except fmpy.fmi1.FMICallException:
            raise Failed(self.said[-1]) from None


def loaded(path, **parameters):
    return (Fmu if path.suffix == ".fmu" else Library)(path, **parameters)


def by_phase(**vectors):
    return {
        f"{name}_{phase}": value
        for name, vector in vectors.items()
        for phase, value in zip("abc", phase_values(vector), strict=True)
    }


def vector(outputs, stem="e"):
    return space_vector(*(outputs[f"{stem}_{phase}"] for phase in "abc"))


def steady_inputs(time, v=1.0, i=0.5):
    """A balanced operating point without a filter capacitor."""
    turn = cmath.rect(1, OMEGA * time)
    return by_phase(v=v * turn, i=i * turn, il=i * turn)


def dip_inputs(count=300):
    """Rows of inputs with a dip, in which the current passes any limiter's threshold."""
    dips = ((k, count // 3 <= k < count // 2) for k in range(count))
    return [steady_inputs(k / RATE, *((0.1, -2j) if dip else (1, 0.5))) for k, dip in dips]


def driven(controller, rows):
    """The outputs of each sample, one row each."""
    outputs = []
    for row in rows:
        controller.set(row)
        outputs.append(list(controller.sample().values()))
    return np.array(outputs)
