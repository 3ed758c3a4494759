"""The periodic steady state of a generator behind a switched rectifier and boost converter.

It has no closed form, and the plant needs it before it starts. So the circuit of
`FluxSync.Units.SwitchedWPG` is stepped here at a constant speed, flux and DC voltage, until a cycle
repeats itself with the wanted power and a stator flux of 1.

Voltages and currents are per unit of the generator's peak phase values, on the DC side too.
"""

import cmath
import functools
import math
from typing import NamedTuple

import numpy as np

_STEPS_PER_PULSE = 50  # of the carrier; a cycle of the generator gets at least `_LEAST_STEPS`
_LEAST_STEPS = 1500
_MOST_PULSES = 120  # in a cycle; a faster carrier is slowed, as its ripple no longer matters
_TOLERANCE = 2e-4  # pu, of power, flux and voltage
_NO_LOAD = 3 * math.sqrt(3) / math.pi  # mean voltage of the bridge at unit EMF
_SIN_120 = math.sqrt(3) / 2


class Circuit(NamedTuple):
    """Reactances and `pulses`, those of the carrier in a cycle, are at unit speed."""

    xd2: float
    xq2: float
    xq: float
    rs: float
    x_boost: float
    duty: float
    pulses: float
    v_dc: float

    @property
    def idle_speed(self) -> float:
        """The speed at which the average-value model begins to give power."""
        return (1 - self.duty) * self.v_dc / _NO_LOAD


class Cycle(NamedTuple):
    """The means over a cycle, and the state at its start, which is the middle of a pulse."""

    speed: float
    power: float
    machine: tuple[float, float, float]  # d and q current, and subtransient d flux
    stator_flux: float
    angle: float  # of the q axis, in radians
    stator: complex  # the space vector of its currents
    boost: float
    surplus: float  # the mean voltage across the inductors, which is 0 if the cycle repeats


@functools.lru_cache(maxsize=1024)
def steady_cycle(circuit: Circuit, power: float, lowest: float) -> Cycle | None:
    """The cycle that gives `power`, if one is found.

    At light load the boost converter gives power at any speed. Where it takes less than `lowest`
    times the idle speed to give so little, the cycle is that at the idle speed, and gives more.
    """
    slowest = _at_speed(circuit, lowest * circuit.idle_speed)
    if slowest and slowest.power >= power:
        return _at_speed(circuit, circuit.idle_speed)
    current = max(0.0, power) / (2 / 3 * (1 - circuit.duty) * circuit.v_dc)
    # The exciter holds the stator's flux, so overlap costs a few percent of speed at most.
    drop = 1.1 * circuit.xd2 * current
    guess = (math.hypot(1, drop) + drop / 5, current, circuit.idle_speed * min(1.05, 1 + drop / 4))
    return _solved(circuit, guess, power)


@functools.lru_cache(maxsize=64)
def _at_speed(circuit: Circuit, speed: float) -> Cycle | None:
    return _solved(circuit, (1.0, 0.0, speed), None)


def _solved(
    circuit: Circuit, guess: tuple[float, float, float], power: float | None
) -> Cycle | None:
    """Find the flux, the current to set out with, and for a given `power` the speed."""
    from scipy.optimize import least_squares

    # Over a cycle with a whole number of pulses that shares no factor with six, the pulses meet
    # the commutations at every phase.
    wanted = min(circuit.pulses / guess[2], _MOST_PULSES)
    cycles = math.ceil(12 / wanted)
    near = range(max(1, round(cycles * wanted) - 3), round(cycles * wanted) + 4)
    pulses = min((n for n in near if math.gcd(n, 6) == 1), key=lambda n: abs(n - cycles * wanted))

    def cycle(values: np.ndarray) -> Cycle:
        speed = guess[2] if power is None else float(values[2])
        return _stepped(circuit, float(values[0]), float(values[1]), speed, pulses, cycles)

    def errors(values: np.ndarray) -> list[float]:
        found = cycle(values)
        return [found.stator_flux - 1, found.surplus, 0 if power is None else found.power - power]

    fit = least_squares(errors, guess[:2] if power is None else guess, max_nfev=25, xtol=1e-5)
    return cycle(fit.x) if abs(fit.fun).max() < _TOLERANCE else None


