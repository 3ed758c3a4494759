"""Threshold virtual impedance: beyond a set current, an impedance grows in series with the bridge.

After the model `VirtualImpedance2` of RTE's Dynawo library.
"""

from fluxsync.control import Model, NonNegative, Positive, Unit, magnitude


class Parameters:
    vi_threshold: Positive = 1.2  # inductor current at which the impedance sets in
    vi_gain: Positive = 0.67  # resistance per unit of current beyond the threshold
    vi_x_over_r: NonNegative = 5.0  # reactance over resistance


def step(unit: Unit, p: Parameters, x: object, dx: object) -> None:
    excess = magnitude(unit.il) - p.vi_threshold
    unit.limiting = 1.0 if excess > 0 else 0.0
    if unit.limiting:
        unit.e -= p.vi_gain * excess * complex(1, p.vi_x_over_r) * unit.il


MODEL = Model(
    role="limiter",
    inputs=("il", "e"),
    outputs=("e", "limiting"),
    current_limit="vi_threshold",
    flat_keys=True,
)
