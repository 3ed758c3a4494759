"""Naturally sampled PWM against a triangular carrier, with each edge placed inside its step.

A gate's value is the share of the step for which the upper switch is on, so the plant receives
the right volt-seconds wherever in the step the edge falls.

A latch lets each leg switch once on each flank of the carrier: at the first crossing. So a duty
that moves faster than the carrier, by ripple or noise, cannot make the leg chatter.

Behind a sampled controller the PWM is regular-sampled, and `_regular` gives its `step`.
"""

import numpy as np

from fluxsync.control import Model, Positive, Unit

from .averaged import duties

NO_FLANK = -2.0  # earlier than any step
_TINY = 1e-100  # keeps a share defined where the duty lies on the carrier


class Parameters:
    # An odd multiple of three times 60 Hz. An even multiple, such as 3000 Hz, puts a sideband at
    # 0 Hz: a real DC voltage, which under AVSCM drives the transformers into saturation.
    carrier_hz: Positive = 3060.0  # frequency of the carrier


class Memory(Parameters):
    edge_a: float  # the number of the carrier's flank on which the leg last switched
    edge_b: float
    edge_c: float


class States:
    duty_a: float  # at the middle of the step before
    duty_b: float
    duty_c: float


def on_share(
    duty: float, rise: float, flank: float, position: float, width: float, last_edge: float
) -> tuple[float, float]:
    """The share of a step in which a leg is high, and the flank of its latest edge after that step.

    The duty is `duty` at mid-step and grows by `rise` over the step. The carrier climbs from 0 to 1
    on each even flank, and falls back on each odd one. The step begins at `position` in `flank`,
    and covers `width` of a flank, at most 1.
    """
    first, last = duty - 0.5 * rise, duty + 0.5 * rise
    falling = flank > 2 * np.floor(0.5 * flank)  # Mirror the falling flank onto the rising one.
    if falling:
        first, last = 1 - first, 1 - last
    before = min(1.0, (1 - position) / width)  # the share of the step before the apex
    at_turn = first + before * (last - first - width) - position
    at_end = last - (2 - position - width)
    at_start = 0.0 if last_edge == flank else max(first - position, 0.0)
    # The leg is high for at_start / whole_before of the first part, and likewise in the second.
    whole_before = at_start + max(-at_turn, 0.0) + _TINY
    high_after = max(at_turn, at_end, 0.0)
    whole_after = high_after + max(-at_turn, 0.0) + _TINY
    share = before * at_start * whole_after + (1 - before) * high_after * whole_before
    share /= whole_before * whole_after
    last_edge = flank if min(at_start, at_turn) <= 0 else last_edge
    last_edge = flank + 1 if min(1 - before, high_after) > 0 else last_edge
    return (1 - share if falling else share), last_edge


def start(unit: Unit, p: Memory, x: States) -> None:
    x.duty_a, x.duty_b, x.duty_c = duties(unit)
    p.edge_a = p.edge_b = p.edge_c = NO_FLANK


def step(unit: Unit, p: Memory, x: States, dx: States) -> None:
    a, b, c = duties(unit)
    if unit.gates_held:  # When the limiter lets go, each leg may at once go where its duty wants.
        p.edge_a = p.edge_b = p.edge_c = NO_FLANK
    else:
        flanks = 2 * p.carrier_hz * (unit.time - 0.5 * unit.step)
        flank, width = np.floor(flanks), 2 * p.carrier_hz * unit.step
        position = flanks - flank
        unit.gate_a, p.edge_a = on_share(a, a - x.duty_a, flank, position, width, p.edge_a)
        unit.gate_b, p.edge_b = on_share(b, b - x.duty_b, flank, position, width, p.edge_b)
        unit.gate_c, p.edge_c = on_share(c, c - x.duty_c, flank, position, width, p.edge_c)
    x.duty_a, x.duty_b, x.duty_c = a, b, c


MODEL = Model(
    role="modulator",
    label="pwm",
    inputs=("e", "vdc", "dc_ratio", "gates_held"),
    outputs=("gate_a", "gate_b", "gate_c"),
    memory=Memory,
    flat_keys=True,
)
