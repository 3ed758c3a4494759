"""Ideal sensors of a unit's voltage, current and power."""

from fluxsync.control import Model, Unit, space_vector


def measure(unit: Unit) -> None:
    unit.v = space_vector(unit.v_a, unit.v_b, unit.v_c)
    unit.i = space_vector(unit.i_a, unit.i_b, unit.i_c)
    power = unit.v * unit.i.conjugate()
    unit.p = power.real
    unit.q = power.imag


def step(unit: Unit, p: object, x: object, dx: object) -> None:
    measure(unit)


MODEL = Model(
    role="sensors",
    label="sensors",
    inputs=("v_a", "v_b", "v_c", "i_a", "i_b", "i_c"),
    outputs=("v", "i", "p", "q"),
)
