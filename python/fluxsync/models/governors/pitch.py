"""The turbine's pitch governor: a speed loop and a power loop (Liu et al., arXiv 2401.16871).

The over-speed loop is ours. Without it, the power loop would answer a lost load with less pitch.
"""

from fluxsync.control import Model, NonNegative, Positive, Unit


class Parameters:
    kp_pitch: NonNegative = 15.0  # degrees per unit of speed error
    kp_comp: NonNegative = 1.5  # degrees per unit of power error
    ki_comp: NonNegative = 6.0  # degrees per second and unit of power error
    pitch_cascade: bool = False  # the power loop moves the speed's reference, not the pitch
    overspeed_at: Positive = 1.1  # speed, over the initial one, above which there is an excess
    overspeed_vdc: Positive = 1.05  # DC voltage above which there is an excess too
    overspeed_kp: NonNegative = 150.0  # degrees per unit of excess
    overspeed_droop: NonNegative = 25.0  # power that the power loop sheds per unit of excess


class States:
    speed_ref: float
    integral: float


def start(unit: Unit, p: Parameters, x: States) -> None:
    x.speed_ref = unit.speed
    x.integral = unit.pitch_command


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    unit.p_in_ref = unit.p_ref + unit.loss
    # The link may stay high behind its diodes, which is no reason to slow the rotor further.
    high_link = min(unit.vdc - p.overspeed_vdc, unit.speed - x.speed_ref)
    excess = max(0.0, unit.speed - p.overspeed_at * x.speed_ref, high_link)
    surplus = unit.p_in - unit.p_in_ref + p.overspeed_droop * excess
    speed_loop = p.kp_pitch * (unit.speed - x.speed_ref) + p.overspeed_kp * excess
    if p.pitch_cascade:
        surplus *= p.kp_pitch
    pitch = speed_loop + p.kp_comp * surplus + x.integral
    against_stop = pitch < 0 if surplus < 0 else pitch > unit.pitch_max
    if not against_stop:
        dx.integral = p.ki_comp * surplus
    unit.pitch_command = pitch


MODEL = Model(
    role="pitch governor",
    inputs=("speed", "vdc", "p_in", "p_ref", "loss", "pitch_max"),
    outputs=("pitch_command", "p_in_ref"),
    flat_keys=True,
)
