"""The modulator of an averaged unit: each gate carries its leg's duty."""

from fluxsync.control import Model, Unit, phase_values


def duties(unit: Unit) -> tuple[float, float, float]:
    """Leg duties for the wanted bridge voltage, centred by min-max injection and not clipped."""
    a, b, c = phase_values(unit.e * (1 / (unit.vdc * unit.dc_ratio)))
    offset = 0.5 - 0.5 * (max(a, b, c) + min(a, b, c))
    return a + offset, b + offset, c + offset


def clipped(duty: float) -> float:
    """The nearest value from 0 to 1. A NaN stays one, so that divergence shows."""
    return 0.0 if duty < 0 else 1.0 if duty > 1 else duty


def step(unit: Unit, p: object, x: object, dx: object) -> None:
    if not unit.gates_held:
        a, b, c = duties(unit)
        unit.gate_a = clipped(a)
        unit.gate_b = clipped(b)
        unit.gate_c = clipped(c)


MODEL = Model(
    role="modulator",
    inputs=("e", "vdc", "dc_ratio", "gates_held"),
    outputs=("gate_a", "gate_b", "gate_c"),
)
