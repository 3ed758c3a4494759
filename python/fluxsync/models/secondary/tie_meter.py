"""Tells secondary control how far a tie's power is from its schedule, at the tie's second bus."""

from fluxsync.control import Branch, Model, Positive


class Tie(Branch):
    tie_mw: float  # into its second bus
    tie_excess: float  # MW above the schedule


class Parameters:
    schedule: float = 0.0  # MW into its second bus
    from_start: bool = True  # the schedule begins as the initial power instead
    base_mva: Positive = 100.0  # of the case


def start(branch: Tie, p: Parameters, x: object) -> None:
    if p.from_start:
        p.schedule = p.base_mva * branch.p


def step(branch: Tie, p: Parameters, x: object, dx: object) -> None:
    branch.tie_mw = p.base_mva * branch.p
    branch.tie_excess = branch.tie_mw - p.schedule


MODEL = Model(role="secondary control", device=Tie, inputs=("p",), outputs=("tie_mw", "tie_excess"))
