"""The compiled arithmetic of a step: from the derivatives to the next states and midpoint.

    change  += (I - h/2 J)^-1 (h f - change)
    x       += change
    midpoint = x + change / 2

A three-phase state is solved for in a cell, a row that holds its alpha, zero and beta components.
A balanced network does not couple those, so one vector operation serves all three.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fluxsync._engine.native import inlined
from fluxsync._engine.vectors import load, load_twice, row, store, transposed, within

PER_UNIT_BOUND = 1e5  # a per-unit state beyond it has diverged; only such states have cells
# An operation of kind n > 0 takes n cells from a cell, each with one weight for alpha and beta and
# one for zero. A dense one takes one cell, with a row of weights for each of its components.
DENSE, SINGLE = 0, -1
_ROOT3 = math.sqrt(3)


class Continuous(NamedTuple):
    """The plant's states and the solver's work space."""

    x: np.ndarray
    change: np.ndarray  # of x over the last step
    midpoint: np.ndarray
    work: np.ndarray  # the derivatives, which become the residuals, and then the cells
    bounds: np.ndarray  # a state beyond its bound has diverged
    before: np.ndarray  # x at the start of a damped step
    indicators: np.ndarray
    signs: np.ndarray  # whether each event indicator was positive
    flags: np.ndarray  # fmi2CompletedIntegratorStep's enterEventMode and terminateSimulation


class Places(NamedTuple):
    """Every state is in one of these tables. Cells are in the order of the first two.

    On three wires only two phases are states. The third is minus their sum, and has a number
    beyond the last state.
    """

    tiles: np.ndarray  # for each phase, the first of four neighbours that are that phase
    triples: np.ndarray  # the three phases of one state
    ranges: np.ndarray  # from and until; these states have no cell, and are solved for in place
    first_cell: int


class Factors(NamedTuple):
    """(I - h/2 J)^-1 as row operations on the work space, then exchanges, then a scaling."""

    places: Places
    runs: np.ndarray  # a kind of operation, and how many of it come next
    slots: np.ndarray  # of one operation after the other: its target, then its sources
    weights: np.ndarray  # those of one operation after the other
    exchanges: np.ndarray  # a row for each pair of slots; there are none unless a pivot was zero
    scales: np.ndarray  # of each state, or of the component that takes its place


@inlined
def components(a: Any, b: Any, c: Any) -> tuple[Any, Any, Any]:
    """Alpha, zero and beta."""
    zero = (a + b + c) * (1 / 3)
    return a - zero, zero, (b - c) * (1 / _ROOT3)


@inlined
def phases(alpha: Any, zero: Any, beta: Any) -> tuple[Any, Any, Any]:
    shared, split = zero - 0.5 * alpha, (0.5 * _ROOT3) * beta
    return alpha + zero, shared + split, shared - split


@inlined
def _residual(state: Continuous, k: Any, h: float) -> Any:
    return h * load(state.work, k) - load(state.change, k)


@inlined
def _components_of_residual(state: Continuous, at: Any, has_third: bool, h: float) -> Any:
    a, b = _residual(state, at[0], h), _residual(state, at[1], h)
    return components(a, b, _residual(state, at[2], h) if has_third else -1.0 * (a + b))


@inlined
def _gather(state: Continuous, places: Places, h: float) -> None:
    work, tiles, triples, cell = state.work, places.tiles, places.triples, places.first_cell
    for k in range(0, tiles.size, 3):
        rows = (load(tiles, k),), (load(tiles, k + 1),), (load(tiles, k + 2),)
        alpha, zero, beta = _components_of_residual(state, rows, rows[2][0] < state.x.size, h)
        cells = transposed(alpha, zero, beta, zero)
        for lane in range(4):
            store(work, (cell + 4 * lane,), cells[lane])
        cell += 16
    for k in range(0, triples.size, 3):
        at = load(triples, k), load(triples, k + 1), load(triples, k + 2)
        parts = _components_of_residual(state, at, at[2] < state.x.size, h)
        store(work, (cell,), row(parts[0], parts[1], parts[2], parts[1]))
        cell += 4
    for k in range(places.ranges.shape[0]):
        first, end = np.intp(places.ranges[k, 0]), np.intp(places.ranges[k, 1])
        while first + 4 <= end:
            store(work, (first,), _residual(state, (first,), h))
            first += 4
        while first < end:
            store(work, first, _residual(state, first, h))
            first += 1


@inlined
def _balanced_run(factors: Factors, work: Any, k: int, w: int, length: int, count: int) -> None:
    for _ in range(count):
        target = (load(factors.slots, k),)
        left = load(work, target)
        for j in range(length):
            source = load(work, (load(factors.slots, k + 1 + j),))
            left = left - load_twice(factors.weights, w + 2 * j) * source
        store(work, target, left)
        k, w = k + 1 + length, w + 2 * length


@inlined
def _eliminate(factors: Factors, work: np.ndarray) -> None:
    slots, weights, k, w = factors.slots, factors.weights, 0, 0
    for run in range(0, factors.runs.size, 2):
        kind, count = load(factors.runs, run), load(factors.runs, run + 1)
        if kind == DENSE:
            for _ in range(count):
                target, alpha = (load(slots, k),), load(slots, k + 1)
                left = load(work, target) - load(weights, (w,)) * load(work, alpha)
                left = left - load(weights, (w + 4,)) * load(work, alpha + 1)
                store(work, target, left - load(weights, (w + 8,)) * load(work, alpha + 2))
                k, w = k + 2, w + 12
        elif kind == SINGLE:
            for _ in range(count):
                work[load(slots, k)] -= load(weights, w) * work[load(slots, k + 1)]
                k, w = k + 2, w + 1
        else:
            if kind == 1:  # the commonest lengths get loops of their own
                _balanced_run(factors, work, k, w, 1, count)
            elif kind == 2:
                _balanced_run(factors, work, k, w, 2, count)
            else:
                _balanced_run(factors, work, k, w, kind, count)
            k, w = k + count * (1 + kind), w + 2 * count * kind
    for k in range(factors.exchanges.shape[0]):
        first, second = factors.exchanges[k, 0], factors.exchanges[k, 1]
        work[first], work[second] = work[second], work[first]


@inlined
def _move(state: Continuous, k: Any, correction: Any, bound: Any) -> bool:
    change = load(state.change, k) + correction
    x = load(state.x, k) + change
    store(state.change, k, change)
    store(state.x, k, x)
    store(state.midpoint, k, x + 0.5 * change)
    return within(x, bound)


@inlined
def _move_phases(state: Continuous, scales: Any, at: Any, has_third: bool, solved: Any) -> bool:
    a, b, c = phases(
        load(scales, at[0]) * solved[0],
        load(scales, at[1]) * solved[1],
        load(scales, at[2]) * solved[2],
    )
    sound = _move(state, at[0], a, PER_UNIT_BOUND) & _move(state, at[1], b, PER_UNIT_BOUND)
    return sound & (_move(state, at[2], c, PER_UNIT_BOUND) if has_third else True)


@inlined
def _move_alone(state: Continuous, scales: np.ndarray, k: Any) -> bool:
    return _move(state, k, load(scales, k) * load(state.work, k), load(state.bounds, k))


@inlined
def _scatter(state: Continuous, places: Places, scales: np.ndarray) -> bool:
    work, tiles, triples, cell = state.work, places.tiles, places.triples, places.first_cell
    sound = True
    for k in range(0, tiles.size, 3):
        one, two = load(work, (cell,)), load(work, (cell + 4,))
        solved = transposed(one, two, load(work, (cell + 8,)), load(work, (cell + 12,)))
        rows = (load(tiles, k),), (load(tiles, k + 1),), (load(tiles, k + 2),)
        sound &= _move_phases(state, scales, rows, rows[2][0] < state.x.size, solved)
        cell += 16
    for k in range(0, triples.size, 3):
        parts = load(work, cell), load(work, cell + 1), load(work, cell + 2)
        at = load(triples, k), load(triples, k + 1), load(triples, k + 2)
        sound &= _move_phases(state, scales, at, at[2] < state.x.size, parts)
        cell += 4
    for k in range(places.ranges.shape[0]):
        first, end = np.intp(places.ranges[k, 0]), np.intp(places.ranges[k, 1])
        while first + 4 <= end:
            sound &= _move_alone(state, scales, (first,))
            first += 4
        while first < end:
            sound &= _move_alone(state, scales, first)
            first += 1
    return sound


@inlined
def take_step(state: Continuous, factors: Factors, h: float) -> bool:
    """Step on from the derivatives in `work`. False if a state has left its bounds."""
    _gather(state, factors.places, h)
    _eliminate(factors, state.work)
    return _scatter(state, factors.places, factors.scales)
