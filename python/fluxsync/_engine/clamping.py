"""The compiled part of a step that solves for the currents of surge arresters.

An arrester's slope changes by decades within one step, so no Jacobian can hold it. The step is
taken without the arresters instead. It is linear in their currents, so the response to each is
added afterwards, in the amounts that put their voltages on their curves:

    v1 = v_open + Z (theta g(v1) + (1 - theta) g(v0))

With theta = 1/2 this is the trapezoidal rule. Where that would make the current alternate from
step to step, theta is raised just enough to prevent it.
"""

from typing import Any, NamedTuple

import numpy as np

from fluxsync._engine import kernel
from fluxsync._engine.native import inlined
from fluxsync._engine.vectors import load, store

POINTS = 1024  # of each curve, evenly spaced from its onset to just beyond its upturn

# The columns of `Clamps.poles`, with a row for each phase of each arrester.
ONSET, SPACING, HEAT, OWN_RATE, KNOWN, OPEN, EARLIER, THETA, VOLTAGE, CURRENT, SLOPE = range(11)
COLUMNS = 11
_MOST_ITERATIONS = 200
_TOLERANCE = 1e-10  # pu of voltage
_LONGEST_RISE = POINTS / 8  # in one iteration and in spacings, up to the upturn
# If a bus's capacitor has less than this share of its admittance in a step, the bus is as good as
# algebraic. Only the trapezoidal rule then leaves no ripple, as at the end of a wave line.
_ALGEBRAIC = 0.02
_UNRESOLVED = 0.5  # below this share, the voltage jumps as the current ends: damp that step


class Clamps(NamedTuple):
    """The arresters of a plant. A pole is one phase of one of them."""

    voltages: np.ndarray  # the state that is each pole's voltage
    energies: np.ndarray  # and the one that is its heat
    poles: np.ndarray
    curves: np.ndarray  # a row of currents for each arrester
    rates: np.ndarray  # for each pole, those of the three voltages of its bus per unit of current
    responses: np.ndarray  # for each pole, the change of every state per unit of current
    conducting: np.ndarray  # work space: the poles that are solved for
    matrix: np.ndarray  # work space: their Newton system
    kept: np.ndarray  # work space: the states and their changes


class Task(NamedTuple):
    """What `clamped_step` works on."""

    clamps: Clamps
    workers: kernel.Workers  # those of the step without arresters
    x: np.ndarray
    change: np.ndarray
    work: np.ndarray
    counters: np.ndarray
    h: float
    is_half: int  # 1 for a half step of backward Euler


@inlined
def _get(clamps: Clamps, pole: int, column: int) -> Any:
    return load(clamps.poles, COLUMNS * pole + column)


@inlined
def _put(clamps: Clamps, pole: int, column: int, value: Any) -> None:
    store(clamps.poles, COLUMNS * pole + column, value)


