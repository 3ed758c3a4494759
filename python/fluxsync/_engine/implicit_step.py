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
from fluxsync._engine.vectors import load, load_twice, opaque, row, store, transposed, within

PER_UNIT_BOUND = 1e5  # a per-unit state beyond it has diverged; only such states have cells
# An operation of kind n > 0 takes n cells from a cell, each with one weight for alpha and beta and
# one for zero. A dense one takes one cell, with a row of weights for each of its components.
DENSE, SINGLE = 0, -1
# The tasks of a step. The first two are for each half, and the last is all of an undivided step.
GATHER, SCATTER, ELIMINATE, WHOLE = 0, 2, 4, 6
_ROOT3 = math.sqrt(3)


class Continuous(NamedTuple):
    """The plant's states and the solver's work space."""

    x: np.ndarray
    change: np.ndarray  # of x over the last step
    midpoint: np.ndarray  # the first part of `work`, whose lines are then in the cache already
    work: np.ndarray  # the derivatives, which become the residuals, and then the cells
    bounds: np.ndarray  # a state beyond its bound has diverged
    before: np.ndarray  # x at the start of a damped step
    indicators: np.ndarray
    signs: np.ndarray  # whether each event indicator was positive
    flags: np.ndarray  # fmi2CompletedIntegratorStep's enterEventMode and terminateSimulation


class Stepped(NamedTuple):
    """All that the arithmetic of a step needs of a `Continuous`, its scales, and its length."""

    x: np.ndarray
    change: np.ndarray
    work: np.ndarray
    bounds: np.ndarray
    scales: np.ndarray
    h: float


class Places(NamedTuple):
    """Every state is in one of these tables, or among the `Branches`.

    On three wires only two phases are states. The third is minus their sum, and has a number
    beyond the last state.
    """

    tiles: np.ndarray  # for each phase the first of four neighbours; then the first of their cells
    triples: np.ndarray  # the three phases of one state, then its cell
    ranges: np.ndarray  # from and until; these states have no cell, and are solved for in place
    slow_ranges: np.ndarray  # likewise, of the states that are not in the Jacobian


class Branches(NamedTuple):
    """Tiles whose states have one end or two, at the cells of others, and no cells of their own."""

    tiles: np.ndarray
    one_ended: int  # so many tiles, which come first
    targets: np.ndarray  # for each tile, state and end, the cell that takes its residual
    target_weights: np.ndarray
    sources: np.ndarray  # and the cell from which it takes its solution
    source_weights: np.ndarray


class Operations(NamedTuple):
    """Row operations on the work space."""

    runs: np.ndarray  # a kind of operation, and how many of it come next
    slots: np.ndarray  # of one operation after the other: its target, then its sources
    weights: np.ndarray  # those of one operation after the other


class Half(NamedTuple):
    """The states that one thread works on. In a small grid the first half has them all."""

    places: Places
    branches: Branches
    shadows: np.ndarray  # cells that take what its branches give to those of the other half
    down: Operations  # that come before those which need both halves
    up: Operations  # and after them


class Factors(NamedTuple):
    """(I - h/2 J)^-1 as row operations on the work space, then exchanges, then a scaling."""

    halves: tuple[Half, Half]
    joint: Operations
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
def _residual(state: Stepped, k: Any) -> Any:
    return state.h * load(state.work, k) - load(state.change, k)


@inlined
def _rows(table: np.ndarray, k: int) -> Any:
    return (load(table, k),), (load(table, k + 1),), (load(table, k + 2),)


@inlined
def _components_of_residual(state: Stepped, at: Any, has_third: bool) -> Any:
    a, b = _residual(state, at[0]), _residual(state, at[1])
    return components(a, b, _residual(state, at[2]) if has_third else -1.0 * (a + b))


@inlined
def _to_ends(work: np.ndarray, branches: Branches, residual: Any, first: int, ends: int) -> None:
    weights, target = branches.target_weights, (load(branches.targets, first),)
    store(work, target, load(work, target) - load_twice(weights, 2 * first) * residual)
    if ends == 2:
        target = (load(branches.targets, first + 1),)
        store(work, target, load(work, target) - load_twice(weights, 2 * first + 2) * residual)