def _stepped(
    circuit: Circuit, flux: float, current: float, speed: float, pulses: int, cycles: int
) -> Cycle:
    """Lead in from a direct `current` between two phases, and then take the means over `cycles`."""
    per_pulse = max(_STEPS_PER_PULSE, math.ceil(_LEAST_STEPS * cycles / pulses))
    steps, lead_in = per_pulse * pulses, per_pulse * math.ceil(pulses / cycles / 3)
    turn = math.tau * cycles / steps
    angles = turn * np.arange(lead_in + steps + 1)
    periods = np.arange(lead_in + steps + 1) / per_pulse + circuit.duty / 2
    off = 1 - per_pulse * np.diff(
        circuit.duty * (periods // 1) + np.minimum(periods % 1, circuit.duty)
    )
    emf = speed * flux * np.exp(1j * (angles[:-1] + turn / 2))
    stator, boost = _currents(circuit, emf, off, speed / turn, abs(current))

    turned = (stator * np.exp(-1j * angles))[lead_in:-1]  # against the EMF
    mean, saliency = complex(turned.mean()), circuit.xq - circuit.xq2
    lead = math.atan2(saliency * mean.real, flux - saliency * mean.imag)
    rotor = 1j * cmath.rect(1, -lead) * turned  # the d part, plus j times the q part
    flux_d, flux_q = flux * math.cos(lead), -flux * math.sin(lead)
    linked = np.hypot(flux_d - circuit.xd2 * rotor.real, flux_q - circuit.xq2 * rotor.imag)
    fed = off * (boost[1:] + boost[:-1]) / 2
    reactance = circuit.x_boost + circuit.xd2 + circuit.xq2
    return Cycle(
        speed=speed,
        power=2 / 3 * circuit.v_dc * float(fed[lead_in:].mean()),
        machine=(float(rotor.real.mean()), float(rotor.imag.mean()), flux_d),
        stator_flux=float(linked.mean()),
        angle=float(angles[lead_in]) + lead,
        stator=complex(stator[lead_in]),
        boost=float(boost[lead_in]),
        surplus=reactance * float(boost[-1] - boost[lead_in]) / (math.tau * cycles),
    )


def _currents(
    circuit: Circuit, emf: np.ndarray, off: np.ndarray, rate: float, boost: float
) -> tuple[np.ndarray, np.ndarray]:
    """The stator's and the boost inductor's current before the first step and after each.

    These are the equations of `Converter.SwitchedRectifier`, with a tail of one step. `off` is
    each step's share with the switch off, and `rate` the speed over a step's angle.
    """
    x = (circuit.xd2 + circuit.xq2) / 2
    ratio, damping = circuit.x_boost / x, x * rate
    kept, taken = damping - circuit.rs / 2, damping + circuit.rs / 2
    a, b = boost, -boost
    rows = [(a, b, boost)]
    e_b = _SIN_120 * emf.imag - emf.real / 2
    for at_a, at_b, share in zip(emf.real.tolist(), e_b.tolist(), off.tolist(), strict=True):
        a, b = at_a + kept * a, at_b + kept * b
        lowest, _, highest = sorted((a, b, -a - b))
        stopping, through = -ratio * taken * boost, 0.0
        if share < 1:
            through += (1 - share) * _direct_current(highest, lowest, stopping, ratio)
        if share > 0:
            through += share * _direct_current(highest, lowest, stopping + circuit.v_dc, ratio)
        upper = max(0.0, highest - through, -(lowest + through) / 2)
        lower = min(0.0, lowest + through, (through - highest) / 2)
        a, b = (a - min(upper, max(lower, a))) / taken, (b - min(upper, max(lower, b))) / taken
        boost = through / taken
        rows.append((a, b, boost))
    i_a, i_b, direct = np.array(rows).T
    return i_a + 1j * (i_a + 2 * i_b) / math.sqrt(3), direct


def _direct_current(highest: float, lowest: float, stopping: float, ratio: float) -> float:
    """As `Functions.directCurrent`."""
    two = (highest - lowest - stopping) / (ratio + 2)
    three = (1.5 * max(highest, -lowest) - stopping) / (ratio + 1.5)
    return max(0.0, two, three, -stopping / ratio)
