"""The loop and the tasks of its step in machine code, which need no plant to be compiled."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

from fluxsync._engine import implicit_step, kernel, native, packing, scheduler, vectors
from fluxsync._engine.implicit_step import Branches, Continuous, Factors, Half, Operations, Places
from fluxsync._engine.native import OPTIONS
from fluxsync._engine.packing import packed_type
from fluxsync._engine.second_core import Sharing
from fluxsync._numba_cache import cached

# Stand-ins with the types of a real plant's tables.
_REALS, _TABLE = np.zeros(1), np.zeros((1, 2))
_SLOTS, _PAIRS = np.zeros(1, np.uint32), np.zeros((1, 2), np.uint32)
_STATE = Continuous._make([*[_REALS] * 7, _REALS > 0, np.zeros(2, np.int32)])
_BRANCHES = Branches(_PAIRS, 0, _SLOTS, _TABLE, _SLOTS, _TABLE)
_OPERATIONS = Operations(_PAIRS.astype(np.int32), _SLOTS, _REALS)
_HALF = Half(Places._make([_PAIRS] * 4), _BRANCHES, _SLOTS, _OPERATIONS, _OPERATIONS)
_FACTORS = Factors((_HALF, _HALF), _OPERATIONS, _PAIRS, _REALS)


def compiled_advance(*arguments: Any) -> Callable[..., int]:
    """`advance` in machine code, for arguments of exactly these types and array layouts.

    It is called without Numba's check of the types, which takes as long as hundreds of steps.
    """
    types = tuple(map(numba.typeof, arguments))
    return _dispatcher(types).get_overload(types)


@functools.cache
def compiled_step_task() -> Any:
    data = numba.types.CPointer(packed_type(implicit_step.task_data(_STATE, _FACTORS, 0.0)[0]))
    signature = numba.int32(data, numba.intp)
    return cached(
        "step",
        loop_sources(),
        lambda cache: numba.cfunc(signature, cache=cache, **OPTIONS)(implicit_step.step_task),
        "the solver's step",
    )


def compile_ahead(controls: scheduler.Controls) -> None:
    """Compile both, which the engine then finds ready."""
    fmi, link = (
        kernel.Fmi._make([0] * len(kernel.Fmi._fields)),
        kernel.Link(_SLOTS, _SLOTS, _REALS, _REALS, _REALS, 0),
    )
    workers = kernel.Workers(compiled_step_task().address, 0, 0, Sharing())
    recorder = kernel.Recorder(1, _SLOTS, _REALS, _SLOTS, _REALS, _TABLE)
    plant = fmi, link, link, controls, _STATE
    compiled_advance(*plant, workers, recorder, np.zeros(1, np.int64), 0, 0.0)


@functools.cache
def _dispatcher(types: tuple[Any, ...]) -> Any:
    return cached(
        "loop",
        (loop_sources(), [kind.name for kind in types]),
        lambda cache: numba.njit([types], cache=cache, nogil=True, **OPTIONS)(kernel.advance),
        "the step loop",
    )


def loop_sources() -> list[bytes]:
    modules = implicit_step, kernel, native, packing, scheduler, vectors
    return [Path(str(module.__file__)).read_bytes() for module in modules]
