"""A synchronous machine's droop governor and reheat steam turbine, the structure known as TGOV1."""

from fluxsync.control import Model, NonNegative, Positive, Unit


class Parameters:
    enabled: bool = True  # false leaves the turbine at its set-point
    speed_droop: Positive = 0.05  # fall in speed for one unit more of power
    t_valve: Positive = 0.5  # lag of the valve, s
    t_reheat: Positive = 7.0  # lag of the reheater, s
    prompt_share: NonNegative = 0.3  # share of the power that is made before the reheater
    valve_min: float = 0.0  # lower limit; below 0, it stands for an unloaded shaft's losses
    valve_max: Positive = 1.0  # upper limit; both widen to take in the operating point


class States:
    valve: float
    reheated: float
    initial: float  # the valve's limits widen to take it in


def start(unit: Unit, p: Parameters, x: States) -> None:
    x.valve = x.reheated = x.initial = unit.p_turbine


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    wanted = unit.p_ref + unit.loss
    if p.enabled:
        wanted += (1 - unit.speed) / p.speed_droop
    x.valve = min(max(p.valve_max, x.initial), max(min(p.valve_min, x.initial), x.valve))
    dx.valve = (wanted - x.valve) / p.t_valve
    dx.reheated = (x.valve - x.reheated) / p.t_reheat
    unit.p_turbine = x.reheated + p.prompt_share * (x.valve - x.reheated)


MODEL = Model(
    role="governor",
    label="machine_governor",
    inputs=("speed", "p_ref", "loss"),
    outputs=("p_turbine",),
    unused_if={("enabled", False): ("speed_droop",), ("prompt_share", 1): ("t_reheat",)},
    flat_keys={"enabled": "governor"},
)
