"""A plant FMU and its controllers at one instant, and the means to take them further."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NoReturn

import numpy as np
from scipy import sparse

from fluxsync._assembly.model import Plant, scalars
from fluxsync._engine import kernel, scheduler
from fluxsync._engine.arresters import Arresters
from fluxsync._engine.block_events import BlockEvents
from fluxsync._engine.command_phases import PHASES, CommandPhases
from fluxsync._engine.compiled_loop import compiled_advance
from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.exchange import Exchange
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.hosts import Hosts
from fluxsync._engine.stepping import Solver, link
from fluxsync._engine.wiring import Wire, reading_gain, shared_inputs, started, wires
from fluxsync._errors import InputError
from fluxsync.control import StartError
from fluxsync.control._blocks import fields
from fluxsync.results._failures import SimulationError
from fluxsync.scenarios._setup import Setup

_DAMPED_STEPS = 2
_FAILURES = (kernel.DIVERGED, kernel.PLANT_FAILED, kernel.BLOCK_FAILED, kernel.ENDED)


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
        self._foreign, self.has_delays = foreign, plant.has_delays
        self._switchgear = list(plant.switchgear.values())
        self._has_switched = False  # whether any event so far has changed an indicator's sign
        self._fmi = fmu.addresses(completed_step=foreign, has_delays=plant.has_delays)
        self._time = 0.0  # of the FMU's last event, before which its time may not be set
        inputs = start_inputs(plant) | (_own_inputs(setup, plant, fmu) if foreign else {})
        fmu.initialize(start_parameters(plant, foreign), inputs)
        self.log: Callable[[str], None] = lambda text: None  # takes the lines of blocks' events
        self.in_jacobian: dict[str, float] = {}  # inputs, as they were when last switched
        shared = [s for d in setup.devices for s in shared_inputs(d, plant.devices[d.name], fmu)]
        spare = len(fmu.variables) + len(PHASES) * len(setup.units)
        self.controls = ControlSystem(setup.devices, spare, reserve=len(shared))
        self.command_phases = CommandPhases(self.controls)
        self._exchange = Exchange(self.controls, setup.messages)
        # The FMU's inputs that blocks write at every step, each with its device.
        self.driven = {
            s.wire.variable: s.device.name
            for s in shared
            if s.is_written and s.tap.accepts is not bool
        }
        self._events = BlockEvents(self.controls, shared, self.h)
        self.hosts = Hosts()
        self._start_controls(setup, plant, [each.wire.variable for each in shared])
        self._solver = Solver(fmu, self.h)
        self.state = self._solver.state
        self._arresters = Arresters(plant, fmu, self.state) if plant.arresters else None
        if plant.has_delays:
            self._start_extrapolation()
        self._workers: kernel.Workers | None = None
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
        last_rows = [*self._events.rows(), *self.command_phases.rows(), *self._exchange.rows()]
        self._loop = self.controls.for_loop(interpreted, last_rows)

    def read(self, *variables: str) -> list[float]:
        """The values of FMU variables now."""
        self._place()
        return self.fmu.get(*variables)

    def switch(self, inputs: Mapping[str, float]) -> None:
        """Set inputs that change the circuit itself, such as a breaker or a large load."""
        self._place()
        for gear in self._switchgear:
            inputs = {**gear.completed(inputs, self.fmu.get), **inputs}
        self._handle_event(inputs, self.state.x)
        self._events.mirror(inputs)
        self.in_jacobian.update(inputs)

    def set(self, inputs: Mapping[str, float]) -> None:
        """Set inputs that need no switching event."""
        self.fmu.set(inputs)
        self._events.mirror(inputs)

    def jacobian(self) -> sparse.csc_array:
        """The plant's Jacobian now, with its inputs held."""
        self._place()
        return self._solver.jacobian()

    def retune(self) -> None:
        """Renew the Jacobian, after smooth changes that have added up."""
        self._workers = None

    def advance(self, stop: int, recorder: kernel.Recorder, flush: Callable[[], None]) -> None:
        """Go on to step `stop`. `flush` is called to empty the recorder."""
        while self.step < stop:
            if self._workers is None:
                self._renew()
            due = math.ceil(min(self.fmu.next_event_time / self.h - 1e-6, stop + 1))
            until = min(stop, due, self.step + self._solver.longest_call)
            links = (self._fmi, self._measured, self._commanded, self._loop, self.state)
            arguments = (*links, self._workers, recorder, self.counters, until, self.h)
            if recorder is not self._typed_for:
                self._advance, self._typed_for = compiled_advance(*arguments), recorder
            work = partial(self._advance, *arguments)
            outcome = self._solver.run(work, lambda: self.step, until - self.step)
            self.hosts.pass_on()
            if self.counters[kernel.ROWS] == len(recorder.rows):
                flush()
            if outcome == kernel.EVENT:  # seen at the midpoint, where the FMU still stands
                self._time = self.time + (0 if self.has_delays else self.h / 2)
                self._handle_event({}, self.state.midpoint)
            elif outcome in _FAILURES:
                self._fail(outcome)
            elif self.state.flags[0] or self.step >= due:
                self.state.flags[:] = 0
                if self.step >= due:
                    self._time = max(self._time, self.fmu.next_event_time)
                self.switch({})
            if self.controls.alarm[0]:
                self._handle_blocks()

    def _handle_blocks(self) -> None:
        """Carry out what blocks have asked for in the last step."""
        changes = list(self._events.handle(self.time, self.log))
        inputs = {shared.wire.variable: value for shared, value in changes}
        if any(shared.tap.circuit for shared, _ in changes):
            self.switch(inputs)
        elif inputs:
            self.set(inputs)

    def _renew(self) -> None:
        self._place()
        self._workers = self._solver.renew()
        if self._arresters:
            self._workers = self._arresters.around(self._workers, self.counters, self.h)
        self._events.jacobian_renewed()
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
        self._workers = None

    def _start_controls(self, setup: Setup, plant: Plant, shared: Sequence[str]) -> None:
        fmu, controls, memory = self.fmu, self.controls, self.controls.memory
        by_device = {device.name: list(wires(device, plant, fmu)) for device in setup.devices}
        joined = [(name, wire) for name, own in by_device.items() for wire in own]
        self.driven |= {wire.variable: name for name, wire in joined if wire.is_input}
        measured = [(controls.slot(name, w.field), w) for name, w in joined if not w.is_input]
        commanded = [(controls.slot(name, w.field), w) for name, w in joined if w.is_input]
        commanded += [(slot, each.wire) for each, slot in self._events.smooth_commands()]
        turn = 2 * math.pi * plant.frequency * self.h
        gains = (reading_gain(controls.devices[n], w, turn) for n, w in joined if not w.is_input)
        self._measured = self._link(measured, gains)
        self._commanded = self._link(commanded, (wire.base for _, wire in commanded))
        readings = fmu.get(*(wire.variable for _, wire in measured))
        for (slot, wire), reading in zip(measured, readings, strict=True):
            memory[slot] = 1 / wire.base * reading
        at_zero = {slot: float(memory[slot]) for slot, _ in measured}
        nominal = {"step": self.h, "omega": 2 * math.pi * plant.frequency}
        nominal |= {"frequency": plant.frequency, "breaker": 1.0}
        for device in setup.devices:
            for field in nominal.keys() & fields(device.kind.record).keys():
                memory[controls.slot(device.name, field)] = nominal[field]
        self._events.mirror(dict(zip(shared, fmu.get(*shared), strict=True)))
        for unit in (unit for unit in setup.units if unit.blocks):
            try:
                with controls.notes.of(f"the kind {unit.generator.kind}", unit.name):
                    unit.kind.start(
                        controls.device(unit.name), started(unit, plant.units[unit.name], fmu)
                    )
            except StartError as error:
                raise InputError(f"{unit.name} {error}") from None
        with self.hosts.starting(controls):
            controls.start(self.h, by_device, at_zero)
        fmu.set({wire.variable: wire.base * memory[slot] for slot, wire in commanded})

    def _start_extrapolation(self) -> None:
        """Give the measurements a past, from which the loop finds those of the first midpoint."""
        readings = []
        for steps in (0.5, 0.0):  # a reading at time zero makes OpenModelica forget the later one
            self.fmu.place(steps * self.h, self.state.x + steps * self.state.change)
            readings.append(np.array(self.fmu.get_referenced(self._measured.references)))
        self._measured.earlier[:] = 3 * readings[1] - 2 * readings[0]

    def _link(self, joined: Sequence[tuple[int, Wire]], scales: Iterable[float]) -> kernel.Link:
        references = self.fmu.references([wire.variable for _, wire in joined])
        return link(references, [slot for slot, _ in joined], scales)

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
            if placed.block.hosted:
                raise SimulationError(self.hosts.failure(placed.device.name, when))
            detail = repr(error) if error else "an exception; run it interpreted to see which"
            raise SimulationError(
                f"{placed.block.name} of {placed.device.name} raised {detail} {when}."
            ) from error
        raise DivergenceError(f"the run diverged {when}: {self._culprit()}.")

    def _culprit(self) -> str:
        if unsound := self.controls.first_unsound():
            return f"{unsound[0]} is {unsound[1]:.3g}"
        for name, field in self.controls.positive_fields():
            if self.controls.memory[self.controls.slot(name, field)] <= 0:
                return f"{name}.{field} has fallen to zero"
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
