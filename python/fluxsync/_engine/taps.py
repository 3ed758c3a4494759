"""Where a signal lives, and the signals that are variables of the plant."""

import functools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from fluxsync._assembly.model import Component, bus_name
from fluxsync.control._arrays import labels
from fluxsync.models import _library as library
from fluxsync.models._kind import BUS_MODEL, PlantSignal, by_phase


class Tap(NamedTuple):
    """One signal: `scale` times an FMU variable, or times a number in the blocks of `owner`."""

    name: str
    unit: str
    description: str
    variable: str = ""
    owner: str = ""
    field: str = ""  # of the device's record
    parameters: tuple[tuple[str, str], ...] = ()  # or else these, each with its block's scope
    state: tuple[str, str] | None = None  # or else a scope and a state
    scale: float = 1.0
    default: bool = False  # recorded unless the scenario says otherwise
    accepts: Any = None  # the annotated type of a signal that can be set
    circuit: bool = False  # setting it changes the circuit's impedances
    stiffness: float = 0.0  # of a load: the rate (1/s) at which 1 pu of it drains its bus
    scoped: bool = False  # its name has a block's scope, and so only some patterns find it
    position: int = 0  # among the doubles of its parameter or state
    number: type = float  # or int; or complex, if it stands for two parts or an array of them
    shape: tuple[int, ...] = ()  # of the array for which it stands

    @property
    def is_compound(self) -> bool:
        """Whether it is a whole array or complex number, and only stands for its `parts`."""
        return bool(self.shape) or self.number is complex

    @property
    def parts(self) -> list[str]:
        return labels(self.name, self.shape, self.number is complex)


def phases(name: str, variable: str, size: int) -> list[tuple[str, str]]:
    """The name and the variable of each phase of an array, or of a scalar alone."""
    variables = [f"{variable}[{k}]" for k in range(1, min(size, 3) + 1)] or [variable]
    return list(zip(by_phase(name, size), variables, strict=True))


def plant_taps(device: str, signals: Iterable[PlantSignal], component: Component) -> Iterator[Tap]:
    """Those of a device's signals that its component has."""
    for signal in signals:
        owner = bus_name(component.pins[signal.bus]) if signal.bus else component.name
        inner = signal.variable or signal.name
        scale, stiffness = component.scales.get(inner, (1.0, 0.0))
        for field, path, description in _parts(signal, component.model):
            yield Tap(
                f"{device}.{field}",
                signal.unit,
                description,
                owner + path,
                field=field,
                scale=scale,
                default=signal.recorded,
                accepts=signal.accepts,
                circuit=signal.circuit,
                stiffness=stiffness,
            )


@functools.cache
def _parts(signal: PlantSignal, model: str) -> list[tuple[str, str, str]]:
    """For each phase: its name, what follows the component's name in the FMU, and what it is."""
    if not (variable := signal.declared_in(model)):
        return []
    inner, ports = (
        signal.variable or signal.name,
        library.declarations(BUS_MODEL if signal.bus else model).ports,
    )
    path, words = (
        f"{'_' if inner in ports else '.'}{inner}",
        signal.description or variable.description,
    )
    return [
        (name, full, f"{words}, phase {name[-1]}" if variable.size else words)
        for name, full in phases(signal.name, path, variable.size)
    ]