@inlined
def _gather_branches(state: Stepped, branches: Branches, ends: int) -> None:
    work, first = state.work, 3 * branches.one_ended
    end = 4 * branches.one_ended * (ends - 1)
    for k in range(first * (ends - 1), first if ends == 1 else branches.tiles.size, 3):
        rows = _rows(branches.tiles, k)
        alpha, zero, beta = _components_of_residual(state, rows, rows[2][0] < state.x.size)
        cells = transposed(alpha, zero, beta, zero)
        _to_ends(work, branches, cells[0], end, ends)
        _to_ends(work, branches, cells[1], end + ends, ends)
        _to_ends(work, branches, cells[2], end + 2 * ends, ends)
        _to_ends(work, branches, cells[3], end + 3 * ends, ends)
        end += 4 * ends


@inlined
def _gather(state: Stepped, half: Half) -> None:
    work, places, tiles, triples = state.work, half.places, half.places.tiles, half.places.triples
    for k in range(half.shadows.size):
        store(work, (load(half.shadows, k),), 0.0)
    for k in range(0, tiles.size, 4):
        rows, cell = _rows(tiles, k), load(tiles, k + 3)
        alpha, zero, beta = _components_of_residual(state, rows, rows[2][0] < state.x.size)
        cells = transposed(alpha, zero, beta, zero)
        for lane in range(4):
            store(work, (cell + 4 * lane,), cells[lane])
    for k in range(0, triples.size, 4):
        at = load(triples, k), load(triples, k + 1), load(triples, k + 2)
        parts = _components_of_residual(state, at, at[2] < state.x.size)
        store(work, (load(triples, k + 3),), row(parts[0], parts[1], parts[2], parts[1]))
    _gather_branches(state, half.branches, 1)
    _gather_branches(state, half.branches, 2)
    for k in range(0, places.ranges.size, 2):
        first, end = np.intp(load(places.ranges, k)), np.intp(load(places.ranges, k + 1))
        while first + 4 <= end:
            store(work, (first,), _residual(state, (first,)))
            first = opaque(first + 4)
        while first < end:
            store(work, first, _residual(state, first))
            first = opaque(first + 1)


@inlined
def _eliminate(operations: Operations, work: np.ndarray) -> None:
    runs, slots, weights = operations
    k = w = 0
    for run in range(0, runs.size, 2):
        kind, count = load(runs, run), load(runs, run + 1)
        if kind == DENSE:
            for _ in range(count):
                target, alpha = (load(slots, k),), load(slots, k + 1)
                left = load(work, target) - load(weights, (w,)) * load(work, alpha)
                left = left - load(weights, (w + 4,)) * load(work, alpha + 1)
                store(work, target, left - load(weights, (w + 8,)) * load(work, alpha + 2))
                k, w = k + 2, w + 12
        elif kind == SINGLE:
            for _ in range(count):
                slot, taken = load(slots, k), load(weights, w) * load(work, load(slots, k + 1))
                store(work, slot, load(work, slot) - taken)
                k, w = k + 2, w + 1
        else:
            for _ in range(count):
                target, end = (load(slots, k),), k + kind
                left = load(work, target)
                while k < end:
                    left = left - load_twice(weights, w) * load(work, (load(slots, k + 1),))
                    k, w = opaque(k + 1), w + 2
                store(work, target, left)
                k += 1


@inlined
def _exchange(pairs: np.ndarray, work: np.ndarray) -> None:
    for k in range(0, pairs.size, 2):
        first, second = load(pairs, k), load(pairs, k + 1)
        kept = load(work, first)
        store(work, first, load(work, second))
        store(work, second, kept)


@inlined
def _move(state: Stepped, k: Any, change: Any, bound: Any) -> bool:
    x = load(state.x, k) + change
    store(state.change, k, change)
    store(state.x, k, x)
    store(state.work, k, x + 0.5 * change)
    return within(x, bound)


@inlined
def _correct(state: Stepped, k: Any, correction: Any) -> bool:
    return _move(state, k, load(state.change, k) + correction, PER_UNIT_BOUND)


@inlined
def _move_phases(state: Stepped, at: Any, has_third: bool, solved: Any) -> bool:
    a, b, c = phases(
        load(state.scales, at[0]) * solved[0],
        load(state.scales, at[1]) * solved[1],
        load(state.scales, at[2]) * solved[2],
    )
    sound = _correct(state, at[0], a) & _correct(state, at[1], b)
    return sound & (_correct(state, at[2], c) if has_third else True)


