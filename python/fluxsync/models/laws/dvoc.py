"""Dispatchable virtual oscillator control, in polar form.

Equations 3a to 3d of "Outer Loop Controls" in the manual of PowerSimulationsDynamics.jl. Its gain
k1 is `droop`, and k2 is such that the voltage falls by `voltage_droop` near 1 pu.
"""

import math
from typing import Annotated

from annotated_types import Ge, Le

from fluxsync.control import Model, Unit, unit_vector

from . import _forming as source


class Parameters(source.Parameters):
    line_angle: Annotated[float, Ge(0), Le(90)] = 90.0  # of the grid's impedance, degrees


class States(source.States):
    amplitude: float


def start(unit: Unit, p: Parameters, x: States) -> None:
    source.start(unit, p, x)
    x.amplitude = unit.v_ref + x.boost


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    turn = math.radians(90 - p.line_angle)
    power = source.counted_power(unit, p, x, dx)
    shortfall = complex(unit.p_ref + unit.p_trim - power, unit.q_ref - unit.q)
    squared = x.amplitude * x.amplitude
    pull = p.droop / squared * shortfall * unit_vector(turn)
    restoring = p.droop / (2 * p.voltage_droop) * ((unit.v_ref + x.boost) ** 2 - squared)
    dx.amplitude = unit.omega * x.amplitude * (pull.imag + restoring)
    source.form(unit, p, x, dx, x.amplitude, pull.real)


MODEL = Model(
    role="law",
    inputs=source.INPUTS,
    outputs=("e", "frequency"),
    unused_if=source.UNUSED_IF,
    optional_states=source.OPTIONAL_STATES,
    flat_keys=True,
)
