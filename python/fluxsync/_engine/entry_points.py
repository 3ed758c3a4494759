"""Give a block's `step` a C entry point: compiled by Numba, or calling back into Python."""

import ctypes
import functools
import inspect
import marshal
from collections.abc import Callable, Sequence
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from fluxsync._numba_cache import cached
from fluxsync.control._sources import PREFIX

# Fused multiply-adds are allowed, but nothing that would hide a NaN.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 4)


class InterpretedEntry:
    """Runs `step` in Python on the given records. What it raises is kept in `error`."""

    def __init__(self, step: Callable[..., object], records: Sequence[Any]) -> None:
        self.error: BaseException | None = None

        def enter(*addresses: int) -> int:
            try:
                step(*records)
            except BaseException as error:  # nothing may unwind through the compiled loop
                self.error = error
                return 1
            return 0

        self._callback = _CALLBACK(enter)
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value


@functools.cache
def compiled_entry(
    step: FunctionType, unit: np.dtype, parameters: np.dtype, states: np.dtype
) -> Any:
    """Compile `step`, and the plain functions that it calls, for these record types."""
    functions: dict[FunctionType, None] = {}
    constants: list[object] = []
    _gather(step, functions, constants)
    for function in functions:
        _make_compilable(function)

    def block(unit: Any, p: Any, x: Any, dx: Any) -> int:
        try:
            step(unit, p, x, dx)
        except Exception:
            return 1
        return 0

    sources = list(dict.fromkeys(_version(function) for function in functions))
    records = [numba.from_dtype(dtype) for dtype in (unit, parameters, states, states)]
    return cached(
        "block",
        (sources, constants, unit, parameters, states, _OPTIONS),
        lambda cache: numba.cfunc(numba.int32(*records), cache=cache, **_OPTIONS)(block),
    )


@functools.cache
def _make_compilable(function: FunctionType) -> None:
    register_jitable(forceinline=True, **_OPTIONS)(function)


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
            package = (value.__module__ or "").partition(".")[0]
            if value not in found and package not in ("numpy", "numba", "random"):
                _gather(value, found, constants)
        elif isinstance(value, np.ndarray | np.generic):
            constants.append(value.tolist())
        elif isinstance(value, int | float | complex | str):
            constants.append(value)


def _names(code: CodeType) -> list[str]:
    inner = (name for item in code.co_consts if isinstance(item, CodeType) for name in _names(item))
    return [*code.co_names, *inner]
