"""Tuples of arrays as plain words, for compiled code that is called by address.

An array becomes its address and its size. Numba's own arrays are several times as large, and a
function that takes dozens of them is slow to compile.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numba
import numpy as np


class Span(NamedTuple):
    """What stands for an array. `vectors.load` and `vectors.store` reach its elements."""

    data: Any
    size: int


class Packed:
    """The words of some nested tuples of arrays, integers and floats, at `address`."""

    def __init__(self, value: Any) -> None:
        self._value = value  # which keeps the arrays where they are
        self._words = np.array(list(_words(value)), np.int64)
        self.address = self._words.ctypes.data


def packed_type(value: Any) -> Any:
    """The type as which Numba reads those words."""
    if isinstance(value, np.ndarray):
        pointer = numba.types.CPointer(numba.from_dtype(value.dtype))
        return numba.types.NamedTuple((pointer, numba.int64), Span)
    if isinstance(value, tuple):
        return numba.types.BaseTuple.from_types(tuple(map(packed_type, value)), type(value))
    return numba.typeof(value)


def _words(value: Any) -> Iterator[int]:
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        yield from (value.ctypes.data, value.size)
    elif isinstance(value, tuple):
        for item in value:
            yield from _words(item)
    else:
        yield int(np.array(value).view(np.int64))
