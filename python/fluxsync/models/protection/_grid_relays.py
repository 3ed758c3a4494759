"""Relays on a unit's AC voltage and frequency, each with stages of definite time.

Two filters, one turning each way, find the fundamental of the bus voltage by sequence, and a
frequency-locked loop keeps them tuned. The voltage stages watch the lowest and the highest of the
three voltages between lines. A stage's timer starts again whenever its condition ends.
"""

import math

from fluxsync.control import Model, NonNegative, Unit, magnitude, start_note, unit_vector

STAGES = tuple(
    f"{relay}{number}"
    for relay, count in (("uv", 4), ("ov", 4), ("uf", 3), ("of", 3))
    for number in range(1, count + 1)
)
_FILTER = 1 / math.sqrt(2)  # bandwidth of each sequence's filter, over the nominal frequency
_LOCKING = 40.0  # of the frequency-locked loop, 1/s
_AB, _BC, _CA = (complex(0.75**0.5, 0.5), -1j, complex(-(0.75**0.5), 0.5))


class Protected(Unit):
    tripped: float  # 1 while a stage has run out


class Parameters:
    uv1: NonNegative = 0.88  # trips below this voltage; 0 is off
    uv1_time: NonNegative = 21.0  # for which that must last, s
    uv2: NonNegative = 0.5  # trips below this voltage; 0 is off
    uv2_time: NonNegative = 2.0  # for which that must last, s
    uv3: NonNegative = 0.0  # trips below this voltage; 0 is off
    uv3_time: NonNegative = 0.0  # for which that must last, s
    uv4: NonNegative = 0.0  # trips below this voltage; 0 is off
    uv4_time: NonNegative = 0.0  # for which that must last, s
    ov1: NonNegative = 1.1  # trips above this voltage; 0 is off
    ov1_time: NonNegative = 13.0  # for which that must last, s
    ov2: NonNegative = 1.2  # trips above this voltage; 0 is off
    ov2_time: NonNegative = 0.16  # for which that must last, s
    ov3: NonNegative = 0.0  # trips above this voltage; 0 is off
    ov3_time: NonNegative = 0.0  # for which that must last, s
    ov4: NonNegative = 0.0  # trips above this voltage; 0 is off
    ov4_time: NonNegative = 0.0  # for which that must last, s
    uf1: NonNegative = 1.5  # trips this many Hz below nominal; 0 is off
    uf1_time: NonNegative = 300.0  # for which that must last, s
    uf2: NonNegative = 3.5  # trips this many Hz below nominal; 0 is off
    uf2_time: NonNegative = 0.16  # for which that must last, s
    uf3: NonNegative = 0.0  # trips this many Hz below nominal; 0 is off
    uf3_time: NonNegative = 0.0  # for which that must last, s
    of1: NonNegative = 1.2  # trips this many Hz above nominal; 0 is off
    of1_time: NonNegative = 300.0  # for which that must last, s
    of2: NonNegative = 2.0  # trips this many Hz above nominal; 0 is off
    of2_time: NonNegative = 0.16  # for which that must last, s
    of3: NonNegative = 0.0  # trips this many Hz above nominal; 0 is off
    of3_time: NonNegative = 0.0  # for which that must last, s
    frequency_cutoff: NonNegative = 0.5  # below this positive sequence, no frequency is measured


class States:
    positive: complex  # sequence of the voltage, in a frame at the nominal frequency
    negative: complex  # the same, in a frame that turns backwards
    offset: float  # of the frequency from nominal, Hz
    uv1_timer: float  # for how long the stage has picked up, s
    uv2_timer: float
    uv3_timer: float
    uv4_timer: float
    ov1_timer: float
    ov2_timer: float
    ov3_timer: float
    ov4_timer: float
    uf1_timer: float
    uf2_timer: float
    uf3_timer: float
    of1_timer: float
    of2_timer: float
    of3_timer: float
    expired: float


def line_voltages(x: States) -> tuple[float, float]:
    """The lowest and the highest amplitude between two lines, per unit."""
    ab = magnitude(x.positive * _AB + (x.negative * _AB).conjugate())
    bc = magnitude(x.positive * _BC + (x.negative * _BC).conjugate())
    ca = magnitude(x.positive * _CA + (x.negative * _CA).conjugate())
    return min(ab, bc, ca), max(ab, bc, ca)


def measure(unit: Unit, p: Parameters, x: States, dx: States) -> float:
    """Follow the voltage. Return the frequency's offset in Hz, or 0 if it cannot be measured."""
    frame = unit_vector(unit.omega * unit.time)
    error = _FILTER * unit.omega * (unit.v - x.positive * frame - x.negative * frame.conjugate())
    pull, slip = error * frame.conjugate(), 1j * math.tau * x.offset
    dx.positive = pull + slip * x.positive
    dx.negative = error * frame - slip * x.negative
    size = magnitude(x.positive)
    if size <= p.frequency_cutoff:
        dx.offset = -_LOCKING * x.offset
        return 0.0
    dx.offset = _LOCKING / math.tau * (pull * x.positive.conjugate()).imag / (size * size)
    return x.offset


