"""Droop control: filtered power sets the frequency, and filtered reactive power the voltage.

Equations 2a to 2g of "Outer Loop Controls" in the manual of PowerSimulationsDynamics.jl.
"""

from fluxsync.control import Model, NonNegative, Positive, Unit

from . import _forming as source


class Parameters(source.Parameters):
    power_filter: Positive = 40.0  # corner of the filters on both powers, rad/s
    reactive_filter: NonNegative = 0.0  # if not 0, the corner for reactive power instead, rad/s


class States(source.States):
    p: float  # filtered
    q: float


def start(unit: Unit, p: Parameters, x: States) -> None:
    source.start(unit, p, x)
    x.p, x.q = unit.p, unit.q


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    dx.p = p.power_filter * (source.counted_power(unit, p, x, dx) - x.p)
    dx.q = (p.reactive_filter if p.reactive_filter else p.power_filter) * (unit.q - x.q)
    voltage = source.drooped_voltage(unit, p, x, x.q)
    source.form(unit, p, x, dx, voltage, p.droop * (unit.p_ref + unit.p_trim - x.p))


MODEL = Model(
    role="law",
    inputs=source.INPUTS,
    outputs=("e", "frequency"),
    unused_if=source.UNUSED_IF,
    optional_states=source.OPTIONAL_STATES,
    flat_keys=True,
)
