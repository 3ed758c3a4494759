"""The longest step that a unit's controllers can take, and a note if the run's is longer.

Controllers are integrated explicitly, and see the plant once a step. Their fastest loop is found
by trial steps, so that a user's controller is covered as the built-in ones are.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from fluxsync._engine.controls import ControlSystem, Placed
from fluxsync._engine.trial_steps import BlockCopy
from fluxsync.control._inspection import self_contained
from fluxsync.grid._messages import listed
from fluxsync.results._notes import STEP_NOTE
from fluxsync.scenarios import UnitSetup

_REACH = 0.5  # step times a loop's rate; the Adams-Bashforth rule is 10 % off, and fails at 1
_STEPS_PER_CYCLE = 75  # the rule's error at the fundamental then drives 1 % through 0.3 pu
_NUDGE = 1e-6
_FAULT_CURRENTS = np.arange(1.0, 2.5, 0.03)  # pu, among which a limiter's working point is sought
_FAULT_LAG = cmath.rect(1, math.radians(-80))
_FINER, _TRIALS = 8, 160  # trial steps to a step, and in all, with which sampling is sought
_WITHOUT_DYNAMICS = ("sensors", "sensor_errors", "pwm", "averaged")


class Limit(NamedTuple):
    step: float  # s
    cause: str
    divides: bool = False  # the step should go into it a whole number of times


def step_notes(controls: ControlSystem, step: float, names: Collection[str] = ()) -> list[str]:
    """A note for each tightest limit that the step passes, among the named units or else all."""
    by_unit: dict[str, list[Placed]] = defaultdict(list)
    for placed in controls.placed:
        if placed.unit.name in names or not names:
            by_unit[placed.unit.name].append(placed)
    known: dict[object, Limit] = {}
    passed: dict[Limit, list[str]] = defaultdict(list)
    for name, blocks in by_unit.items():
        unit = blocks[0].unit
        design = name if names else (unit.blocks, *unit.control_values.items(), *_design(unit))
        if design not in known:
            known[design] = min(_limits(controls, blocks, step))
        if known[design].divides or known[design].step * 1.001 < step:
            passed[known[design]].append(name)
    return [_note(step, limit, units) for limit, units in passed.items()]


def _note(step: float, limit: Limit, units: list[str]) -> str:
    if limit.divides:
        advice = f"{limit.step:.9g}, or to a whole fraction of that"
    else:
        decade = 10.0 ** math.floor(math.log10(limit.step))
        advice = (
            f"{max(n for n in (1, 2, 5) if n * decade <= limit.step * 1.001) * decade:g} or less"
        )
    return (
        f"{STEP_NOTE} {step:g} s is too long for {listed('unit', units)}: {limit.cause}. "
        f"The results may be wrong; set step = {advice}."
    )


def _design(unit: UnitSetup) -> tuple[float, float]:
    """The reactance of an inverter's filter and the lag of its storage."""
    if not unit.inverter:
        return math.inf, math.inf
    x_filter, lag = (
        unit.plant_values.get(key, unit.kind.settings[key].default)
        for key in ("x_filter", "storage_lag")
    )
    return x_filter, lag


