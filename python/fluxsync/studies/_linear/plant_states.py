"""The FMU's states as the quantities that the models declare: their names, and how they rotate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fluxsync._assembly.model import Component, Plant
from fluxsync._engine.fmu import PlantInstance
from fluxsync._errors import InputError

# By the quantity that a model declares, the matrix that gives the rates of a balanced set from its
# values, over the angular frequency.
_GENERATORS = {
    "Phases": np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]]) / math.sqrt(3),
    "ThreeWirePhase": np.array([[-1, -2], [2, 1]]) / math.sqrt(3),
    "SpaceVector": np.array([[0.0, -1.0], [1.0, 0.0]]),
}


@dataclass(frozen=True)
class PlantStates:
    names: list[str]  # under the unit's own name, and without the phase
    rotation_generator: sparse.csr_array  # over the nominal angular frequency
    three_phase: np.ndarray  # a row for each set that has a zero sequence: its states a, b and c

    @classmethod
    def of(cls, plant: Plant, fmu: PlantInstance) -> "PlantStates":
        names = [state.name for state in fmu.states]
        entries, three_phase = [np.zeros((3, 0))], []
        for name, quantity, states in _ac_states(plant, fmu):
            for state in states:
                names[state] = name
            grid = np.meshgrid(states, states, indexing="ij")
            entries.append(np.reshape([*grid, _GENERATORS[quantity]], (3, -1)))
            three_phase += [states] if quantity == "Phases" else []
        rows, columns, values = np.hstack(entries)
        places = rows.astype(int), columns.astype(int)
        generator = sparse.csr_array((values, places), shape=(len(names), len(names)))
        generator.eliminate_zeros()
        units = {component.name: name for name, component in plant.units.items()}
        parts = (name.partition(".") for name in names)
        names = [units.get(owner, owner) + dot + rest for owner, dot, rest in parts]
        return cls(names, generator, np.array(three_phase, int).reshape(-1, 3))


def _ac_states(plant: Plant, fmu: PlantInstance) -> Iterator[tuple[str, str, list[int]]]:
    """The name, the quantity and the places among the FMU's states of each set of AC states."""
    # A state may go by the name of any variable that equals it, which has the same reference.
    places = {state.reference: k for k, state in enumerate(fmu.states)}
    for component in plant.components:
        for name, quantity, members in _ac_variables(component):
            variables = (fmu.variables.get(f"{component.name}.{each}") for each in members)
            references = [variable.reference for variable in variables if variable]
            states = [places.pop(each) for each in references if each in places]
            if len(states) == len(members):
                yield f"{component.name}.{name}", quantity, states
            elif states:
                raise InputError(
                    f"the compiler made states of only some phases of {component.name}.{name}, "
                    "so the plant has no rotating frame. Choose the other compiler."
                )


def _ac_variables(component: Component) -> Iterator[tuple[str, str, list[str]]]:
    """The name, the quantity and the scalar variables of each AC quantity of a component."""
    three_wire = []
    for name, variable in component.variables.items():
        if variable.quantity == "ThreeWirePhase":
            three_wire.append(name)
        elif variable.quantity in _GENERATORS:
            yield name, variable.quantity, [f"{name}[{k + 1}]" for k in range(variable.size)]
    for pair in zip(three_wire[::2], three_wire[1::2], strict=True):
        yield pair[0].removesuffix("_a"), "ThreeWirePhase", list(pair)
