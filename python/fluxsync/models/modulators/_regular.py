"""Regular-sampled PWM: the `step` of the switched modulator behind a sampled controller.

The duty stands still between samples, and the step is split where it changes. As in natural
sampling, a leg switches at most once on each flank of the carrier.
"""

import numpy as np

from fluxsync.control import Unit

from .averaged import duties
from .switched import NO_FLANK, Memory, States

_ROUNDING = 1e-6  # of a flank; a sample at an apex may seem to lie just beyond it


def on_time(
    duty: float, flank: float, begin: float, end: float, last_edge: float
) -> tuple[float, float]:
    """How long a leg is high between two positions in a flank, and the flank of its latest edge."""
    falling = flank > 2 * np.floor(0.5 * flank)
    edge = begin if last_edge == flank else 1 - duty if falling else duty
    edge = begin if edge < begin else end if edge > end else edge  # which keeps a NaN
    high = end - edge if falling else edge - begin
    return high, flank if edge < end - _ROUNDING else last_edge


def on_share(duty: float, first: float, width: float, last_edge: float) -> tuple[float, float]:
    """The same as a share of a step that begins after `first` flanks and lasts `width` more."""
    flank = np.floor(first)
    begin = first - flank
    before, last_edge = on_time(duty, flank, begin, min(begin + width, 1.0), last_edge)
    after, last_edge = on_time(duty, flank + 1, 0.0, max(begin + width - 1, 0.0), last_edge)
    share = (before + after) / width
    return 1.0 if share > 1 - 1e-9 else share, last_edge


def step(unit: Unit, p: Memory, x: States, dx: States) -> None:
    x.duty_a, x.duty_b, x.duty_c = duties(unit)
    if unit.gates_held:
        p.edge_a = p.edge_b = p.edge_c = NO_FLANK
    else:
        first, width = (
            2 * p.carrier_hz * (unit.time - 0.5 * unit.step),
            2 * p.carrier_hz * unit.step,
        )
        unit.gate_a, p.edge_a = on_share(x.duty_a, first, width, p.edge_a)
        unit.gate_b, p.edge_b = on_share(x.duty_b, first, width, p.edge_b)
        unit.gate_c, p.edge_c = on_share(x.duty_c, first, width, p.edge_c)
