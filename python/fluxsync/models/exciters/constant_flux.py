"""The wind generator's constant-flux exciter (Liu et al., arXiv 2401.16871).

Its limits and its cut-out are ours. A slow generator loses its field, so that a falling DC link
cannot brake the rotor to a halt.
"""

from typing import Annotated

from annotated_types import Ge, Le

from fluxsync.control import Model, NonNegative, Unit, clamp, limited_pi

_FADE = 0.1  # of the initial speed, over which the flux goes from 1 to 0
CutOut = Annotated[float, Ge(0), Le(0.85)]  # so that the flux is whole at the start


class Parameters:
    kp_field: NonNegative = 10.0  # field voltage per unit of flux error
    ki_field: NonNegative = 20.0  # integral gain, 1/s
    field_series_pi: bool = False  # kp (1 + ki/s) in place of kp + ki/s
    field_cut_out: CutOut = 0.6  # speed, over the initial one, at which no flux is left


class Memory(Parameters):
    per_speed: float  # 1 over the initial speed


class States:
    integral: float


def start(unit: Unit, p: Memory, x: States) -> None:
    x.integral = unit.field_voltage
    p.per_speed = 1 / unit.speed


def step(unit: Unit, p: Memory, x: States, dx: States) -> None:
    flux = clamp((unit.speed * p.per_speed - p.field_cut_out) * (1 / _FADE), 0.0, 1.0)
    ki = p.ki_field * p.kp_field if p.field_series_pi else p.ki_field
    unit.field_voltage, dx.integral = limited_pi(
        flux - unit.stator_flux, x.integral, p.kp_field, ki, 0.0, unit.field_max
    )


MODEL = Model(
    role="exciter",
    label="exciter",
    inputs=("stator_flux", "speed", "field_max"),
    outputs=("field_voltage",),
    memory=Memory,
    flat_keys=True,
)
