"""The relays that guard a bridge: over-current, overload, and DC voltage both ways.

Over-current and a high DC voltage block the bridge at once. It restarts after a healthy spell if
it has a restart left; if it has none, the breaker opens too. The slower relays always trip.
"""

from typing import Annotated

from annotated_types import Ge, MultipleOf

from fluxsync.control import Model, NonNegative, Positive, Unit, magnitude

_SMOOTHING = 0.02  # time constant of the current's mean square and of the voltage, s
_OVERCURRENT, _DC_HIGH, _DC_LOW, _OVERLOAD = 1.0, 2.0, 3.0, 4.0


class Guarded(Unit):
    tripped: float = 0.0  # 1 while another relay trips the unit


class Parameters:
    overcurrent: Positive = 2.0  # blocks at this inductor current in any phase
    dc_high: Positive = 1.25  # blocks at this DC voltage, over its nominal value
    dc_low: NonNegative = 0.75  # trips below this DC voltage
    dc_low_time: NonNegative = 0.01  # for which that must last, s
    overload: Positive = 1.25  # trips above this RMS inductor current
    overload_time: NonNegative = 3.0  # for which that must last, s
    restarts: Annotated[float, Ge(0), MultipleOf(1)] = 0.0  # how often it may restart in a run
    restart_time: NonNegative = 0.05  # for which all must be healthy before a restart, s
    restart_voltage: NonNegative = 0.8  # the least AC voltage that is healthy


class States:
    square: float  # mean square of the inductor current
    voltage: float  # of the filter bus, smoothed over the notches that an inrush cuts into it
    dc_low_timer: float  # s
    overload_timer: float
    restart_timer: float
    waiting: float  # 1 from a block of its own until the restart
    restarted: float  # how often so far
    acting: float  # the number of the relay that acts in this step, or 0
    stopping: float
    restarting: float


def largest_current(unit: Unit) -> float:
    return max(abs(unit.il_a), abs(unit.il_b), abs(unit.il_c))


def mean_square(unit: Unit) -> float:
    return 2 / 3 * (unit.il_a * unit.il_a + unit.il_b * unit.il_b + unit.il_c * unit.il_c)


def start(unit: Unit, p: Parameters, x: States) -> None:
    x.square, x.voltage = mean_square(unit), abs(unit.v)


def step(unit: Guarded, p: Parameters, x: States, dx: States) -> None:
    dx.square = (mean_square(unit) - x.square) * (1 / _SMOOTHING)
    dx.voltage = (magnitude(unit.v) - x.voltage) * (1 / _SMOOTHING)
    is_live = (
        unit.breaker > 0 or not unit.gates_blocked
    )  # the diodes of a blocked bridge may conduct
    is_low, is_loaded = unit.vdc < p.dc_low, x.square > p.overload * p.overload
    x.dc_low_timer = x.dc_low_timer + unit.step if is_live and is_low else 0.0
    x.overload_timer = x.overload_timer + unit.step if is_live and is_loaded else 0.0
    danger = 0.0
    if largest_current(unit) >= p.overcurrent:
        danger = _OVERCURRENT
    elif unit.vdc >= p.dc_high:
        danger = _DC_HIGH

    x.acting = 0.0 if unit.gates_blocked else danger
    if x.dc_low_timer > p.dc_low_time:
        x.acting = _DC_LOW
    elif x.overload_timer > p.overload_time:
        x.acting = _OVERLOAD
    x.stopping = 0.0 if unit.gates_blocked else unit.tripped

    x.waiting *= unit.gates_blocked * unit.breaker
    is_healthy = not (danger or is_low) and x.voltage >= p.restart_voltage
    x.restart_timer = x.restart_timer + unit.step if x.waiting and is_healthy else 0.0
    x.restarting = 1.0 if x.restart_timer > p.restart_time else 0.0


def act(unit: Unit, p: Parameters, x: States) -> str:
    relay, unit.gates_blocked, x.acting = x.acting, 1, 0.0
    may_restart = relay in (_OVERCURRENT, _DC_HIGH) and x.restarted < p.restarts
    if may_restart:
        x.waiting = 1.0
    else:
        unit.breaker = 0
    does = "blocks" if may_restart else "trips"
    if relay == _OVERCURRENT:
        return f"overcurrent {does} at {largest_current(unit):.2f} pu"
    if relay == _DC_HIGH:
        return f"dc_high {does} at {unit.vdc:.3f} pu"
    if relay == _DC_LOW:
        return f"dc_low trips at {unit.vdc:.3f} pu, after {p.dc_low_time:g} s"
    return f"overload trips at {abs(x.square) ** 0.5:.2f} pu, after {p.overload_time:g} s"


def stop(unit: Unit, p: Parameters, x: States) -> str:
    unit.gates_blocked = 1
    return "stops the bridge after the trip"


def restart(unit: Unit, p: Parameters, x: States) -> str:
    if not unit.breaker:
        return "does not restart the bridge, as the unit has tripped"
    unit.gates_blocked = 0
    x.restarted += 1
    return (
        f"restart unblocks after a healthy {p.restart_time:g} s ({x.restarted:g} of {p.restarts:g})"
    )


MODEL = Model(
    role="bridge protection",
    device=Guarded,
    inputs=("v", "il_a", "il_b", "il_c", "vdc", "breaker", "gates_blocked", "tripped"),
    outputs=(),
    events={"acting": act, "stopping": stop, "restarting": restart},
    ordered=(("dc_low", "dc_high"),),
    unused_if={("restarts", 0): ("restart_time", "restart_voltage")},
)
