"""The compiled loop. It knows the FMI calls and the solver, and no particular plant or controller.

Each step is the implicit midpoint rule, solved by one Newton iteration from a predicted midpoint:

    midpoint = x + change / 2
    change  += (I - h/2 J)^-1 (h f(midpoint) - change)
    x       += change

That is second order whatever J is, and the A-stable trapezoidal rule for the linear part that J
holds. The controllers run once per step, on the measurements at the midpoint.
"""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np

from fluxsync._engine import native, scheduler
from fluxsync._engine.native import OPTIONS, call, inlined
from fluxsync._engine.scheduler import Controls, integrate, run_blocks
from fluxsync._numba_cache import cached

# Why the loop returned.
DONE, BUFFER_FULL, EVENT, STEP_EVENT, DIVERGED, PLANT_FAILED, BLOCK_FAILED, ENDED = range(8)
# The places in `counters`. WATCHING is 1 while event indicators must be read in every step.
STEP, ROWS, DAMPED_STEPS, WATCHING = range(4)

_FMI_WARNING = 1


class Fmi(NamedTuple):
    """The addresses of an FMU instance and of its functions."""

    instance: int
    set_time: int
    set_states: int
    get_real: int
    set_real: int
    get_derivatives: int
    get_indicators: int
    completed_step: int  # 0 where the call is not needed


class Link(NamedTuple):
    """FMU variables that are copied to or from places in the controllers' memory."""

    references: np.ndarray
    slots: np.ndarray
    scales: np.ndarray  # applied in the direction of the copy
    values: np.ndarray  # the FMU's side


class Continuous(NamedTuple):
    """The plant's states and the solver's work space."""

    x: np.ndarray
    change: np.ndarray  # of x over the last step
    midpoint: np.ndarray
    work: np.ndarray
    bounds: np.ndarray  # a state beyond its bound has diverged
    indicators: np.ndarray
    signs: np.ndarray  # whether each event indicator was positive
    flags: np.ndarray  # fmi2CompletedIntegratorStep's enterEventMode and terminateSimulation


class Factors(NamedTuple):
    """(I - h/2 J)^-1 as row operations on a vector, then exchanges, then a scaling."""

    targets: np.ndarray
    sources: np.ndarray
    weights: np.ndarray
    exchanges: np.ndarray  # a row for each pair of places; there are none unless a pivot was zero
    scales: np.ndarray


class Recorder(NamedTuple):
    """Samples are rows of `rows`: the time, then scaled slots of the controllers' memory."""

    every: int
    references: np.ndarray
    fetched: np.ndarray  # the part of memory that receives the FMU's variables
    slots: np.ndarray
    scales: np.ndarray
    rows: np.ndarray


@inlined
def _pass(function: int, fmi: Fmi, values: np.ndarray) -> int:
    return call(function, (fmi.instance, values.ctypes.data, values.size))  # type: ignore


@inlined
def _exchange(function: int, fmi: Fmi, references: np.ndarray, values: np.ndarray) -> int:
    arguments = (fmi.instance, references.ctypes.data, references.size, values.ctypes.data)
    return call(function, arguments)  # type: ignore


@inlined
def _place(fmi: Fmi, time: float, x: np.ndarray) -> int:
    status = call(fmi.set_time, (fmi.instance, time))  # type: ignore
    return status | _pass(fmi.set_states, fmi, x)


@inlined
def _crossed(state: Continuous) -> bool:
    crossed = False
    for k in range(state.indicators.size):
        crossed |= (state.indicators[k] > 0) != state.signs[k]
    return crossed


@inlined
def _eliminate(factors: Factors, work: np.ndarray) -> None:
    for k in range(factors.weights.size):
        work[factors.targets[k]] -= factors.weights[k] * work[factors.sources[k]]
    for k in range(factors.exchanges.shape[0]):
        first, second = factors.exchanges[k, 0], factors.exchanges[k, 1]
        work[first], work[second] = work[second], work[first]


@inlined
def _midpoint_step(fmi: Fmi, state: Continuous, factors: Factors, h: float) -> int:
    status = _pass(fmi.get_derivatives, fmi, state.work)
    for k in range(state.x.size):
        state.work[k] = h * state.work[k] - state.change[k]
    _eliminate(factors, state.work)
    for k in range(state.x.size):
        state.change[k] += factors.scales[k] * state.work[k]
    return status


@inlined
def _damped_step(fmi: Fmi, state: Continuous, factors: Factors, h: float) -> int:
    """Two half steps of backward Euler, which share the factors and stop stiff modes ringing."""
    status = 0
    for _ in range(2):
        status |= _pass(fmi.set_states, fmi, state.midpoint)
        status |= _pass(fmi.get_derivatives, fmi, state.work)
        _eliminate(factors, state.work)
        for k in range(state.x.size):
            state.midpoint[k] += 0.5 * h * factors.scales[k] * state.work[k]
    for k in range(state.x.size):
        state.change[k] = state.midpoint[k] - state.x[k]
    return status