def _limits(controls: ControlSystem, blocks: list[Placed], step: float) -> Iterator[Limit]:
    unit, (x_filter, lag) = controls.unit(blocks[0].unit.name), _design(blocks[0].unit)
    cycle = math.tau / unit.omega
    cause = f"a cycle has {cycle / step:.0f} steps, and the controllers need {_STEPS_PER_CYCLE}"
    yield Limit(cycle / _STEPS_PER_CYCLE, cause)
    built_in = {
        each.block.name: controls.records(each)[1] for each in blocks if not each.block.files
    }
    if p := built_in.get("lbfc"):
        slew = unit.omega * (2 / 3 * unit._dc_ratio + 1) / x_filter  # the bridge against the grid
        width = p.phi_upper - p.phi_lower
        cause = f"the current can move by {slew * step:.2g} pu in a step, and the funnel of the "
        yield Limit(width / slew, f"{cause}lbfc limiter is {width:.2g} pu wide")
    if p := built_in.get("governor"):
        rate = (p.k_pg3 + p.governor * p.k_pg2 * (1 + p.k_pg3)) / lag
        yield _loop(rate, "the loop of its storage governor")
    tried = [
        each
        for each in blocks
        if self_contained(each.block)
        and (each.block.files or each.block.name not in _WITHOUT_DYNAMICS)
    ]
    try:
        with np.errstate(all="ignore"):
            yield from _fastest_loops(BlockCopy(controls, tried), x_filter, step)
            for each in tried:
                if each.block.files:
                    yield from _sampling(BlockCopy(controls, [each]), each.block.name, step)
    except Exception:  # a user's code may refuse a trial point, which the run need never reach
        if not any(each.block.files for each in tried):
            raise


def _loop(rate: float, name: str) -> Limit:
    if not rate > 0:
        return Limit(math.inf, "")
    return Limit(_REACH / rate, f"{name} has a time constant of {1 / rate:.2g} s")


def _fastest_loops(copy: BlockCopy, x_filter: float, step: float) -> Iterator[Limit]:
    """The fastest mode of the states and the filter's current, now and in a terminal fault."""
    unit, states = copy.unit, copy.states

    def respond(v: complex, z: np.ndarray) -> np.ndarray:
        """The rates of current and states, and then the states as the blocks leave them."""
        copy.reset()
        unit.v, unit.il, states[:] = v, complex(z[0], z[1]), z[2:]
        copy.step()
        rise = unit.omega * (unit.e - v) / x_filter
        return np.concatenate([[rise.real, rise.imag], copy.rates, states])

    def point(current: complex) -> np.ndarray:
        copy.reset()
        return np.concatenate([[current.real, current.imag], states])

    def imbalance(current: complex) -> float:
        return abs(complex(*respond(0j, point(current))[:2]) - 1j * unit.omega * current)

    points = [(unit.v, point(unit.il), "")]
    if math.isfinite(x_filter) and unit.v:
        currents = _FAULT_CURRENTS * _FAULT_LAG * unit.v / abs(unit.v)
        points.append((0j, point(min(currents.tolist(), key=imbalance)), " in a fault"))
    for v, z, when in points:
        middle = respond(v, z)
        nudges = np.diag(_NUDGE * np.maximum(abs(z), 1))
        above, below = (
            np.array(
                [(respond(v, z + side * nudge) - middle) / (side * nudge.sum()) for nudge in nudges]
            ).T
            for side in (1, -1)
        )
        slopes = np.where(abs(above) < abs(below), above, below)  # a jump shows on one side only
        if not np.isfinite(slopes).all():
            continue
        rates, written = slopes[: len(z)], slopes[len(z) :, 2:].diagonal()
        values, right = np.linalg.eig(rates)
        fastest = abs(values).argmax()
        share = abs(right[:, fastest] * np.linalg.pinv(right)[fastest])
        name = "its current loop"
        if share[:2].sum() < share.sum() / 5:
            name = "the state {1} of {0}".format(*copy.names[share.argmax() - 2])
        yield _loop(float(abs(values[fastest])), name + when)
        if written.min() < -0.1:  # a filter that takes its own steps, and overshoots in each
            name = "the state {1} of {0}".format(*copy.names[written.argmin()])
            yield _loop((1 - written.min()) / step, name)


def _sampling(copy: BlockCopy, name: str, step: float) -> Iterator[Limit]:
    """The limit of a block that samples by the clock, whose instants fall on the steps."""
    period = copy.clocked_period(step / _FINER, _TRIALS)
    if period and ((steps := period / step) < 0.95 or abs(steps - round(steps)) > 0.1):
        parts = next(n for n in (1, 2, 4, 5, 8, 10, 20) if n >= steps)
        cause = f"{name} samples every {period:.3g} s, which is {steps:.2g} steps"
        yield Limit(period / parts, cause, divides=True)
