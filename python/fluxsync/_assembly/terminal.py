"""One unit of a plant, cut off at its breaker for a grid that another tool simulates."""

import cmath
import math
from dataclasses import replace

from fluxsync._assembly.model import Component, Plant
from fluxsync.control._frames import phase_values


def alone(plant: Plant, unit: str, terminal_name: str) -> Plant:
    """A plant of one unit, whose grid terminal is at its steady voltage."""
    part = plant.units[unit]
    part = replace(part, start=part.start | {"base_mva": part.start["mva"]})
    voltage = cmath.rect(part.start["v0"], math.radians(part.start["angle0"]))  # type: ignore[arg-type]
    terminal = Component(terminal_name, "Network.Terminal", {}, inputs={"v": phase_values(voltage)})
    return Plant(
        plant.frequency,
        [terminal, part],
        buses={part.pins["grid"]: terminal},
        units={unit: part},
        devices={unit: part},
        inner_buses={bus: name for bus, name in plant.inner_buses.items() if name == unit},
        switchgear={name: gear for name, gear in plant.switchgear.items() if name == unit},
    )