@inlined
def _accept(state: Continuous, reach: float) -> bool:
    """Add the change and predict the next midpoint; False if a state has left its bounds."""
    inside = 0
    for k in range(state.x.size):
        x = state.x[k] + state.change[k]
        state.x[k] = x
        state.midpoint[k] = x + reach * state.change[k]
        inside += abs(x) < state.bounds[k]
    return inside == state.x.size


@inlined
def _reach(counters: np.ndarray) -> float:
    """The share of the last change that predicts the midpoint; after a switching, none does."""
    return 0.0 if counters[DAMPED_STEPS] else 0.5


@inlined
def _record(fmi: Fmi, recorder: Recorder, memory: np.ndarray, row: int, time: float) -> int:
    status = _exchange(fmi.get_real, fmi, recorder.references, recorder.fetched)
    recorder.rows[row, 0] = time
    for k in range(recorder.slots.size):
        recorder.rows[row, k + 1] = recorder.scales[k] * memory[recorder.slots[k]]
    return status


def advance(
    fmi: Fmi,
    measured: Link,
    commanded: Link,
    controls: Controls,
    state: Continuous,
    factors: Factors,
    recorder: Recorder,
    counters: np.ndarray,
    stop: int,
    h: float,
) -> int:
    """Take steps of `h` seconds until step `stop`, or until something needs Python."""
    x, midpoint, memory = state.x, state.midpoint, controls.memory
    for k in range(x.size):
        midpoint[k] = x[k] + _reach(counters) * state.change[k]
    watching = state.indicators.size > 0  # at least once, as inputs may have been set since
    until_sample = recorder.every - counters[STEP] % recorder.every
    while counters[STEP] < stop:
        time = (counters[STEP] + 0.5) * h
        damped = counters[DAMPED_STEPS] > 0
        status = _place(fmi, time, midpoint)
        status |= _exchange(fmi.get_real, fmi, measured.references, measured.values)
        if status > _FMI_WARNING:  # the FMU is left where it failed, to be asked why
            return PLANT_FAILED
        if watching and not damped:
            watching = counters[WATCHING] > 0
            status |= _pass(fmi.get_indicators, fmi, state.indicators)
            if status <= _FMI_WARNING and _crossed(state):
                return EVENT

        for k in range(measured.slots.size):
            memory[measured.slots[k]] = measured.scales[k] * measured.values[k]
        if not run_blocks(controls, time):
            return BLOCK_FAILED
        sound = integrate(controls, h)
        for k in range(commanded.slots.size):
            commanded.values[k] = commanded.scales[k] * memory[commanded.slots[k]]
        status |= _exchange(fmi.set_real, fmi, commanded.references, commanded.values)

        if damped:
            status |= _damped_step(fmi, state, factors, h)
            counters[DAMPED_STEPS] -= 1
        else:
            status |= _midpoint_step(fmi, state, factors, h)
        if status > _FMI_WARNING:
            return PLANT_FAILED if sound else DIVERGED
        sound &= _accept(state, _reach(counters))
        counters[STEP] += 1
        if not sound:
            return DIVERGED

        until_sample -= 1
        if until_sample == 0 or fmi.completed_step:
            status |= _place(fmi, counters[STEP] * h, x)
        if fmi.completed_step:
            flags = state.flags.ctypes.data
            status |= call(fmi.completed_step, (fmi.instance, 1, flags, flags + 4))  # type: ignore
        if until_sample == 0:
            until_sample = recorder.every
            status |= _record(fmi, recorder, memory, counters[ROWS], counters[STEP] * h)
            counters[ROWS] += status <= _FMI_WARNING
        if status > _FMI_WARNING:
            return PLANT_FAILED
        if state.flags[1]:
            return ENDED
        if state.flags[0]:
            return STEP_EVENT
        if counters[ROWS] == recorder.rows.shape[0]:
            return BUFFER_FULL
    return DONE


def compiled_advance(*arguments: Any) -> Callable[..., int]:
    """`advance` in machine code, for arguments of exactly these types and array layouts.

    It is called without Numba's check of the types, which takes as long as hundreds of steps.
    """
    types = tuple(map(numba.typeof, arguments))
    return _dispatcher(types).get_overload(types)


@functools.cache
def _dispatcher(types: tuple[Any, ...]) -> Any:
    sources = [Path(file).read_bytes() for file in (__file__, native.__file__, scheduler.__file__)]
    return cached(
        "loop",
        (sources, [kind.name for kind in types]),
        lambda cache: numba.njit([types], cache=cache, nogil=True, **OPTIONS)(advance),
    )
