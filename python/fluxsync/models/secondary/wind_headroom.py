"""Tells secondary control how much a wind unit can give for long, from the pitch that is left."""

from fluxsync.control import Model, Positive, Unit


class Turbine(Unit):
    pitch: float  # degrees
    p_lasting: float


class Parameters:
    per_degree: Positive = 0.05  # power that a degree is taken to spill; the ceiling is exact at 0


def step(unit: Turbine, p: Parameters, x: object, dx: object) -> None:
    unit.p_lasting = unit.p_in - unit.loss + p.per_degree * unit.pitch


MODEL = Model(
    role="secondary control",
    device=Turbine,
    inputs=("p_in", "loss", "pitch"),
    outputs=("p_lasting",),
)
