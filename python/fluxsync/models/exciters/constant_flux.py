"""The wind generator's constant-flux exciter (Liu et al., arXiv 2401.16871)."""

from fluxsync.control import Model, NonNegative, Unit


class Parameters:
    kp_field: NonNegative = 10.0  # field voltage per unit of flux error
    ki_field: NonNegative = 20.0  # integral gain, 1/s


class States:
    integral: float


def start(unit: Unit, p: Parameters, x: States) -> None:
    x.integral = unit.field_voltage


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    error = 1 - unit.stator_flux
    dx.integral = p.ki_field * error
    unit.field_voltage = x.integral + p.kp_field * error


MODEL = Model(
    role="exciter",
    label="exciter",
    inputs=("stator_flux",),
    outputs=("field_voltage",),
    flat_keys=True,
)
