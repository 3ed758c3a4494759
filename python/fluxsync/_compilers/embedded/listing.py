"""All variables of a linked model, in the order of their value references."""

import functools
import re
from collections.abc import Mapping

from ..._errors import BuildError
from ..catalogue import Traits
from ..model import PART
from .layout import Group, Layout

_COMPONENT = re.compile(rf"{PART}(\d+)")


class Listing:
    """`starts` replace the start values that the classes give to some variables, by name."""

    def __init__(self, layout: Layout, starts: Mapping[str, float]) -> None:
        self.layout = layout
        self.names = [name for group in layout.groups for name in _names(group)]
        self.entries = [e for g in layout.groups for e in g.type.entries * len(g.members)]
        self.starts = self._differing(starts) if starts else {}  # by value reference
        self.states = [g.reference(k, g.type.states[state]) for g, k, state in layout.states()]

    @functools.cached_property
    def rates(self) -> list[tuple[int, list[int]]]:
        """The value references of each state's derivative, and of what that depends on."""
        found = []
        for group, instance, state in self.layout.states():
            number = group.type.derivatives[state]
            used = self.layout.dependencies(group, instance, group.type.entries[number].knowns)
            found.append((group.reference(instance, number), sorted(used)))
        return found

    @functools.cached_property
    def state_dependencies(self) -> list[list[int]]:
        """The states that each derivative depends on, by their numbers."""
        number = {reference: k for k, reference in enumerate(self.states)}
        return [sorted([number[k] for k in used if k in number]) for _, used in self.rates]

    def traits(self) -> list[Traits]:
        found: list[Traits] = []
        for group in self.layout.groups:
            entries = group.type.entries
            own = [(e.type, e.causality, e.start, e.attributes.get("unit")) for e in entries]
            found += own * len(group.members)
        for reference, start in self.starts.items():
            kind, causality, _, unit = found[reference]
            found[reference] = kind, causality, start, unit
        return found

    def _differing(self, starts: Mapping[str, float]) -> dict[int, float]:
        given = {k: starts[name] for k, name in enumerate(self.names) if name in starts}
        settable = {self.names[k] for k in given if self.entries[k].start is not None}
        if fixed := sorted(starts.keys() - settable):
            raise BuildError(f"the model has no parameter or input {fixed[0]} to give a value to.")
        return {k: value for k, value in given.items() if value != self.entries[k].start}


def _names(group: Group) -> list[str]:
    """A class calls its components `part0`, `part1` and so on. Each instance has its own names."""
    if not group.members[0].names:
        return [entry.name for entry in group.type.entries]
    pieces = [_COMPONENT.split(entry.name, maxsplit=1) for entry in group.type.entries]
    patterns = [(before, int(number), after) for before, number, after in pieces]
    return [
        f"{before}{member.names[number]}{after}"
        for member in group.members
        for before, number, after in patterns
    ]
