"""Naturally sampled PWM against a triangular carrier, with each edge placed inside its step.

A gate's value is the share of the step for which the upper switch is on, so the plant receives
the right volt-seconds wherever in the step the edge falls.
"""

import math

from fluxsync.control import Model, Positive, Unit

from .averaged import clipped, duties


class Parameters:
    # An odd multiple of three times 60 Hz. An even multiple, such as 3000 Hz, puts a sideband at
    # 0 Hz: a real DC voltage, which under AVSCM drives the transformers into saturation.
    carrier_hz: Positive = 3060.0  # frequency of the carrier


class States:
    duty_a: float  # at the middle of the step before
    duty_b: float
    duty_c: float


def share_above(first: float, last: float) -> float:
    """The share of an interval in which a straight line from `first` to `last` is positive."""
    return clipped(max(first, last) / (abs(last - first) + 1e-300))


def on_share(duty: float, rise: float, position: float, width: float) -> float:
    """The share of a step in which the duty is above the carrier.

    The duty is `duty` at mid-step and grows by `rise` over the step. The carrier climbs from 0 to
    1 and falls back while its `position` goes from 0 to 2; a step covers `width`, at most 1.
    """
    first, last = duty - 0.5 * rise, duty + 0.5 * rise
    falling = position >= 1  # Mirror the falling flank onto the rising one.
    if falling:
        first, last, position = 1 - first, 1 - last, position - 1
    before = min(1.0, (1 - position) / width)  # the share of the step before the apex
    at_turn = first + before * (last - first - width) - position
    share = before * share_above(first - position, at_turn)
    share += (1 - before) * share_above(at_turn, last - (2 - position - width))
    return 1 - share if falling else share


def start(unit: Unit, p: Parameters, x: States) -> None:
    x.duty_a, x.duty_b, x.duty_c = duties(unit)


def step(unit: Unit, p: Parameters, x: States, dx: States) -> None:
    a, b, c = duties(unit)
    if not unit.gates_held:
        cycles = p.carrier_hz * (unit.time - 0.5 * unit.step)
        position, width = 2 * (cycles - math.floor(cycles)), 2 * p.carrier_hz * unit.step
        unit.gate_a = on_share(a, a - x.duty_a, position, width)
        unit.gate_b = on_share(b, b - x.duty_b, position, width)
        unit.gate_c = on_share(c, c - x.duty_c, position, width)
    x.duty_a, x.duty_b, x.duty_c = a, b, c


MODEL = Model(
    role="modulator",
    label="pwm",
    inputs=("e", "vdc", "dc_ratio", "gates_held"),
    outputs=("gate_a", "gate_b", "gate_c"),
    flat_keys=True,
)
