"""The plant together with the messages between devices, which pass from commands to readings."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fluxsync._engine.fmu import PlantInstance
from fluxsync.studies._linear.controllers import Controller
from fluxsync.studies._linear.differences import Slopes
from fluxsync.studies._linear.open_loop import Dependencies, OpenLoop


class LinkedPlant:
    """An `OpenLoop` for all wires of these controllers. A wire without a variable is a message."""

    def __init__(
        self, fmu: PlantInstance, declared: Dependencies, controllers: Sequence[Controller]
    ) -> None:
        commanded = [(each, wire) for each in controllers for wire in each.commanded]
        measured = [(each, wire) for each in controllers for wire in each.measured]
        self._plant = OpenLoop(
            fmu,
            declared,
            *([wire for _, wire in wires if wire.variable] for wires in (commanded, measured)),
        )
        self._size = len(fmu.states)
        self._to_plant, self._from_plant = (
            np.flatnonzero([bool(wire.variable) for _, wire in wires])
            for wires in (commanded, measured)
        )
        self.first_commands = np.zeros(len(commanded))
        self.first_commands[self._to_plant] = self._plant.first_commands
        sent, heard = (
            {(each.name, wire.field): k for k, (each, wire) in enumerate(wires)}
            for wires in (commanded, measured)
        )
        gains = sparse.dok_array((len(measured), len(commanded)))
        self._constants = np.zeros(len(measured))
        for message in (message for each in controllers for message in each.messages):
            row = heard[message.receiver, message.port]
            if message.sender:
                gains[row, sent[message.sender, message.field]] += message.gain
            else:
                self._constants[row] += message.gain
        self._gains = gains.tocsr()

    def evaluate(
        self, time: float, x: np.ndarray, commands: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The derivatives and the readings."""
        readings = self._gains @ commands + self._constants
        derivatives, readings[self._from_plant] = self._plant.evaluate(
            time, x, commands[self._to_plant]
        )
        return derivatives, readings

    def slopes(self, time: float, x: np.ndarray, commands: np.ndarray) -> Slopes:
        """Those of the derivatives and then the readings, by the states and then the commands."""
        own = self._plant.slopes(time, x, commands[self._to_plant])
        if self._from_plant.size == self._constants.size:  # there are no messages
            return own
        rows = self._placing(self._from_plant, self._constants.size)
        columns = self._placing(self._to_plant, commands.size).T
        passed = sparse.block_diag([sparse.csr_array((self._size, self._size)), self._gains])
        matrix, bend = (rows @ each @ columns for each in own)
        return Slopes(sparse.csr_array(matrix + passed), sparse.csr_array(bend))

    def _placing(self, places: np.ndarray, count: int) -> sparse.csr_array:
        """The matrix that keeps the states, and puts the plant's wires among all `count` wires."""
        kept = np.concatenate([np.arange(self._size), self._size + places])
        return sparse.csr_array(sparse.eye_array(self._size + count, format="csc")[:, kept])
