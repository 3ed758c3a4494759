"""The interface of control blocks. Built-in blocks and users' files import only these names.

A block is one file with up to five parts, of which only `step` must be there:

- `class Parameters`: annotated constants with defaults. Each is a scenario key and a signal.
- `class States`: annotated numbers and arrays that last from step to step.
- `start(device, p, x)`: sets the states `x` so that the operating point is a steady state.
- `step(device, p, x, dx)`: reads measurements, writes commands, and gives the states' rates `dx`.
- `MODEL = Model(...)`: its role, its ports, its sample period and the events that it can raise.

The device is a `Unit`, a `Bus`, a `Load` or a `Branch`. The simulator integrates the rates, and
runs `step` compiled or interpreted.
"""

from fluxsync.control._arrays import Shape
from fluxsync.control._elements import (
    TimeConstant,
    clamp,
    deadband,
    lag,
    lead_lag,
    limited_integrator,
    limited_lag,
    limited_pi,
    saturation,
    saturation_curve,
    washout,
)
from fluxsync.control._frames import magnitude, phase_values, space_vector, unit_vector
from fluxsync.control._model import Model, NonNegative, Positive, StartError, StateSignal
from fluxsync.control._network import Branch, Bus, Load
from fluxsync.control._start_notes import start_note, start_within
from fluxsync.control._unit import Unit, starts_dead

__all__ = [
    "Branch",
    "Bus",
    "Load",
    "Model",
    "NonNegative",
    "Positive",
    "Shape",
    "StartError",
    "StateSignal",
    "TimeConstant",
    "Unit",
    "clamp",
    "deadband",
    "lag",
    "lead_lag",
    "limited_integrator",
    "limited_lag",
    "limited_pi",
    "magnitude",
    "phase_values",
    "saturation",
    "saturation_curve",
    "space_vector",
    "start_note",
    "start_within",
    "starts_dead",
    "unit_vector",
    "washout",
]
