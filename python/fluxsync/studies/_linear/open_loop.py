"""The FMU as a plain function, from its states and commands to its derivatives and readings."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from fmpy import read_model_description
from scipy import sparse

from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.wiring import Wire
from fluxsync._garbage import collector_paused
from fluxsync.studies._linear.differences import Slopes, SparseDifferences


class Dependencies(NamedTuple):
    """For each derivative and output, the references of the variables that it may depend on."""

    derivatives: list[list[int] | None]
    outputs: dict[str, list[int] | None]


@collector_paused()
def declared_dependencies(fmu: PlantInstance) -> Dependencies:
    """They come from the model description, as the catalogue has none of inputs or outputs."""

    def references(unknown: Any) -> list[int] | None:
        used = unknown.dependencies
        return None if used is None else [v.valueReference for v in used if v.type == "Real"]

    description = read_model_description(str(fmu.directory), validate=False)
    return Dependencies(
        [references(each) for each in description.derivatives],
        {each.variable.name: references(each) for each in description.outputs},
    )


class OpenLoop:
    """The plant without its controllers. Wires' values are per unit of their bases."""

    def __init__(
        self,
        fmu: PlantInstance,
        declared: Dependencies,
        commanded: Sequence[Wire],
        measured: Sequence[Wire],
    ) -> None:
        self._fmu, self._size = fmu, len(fmu.states)
        self._inputs = [wire.variable for wire in commanded]
        self._outputs = [wire.variable for wire in measured]
        self._input_bases = np.array([wire.base for wire in commanded])
        self._output_bases = np.array([wire.base for wire in measured])
        self._differences = SparseDifferences(self._pattern(declared))
        self.first_commands = np.array(fmu.get(*self._inputs)) / self._input_bases

    def evaluate(
        self, time: float, x: np.ndarray, commands: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The derivatives and the readings."""
        fmu, x = self._fmu, x.copy()
        fmu.place(time, x)
        fmu.set(dict(zip(self._inputs, (commands * self._input_bases).tolist(), strict=True)))
        # OpenModelica leaves its outputs stale if it is asked for the derivatives first.
        readings = np.array(fmu.get(*self._outputs)) / self._output_bases
        return fmu.derivatives(x), readings

    def slopes(self, time: float, x: np.ndarray, commands: np.ndarray) -> Slopes:
        """Those of the derivatives and then the readings, by the states and then the commands."""

        def joined(values: np.ndarray) -> np.ndarray:
            return np.concatenate(self.evaluate(time, *np.split(values, [self._size])))

        return self._differences.slopes(joined, np.concatenate([x, commands]))

    def _pattern(self, declared: Dependencies) -> sparse.coo_array:
        """Where the FMU declares nothing, a result may depend on every argument."""
        fmu = self._fmu
        arguments = [*fmu.states, *(fmu.variables[name] for name in self._inputs)]
        place = {variable.reference: k for k, variable in enumerate(arguments)}
        rows = [
            range(len(arguments))
            if references is None
            else {place[each] for each in references if each in place}
            for references in (*declared.derivatives, *map(declared.outputs.get, self._outputs))
        ]
        columns = np.array([column for row in rows for column in row], int)
        places = np.repeat(np.arange(len(rows)), [len(row) for row in rows]), columns
        return sparse.coo_array((np.ones(columns.size), places), shape=(len(rows), len(arguments)))
