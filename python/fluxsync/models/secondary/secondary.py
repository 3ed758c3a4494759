"""Secondary control: integrates the area control error, and averages with its neighbours.

The form is consensus plus innovation (arXiv 1403.1868). The key `secondary = true` gives a unit
this block, and joins its ports to the other units and to the meters on the ties.
"""

import cmath

from fluxsync.control import Model, NonNegative, Positive, Unit, clamp, unit_vector

_TRACKING = 50.0  # rad/s, of the loop that measures the frequency of the unit's bus
_FILTER = 0.1  # s, on the error, so that no ripple reaches the limits
_FADE = 0.002  # of the rating; so far beyond a limit, the error no longer counts


class Member(Unit):
    heard_levels: float = 0.0  # sum of the neighbours' levels, each times the weight of its link
    heard_weight: float = 0.0  # sum of those weights
    heard_export: float = 0.0  # the area's export above schedule, over its members' ratings
    sent_level: float
    p_lasting: float = 1e3  # the most that its source can give for long


class Parameters:
    time: Positive = 10.0  # in which the area control error falls to 1/e, s
    averaging: NonNegative = 0.2  # rate at which the level nears that of each neighbour, 1/s
    bias: NonNegative = 20.0  # power per unit of frequency; a scenario works it out for each area
    p_min: float = 0.0  # it takes the set-point no lower than this; -1 for a battery
    p_max: float = 1.0  # and no higher than this
    links: tuple[NonNegative, ...] = (1.0,)  # weights, 0 if lost: the ties', then each neighbour's


class Memory(Parameters):
    trim: float  # as last added to the set-point


class States:
    angle: float  # of the bus's voltage, less the nominal rotation, rad
    error: float  # the area control error, filtered
    level: float  # the change of power on which the units agree, over each one's rating
    online: float  # follows the breaker


def start(unit: Member, p: Memory, x: States) -> None:
    x.angle = cmath.phase(unit.v)
    x.online = unit.breaker


def step(unit: Member, p: Memory, x: States, dx: States) -> None:
    dx.angle = _TRACKING * (unit.v * unit_vector(-unit.omega * unit.time - x.angle)).imag
    error = p.bias * dx.angle / unit.omega + unit.heard_export
    dx.error = (unit.breaker * error - x.error) / _FILTER
    dx.online = (unit.breaker - x.online) / (p.time if unit.breaker else _FILTER)

    # A unit that can do no more stops integrating, but goes on passing its neighbours' level on.
    dispatch = unit.p_ref - p.trim
    lowest = min(0.0, p.p_min - dispatch)
    highest = max(0.0, min(p.p_max, unit.p_lasting) - dispatch)
    room = highest - x.level if x.error < 0 else x.level - lowest
    innovation = -clamp(1 + room / _FADE, 0.0, 1.0) * x.error / p.time
    dx.level = innovation + p.averaging * (unit.heard_levels - unit.heard_weight * x.level)

    trim = x.online * clamp(x.level, lowest, highest)
    unit.p_ref += trim - p.trim
    p.trim = trim
    unit.sent_level = x.level


MODEL = Model(
    role="secondary control",
    device=Member,
    inputs=("v", "breaker", "p_lasting", "heard_levels", "heard_weight", "heard_export"),
    outputs=("p_ref", "sent_level"),
    memory=Memory,
    ordered=(("p_min", "p_max"),),
)
