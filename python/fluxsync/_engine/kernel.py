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
from numba.extending import register_jitable

from fluxsync._engine import native
from fluxsync._engine.native import call
from fluxsync._numba_cache import cached

# Why the loop returned.
DONE, BUFFER_FULL, EVENT, STEP_EVENT, DIVERGED, PLANT_FAILED, BLOCK_FAILED, ENDED = range(8)
# The places in `counters`. WATCHING is 1 while event indicators must be read in every step.
STEP, ROWS, DAMPED_STEPS, FAILED_BLOCK, WATCHING = range(5)

_FMI_WARNING = 1
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_inlined = register_jitable(forceinline=True, **_OPTIONS)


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


class Controls(NamedTuple):
    """The controllers. `states` and `rates` are parts of `memory`."""

    memory: np.ndarray
    blocks: np.ndarray  # a row each: the addresses of its function and of its four records
    clocks: np.ndarray  # slots that receive the time
    positive: np.ndarray  # slots whose fall to zero ends the run
    states: np.ndarray
    rates: np.ndarray
    last_rates: np.ndarray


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


@_inlined
def _pass(function: int, fmi: Fmi, values: np.ndarray) -> int:
    return call(function, (fmi.instance, values.ctypes.data, values.size))  # type: ignore


@_inlined
def _exchange(function: int, fmi: Fmi, references: np.ndarray, values: np.ndarray) -> int:
    arguments = (fmi.instance, references.ctypes.data, references.size, values.ctypes.data)
    return call(function, arguments)  # type: ignore


@_inlined
def _place(fmi: Fmi, time: float, x: np.ndarray) -> int:
    status = call(fmi.set_time, (fmi.instance, time))  # type: ignore
    return status | _pass(fmi.set_states, fmi, x)


@_inlined
def _crossed(state: Continuous) -> bool:
    crossed = False
    for k in range(state.indicators.size):
        crossed |= (state.indicators[k] > 0) != state.signs[k]
    return crossed


@_inlined
def _run_blocks(controls: Controls, time: float) -> int:
    """Return the row of a block that failed, or -1."""
    for slot in controls.clocks:
        controls.memory[slot] = time
    table = controls.blocks
    for k in range(table.shape[0]):
        if call(table[k, 0], (table[k, 1], table[k, 2], table[k, 3], table[k, 4])):  # type: ignore
            return k
    return -1


@_inlined
def _integrate_controls(controls: Controls, h: float) -> bool:
    """Take the controllers' states to the next midpoint by Adams-Bashforth; False on a NaN."""
    sound = True
    for k in range(controls.states.size):
        controls.states[k] += h * (1.5 * controls.rates[k] - 0.5 * controls.last_rates[k])
        controls.last_rates[k] = controls.rates[k]
        controls.rates[k] = 0.0
        sound &= abs(controls.states[k]) < 1e100
    for slot in controls.positive:
        sound &= controls.memory[slot] > 0
    return sound


@_inlined
def _eliminate(factors: Factors, work: np.ndarray) -> None:
    for k in range(factors.weights.size):
        work[factors.targets[k]] -= factors.weights[k] * work[factors.sources[k]]
    for k in range(factors.exchanges.shape[0]):
        first, second = factors.exchanges[k, 0], factors.exchanges[k, 1]
        work[first], work[second] = work[second], work[first]


@_inlined
def _midpoint_step(fmi: Fmi, state: Continuous, factors: Factors, h: float) -> int:
    status = _pass(fmi.get_derivatives, fmi, state.work)
    for k in range(state.x.size):
        state.work[k] = h * state.work[k] - state.change[k]
    _eliminate(factors, state.work)
    for k in range(state.x.size):
        state.change[k] += factors.scales[k] * state.work[k]
    return status


@_inlined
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


@_inlined
def _accept(state: Continuous, reach: float) -> bool:
    """Add the change and predict the next midpoint; False if a state has left its bounds."""
    inside = 0
    for k in range(state.x.size):
        x = state.x[k] + state.change[k]
        state.x[k] = x
        state.midpoint[k] = x + reach * state.change[k]
        inside += abs(x) < state.bounds[k]
    return inside == state.x.size


@_inlined
def _reach(counters: np.ndarray) -> float:
    """The share of the last change that predicts the midpoint; after a switching, none does."""
    return 0.0 if counters[DAMPED_STEPS] else 0.5


@_inlined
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
        counters[FAILED_BLOCK] = _run_blocks(controls, time)
        if counters[FAILED_BLOCK] >= 0:
            return BLOCK_FAILED
        sound = _integrate_controls(controls, h)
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
    sources = [Path(file).read_bytes() for file in (__file__, native.__file__)]
    return cached(
        "loop",
        (sources, [kind.name for kind in types]),
        lambda cache: numba.njit([types], cache=cache, nogil=True, **_OPTIONS)(advance),
    )
