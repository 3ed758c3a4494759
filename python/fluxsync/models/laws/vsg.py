"""Virtual synchronous generator: a swing equation sets the frequency, and a droop the voltage.

Equations 1a to 1f of "Outer Loop Controls" in the manual of PowerSimulationsDynamics.jl, which
follows D'Arco, Suul and Fosso.
"""

from fluxsync.control import Model, NonNegative, Positive, Unit

from . import _forming as source
from . import _pll as pll


class Parameters(pll.Parameters, source.Parameters):
    virtual_inertia: Positive = 1.0  # inertia constant H, s
    virtual_damping: NonNegative = 0.0  # power per unit of speed above the PLL's
    power_filter: Positive = 40.0  # corner of the filter on reactive power, rad/s


class States(pll.States, source.States):
    slip: float  # speed of the virtual rotor, less 1
    q: float  # filtered


def start(unit: Unit, p: Parameters, x: States) -> None:
    source.start(unit, p, x)
    pll.start(unit, p, x)
    x.q = unit.q


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    power = source.counted_power(unit, p, x, dx)
    pll.track(unit, p, x, dx, (unit.v * pll.frame_of(unit, x).conjugate()).imag)
    damping = (1 - x.held) * p.virtual_damping * (x.slip - dx.pll_angle / unit.omega)
    dx.slip = (unit.p_ref + unit.p_trim - power - x.slip / p.droop - damping) / (
        2 * p.virtual_inertia
    )
    dx.q = p.power_filter * (unit.q - x.q)
    source.form(unit, p, x, dx, source.drooped_voltage(unit, p, x, x.q), x.slip)
    if unit.gates_blocked:  # The rotor follows the bus too.
        dx.slip = p.power_filter * (dx.angle / unit.omega - x.slip)


MODEL = Model(
    role="law",
    inputs=source.INPUTS,
    outputs=("e", "frequency"),
    unused_if={**source.UNUSED_IF, ("virtual_damping", 0): pll.KEYS},
    optional_states=("pll_error", *source.OPTIONAL_STATES),
    flat_keys=True,
)
