"""The turbine's pitch governor: a speed loop and a power loop (Liu et al., arXiv 2401.16871)."""

from fluxsync.control import Model, NonNegative, Unit


class Parameters:
    kp_pitch: NonNegative = 15.0  # degrees per unit of speed error
    kp_comp: NonNegative = 1.5  # degrees per unit of power error
    ki_comp: NonNegative = 6.0  # degrees per second and unit of power error


class States:
    speed_ref: float
    integral: float


def start(unit: Unit, p: Parameters, x: States) -> None:
    x.speed_ref = unit.speed
    x.integral = unit.pitch_command


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    unit.p_in_ref = unit.p_ref + unit.loss
    surplus = unit.p_in - unit.p_in_ref
    speed_loop = p.kp_pitch * (unit.speed - x.speed_ref)
    pitch = speed_loop + p.kp_comp * surplus + x.integral
    against_stop = pitch < 0 if surplus < 0 else pitch > unit.pitch_max
    if not against_stop:
        dx.integral = p.ki_comp * surplus
    unit.pitch_command = pitch


MODEL = Model(
    role="pitch governor",
    inputs=("speed", "p_in", "p_ref", "loss", "pitch_max"),
    outputs=("pitch_command", "p_in_ref"),
    flat_keys=True,
)
