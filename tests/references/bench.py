"""Runs the test benches of this folder on the product's solver, and reports errors."""

import functools
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from fluxsync._assembly.model import Component, Plant, scalars
from fluxsync._compilers import compile_model
from fluxsync._engine import kernel
from fluxsync._engine.engine import Engine
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._engine.signals import Tap

OMEGA = 120 * np.pi
POSITIVE = np.exp(-2j * np.pi / 3 * np.arange(3))  # the phasors of a balanced set


def check(label, error, tolerance):
    """Assert that the largest error is within the tolerance; `pytest -rP` shows them both."""
    worst = np.max(np.abs(error))
    print(f"{label}: {worst:.2g} (tolerance {tolerance:g})")
    assert worst <= tolerance, label


def relative_rms(ours, reference):
    """The RMS of the difference over the RMS of the reference."""
    return np.linalg.norm(ours - reference) / np.linalg.norm(reference)


def wave(phasors, time, omega=OMEGA):
    """A row of instantaneous values for each phasor."""
    return np.multiply.outer(phasors, np.exp(1j * omega * time)).real


@functools.cache
def _built(model, compiler):
    source = Path(__file__).with_name(f"{model.lower()}.mo").read_text(encoding="utf-8")
    return compile_model(source, model, compiler)


class Bench:
    """A model at time zero. Each keyword is a component, with its changed parameters."""

    def __init__(self, compiler, model, step, **components):
        fmu = PlantInstance(_built(model, compiler).directory, model)
        parts = [Component(name, "", {}, design) for name, design in components.items()]
        setup = SimpleNamespace(step=step, units=(), devices=(), messages=())
        self.engine = Engine(setup, Plant(60.0, parts), fmu, foreign=False)
        self.engine.compile(interpreted=False)
        self._recorder = functools.cache(self._new_recorder)

    def switch(self, **inputs):
        """Change inputs in an event."""
        self.engine.switch(_scalars(inputs))

    def set(self, **inputs):
        """Change inputs with no event, as a controller does."""
        self.engine.fmu.set(_scalars(inputs))

    def run(self, seconds, *names):
        """The times after each step, then each variable's values there; an array gives rows."""
        recorder, sizes = self._recorder(names)
        counters, pieces = self.engine.counters, []

        def flush():
            pieces.append(recorder.rows[: counters[kernel.ROWS]].copy())
            counters[kernel.ROWS] = 0

        self.engine.advance(self.engine.step + round(seconds / self.engine.h), recorder, flush)
        flush()
        columns = np.split(np.concatenate(pieces).T, np.cumsum([1, *sizes[:-1]]))
        return [rows[0] if len(rows) == 1 else rows for rows in columns]

    def _new_recorder(self, names):
        known = self.engine.fmu.variables
        groups = [
            [f"{name}[{k}]" for k in (1, 2, 3) if f"{name}[{k}]" in known] or [name]
            for name in names
        ]
        taps = [Tap(variable, "", "", variable) for group in groups for variable in group]
        panel = SignalAccess(self.engine, None, print)
        return panel.recorder(taps, 1), [len(group) for group in groups]


def _scalars(inputs):
    return dict(pair for name, value in inputs.items() for pair in scalars(name, value))
