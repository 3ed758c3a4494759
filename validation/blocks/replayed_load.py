"""On a load: add a recorded course of power to it."""

from fluxsync.control import Load, Model, Positive


class Parameters:
    mw: tuple[float, ...] = (0.0,)
    interval: Positive = 1.0  # s from one value to the next


class Memory(Parameters):
    initial: float


def start(load: Load, p: Memory, x: object) -> None:
    p.initial = load.load_mw


def step(load: Load, p: Memory, x: object, dx: object) -> None:
    load.load_mw = p.initial + p.mw[min(int(load.time / p.interval), len(p.mw) - 1)]


MODEL = Model(role="comparison", memory=Memory)
