"""The pitch governor `pitch`, with the wind's reserve relieving the storage and refilling it.

The wind is asked for the set-point, for the droop that the storage gives at first, and for the
energy that the storage has given, spread over `recharge_time`.
"""

from fluxsync.control import Model, NonNegative, Positive, Unit, clamp

from . import pitch


class Metered(Unit):
    storage_energy: float  # given so far, MJ


class Parameters(pitch.Parameters):
    reserve_droop: NonNegative = 30.0  # power per unit of DC-voltage error; as the storage's k_pg1
    recharge_time: Positive = 20.0  # time constant with which the storage gets its charge back, s
    recharge_max: NonNegative = 0.1  # the most power that it spends on that, either way


States = pitch.States
start = pitch.start


def step(unit: Metered, p: Parameters, x: States, dx: States) -> None:
    owed = unit.storage_energy / unit.mva
    refill = clamp(owed / p.recharge_time, -p.recharge_max, p.recharge_max)
    droop, set_point = p.reserve_droop * (1 - unit.vdc), unit.p_ref
    unit.p_ref = set_point + droop + refill
    pitch.step(unit, p, x, dx)
    unit.p_ref = set_point
    unit.p_in_ref -= droop  # the storage governor adds its own


MODEL = Model(
    role="pitch governor",
    device=Metered,
    inputs=(*(pitch.MODEL.inputs or ()), "storage_energy", "mva"),
    outputs=(*(pitch.MODEL.outputs or ()), "p_ref"),  # which it puts back as it was
    flat_keys=True,
)
