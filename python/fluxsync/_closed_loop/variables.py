"""The variables of a closed loop, and their names."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from fluxsync._assembly.model import Plant, scalars
from fluxsync._closed_loop.contents import Contents
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._engine.signals import FMU_PREFIX
from fluxsync._engine.taps import Tap
from fluxsync._validation import Rule

_GRID = "grid"  # the name of a unit's terminal, as in the export of its plant


class Variable(NamedTuple):
    name: str
    tap: Tap
    start: float = math.nan  # an output has none


class Variables(NamedTuple):
    """In the order of their value references."""

    outputs: list[Variable]
    inputs: list[Variable]
    parameters: list[Variable]


def variables_of(contents: Contents, access: SignalAccess) -> Variables:
    """The plant's outputs, the units' commands, the recorded signals, and all that can be set."""
    found, taken = Variables([], [], []), set()

    def add(to: list[Variable], name: str, tap: Tap, start: float = math.nan) -> None:
        while name in taken:
            name += "_"
        taken.add(name)
        to.append(Variable(name, tap, start))

    for name, tap, is_fed in _ports(contents):
        if is_fed:
            add(found.inputs, name, tap, access.engine.read(tap.variable)[0])
        else:
            add(found.outputs, name, tap)
    shown = {each.tap.variable for each in found.outputs}
    for tap in contents.recorded:
        if not tap.is_compound and (tap.variable not in shown or tap.scale != 1):
            add(found.outputs, "_".join(_parts(tap.name, contents.plant)), tap)
    for tap in contents.taps:
        is_fixed = tap.accepts is None or isinstance(tap.accepts, Rule) or tap.is_compound
        if is_fixed or tap.variable in access.engine.driven:
            continue
        if not math.isnan(start := float(access.get(tap.name))):
            add(found.parameters, ".".join(_parts(tap.name, contents.plant)), tap, start)
    return found


def _ports(contents: Contents) -> Iterator[tuple[str, Tap, bool]]:
    """The name and the tap of each port that is shown, and whether the importer feeds it."""
    units = {component.name for component in contents.plant.units.values()}
    for component in contents.plant.components:
        is_terminal = component.name == contents.terminal
        for key, port in component.ports.items():
            if is_terminal or component.name in units or not port.is_input:
                for element, _ in scalars(key, (0.0,) * port.size or 0.0):
                    variable = f"{component.name}_{element}"
                    tap = Tap(variable, port.unit, port.description, variable)
                    name = f"{_GRID}_{element}" if is_terminal else variable
                    yield name, tap, is_terminal and port.is_input


def _parts(signal: str, plant: Plant) -> list[str]:
    """A signal's name as identifiers. A unit has the name of its component in the plant."""
    signal = signal.removeprefix(FMU_PREFIX)
    for dot in re.finditer(r"\.", signal):
        if component := plant.units.get(signal[: dot.start()]):
            signal = component.name + signal[dot.start() :]
            break
    plain = (
        re.sub(r"\W", "_", part, flags=re.ASCII) for part in signal.replace("]", "").split(".")
    )
    return [part if part.isidentifier() else f"_{part}" for part in plain]
