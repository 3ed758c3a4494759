"""Give a block's `step` a C entry point: compiled by Numba, or calling back into Python."""

import ctypes
import functools
import hashlib
import inspect
import marshal
from collections.abc import Callable, Sequence
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from fluxsync._engine import failure_lines, lanes, trigonometry
from fluxsync._engine.records import Layout
from fluxsync._numba_cache import cached
from fluxsync.control._reach import package
from fluxsync.control._sources import PREFIX

_ALWAYS_USED: Any = (
    lanes.over_devices,
    trigonometry.series,
    failure_lines.failures_of,
)
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 5)


class InterpretedEntry:
    """Runs `step` in Python on each device's records. What it raises is kept in `error`."""

    def __init__(self, step: Callable[..., object], devices: Sequence[Sequence[Any]]) -> None:
        self.error: BaseException | None = None

        def enter(*addresses: int) -> int:
            number = 1
            try:
                for number, records in enumerate(devices, 1):  # noqa: B007
                    step(*records)
            except BaseException as error:  # nothing may unwind through the compiled loop
                self.error = error
                return number
            return 0

        self._callback = _CALLBACK(enter)
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value


def compiled_entry(
    step: Callable[..., object], unit: Layout, parameters: Layout, states: Layout
) -> Any:
    """`step` as `int f(unit, p, x, dx, count)`, which is described in `lanes.over_devices`."""
    records = map(lanes.Record, (unit, parameters, states))
    return _compiled(step, *records, lanes.Record(states, of_rates=True))


def failures(step: Any) -> dict[int, str]:
    """For each code that a user's compiled `step` may leave in `p`, what has failed and where."""
    functions: dict[FunctionType, None] = {}
    _gather(step, functions, [])
    checked = (function for function in functions if not _is_built_in(function))
    return {code: words for each in checked for code, words in failure_lines.failures_of(each)}


@functools.cache
def _compiled(step: FunctionType, *records: lanes.Record) -> Any:
    """Compile `step`, and the plain functions that it calls, for these record types."""
    functions: dict[FunctionType, None] = {}
    constants: list[object] = []
    _gather(step, functions, constants)
    for function in functions.keys() - {trigonometry.unit_vector}:
        _make_compilable(function)

    block = lanes.over_devices(step)
    sources = list(dict.fromkeys(map(_version, [*functions, *_ALWAYS_USED])))
    contents = (sources, constants, [record.name for record in records])
    # Machine code is found by its name, which blocks with equal records would otherwise share.
    block.__qualname__ += hashlib.sha256(repr(contents).encode()).hexdigest()[:16]
    signature = numba.int32(*records, numba.intp)
    return cached(
        "block",
        contents,
        lambda cache: numba.cfunc(signature, cache=cache, **lanes.OPTIONS)(block),
        f"the control block in {Path(inspect.getfile(step)).name}",
    )


@functools.cache
def _make_compilable(function: FunctionType) -> None:
    checks = {} if _is_built_in(function) else failure_lines.CHECKED
    register_jitable(forceinline=True, **lanes.OPTIONS, **checks)(function)


def _is_built_in(function: FunctionType) -> bool:
    return package(function) == "fluxsync"


def _version(function: FunctionType) -> str | bytes:
    """What changes whenever a function's source does."""
    file = Path(inspect.getfile(function))
    if (function.__module__ or "").startswith(PREFIX):
        return function.__module__  # a digest of the text that ran, whatever the file holds by now
    return file.read_bytes() if file.is_file() else marshal.dumps(function.__code__)


def _gather(
    function: FunctionType, found: dict[FunctionType, None], constants: list[object]
) -> None:
    """Collect the plain functions and the constants that `function` reaches by name."""
    found[function] = None
    names = _names(function.__code__)
    values = [function.__globals__.get(name) for name in names]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    values += function.__defaults__ or ()
    modules = set()
    for value in values:  # which grows meanwhile
        if isinstance(value, ModuleType) and value not in modules:
            modules.add(value)
            values += [vars(value).get(name) for name in names]
        elif isinstance(value, tuple):
            constants.append(len(value))
            values += value
        elif isinstance(value, FunctionType):
            if value not in found and package(value) not in ("numpy", "numba", "random"):
                _gather(value, found, constants)
        elif isinstance(value, np.ndarray | np.generic):
            constants.append(value.tolist())
        elif isinstance(value, int | float | complex | str):
            constants.append(value)


def _names(code: CodeType) -> list[str]:
    inner = (name for item in code.co_consts if isinstance(item, CodeType) for name in _names(item))
    return [*code.co_names, *inner]
