"""A synchronous machine's voltage regulator: a lead-lag, then a lag between two ceilings.

This is the structure known as SEXS. A bias makes `v_ref` the voltage of the operating point.
"""

from fluxsync.control import Model, NonNegative, Positive, StartError, Unit, magnitude


class Parameters:
    k: NonNegative = 100.0  # steady field voltage per unit of voltage error; 0 holds the field
    t_lead: NonNegative = 1.0  # of the regulator, s
    t_lag: Positive = 10.0  # of the regulator, s
    t_exciter: Positive = 0.1  # lag of the exciter, s
    field_max: Positive = 6.0  # ceiling of the field voltage, either way


class States:
    bias: float
    lagged_error: float
    field: float


def start(unit: Unit, p: Parameters, x: States) -> None:
    if abs(unit.field_voltage) > p.field_max:
        raise StartError(
            f"needs a field voltage of {unit.field_voltage:.3g} pu at its operating point, but "
            f"field_max is {p.field_max:g}. Raise its mva or its field_max."
        )
    x.bias = x.field = unit.field_voltage


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    error = unit.v_ref - magnitude(unit.v) + unit.stabiliser
    dx.lagged_error = (error - x.lagged_error) / p.t_lag
    wanted = x.bias + p.k * (x.lagged_error + p.t_lead * dx.lagged_error)
    x.field = min(p.field_max, max(-p.field_max, x.field))
    dx.field = (wanted - x.field) / p.t_exciter
    unit.field_voltage = x.field


MODEL = Model(
    role="exciter",
    label="machine_exciter",
    inputs=("v", "v_ref", "stabiliser"),
    outputs=("field_voltage",),
    unused_if={("k", 0): ("t_lead", "t_lag", "t_exciter", "v_ref", "stabiliser")},
    flat_keys={"k": "k_avr", "t_lead": "t_avr_lead", "t_lag": "t_avr_lag"},
)
