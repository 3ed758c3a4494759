"""What droop, VSG and dVOC share: their droops, and a voltage source behind an active resistance.

The active resistance is that of conventional power-synchronization control, as motulator 0.5
states it. It damps the network's resonance at the grid frequency, and is zero in a steady state.
The paper's slow exciter-mimicking loop brings the filter bus onto the voltage droop, so that all
grid-forming laws hold their voltage alike. By default the source is the bridge itself.
"""

import cmath
import math
from typing import get_type_hints

from fluxsync.control import NonNegative, Positive, Unit, magnitude, starts_dead, unit_vector

from . import _hold as hold
from . import _inner_loops as inner
from ._blocking import follow_bus

_RELEASED = 0.01  # a hold weaker than this no longer stops the boost
INPUTS = (
    *("v", "i", "il", "p", "q", "vdc", "dc_ratio"),
    *("p_ref", "p_trim", "q_ref", "v_ref", "limiting", "gates_blocked"),
)
OPTIONAL_STATES = ("ramp_rate", *get_type_hints(inner.States))
UNUSED_IF: dict[tuple[str, object], tuple[str, ...]] = {
    ("r_active", 0): ("active_corner",),
    ("hold_voltage", 0): ("hold_time",),
    ("remanence", None): ("voltage_ramp",),
    **inner.UNUSED_IF,
}


class Parameters(hold.Parameters, inner.Parameters):
    droop: Positive = 0.05  # fall in frequency per unit of extra power
    voltage_droop: Positive = 0.05  # fall in voltage per unit of extra reactive power
    k_e: NonNegative = 0.2  # integral gain on the bus voltage's distance from its droop, 1/s
    r_active: NonNegative = 0.2  # resistance to changes of the inductor current
    active_corner: Positive = 2 * math.pi * 5  # slower changes meet no resistance, rad/s
    voltage_ramp: NonNegative = 0.0  # time in which the voltage of a dead unit rises, s


class States(inner.States):
    angle: float  # of the source, less the nominal rotation, rad
    boost: float  # what is added to the voltage set-point, for the drop across the filter
    slow_current: complex  # the inductor current in the source's frame, low-pass filtered
    ramp_rate: float  # constant: 1 over the time in which the voltage rises, or 0 without a ramp


def start(unit: Unit, p: Parameters, x: States) -> None:
    source = inner.steady_source(unit, p)
    x.angle = cmath.phase(source)
    x.boost = abs(source) - unit.v_ref
    x.slow_current = unit.il * cmath.rect(1, -x.angle)
    inner.start(unit, p, x, cmath.rect(1, x.angle))
    if p.voltage_ramp > 0 and starts_dead(unit):
        x.ramp_rate = 1 / p.voltage_ramp


def counted_power(unit: Unit, p: Parameters, x: States, dx: States) -> float:
    """The power that sets the frequency: the measured one, with the anti-windup of the angle."""
    power = unit.p
    if p.hold_voltage:
        surplus = power - unit.p_ref - unit.p_trim
        power += hold.depth(p, x, dx, magnitude(unit.v), surplus) * (x.earlier - surplus)
    return power + p.virtual_power * x.withheld


def drooped_voltage(unit: Unit, p: Parameters, x: States, q: float) -> float:
    """The source's voltage while it gives the reactive power `q`."""
    return unit.v_ref + x.boost + p.voltage_droop * (unit.q_ref - q)


def form(unit: Unit, p: Parameters, x: States, dx: States, voltage: float, slip: float) -> None:
    """Be a source of `voltage`, turning at 1 + `slip` times the nominal frequency."""
    dx.angle = unit.omega * slip
    unit.frequency = (unit.omega + dx.angle) * (0.5 / math.pi)
    angle = unit.omega * unit.time + x.angle
    frame = unit_vector(angle)
    fast_current = unit.il * frame.conjugate() - x.slow_current
    dx.slow_current = p.active_corner * fast_current
    risen = min(1.0, x.ramp_rate * unit.time) if x.ramp_rate else 1.0
    source = risen * voltage - p.r_active * fast_current
    if p.inner_loops:
        is_limited = inner.regulate(unit, p, x, dx, source, frame, 1 + slip)
    else:
        is_limited = False
        unit.e = source * frame - inner.virtual_impedance(p, 1 + slip) * unit.i
    if not (unit.limiting or is_limited or risen < 1 or x.held > _RELEASED):
        dx.boost = p.k_e * (drooped_voltage(unit, p, x, unit.q) - x.boost - magnitude(unit.v))
    follow_bus(unit, dx, frame)
