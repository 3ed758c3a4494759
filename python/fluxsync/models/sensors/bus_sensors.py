"""An ideal sensor of a bus's voltage."""

from fluxsync.control import Bus, Model, space_vector


def start(bus: Bus, p: object, x: object) -> None:
    step(bus, p, x, None)


def step(bus: Bus, p: object, x: object, dx: object) -> None:
    bus.v = space_vector(bus.v_a, bus.v_b, bus.v_c)


MODEL = Model(
    role="sensors", label="sensors", device=Bus, inputs=("v_a", "v_b", "v_c"), outputs=("v",)
)
