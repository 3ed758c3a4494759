"""Delay, offset and noise on the AC measurements that a unit's controllers see."""

import cmath
import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le, Len, MultipleOf

from fluxsync.control import Model, NonNegative, Unit, starts_dead, unit_vector

MAX_DELAY = 0.01  # s
_LEAST_SPACING = 5e-6  # of the stored samples, s; with a shorter step, some steps are left out
_SAMPLES = 2048  # enough for the longest delay
_WORD = 2**32 - 1


class Parameters:
    v_offset: float = 0.0  # offset on the voltage sensor of phase a
    i_offset: float = 0.0  # offset on both current sensors of phase a
    noise: NonNegative = 0.0  # RMS on each phase of each sensor, drawn afresh at every step
    noise_seed: Annotated[float, Ge(0), Le(_WORD), MultipleOf(1)] = 0  # of each unit's own noise
    delay: Annotated[float, Ge(0), Le(MAX_DELAY)] = 0.0  # delay of all three measurements, s


class Memory(Parameters):
    stride: float  # steps between stored samples
    past: Annotated[np.ndarray, Len(3 * _SAMPLES, 3 * _SAMPLES)]  # a ring of v, i and il
    quiet_v: complex  # the measurement before its noise, which alone a sampler interpolates
    quiet_i: complex
    quiet_il: complex


def start(unit: Unit, p: Memory, x: object) -> None:
    """Fill the ring with the steady past, and show the later blocks the delayed operating point."""
    stride = p.stride = math.ceil(_LEAST_SPACING / unit.step - 1e-9)
    lag = cmath.rect(1, -unit.omega * p.delay)
    if not starts_dead(unit):
        times = (np.arange(-_SAMPLES, 0) * stride + 0.5) * unit.step
        p.past[:] = np.outer(np.exp(1j * unit.omega * times), [unit.v, unit.i, unit.il]).ravel()
        unit.initial_flux *= lag
    unit.v *= lag
    unit.i *= lag
    unit.il *= lag


def delayed(unit: Unit, p: Memory, channel: int, now: complex) -> complex:
    """Store a measurement, and return what it was `delay` ago, interpolated linearly."""
    past = p.past
    half_steps = int(2 * unit.time / unit.step + 0.5) - 1  # since the middle of the first step
    per_sample = 2 * int(p.stride)
    newest = half_steps // per_sample
    if half_steps == newest * per_sample:
        past[3 * (newest % _SAMPLES) + channel] = now
    if p.delay == 0:
        return now
    age = (half_steps - newest * per_sample) / per_sample  # of the newest sample, in samples
    back = p.delay / (unit.step * p.stride)
    if back <= age:
        return now + back / age * (past[3 * (newest % _SAMPLES) + channel] - now)
    whole = int(back - age)
    later = past[3 * ((newest - whole) % _SAMPLES) + channel]
    earlier = past[3 * ((newest - whole - 1) % _SAMPLES) + channel]
    return later + (back - age - whole) * (earlier - later)


def mixed(word: int) -> int:
    """Scramble 32 bits, one to one. No product leaves 63 bits, so Python and Numba agree."""
    for multiplier in (0x7A3C9E55, 0x5D1B6F2B, 0x6C8E9CF5):
        word = ((word ^ (word >> 16)) * multiplier) & _WORD
    return word ^ (word >> 16)


def noise_vector(key: int, channel: int) -> complex:
    """The space vector of three independent standard normal values, by Box and Muller's method."""
    size = mixed(key ^ mixed(2 * channel + 1))
    angle = mixed(key ^ mixed(2 * channel + 2)) * (2 * math.pi / 2**32)
    radius = math.sqrt(-4 / 3 * math.log((size + 0.5) / 2**32))
    return radius * unit_vector(angle)


def step(unit: Unit, p: Memory, x: object, dx: object) -> None:
    unit.v = delayed(unit, p, 0, unit.v) + 2 / 3 * p.v_offset
    unit.i = delayed(unit, p, 1, unit.i) + 2 / 3 * p.i_offset
    unit.il = delayed(unit, p, 2, unit.il) + 2 / 3 * p.i_offset
    p.quiet_v, p.quiet_i, p.quiet_il = unit.v, unit.i, unit.il
    if p.noise:
        count = int(unit.time / unit.step)
        stream = mixed(mixed(int(p.noise_seed)) ^ int(unit.seed) ^ (count >> 32))
        key = mixed(stream ^ mixed(count & _WORD))
        unit.v += p.noise * noise_vector(key, 0)
        unit.i += p.noise * noise_vector(key, 1)
        unit.il += p.noise * noise_vector(key, 2)
    power = unit.v * unit.i.conjugate()
    unit.p, unit.q = power.real, power.imag


MODEL = Model(
    role="sensors",
    inputs=("v", "i", "il"),
    outputs=("v", "i", "il", "p", "q"),
    memory=Memory,
    unused_if={("noise", 0): ("noise_seed",)},
    flat_keys=True,
)