@inlined
def _curve(clamps: Clamps, pole: int, voltage: Any) -> tuple[Any, Any]:
    """The current at a voltage, and its slope."""
    spacing = _get(clamps, pole, SPACING)
    place = (abs(voltage) - _get(clamps, pole, ONSET)) / spacing
    if not place > 0:
        return 0.0, 0.0
    below = np.intp(min(place, POINTS - 2))
    low = load(clamps.curves, pole // 3 * POINTS + below)
    rise = load(clamps.curves, pole // 3 * POINTS + below + 1) - low
    current = low + rise * (place - below)
    return current if voltage > 0 else -current, rise / spacing


@inlined
def _find_response(task: Task, pole: int) -> None:
    """Take a whole step from rest, driven by a unit of one pole's current."""
    clamps, size = task.clamps, task.x.size
    for k in range(size):
        store(clamps.kept, k, load(task.x, k))
        store(clamps.kept, size + k, load(task.change, k))
        store(task.change, k, 0.0)
        store(task.work, k, 0.0)
    for phase in range(3):
        state = load(clamps.voltages, pole // 3 * 3 + phase)
        store(task.work, state, load(clamps.rates, 3 * pole + phase))
    kernel.solve(task.workers, task.workers.whole_step)
    for k in range(size):
        store(clamps.responses, pole * size + k, load(task.change, k))
        store(task.x, k, load(clamps.kept, k))
        store(task.change, k, load(clamps.kept, size + k))
    _put(clamps, pole, KNOWN, 1.0)


@inlined
def _response(task: Task, pole: int, state: Any) -> Any:
    return load(task.clamps.responses, pole * task.x.size + np.intp(state)) / (1 + task.is_half)


@inlined
def _capacitors_share(task: Task, pole: int) -> Any:
    own = _response(task, pole, load(task.clamps.voltages, pole))
    return own / (task.h * _get(task.clamps, pole, OWN_RATE))


@inlined
def _mean_current(clamps: Clamps, pole: int) -> Any:
    theta = _get(clamps, pole, THETA)
    return theta * _get(clamps, pole, CURRENT) + (1 - theta) * _get(clamps, pole, EARLIER)


@inlined
def _solved_voltage(task: Task, count: int, pole: int) -> Any:
    clamps = task.clamps
    voltage = _get(clamps, pole, OPEN)
    for k in range(count):
        other = load(clamps.conducting, k)
        voltage += _response(task, other, load(clamps.voltages, pole)) * _mean_current(
            clamps, other
        )
    return voltage


@inlined
def _move_to(clamps: Clamps, pole: int, voltage: Any) -> None:
    current, slope = _curve(clamps, pole, voltage)
    _put(clamps, pole, VOLTAGE, voltage)
    _put(clamps, pole, CURRENT, current)
    _put(clamps, pole, SLOPE, slope)


@inlined
def _eliminate(matrix: np.ndarray, count: int) -> None:
    """Make the square part diagonal. A passive network's matrix needs no pivoting."""
    width = count + 1
    for pivot in range(count):
        for row in range(count):
            if row != pivot:
                factor = load(matrix, row * width + pivot) / load(matrix, pivot * width + pivot)
                for k in range(pivot, width):
                    taken = factor * load(matrix, pivot * width + k)
                    store(matrix, row * width + k, load(matrix, row * width + k) - taken)


@inlined
def _iterate(task: Task, count: int) -> bool:
    """One Newton iteration. True if it has moved nothing."""
    clamps, width = task.clamps, count + 1
    for row in range(count):
        pole = load(clamps.conducting, row)
        for k in range(count):
            other = load(clamps.conducting, k)
            slope = _get(clamps, other, THETA) * _get(clamps, other, SLOPE)
            pull = _response(task, other, load(clamps.voltages, pole)) * slope
            store(clamps.matrix, row * width + k, (row == k) - pull)
        miss = _solved_voltage(task, count, pole) - _get(clamps, pole, VOLTAGE)
        store(clamps.matrix, row * width + count, miss)
    _eliminate(clamps.matrix, count)
    settled = True
    for row in range(count):
        pole = load(clamps.conducting, row)
        step = load(clamps.matrix, row * width + count) / load(clamps.matrix, row * width + row)
        old, onset = _get(clamps, pole, VOLTAGE), _get(clamps, pole, ONSET)
        new, spacing = old + step, _get(clamps, pole, SPACING)
        reached = max(abs(old), onset) if old * new > 0 else onset
        if reached < onset + POINTS * spacing:  # a tangent from below overshoots by far
            most = reached + _LONGEST_RISE * spacing
            new = max(-most, min(most, new))
        _move_to(clamps, pole, new)
        settled &= abs(step) < _TOLERANCE * (1 + abs(old))
    return settled


@inlined
def _enlist(task: Task, count: int) -> int:
    """Add the poles that conduct at either end of the step, given those that are there already."""
    clamps, before = task.clamps, count
    for pole in range(clamps.voltages.size):
        if _get(clamps, pole, THETA):
            continue
        state = load(clamps.voltages, pole)
        _put(clamps, pole, OPEN, load(task.x, state))
        start = load(task.x, state) - load(task.change, state)
        if max(abs(start), abs(_solved_voltage(task, before, pole))) > _get(clamps, pole, ONSET):
            if not _get(clamps, pole, KNOWN):
                _find_response(task, pole)
            _move_to(clamps, pole, start)
            _put(clamps, pole, EARLIER, _get(clamps, pole, CURRENT))
            _put(clamps, pole, THETA, 1.0 if task.is_half else 0.5)
            store(clamps.conducting, count, pole)
            count += 1
    return count


@inlined
def _raise_thetas(task: Task, count: int) -> None:
    """To the least at which each pole and its bus's capacitor settle without alternating."""
    clamps = task.clamps
    for k in range(count):
        pole = load(clamps.conducting, k)
        state = load(clamps.voltages, pole)
        _, slope = _curve(clamps, pole, load(task.x, state) - load(task.change, state))
        decay = -task.h * _get(clamps, pole, OWN_RATE) * max(slope, _get(clamps, pole, SLOPE))
        share = _capacitors_share(task, pole) ** 2
        raised = 0.5 + share / (share + _ALGEBRAIC**2) * (0.5 - 1 / max(decay, 2.0))
        _put(clamps, pole, THETA, max(raised, _get(clamps, pole, THETA)))


@inlined
def _apply(task: Task, count: int) -> None:
    clamps = task.clamps
    for n in range(count):
        pole = load(clamps.conducting, n)
        mean, theta = _mean_current(clamps, pole), _get(clamps, pole, THETA)
        now, earlier = _get(clamps, pole, CURRENT), _get(clamps, pole, EARLIER)
        state = load(clamps.voltages, pole)
        start = load(task.x, state) - load(task.change, state)
        power = theta * now * _get(clamps, pole, VOLTAGE) + (1 - theta) * earlier * start
        heat, state = task.h * _get(clamps, pole, HEAT) * power, load(clamps.energies, pole)
        store(task.x, state, load(task.x, state) + heat)
        for k in range(task.x.size):
            moved = mean * _response(task, pole, k)
            store(task.x, k, load(task.x, k) + moved)
            store(task.change, k, load(task.change, k) + moved)
        is_ending = 2 * abs(now) < abs(earlier) and not task.is_half
        if is_ending and _capacitors_share(task, pole) < _UNRESOLVED:
            store(task.counters, kernel.DAMPED_STEPS, 1)
        _put(clamps, pole, THETA, 0.0)
    reach = 0.0 if load(task.counters, kernel.DAMPED_STEPS) else 0.5  # as the loop would predict
    for k in range(task.x.size):
        store(task.work, k, load(task.x, k) + reach * load(task.change, k))


def clamped_step(data: Any, _: int) -> int:
    """Do a step from the derivatives in `work`, as `step_task` does; 1 if it has failed."""
    task = data[0]
    workers = task.workers
    if not kernel.solve(workers, workers.half_step if task.is_half else workers.whole_step):
        return 1
    count, is_damped = 0, False
    for _ in range(_MOST_ITERATIONS):
        if count and not _iterate(task, count):
            continue
        before, count = count, _enlist(task, count)
        if count == 0:
            return 0
        if count > before:
            is_damped = False
        elif is_damped:
            _apply(task, count)
            return 0
        else:
            _raise_thetas(task, count)
            is_damped = True
    return 1
