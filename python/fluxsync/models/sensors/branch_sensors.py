"""Ideal sensors of a branch's current and power, and of the voltages at its ends."""

from fluxsync.control import Branch, Model, space_vector


def start(branch: Branch, p: object, x: object) -> None:
    step(branch, p, x, None)


def step(branch: Branch, p: object, x: object, dx: object) -> None:
    branch.v = space_vector(branch.v_a, branch.v_b, branch.v_c)
    branch.v_to = space_vector(branch.v_to_a, branch.v_to_b, branch.v_to_c)
    branch.i = space_vector(branch.i_a, branch.i_b, branch.i_c)
    power = branch.v_to * branch.i.conjugate()
    branch.p, branch.q = power.real, power.imag


MODEL = Model(
    role="sensors",
    label="sensors",
    device=Branch,
    inputs=("v_a", "v_b", "v_c", "v_to_a", "v_to_b", "v_to_c", "i_a", "i_b", "i_c"),
    outputs=("v", "v_to", "i", "p", "q"),
)
