"""Ideal sensors of a synchronous machine, whose frequency is that of its rotor."""

import math

from fluxsync.control import Model, Unit

from .terminal_sensors import measure


def step(unit: Unit, p: object, x: object, dx: object) -> None:
    measure(unit)
    unit.frequency = unit.speed * unit.omega / math.tau


MODEL = Model(
    role="sensors",
    label="sensors",
    inputs=("v_a", "v_b", "v_c", "i_a", "i_b", "i_c", "speed"),
    outputs=("v", "i", "p", "q", "frequency"),
)
