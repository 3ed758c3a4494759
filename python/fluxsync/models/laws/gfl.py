"""Grid-following control: a PLL finds the grid, and a current loop feeds the set powers into it.

By default the PLL, the complex-vector PI loop with two degrees of freedom and the limit on the
reference are those of `GridFollowingControl` in motulator 0.5. Here the reference is divided by the
measured voltage, not the nominal one, and includes the filter capacitor's current.
"""

import cmath
import math
from typing import get_type_hints

from fluxsync.control import Model, Positive, StateSignal, Unit, magnitude, starts_dead

from . import _current_loop as current_loop
from . import _fault_current as fault
from . import _hold as hold
from . import _pll as pll
from . import _power_loops as power_loops
from ._sequences import share_within, turning

_LEAST_VOLTAGE = 0.1  # by which a power is divided
_LIVE_VOLTAGE = 0.5  # a unit that starts dead gives no current until its bus has reached this
_NEGATIVE_RATE = 60.0  # 1/s, at which an error in the negative-sequence current is removed


class Parameters(
    fault.Parameters,
    power_loops.Parameters,
    hold.Parameters,
    current_loop.Parameters,
    pll.Parameters,
):
    current_bandwidth: Positive = 2 * math.pi * 400  # of the complex-vector current loop, rad/s


class States(fault.States, power_loops.States, hold.States, current_loop.States, pll.States):
    voltage: float  # on the d axis, filtered
    integral: complex  # of the complex-vector current loop
    negative_integral: complex  # what is added to the reference of the negative sequence
    waiting: float  # 1 until the bus has been live


def start(unit: Unit, p: Parameters, x: States) -> None:
    pll.start(unit, p, x)
    frame = cmath.rect(1, x.pll_angle)
    current_loop.start(unit, p, x, frame)
    power_loops.start(unit, x, frame)
    fault.start(unit, x)
    if starts_dead(unit):
        x.waiting = 1.0
    else:
        x.voltage = abs(unit.v)
        x.integral = (unit.e + p.current_gain * unit.il) * frame.conjugate() - x.voltage


def synchronise(unit: Unit, p: Parameters, x: States, dx: States, frame: complex) -> None:
    """Lock onto the bus voltage, less its negative sequence if that is sensed."""
    unit.frequency = (unit.omega + x.pll_speed) * (0.5 / math.pi)
    voltage = unit.v * frame.conjugate()
    if fault.is_on(p):
        fault.sense(unit, x, dx, voltage)
        voltage -= x.v_negative
    held = hold.depth(p, x, dx, magnitude(voltage), x.pll_speed) if p.hold_voltage else 0.0
    pll.track(unit, p, x, dx, (1 - held) * voltage.imag)
    dx.pll_speed += held * p.pll_bandwidth * (x.earlier - x.pll_speed)
    dx.voltage = 2 * p.pll_bandwidth * (voltage.real - x.voltage)


def wanted_current(unit: Unit, p: Parameters, x: States) -> complex:
    """The inductor current for the set powers."""
    if p.power_loops:
        return power_loops.current(unit, p, x)
    return power_loops.order(unit) * (1 / max(x.voltage, _LEAST_VOLTAGE)) + x.shunt * x.voltage


def complex_vector_loop(
    unit: Unit, p: Parameters, x: States, dx: States, reference: complex, frame: complex
) -> complex:
    """Set the bridge voltage, and return the part of the reference that it cannot give."""
    current = unit.il * frame.conjugate()
    holding = x.voltage + x.integral - p.current_gain * current  # keeps the current as it is
    wanted = holding + p.current_gain * (reference - current)
    # Integrating only what the DC link can give keeps the loop from winding up.
    possible = wanted * share_within(magnitude(wanted), current_loop.reach(unit))
    dx.integral = complex(p.current_bandwidth, unit.omega + dx.pll_angle) * (possible - holding)
    unit.e = possible * frame
    return (wanted - possible) * (1 / p.current_gain)


def idle(unit: Unit, p: Parameters, x: States, frame: complex) -> None:
    """The bridge follows the bus, so that no current flows."""
    unit.e = unit.v - p.current_gain * unit.il
    x.integral, x.negative_integral = unit.v * frame.conjugate() - x.voltage, 0j
    x.waiting = x.waiting if x.voltage < _LIVE_VOLTAGE else 0.0
    current_loop.idle(unit, p, x, frame)
    power_loops.idle(unit, x)


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    frame = pll.frame_of(unit, x)
    synchronise(unit, p, x, dx, frame)
    if x.waiting or unit.gates_blocked:
        idle(unit, p, x, frame)
        return
    wanted, negative = wanted_current(unit, p, x), 0j
    if fault.is_on(p):
        extra, negative = fault.extra_currents(p, x)
        wanted += extra
        negative += x.shunt.conjugate() * x.v_negative
    if fault.is_on(p) or p.reactive_priority:
        positive, negative = fault.limited(p, wanted, negative, frame, p.current_limit)
    else:
        positive = wanted * share_within(magnitude(wanted), p.current_limit)
    reference = positive
    if fault.is_on(p):  # Either current loop lags the negative sequence, which the lead makes up.
        lead = complex(1.0, -2 * p.x_decoupling / p.current_gain)
        reference += lead * negative + x.negative_integral
    if p.inner_loops:
        lacking = current_loop.drive(
            unit, p, x, dx, reference, frame, 1 + dx.pll_angle / unit.omega
        )
    else:
        lacking = complex_vector_loop(unit, p, x, dx, reference, frame)
    if fault.is_on(p):
        error = 0j if unit.limiting else positive + negative - lacking - unit.il * frame.conjugate()
        dx.negative_integral = _NEGATIVE_RATE * error + turning(unit, x.negative_integral)
    # In a fault the power loops rest, as they would undo the extra current.
    if p.power_loops and not (unit.limiting or (fault.is_on(p) and fault.is_faulted(x))):
        power_loops.integrate(unit, p, x, dx, wanted - positive + lacking)


MODEL = Model(
    role="law",
    inputs=(
        *("v", "il", "p", "q", "vdc", "dc_ratio"),
        *("p_ref", "p_trim", "q_ref", "v_ref", "limiting", "gates_blocked"),
    ),
    outputs=("e", "frequency"),
    signals=(
        StateSignal(
            "pll_angle",
            state="pll_angle",
            unit="deg",
            description="Angle that the PLL gained on the nominal frequency",
            scale=math.degrees(1),
            recorded=True,
        ),
    ),
    unused_if={
        ("inner_loops", False): current_loop.KEYS,
        ("inner_loops", True): ("current_bandwidth",),
        ("active_damping", 0): ("damping_corner",),
        ("power_loops", False): power_loops.KEYS,
        ("voltage_support", 0): ("v_ref",),
        ("hold_voltage", 0): ("hold_time",),
    },
    current_limit="current_limit",
    optional_states=(
        *("pll_error", "negative_integral", "current_integral", "slow_voltage"),
        *(name for part in (fault, power_loops, hold) for name in get_type_hints(part.States)),
    ),
    flat_keys=True,
)
