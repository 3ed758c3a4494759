"""The FMU and the controllers as one function: the rates of all states, given time and states."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fluxsync._assembly.model import Plant
from fluxsync._engine import user_errors
from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.engine import Engine
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.wiring import Wire, wires
from fluxsync._errors import InputError
from fluxsync.scenarios import Setup
from fluxsync.studies._linear.sampling import naming, sampled_blocks

NUDGE = 1e-5  # of a state's scale, in central differences


class Slopes(NamedTuple):
    """A Jacobian, and how far each of its entries differs between the two sides."""

    matrix: np.ndarray
    bend: np.ndarray


def slopes(function: Callable[[np.ndarray], np.ndarray], z: np.ndarray) -> Slopes:
    """Central differences. An entry is exactly zero where nothing depends on the state."""
    middle = function(z)
    above, below = np.empty((2, middle.size, z.size))
    for k, nudge in enumerate(NUDGE * scales(z)):
        for side, change in ((above, nudge), (below, -nudge)):
            moved = z.copy()
            moved[k] += change
            side[:, k] = (function(moved) - middle) / (moved[k] - z[k])
    return Slopes((above + below) / 2, abs(above - below))


def scales(z: np.ndarray) -> np.ndarray:
    return np.maximum(1.0, abs(z))


class UnitControl:
    """One unit's blocks, run as plain Python from the same memory every time."""

    def __init__(self, name: str, joined: list[Wire], controls: ControlSystem, step: float) -> None:
        self.name, self._step, self._memory = name, step, controls.memory
        self._rest = controls.memory.copy()
        self.placed = [placed for placed in controls.placed if placed.unit.name == name]
        self._records = [controls.records(placed) for placed in self.placed]
        self.measured = [wire for wire in joined if not wire.is_input]
        self.commanded = [wire for wire in joined if wire.is_input]
        self._inlets = [controls.slot(name, wire.field) for wire in self.measured]
        self._outlets = [controls.slot(name, wire.field) for wire in self.commanded]
        self._clock = controls.slot(name, "time")
        held = [(p, k) for p in self.placed if p.block.states for k in range(p.states.size)]
        self._states = np.array([p.states.slots(p.x)[k] for p, k in held], int)
        self._rates = np.array([p.states.slots(p.dx)[k] for p, k in held], int)
        self.names = [f"{name}.{p.block.name}.{p.states.names[k]}" for p, k in held]
        self.owners = np.array([self.placed.index(p) for p, _ in held], int)
        self.start = self._rest[self._states]
        self._known: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}

    def respond(
        self, time: float, readings: np.ndarray, states: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The commands and the rates. Most nudges miss a unit, so answers are remembered."""
        key = np.float64(time).tobytes() + readings.tobytes() + states.tobytes()
        if key not in self._known:
            self._memory[:] = self._rest
            self._known[key] = self._run(time, readings, states)
        return self._known[key]

    def refuse_hidden_memory(self, readings: np.ndarray) -> None:
        """A second step on the same states and measurements must give the same answer."""
        readings = readings * (1 + NUDGE * np.arange(1, readings.size + 1))
        self._memory[:] = self._rest
        first, second = (np.concatenate(self._run(0.0, readings, self.start)) for _ in range(2))
        if not np.allclose(first, second, rtol=1e-12, atol=1e-12, equal_nan=True):
            files = " or ".join(str(p.block.files[0]) for p in self.placed if p.block.files)
            raise InputError(
                f"{files or 'the control'} of {self.name} carries a value from step to step "
                "outside its States, which a linearisation cannot see. Keep it in States."
            )

    def _run(
        self, time: float, readings: np.ndarray, states: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        memory = self._memory
        memory[self._clock], memory[self._states], memory[self._rates] = time, states, 0.0
        memory[self._inlets] = readings / [wire.base for wire in self.measured]
        for placed, records in zip(self.placed, self._records, strict=True):
            with user_errors.starting(placed.block, self.name):
                placed.block.step(*records)
        # What a block writes straight into a state is a rate over one step, unless it only
        # takes whole turns off an angle.
        written = memory[self._states] - states
        written -= math.tau * np.round(written / math.tau)
        commands = memory[self._outlets] * [wire.base for wire in self.commanded]
        return commands, memory[self._rates] + written / self._step


class ClosedLoop:
    """The state vector `z` holds the FMU's states, then those of each unit's blocks."""

    def __init__(self, setup: Setup, plant: Plant, fmu: PlantInstance) -> None:
        engine = Engine(setup, plant, fmu, foreign=False)
        controls = engine.controls
        controls.states -= setup.step / 2 * controls.last_rates  # back from the first midpoint
        self.sampled = sampled_blocks(controls, setup.step)
        self.fmu, self.step, self.omega = fmu, setup.step, math.tau * plant.frequency
        self.units = [
            UnitControl(u.name, list(wires(u, plant.units[u.name], fmu)), controls, setup.step)
            for u in setup.units
            if u.blocks
        ]
        self.start = np.concatenate([engine.state.x, *(unit.start for unit in self.units)])
        self.names = _readable(fmu, plant) + [name for unit in self.units for name in unit.names]
        self.plant_size = len(fmu.states)
        self.parts = _parts([unit.start.size for unit in self.units], self.plant_size)
        self._readings = _parts([len(unit.measured) for unit in self.units], 0)
        self._measured = [wire.variable for unit in self.units for wire in unit.measured]
        self._commanded = [wire.variable for unit in self.units for wire in unit.commanded]
        self._resting = dict(zip(self._commanded, fmu.get(*self._commanded), strict=True))
        readings = np.array(fmu.get(*self._measured))
        with naming(self.sampled):
            for unit, part in zip(self.units, self._readings, strict=True):
                unit.refuse_hidden_memory(readings[part])
        # A measurement may depend on a command at once, as an open machine's voltage on its field.
        fmu.set({name: 1.01 * value + 0.01 for name, value in self._resting.items()})
        self._feeds_through = not np.array_equal(readings, fmu.get(*self._measured))

    def rates(self, time: float, z: np.ndarray) -> np.ndarray:
        x, rates = z[: self.plant_size].copy(), np.empty_like(z)
        self.fmu.place(time, x)
        if self._feeds_through:
            self.fmu.set(self._resting)
        for _ in range(1 + self._feeds_through):
            readings, commands = np.array(self.fmu.get(*self._measured)), []
            for unit, seen, part in zip(self.units, self._readings, self.parts, strict=True):
                given, rates[part] = unit.respond(time, readings[seen], z[part])
                commands += given.tolist()
            self.fmu.set(dict(zip(self._commanded, commands, strict=True)))
        rates[: self.plant_size] = self.fmu.derivatives(x)
        return rates

    def jacobian(self, time: float, z: np.ndarray) -> Slopes:
        found = slopes(lambda moved: self.rates(time, moved), z)
        if not (finite := np.isfinite(found.matrix).all(axis=1)).all():
            name = self.names[int(np.argmin(finite))]
            raise InputError(f"the rate of {name} is not a number near the operating point.")
        return found

    def outputs(self, variables: list[str], z: np.ndarray) -> np.ndarray:
        """The Jacobian of FMU variables that depend on the plant's states alone, at time zero."""

        def read(x: np.ndarray) -> np.ndarray:
            self.fmu.place(0.0, x)
            return np.array(self.fmu.get(*variables))

        matrix = slopes(read, z[: self.plant_size].copy()).matrix
        return np.pad(matrix, [(0, 0), (0, z.size - self.plant_size)])


def _parts(sizes: list[int], first: int) -> list[slice]:
    ends = (first + np.cumsum(sizes, dtype=int)).tolist()
    return [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]


def _readable(fmu: PlantInstance, plant: Plant) -> list[str]:
    """Labels for the FMU's states: under the unit's own name, and without the phase."""
    units = {component.name: name for name, component in plant.units.items()}
    labels = []
    for state in fmu.states:
        owner, dot, rest = re.sub(r"(\[\d+\]|_[abc])$", "", state.name).partition(".")
        labels.append(units.get(owner, owner) + dot + rest)
    return labels
