"""Named fields over a flat array of doubles, the same for compiled and interpreted code."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np


class Layout:
    """Where each field lies: a complex value takes two doubles, any other one.

    A field of type `Annotated[np.ndarray, Len(n, n)]` holds `n` complex values.
    """

    def __init__(self, fields: Mapping[str, Any]) -> None:
        formats = [(name, _format(kind)) for name, kind in fields.items()]
        self.dtype = np.dtype(formats or [("_unused", _format(float))])
        self.size = self.dtype.itemsize // 8
        self.names = [name for name, code in formats for _ in range(code.itemsize // 8)]
        members = {name: _field(name, self.offset(name), code) for name, code in formats}
        self._view = type("Record", (_View,), {"__slots__": (), **members})

    def offset(self, name: str) -> int:
        return self.names.index(name)

    def view(self, memory: np.ndarray, start: int) -> Any:
        """An object whose attributes are the fields of the record at `memory[start]`."""
        return self._view(memory[start : start + self.size].data)


class _View:
    __slots__ = ("_doubles",)

    def __init__(self, doubles: Any) -> None:
        self._doubles = doubles

    def __repr__(self) -> str:
        names = (name for name, member in vars(type(self)).items() if isinstance(member, property))
        return "Record(" + ", ".join(f"{name}={getattr(self, name)}" for name in names) + ")"


def _format(kind: Any) -> np.dtype:
    if get_args(kind)[:1] == (np.ndarray,):
        return np.dtype(("c16", (get_args(kind)[1].max_length,)))
    return np.dtype("c16" if kind is complex else "f8")


def _field(name: str, offset: int, code: np.dtype) -> property:
    def get_real(view: _View) -> float:
        return view._doubles[offset]

    def set_real(view: _View, value: float) -> None:
        try:
            if isinstance(value, complex):  # NumPy's would lose its imaginary part, and only warn
                raise TypeError
            view._doubles[offset] = value
        except TypeError:
            raise TypeError(f"{name} is a float, and cannot hold {value!r}") from None

    def get_complex(view: _View) -> complex:
        return complex(view._doubles[offset], view._doubles[offset + 1])

    def set_complex(view: _View, value: complex) -> None:
        view._doubles[offset], view._doubles[offset + 1] = value.real, value.imag

    def get_array(view: _View) -> np.ndarray:
        return np.frombuffer(view._doubles, complex, code.shape[0], 8 * offset)

    if code.shape:
        return property(get_array)
    return property(get_complex, set_complex) if code.kind == "c" else property(get_real, set_real)
