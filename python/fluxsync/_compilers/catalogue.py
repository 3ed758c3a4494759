"""What a run needs of an FMU's model description, in a form that loads at once.

A grid of 2,000 buses has 200,000 variables, and parsing their XML takes longer than linking them.
So the cache keeps a catalogue beside each FMU. The linker writes its own; others come from the XML.
"""

import functools
import pickle
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .._garbage import collector_paused

FILE = "catalogue.pickle"

# The type, the causality, the start value and the unit. All instances of a class share them.
Traits = tuple[str, str, str | float | None, str | None]


class Variable(NamedTuple):
    """A scalar variable of an FMU."""

    name: str
    reference: int
    type: str
    causality: str
    start: str | float | None
    unit: str | None


@dataclass(frozen=True, eq=False)
class Catalogue(Mapping[str, Variable]):
    """The variables of an FMI 2.0 FMU for model exchange by name, and its other facts."""

    guid: str
    identifier: str
    tool: str
    has_cosimulation: bool
    needs_completed_step: bool
    log_categories: Sequence[str]
    indicator_count: int
    names: Sequence[str]
    references: Sequence[int]
    traits: Sequence[Traits]
    states: Sequence[int]  # positions in `names`
    # The states that each derivative depends on, or None where the FMU does not say.
    state_dependencies: Sequence[Sequence[int] | None]

    @functools.cached_property
    def positions(self) -> dict[str, int]:
        return dict(zip(self.names, range(len(self.names)), strict=True))

    def at(self, position: int) -> Variable:
        return Variable(self.names[position], self.references[position], *self.traits[position])

    def __getitem__(self, name: str) -> Variable:
        return self.at(self.positions[name])

    def __contains__(self, name: object) -> bool:
        return name in self.positions

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def save(self, folder: Path) -> None:
        (folder / FILE).write_bytes(pickle.dumps(self))


def version() -> bytes:
    """What changes whenever a saved catalogue may no longer fit its class."""
    return Path(__file__).read_bytes()


def load(folder: Path) -> Catalogue:
    """The catalogue that was saved in a folder of the cache."""
    with collector_paused():
        catalogue: Catalogue = pickle.loads((folder / FILE).read_bytes())
    return catalogue


@collector_paused()
def from_description(unzipped: Path) -> Catalogue | None:
    """The catalogue of an FMU, or None if that is not for FMI 2.0 model exchange."""
    from fmpy import read_model_description

    description = read_model_description(str(unzipped), validate=False)
    if description.fmiVersion != "2.0" or description.modelExchange is None:
        return None
    variables = description.modelVariables
    position = {variable.name: k for k, variable in enumerate(variables)}
    states = [unknown.variable.derivative.name for unknown in description.derivatives]
    number = {name: k for k, name in enumerate(states)}
    return Catalogue(
        guid=description.guid,
        identifier=description.modelExchange.modelIdentifier,
        tool=description.generationTool or "",
        has_cosimulation=description.coSimulation is not None,
        needs_completed_step=description.modelExchange.needsCompletedIntegratorStep,
        log_categories=[category.name for category in description.logCategories],
        indicator_count=description.numberOfEventIndicators,
        names=[variable.name for variable in variables],
        references=[variable.valueReference for variable in variables],
        traits=[(v.type, v.causality, v.start, v.unit) for v in variables],
        states=[position[name] for name in states],
        state_dependencies=[
            None
            if unknown.dependencies is None
            else sorted({number[v.name] for v in unknown.dependencies if v.name in number})
            for unknown in description.derivatives
        ],
    )
