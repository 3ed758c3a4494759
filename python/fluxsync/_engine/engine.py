"""A plant FMU and its controllers at one instant, and the means to take them further."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NoReturn

import numpy as np
from scipy import sparse

from fluxsync._assembly.model import Plant, scalars
from fluxsync._engine import kernel, scheduler
from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.stepping import Solver, link
from fluxsync._engine.wiring import Wire, start_unit, wires
from fluxsync._errors import SimulationError
from fluxsync.scenarios import Setup

_DAMPED_STEPS = 2


class DivergenceError(SimulationError):
    """The solution has left the range in which the model means anything."""


class Engine:
    """Starts `fmu` at the operating point of `plant`.

    A `foreign` FMU was compiled by the user: it keeps its own design values, and gets every FMI
    call that the standard asks for, even those that our own plants have no use for.
    """

    def __init__(self, setup: Setup, plant: Plant, fmu: PlantInstance, foreign: bool) -> None:
        self.fmu = fmu
        self.h = setup.step
        self.counters = np.zeros(4, np.int64)
        self._foreign = foreign
        self._has_switched = False  # whether any event so far has changed an indicator's sign
        self._fmi = fmu.addresses(completed_step=foreign)
        self._time = 0.0  # of the FMU's last event, before which its time may not be set
        inputs = start_inputs(plant) | (_own_inputs(setup, plant, fmu) if foreign else {})
        fmu.initialize(start_parameters(plant, foreign), inputs)
        self.controls = ControlSystem(setup.units, spare=len(fmu.variables))
        self._start_controls(setup, plant)
        self._solver = Solver(fmu, self.h)
        self.state = self._solver.state
        self._factors: kernel.Factors | None = None
        self._loop: scheduler.Controls | None = None
        self._typed_for: kernel.Recorder | None = None  # the one argument that callers bring

    @property
    def step(self) -> int:
        """How many steps have been taken."""
        return int(self.counters[kernel.STEP])

    @property
    def time(self) -> float:
        return self.step * self.h

    def compile(self, interpreted: bool) -> None:
        """Make the controllers callable from the loop. This comes before the first `advance`."""
        self._loop = self.controls.for_loop(interpreted)

    def read(self, *variables: str) -> list[float]:
        """The values of FMU variables now."""
        self._place()
        return self.fmu.get(*variables)

    def switch(self, inputs: Mapping[str, float]) -> None:
        """Set inputs that change the circuit itself, such as a breaker or a large load."""
        self._place()
        self._handle_event(inputs, self.state.x)

    def jacobian(self) -> sparse.csc_array:
        """The plant's Jacobian now, with its inputs held."""
        self._place()
        return self._solver.jacobian()

    def retune(self) -> None:
        """Renew the Jacobian, after smooth changes that have added up."""
        self._factors = None

    def advance(self, stop: int, recorder: kernel.Recorder, flush: Callable[[], None]) -> None:
        """Go on to step `stop`. `flush` is called to empty the recorder."""
        while self.step < stop:
            if self._factors is None:
                self._renew()
            due = math.ceil(min(self.fmu.next_event_time / self.h - 1e-6, stop + 1))
            links = (self._fmi, self._measured, self._commanded, self._loop, self.state)
            arguments = (*links, self._factors, recorder, self.counters, min(stop, due), self.h)
            if recorder is not self._typed_for:
                self._advance, self._typed_for = kernel.compiled_advance(*arguments), recorder
            outcome = self._advance(*arguments)
            if self.counters[kernel.ROWS] == len(recorder.rows):
                flush()
            if outcome == kernel.EVENT:  # seen at the midpoint, where the FMU still stands
                self._time = self.time + self.h / 2
                self._handle_event({}, self.state.midpoint)
            elif outcome not in (kernel.DONE, kernel.BUFFER_FULL, kernel.STEP_EVENT):
                self._fail(outcome)
            elif outcome == kernel.STEP_EVENT or self.step >= due:
                self.state.flags[:] = 0
                if self.step >= due:
                    self._time = max(self._time, self.fmu.next_event_time)
                self.switch({})

    def _renew(self) -> None:
        self._place()
        self._factors = self._solver.factors()
        self.counters[kernel.WATCHING] = self._foreign or self._indicators_move()

    def _indicators_move(self) -> bool:
        """Whether an event indicator may follow the time or a state.

        In the library only those of arcing poles do, and a pole starts to arc only in an event,
        in which the indicator of its command changes sign.
        """
        self._place()
        before = self.fmu.read_indicators()
        if (abs(before) == 1).all():  # OpenModelica gives only signs, which no nudge would change
            return self._has_switched
        unrelated = np.sqrt(np.arange(2.0, self.state.x.size + 2))  # no two nudges cancel
        self.fmu.place(self.time + self.h / 2, self.state.x + 1e-6 * unrelated)
        return not np.array_equal(before, self.fmu.read_indicators())

    def _place(self) -> None:
        self.fmu.place(max(self.time, self._time), self.state.x)

    def _handle_event(self, inputs: Mapping[str, float], at: np.ndarray) -> None:
        self.fmu.handle_event(inputs)
        self.state.x[:] += self.fmu.read_states() - at
        signs = self.fmu.read_indicators() > 0
        self._has_switched |= not np.array_equal(signs, self.state.signs)
        self.state.signs[:] = signs
        self.counters[kernel.DAMPED_STEPS] = _DAMPED_STEPS
        self._factors = None

    def _start_controls(self, setup: Setup, plant: Plant) -> None:
        fmu, memory = self.fmu, self.controls.memory
        joined = [(u.name, w) for u in setup.units for w in wires(u, plant.units[u.name], fmu)]
        measured = [(name, wire) for name, wire in joined if not wire.is_input]
        commanded = [(name, wire) for name, wire in joined if wire.is_input]
        self._measured = self._link(measured, (1 / wire.base for _, wire in measured))
        self._commanded = self._link(commanded, (wire.base for _, wire in commanded))
        readings = fmu.get(*(wire.variable for _, wire in measured))
        for (name, wire), reading in zip(measured, readings, strict=True):
            memory[self.controls.slot(name, wire.field)] = 1 / wire.base * reading
        for unit in setup.units:
            record = self.controls.unit(unit.name)
            record.step, record.omega = self.h, 2 * math.pi * plant.frequency
            record.frequency = plant.frequency
            start_unit(record, unit, plant.units[unit.name], fmu)
        self.controls.start(self.h)
        fmu.set({w.variable: w.base * memory[self.controls.slot(n, w.field)] for n, w in commanded})

    def _link(self, joined: Sequence[tuple[str, Wire]], scales: Iterable[float]) -> kernel.Link:
        references = self.fmu.references([wire.variable for _, wire in joined])
        slots = [self.controls.slot(name, wire.field) for name, wire in joined]
        return link(references, slots, scales)

    def _fail(self, outcome: int) -> NoReturn:
        when = f"at t = {self.time:.6f} s"
        if outcome == kernel.PLANT_FAILED:
            raise SimulationError(f"{self.fmu.label} failed {when}. {self.fmu.cause_of_failure()}")
        if outcome == kernel.ENDED:
            said = self.fmu.messages()
            raise SimulationError(f"{self.fmu.label} asked to end the run {when}. {said}")
        if outcome == kernel.BLOCK_FAILED:
            placed, error = self.controls.failure()
            if error is not None and not isinstance(error, Exception):
                raise error
            detail = repr(error) if error else "an exception; run it interpreted to see which"
            raise SimulationError(
                f"{placed.block.name} of {placed.unit.name} raised {detail} {when}."
            ) from error
        raise DivergenceError(f"the run diverged {when}: {self._culprit()}.")

    def _culprit(self) -> str:
        if unsound := self.controls.first_unsound():
            return f"{unsound[0]} is {unsound[1]:.3g}"
        for placed in self.controls.placed:
            if placed.unit.kind.inverter and self.controls.unit(placed.unit.name).vdc <= 0:
                return f"{placed.unit.name}.vdc has fallen to zero"
        return "{} is {:.3g}".format(*self._solver.furthest_state())


def start_parameters(plant: Plant, foreign: bool) -> dict[str, float]:
    values: dict[str, float] = {}
    for component in plant.components:
        design = {} if foreign else component.design
        for key, value in (design | component.start).items():
            values.update(scalars(f"{component.name}.{key}", value))
    return values


def start_inputs(plant: Plant) -> dict[str, float]:
    values: dict[str, float] = {}
    for component in plant.components:
        for key, value in component.inputs.items():
            values.update(scalars(f"{component.name}_{key}", value))
    return values


def _own_inputs(setup: Setup, plant: Plant, fmu: PlantInstance) -> dict[str, float]:
    """Inputs such as the wind start at the FMU's own parameter, unless the scenario gives one."""
    values = {}
    for unit in setup.units:
        component = plant.units[unit.name]
        for key, parameter in unit.kind.initial.items():
            variable = fmu.variables.get(f"{component.name}.{parameter}")
            if parameter in component.design and variable and variable.start is not None:
                values[f"{component.name}_{key}"] = float(variable.start)
    return values
