"""10 kHz sampled power synchronization, one sample of delay."""

import cmath
import math


class Parameters:
    fs: float = 10000.0
    k_power: float = 0.05
    r_virtual: float = 0.1


class States:
    next_sample: float
    angle: float
    boost: float
    pending: complex
    held: complex
    p_error: float
    f: float


def start(unit, p, x):
    lead = cmath.exp(1.5j * unit.omega / p.fs)
    v, x.angle = cmath.polar(unit.e * lead + p.r_virtual * unit.il)
    x.boost = v - unit.v_ref
    x.pending = unit.e * cmath.exp(0.5j * unit.omega / p.fs)
    x.f = unit.omega / 2 / math.pi


def step(unit, p, x, dx):
    if unit.time >= x.next_sample:
        x.next_sample += 1 / p.fs
        x.held = x.pending
        x.p_error = unit.p_ref - unit.p
        w = unit.omega * (1 + p.k_power * x.p_error)
        x.pending = cmath.rect(unit.v_ref + x.boost, x.angle) - p.r_virtual * unit.il
        x.angle += w / p.fs
        x.f = w / 2 / math.pi
    unit.e = x.held
    unit.frequency = x.f
