"""Ideal sensors of an inverter: phase measurements become space vectors and power."""

from fluxsync.control import Model, Unit, space_vector

from .terminal_sensors import measure


def step(unit: Unit, p: object, x: object, dx: object) -> None:
    measure(unit)
    unit.il = space_vector(unit.il_a, unit.il_b, unit.il_c)
    unit.il_peak = max(unit.il_peak, abs(unit.il_a), abs(unit.il_b), abs(unit.il_c))


MODEL = Model(
    role="sensors",
    label="sensors",
    inputs=("v_a", "v_b", "v_c", "i_a", "i_b", "i_c", "il_a", "il_b", "il_c"),
    outputs=("v", "i", "il", "il_peak", "p", "q"),
)