def above(value: float, level: float) -> float:
    return 1.0 if 0 < level < value else 0.0


def below(value: float, level: float) -> float:
    return 1.0 if value < level else 0.0


def start(unit: Unit, p: Parameters, x: States) -> None:
    x.positive, size = unit.v, abs(unit.v)
    for stage in STAGES if unit.breaker else ():
        passes = {"uv": below, "ov": above}.get(stage[:2])
        if passes and passes(size, getattr(p, stage)):
            start_note(
                f"the start lies beyond the stage {stage}, so its timer runs", f"{size:.3f} pu"
            )


def watch(unit: Protected, p: Parameters, x: States, dx: States) -> None:
    offset = measure(unit, p, x, dx)
    low, high = line_voltages(x)
    if not unit.breaker:  # The relays rest while the unit is off the grid.
        low, high, offset = math.inf, 0.0, 0.0
    h = unit.step
    x.uv1_timer = (x.uv1_timer + h) * below(low, p.uv1)
    x.uv2_timer = (x.uv2_timer + h) * below(low, p.uv2)
    x.uv3_timer = (x.uv3_timer + h) * below(low, p.uv3)
    x.uv4_timer = (x.uv4_timer + h) * below(low, p.uv4)
    x.ov1_timer = (x.ov1_timer + h) * above(high, p.ov1)
    x.ov2_timer = (x.ov2_timer + h) * above(high, p.ov2)
    x.ov3_timer = (x.ov3_timer + h) * above(high, p.ov3)
    x.ov4_timer = (x.ov4_timer + h) * above(high, p.ov4)
    x.uf1_timer = (x.uf1_timer + h) * above(-offset, p.uf1)
    x.uf2_timer = (x.uf2_timer + h) * above(-offset, p.uf2)
    x.uf3_timer = (x.uf3_timer + h) * above(-offset, p.uf3)
    x.of1_timer = (x.of1_timer + h) * above(offset, p.of1)
    x.of2_timer = (x.of2_timer + h) * above(offset, p.of2)
    x.of3_timer = (x.of3_timer + h) * above(offset, p.of3)
    overrun = max(
        x.uv1_timer - p.uv1_time,
        x.uv2_timer - p.uv2_time,
        x.uv3_timer - p.uv3_time,
        x.uv4_timer - p.uv4_time,
        x.ov1_timer - p.ov1_time,
        x.ov2_timer - p.ov2_time,
        x.ov3_timer - p.ov3_time,
        x.ov4_timer - p.ov4_time,
        x.uf1_timer - p.uf1_time,
        x.uf2_timer - p.uf2_time,
        x.uf3_timer - p.uf3_time,
        x.of1_timer - p.of1_time,
        x.of2_timer - p.of2_time,
        x.of3_timer - p.of3_time,
    )
    x.expired = unit.tripped = 1.0 if overrun > 0 else 0.0


def trip(unit: Unit, p: Parameters, x: States) -> str:
    unit.breaker = 0
    clocks = (  # in the order of STAGES
        (x.uv1_timer, p.uv1_time),
        (x.uv2_timer, p.uv2_time),
        (x.uv3_timer, p.uv3_time),
        (x.uv4_timer, p.uv4_time),
        (x.ov1_timer, p.ov1_time),
        (x.ov2_timer, p.ov2_time),
        (x.ov3_timer, p.ov3_time),
        (x.ov4_timer, p.ov4_time),
        (x.uf1_timer, p.uf1_time),
        (x.uf2_timer, p.uf2_time),
        (x.uf3_timer, p.uf3_time),
        (x.of1_timer, p.of1_time),
        (x.of2_timer, p.of2_time),
        (x.of3_timer, p.of3_time),
    )
    stage, overrun, delay = STAGES[0], -math.inf, 0.0
    for k, (timer, time) in enumerate(clocks):
        if timer - time > overrun:
            stage, overrun, delay = STAGES[k], timer - time, time
    if stage[1] == "f":
        return f"{stage} trips at {unit.omega / math.tau + x.offset:.2f} Hz, after {delay:g} s"
    low, high = line_voltages(x)
    return f"{stage} trips at {low if stage[0] == 'u' else high:.3f} pu, after {delay:g} s"


MODEL = Model(
    role="protection",
    device=Protected,
    inputs=("v", "breaker"),
    outputs=("tripped",),
    events={"expired": trip},
    unused_if={(stage, 0): (f"{stage}_time",) for stage in STAGES},
)
