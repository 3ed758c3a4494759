"""The longest step that a device's controllers can take, and a note if the run's is longer.

Controllers are integrated explicitly, and see the plant once a step. Their fastest loop is found
by trial steps, so that a user's controller is covered as the built-in ones are.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fluxsync._engine import user_errors
from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.sample_groups import SampleGroup, for_trials
from fluxsync._engine.tiling import Placed
from fluxsync._engine.trial_steps import BlockCopy
from fluxsync.control._inspection import self_contained
from fluxsync.grid._messages import listed
from fluxsync.results._notes import STEP_NOTE
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._units import UnitSetup

_REACH = 0.5  # step times a loop's rate; the Adams-Bashforth rule is 10 % off, and fails at 1
_STEPS_PER_CYCLE = 75  # the rule's error at the fundamental then drives 1 % through 0.3 pu
_NUDGE = 1e-6
_FAULT_CURRENTS = np.arange(1.0, 2.5, 0.03)  # pu, among which a limiter's working point is sought
_FAULT_LAG = cmath.rect(1, math.radians(-80))
_FINER, _TRIALS = 8, 160  # trial steps to a step, and in all, with which sampling is sought
_LONGEST_ARRAY = 128  # real numbers; a longer state is not nudged, as each takes trial steps
_WITHOUT_DYNAMICS = ("sensors", "modulator")  # roles


class Limit(NamedTuple):
    step: float  # s
    cause: str
    divides: bool = False  # the step should go into it a whole number of times


def step_notes(controls: ControlSystem, step: float, names: Collection[str] = ()) -> list[str]:
    """A note for each tightest limit that the step passes, among the named devices or else all."""
    known: dict[object, Limit] = {}
    passed: dict[Limit, list[Device]] = defaultdict(list)
    for name, device in controls.devices.items():
        if not device.blocks or (names and name not in names):
            continue
        plant = device.plant_settings if isinstance(device, UnitSetup) else {}
        x_filter = plant.get("x_filter", math.inf)
        design = name if names else (device.blocks, *device.control_values.items(), x_filter)
        if design not in known:
            known[design] = min(_found_limits(controls, controls.own[name], x_filter, step))
        continuous = [each for each in controls.own[name] if not each.block.period]
        own = [Limit(*device.kind.step_limit(plant))] if isinstance(device, UnitSetup) else []
        limit = min([known[design], *own, *_declared_limits(controls, continuous, plant)])
        if limit.divides or limit.step * 1.001 < step:
            passed[limit].append(device)
    notes = [_note(step, limit, devices) for limit, devices in passed.items()]
    return [*notes, *_rate_notes(controls, names)]


def _rate_notes(controls: ControlSystem, names: Collection[str]) -> Iterator[str]:
    """A note for each sample rate that is too slow for its blocks, as a step would be too long."""
    known: dict[object, list[Limit]] = {}
    slow: dict[tuple[float, Limit], list[Device]] = defaultdict(list)
    for group in controls.samplers.groups if controls.samplers else ():
        device = group.device
        if names and device.name not in names:
            continue
        plant = device.plant_settings if isinstance(device, UnitSetup) else {}
        design = (
            device.blocks,
            group.places,
            *device.control_values.items(),
            plant.get("x_filter"),
        )
        if names or design not in known:
            known[design] = list(_period_limits(controls, group, plant))
        for limit in known[design]:
            if limit.step * 1.001 < group.period:
                slow[group.period, limit].append(device)
    for (period, limit), devices in slow.items():
        enough = float(f"{1 / limit.step:.2g}")
        yield (
            f"Sampling at {1 / period:.6g} Hz is slow for {_named(devices)}: {limit.cause}. "
            f"With the same delay, it takes about {enough:.0f} Hz."
        )


def _period_limits(
    controls: ControlSystem, group: SampleGroup, plant: Mapping[str, float]
) -> Iterator[Limit]:
    """A limiter reacts after up to a sample and its delay. A loop lags by half a sample less."""
    unit = controls.device(group.device.name)
    step, unit.step = unit.step, (group.delay + 1) * group.period
    for limit in list(_declared_limits(controls, group.members, plant)):
        cause = limit.cause.replace("in a step", "before it reacts")
        yield Limit(limit.step / (group.delay + 1), cause)
    unit.step, blocks = group.period, [each.block for each in group.members]
    if all(block.timing.second_order and self_contained(block) for block in blocks):
        copy = BlockCopy(controls, for_trials(group.members), _LONGEST_ARRAY)
        with suppress(Exception), np.errstate(all="ignore"):  # it may refuse a trial point
            limit = min(_fastest_loops(copy, plant["x_filter"], group.period))
            yield Limit(limit.step / (group.delay + 0.5), limit.cause)
    unit.step = step


def _named(devices: list[Device]) -> str:
    noun = "unit" if all(isinstance(each, UnitSetup) for each in devices) else "device"
    return listed(noun, (each.name for each in devices))


def _note(step: float, limit: Limit, devices: list[Device]) -> str:
    if limit.divides:
        advice = f"{limit.step:.9g}, or to a whole fraction of that"
    else:
        decade = 10.0 ** math.floor(math.log10(limit.step))
        advice = (
            f"{max(n for n in (1, 2, 5) if n * decade <= limit.step * 1.001) * decade:g} or less"
        )
    return (
        f"{STEP_NOTE} {step:g} s is too long for {_named(devices)}: {limit.cause}. "
        f"The results may be wrong; set step = {advice}."
    )


def _declared_limits(
    controls: ControlSystem, blocks: list[Placed], plant: Mapping[str, float]
) -> Iterator[Limit]:
    for each in blocks:
        if step_limit := each.block.model.step_limit:
            with user_errors.starting(each.block, each.device.name):
                seconds, cause = step_limit(*controls.records(each)[:2], plant)
                if not seconds > 0:
                    raise ValueError(f"a step limit of {seconds!r} s")
            yield Limit(seconds, str(cause))


def _found_limits(
    controls: ControlSystem, blocks: list[Placed], x_filter: float, step: float
) -> Iterator[Limit]:
    """The step does not limit a block that declares a sample period, as its own does that."""
    cycle = math.tau / controls.device(blocks[0].device.name).omega
    cause = f"a cycle has {cycle / step:.0f} steps, and the controllers need {_STEPS_PER_CYCLE}"
    yield Limit(cycle / _STEPS_PER_CYCLE, cause)
    tried = [
        each
        for each in blocks
        if not each.block.period and each.block.model.role not in _WITHOUT_DYNAMICS
        if self_contained(each.block)
    ]
    if not tried:
        return
    try:
        with np.errstate(all="ignore"):
            yield from _fastest_loops(BlockCopy(controls, tried, _LONGEST_ARRAY), x_filter, step)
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
    unit, has_filter = copy.unit, math.isfinite(x_filter)

    def respond(v: complex, z: np.ndarray) -> np.ndarray:
        """The rates of current and states, and then the states as the blocks leave them."""
        copy.reset()
        unit.v, copy.states = v, z[2:]
        if has_filter:
            unit.il = complex(z[0], z[1])
        copy.step()
        rise = unit.omega * (unit.e - v) / x_filter if has_filter else 0j
        return np.concatenate([[rise.real, rise.imag], copy.rates, copy.states])

    def point(current: complex) -> np.ndarray:
        copy.reset()
        return np.concatenate([[current.real, current.imag], copy.states])

    def imbalance(current: complex) -> float:
        return abs(complex(*respond(0j, point(current))[:2]) - 1j * unit.omega * current)

    points = [(unit.v, point(unit.il if has_filter else 0j), "")]
    if has_filter and unit.v:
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
        if (
            written.min(initial=0) < -0.1
        ):  # a filter that takes its own steps, and overshoots in each
            name = "the state {1} of {0}".format(*copy.names[written.argmin()])
            yield _loop((1 - written.min()) / step, name)


def _sampling(copy: BlockCopy, name: str, step: float) -> Iterator[Limit]:
    """The limit of a block that samples by the clock, whose instants fall on the steps."""
    period = copy.clocked_period(step / _FINER, _TRIALS)
    if period and ((steps := period / step) < 0.95 or abs(steps - round(steps)) > 0.1):
        parts = next(n for n in (1, 2, 4, 5, 8, 10, 20) if n >= steps)
        cause = f"{name} samples every {period:.3g} s, which is {steps:.2g} steps"
        yield Limit(period / parts, cause, divides=True)
