"""The FMU and the controllers as one function: the rates of all states, given time and states."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fluxsync._assembly.model import Plant
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.wiring import Wire
from fluxsync._errors import InputError
from fluxsync.control._start_notes import room_at_limits
from fluxsync.scenarios._setup import Setup
from fluxsync.studies._linear import controllers
from fluxsync.studies._linear.differences import Slopes, dense_slopes, stacked
from fluxsync.studies._linear.linked import LinkedPlant
from fluxsync.studies._linear.open_loop import OpenLoop, declared_dependencies
from fluxsync.studies._linear.plant_states import PlantStates
from fluxsync.studies._linear.sampling import sampling_as_cause


class Places(NamedTuple):
    """Where a controller's values lie among all states, all readings and all commands."""

    states: np.ndarray
    readings: np.ndarray
    commands: np.ndarray


class _Signals(NamedTuple):
    rates: np.ndarray
    readings: np.ndarray
    commands: np.ndarray


class ClosedLoop:
    """The state vector `z` holds the FMU's states, then those of each controller."""

    def __init__(self, setup: Setup, plant: Plant, fmu: PlantInstance) -> None:
        with room_at_limits():
            found, self.sampled, self.notes = controllers.start(setup, plant, fmu)
        self.fmu, self.step, self.omega = fmu, setup.step, 2 * np.pi * plant.frequency
        self.plant_size, self.plant_states = len(fmu.states), PlantStates.of(plant, fmu)
        x = fmu.read_states()
        self.start = np.concatenate([x, *(each.start for each in found)])
        self.names = [*self.plant_states.names, *(n for each in found for n in each.state_names)]
        places = map(
            Places,
            _in_a_row([each.start.size for each in found], self.plant_size),
            _in_a_row([len(each.measured) for each in found]),
            _in_a_row([len(each.commanded) for each in found]),
        )
        self.controllers = list(zip(found, places, strict=True))
        self._declared = declared_dependencies(fmu)
        self._plant = LinkedPlant(fmu, self._declared, found)
        commands = self._plant.first_commands
        _, changed = self._plant.evaluate(0.0, x, 1.01 * commands + 0.01)
        _, readings = self._plant.evaluate(0.0, x, commands)
        # A reading may depend on a command at once, as an open machine's voltage on its field.
        # Every message does.
        self._passes = 1 if np.array_equal(readings, changed) else 2
        with sampling_as_cause(self.sampled):
            for controller, place in self.controllers:
                controller.refuse_hidden_memory(readings[place.readings])

    def rates(self, time: float, z: np.ndarray) -> np.ndarray:
        return self._signals(time, z).rates

    def starting_rates(self) -> np.ndarray:
        """The rates at the start, without what sampling disturbs in those of the controllers."""
        rates = self.rates(0.0, self.start)
        for controller, place in self.controllers:
            rates[place.states] = controller.steadied(rates[place.states])
        return rates

    def jacobian(self, time: float, z: np.ndarray) -> Slopes:
        """The slopes of the plant and of each controller, joined by the chain rule."""
        _, readings, commands = self._signals(time, z)
        size, count = self.plant_size, z.size - self.plant_size
        plant = self._plant.slopes(time, z[:size], commands)
        control = self._control_slopes(time, z, readings)
        states = Slopes(sparse.eye_array(z.size, format="csr"), sparse.csr_array((z.size, z.size)))
        x, own = states.rows(slice(size)), states.rows(slice(size, None))
        of_commands = Slopes(*[sparse.csr_array((commands.size, z.size))] * 2)
        for _ in range(self._passes):
            of_readings = plant.rows(slice(size, None)).after(stacked(x, of_commands))
            responses = control.after(stacked(own, of_readings))
            of_commands = responses.rows(slice(count, None))
        of_derivatives = plant.rows(slice(size)).after(stacked(x, of_commands))
        found = stacked(of_derivatives, responses.rows(slice(count)))
        if not (finite := np.isfinite(found.matrix.sum(axis=1))).all():
            name = self.names[int(np.argmin(finite))]
            raise InputError(f"the rate of {name} is not a number near the operating point.")
        return found

    def output_slopes(self, variables: list[str], z: np.ndarray) -> np.ndarray:
        """The Jacobian of a few outputs that depend on the plant's states alone, at time zero."""
        wires = [Wire(name, "", 1.0, False) for name in variables]
        outputs = OpenLoop(self.fmu, self._declared, [], wires)
        matrix = outputs.slopes(0.0, z[: self.plant_size], np.zeros(0)).matrix[self.plant_size :]
        return np.pad(matrix.toarray(), [(0, 0), (0, z.size - self.plant_size)])

    def _signals(self, time: float, z: np.ndarray) -> _Signals:
        x, rates = z[: self.plant_size], np.empty_like(z)
        commands = self._plant.first_commands.copy()
        for _ in range(self._passes):
            _, readings = self._plant.evaluate(time, x, commands)
            for controller, place in self.controllers:
                response = controller.respond(time, readings[place.readings], z[place.states])
                rates[place.states], commands[place.commands] = _cut(response, place.states.size)
        rates[: self.plant_size], _ = self._plant.evaluate(time, x, commands)
        return _Signals(rates, readings, commands)

    def _control_slopes(self, time: float, z: np.ndarray, readings: np.ndarray) -> Slopes:
        """Those of the controllers' rates and then commands, by their states and then readings."""
        count = z.size - self.plant_size
        shape = count + self._plant.first_commands.size, count + readings.size
        entries = [np.zeros((4, 0))]
        for controller, place in self.controllers:

            def respond(
                values: np.ndarray, each: controllers.Controller = controller
            ) -> np.ndarray:
                states, seen = _cut(values, each.start.size)
                return each.respond(time, seen, states)

            at = np.concatenate([z[place.states], readings[place.readings]])
            own = place.states - self.plant_size
            rows, columns = (np.append(own, count + k) for k in (place.commands, place.readings))
            grid = np.meshgrid(rows, columns, indexing="ij")
            entries.append(np.reshape([*grid, *dense_slopes(respond, at)], (4, -1)))
        rows, columns, slopes, bends = np.hstack(entries)
        places = rows.astype(int), columns.astype(int)
        found = Slopes(*(sparse.csr_array((each, places), shape=shape) for each in (slopes, bends)))
        for matrix in found:
            matrix.eliminate_zeros()
        return found


def _in_a_row(sizes: list[int], first: int = 0) -> list[np.ndarray]:
    """The places of pieces of these sizes that follow each other."""
    ends = first + np.cumsum(sizes, dtype=int)
    return [np.arange(end - size, end) for size, end in zip(sizes, ends, strict=True)]


def _cut(values: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    return values[:size], values[size:]