@inlined
def _move_alone(state: Stepped, k: Any, is_slow: bool) -> bool:
    found = load(state.work, k)
    change = state.h * found if is_slow else load(state.change, k) + load(state.scales, k) * found
    return _move(state, k, change, load(state.bounds, k))


@inlined
def _scatter_ranges(state: Stepped, places: Places, is_slow: bool) -> bool:
    ranges, sound = places.slow_ranges if is_slow else places.ranges, True
    for k in range(0, ranges.size, 2):
        first, end = np.intp(load(ranges, k)), np.intp(load(ranges, k + 1))
        while first + 4 <= end:
            sound &= _move_alone(state, (first,), is_slow)
            first = opaque(first + 4)
        while first < end:
            sound &= _move_alone(state, first, is_slow)
            first = opaque(first + 1)
    return sound


@inlined
def _from_ends(work: np.ndarray, branches: Branches, end: int, ends: int) -> Any:
    weights, sources = branches.source_weights, branches.sources
    taken = load_twice(weights, 2 * end) * load(work, (load(sources, end),))
    if ends == 2:
        taken = taken + load_twice(weights, 2 * end + 2) * load(work, (load(sources, end + 1),))
    return taken


@inlined
def _scatter_branches(state: Stepped, branches: Branches, ends: int) -> bool:
    work, first = state.work, 3 * branches.one_ended
    end, sound = 4 * branches.one_ended * (ends - 1), True
    for k in range(first * (ends - 1), first if ends == 1 else branches.tiles.size, 3):
        taken = transposed(
            _from_ends(work, branches, end, ends),
            _from_ends(work, branches, end + ends, ends),
            _from_ends(work, branches, end + 2 * ends, ends),
            _from_ends(work, branches, end + 3 * ends, ends),
        )
        rows = _rows(branches.tiles, k)
        has_third = rows[2][0] < state.x.size
        alpha, zero, beta = _components_of_residual(state, rows, has_third)
        solved = alpha - taken[0], zero - taken[1], beta - taken[2], taken[3]
        sound &= _move_phases(state, rows, has_third, solved)
        end += 4 * ends
    return sound


@inlined
def _scatter(state: Stepped, half: Half) -> bool:
    work, places = state.work, half.places
    sound = _scatter_branches(state, half.branches, 2)
    sound &= _scatter_branches(state, half.branches, 1)
    for k in range(0, places.tiles.size, 4):
        rows, cell = _rows(places.tiles, k), load(places.tiles, k + 3)
        one, two = load(work, (cell,)), load(work, (cell + 4,))
        solved = transposed(one, two, load(work, (cell + 8,)), load(work, (cell + 12,)))
        sound &= _move_phases(state, rows, rows[2][0] < state.x.size, solved)
    for k in range(0, places.triples.size, 4):
        at = load(places.triples, k), load(places.triples, k + 1), load(places.triples, k + 2)
        cell = load(places.triples, k + 3)
        parts = load(work, cell), load(work, cell + 1), load(work, cell + 2)
        sound &= _move_phases(state, at, at[2] < state.x.size, parts)
    sound &= _scatter_ranges(state, places, False)
    return sound & _scatter_ranges(state, places, True)


def task_data(state: Continuous, factors: Factors, h: float) -> list[tuple[Any, ...]]:
    """What the tasks of each half work on."""
    stepped = Stepped(state.x, state.change, state.work, state.bounds, factors.scales, float(h))
    return [(stepped, half, factors.joint, factors.exchanges) for half in factors.halves]


def step_task(data: Any, task: int) -> int:
    """Do one task of the step from the derivatives in `work`; 1 if a state has left its bounds.

    `data` points to the packed `task_data`, of which each task fetches only what it needs.
    """
    if task < SCATTER or task == WHOLE:
        state, half, _, _ = data[task % 2]
        _gather(state, half)
    state, half, joint, exchanges = data[task % 2]
    _eliminate(
        joint if task >= ELIMINATE else half.up if task >= SCATTER else half.down, state.work
    )
    if task >= ELIMINATE:
        _exchange(exchanges, state.work)
    if task < SCATTER or task == ELIMINATE:
        return 0
    state, half, _, _ = data[task % 2]
    return 0 if _scatter(state, half) else 1
