"""Compile a function that the scheduler calls as it calls a block: with four addresses and a count.

Only a run that needs such a function has a row for it, so no other run pays for it.
"""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

from fluxsync._engine import native
from fluxsync._numba_cache import cached

DOUBLES = numba.types.CPointer(numba.float64)
INTEGERS = numba.types.CPointer(numba.int64)


def address(array: np.ndarray) -> int:
    return array.ctypes.data


@functools.cache
def compiled_helper(function: Callable[..., int], *pointers: Any) -> Any:
    sources = [Path(inspect.getfile(each)).read_bytes() for each in (function, native)]
    signature = numba.int32(*pointers, numba.intp)
    return cached(
        "helper",
        (sources, function.__name__),
        lambda cache: numba.cfunc(signature, cache=cache, error_model="numpy")(function),
    )
