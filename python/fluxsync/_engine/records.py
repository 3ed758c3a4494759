"""Named fields over a flat array of doubles, the same for compiled and interpreted code."""

from collections.abc import Mapping
from typing import Any, NamedTuple, get_args

import numpy as np

LANES = 4  # records in a tile


class Field(NamedTuple):
    """A field of the record in a tile's first lane."""

    offset: int
    is_complex: bool
    length: int = 0  # of an array

    @property
    def doubles(self) -> int:
        return max(self.length, 1) * (1 + self.is_complex)


class Layout:
    """Where each field lies in a tile of records.

    A number takes a row of `LANES` slots, and a complex one two rows. A field of type
    `Annotated[np.ndarray, Len(n, n)]` holds `n` complex values, which lie together after the rows.
    `aliases` are further names of fields.
    """

    def __init__(self, fields: Mapping[str, Any], aliases: Mapping[str, str] = {}) -> None:
        self.fields: dict[str, Field] = {}
        self.names: list[str] = []  # of each row
        self.tile_size = 0
        for name in sorted(fields, key=lambda name: _length(fields[name]) > 0):
            length = _length(fields[name])
            field = Field(self.tile_size, fields[name] is complex or length > 0, length)
            self.fields[name] = field
            self.names += [] if length else [name] * field.doubles
            self.tile_size += LANES * field.doubles
        self.size = len(self.names)
        self.fields |= {alias: self.fields[name] for alias, name in aliases.items()}
        members = {name: _member(name, field) for name, field in self.fields.items()}
        self._view = type("Record", (_View,), {"__slots__": (), **members})

    def offset(self, name: str, imaginary: bool = False) -> int:
        """How far a number lies from the start of its record."""
        return self.fields[name].offset + LANES * imaginary

    def slots(self, start: int) -> np.ndarray:
        """The slot of each of the `names` in the record at `start`."""
        return start + LANES * np.arange(self.size)

    def copy(self, source: np.ndarray, start: int, target: np.ndarray, to: int) -> None:
        """Copy the record at `source[start]` to `target[to]`."""
        target[self.slots(to)] = source[self.slots(start)]
        for name in (name for name, field in self.fields.items() if field.length):
            getattr(self.view(target, to), name)[:] = getattr(self.view(source, start), name)

    def room(self, count: int) -> int:
        """The slots that so many records take."""
        return -(-count // LANES) * self.tile_size

    def start_of(self, number: int) -> int:
        """Where a record starts, after the first of its kind."""
        return number // LANES * self.tile_size + number % LANES

    def view(self, memory: np.ndarray, start: int) -> Any:
        """An object whose attributes are the fields of the record at `memory[start]`."""
        return self._view(memory[start:].data, start % LANES)


def aligned_zeros(size: int) -> np.ndarray:
    """Doubles that start at a cache line, so that no row straddles two."""
    raw = np.zeros(size + 8)
    first = -raw.ctypes.data % 64 // 8
    return raw[first : first + size]


class _View:
    __slots__ = ("_doubles", "_lane")

    def __init__(self, doubles: Any, lane: int) -> None:
        self._doubles, self._lane = doubles, lane

    def __repr__(self) -> str:
        names = (name for name in vars(type(self)) if not name.startswith("_"))
        return "Record(" + ", ".join(f"{name}={getattr(self, name)}" for name in names) + ")"


def _length(kind: Any) -> int:
    return get_args(kind)[1].max_length if get_args(kind)[:1] == (np.ndarray,) else 0


def _member(name: str, field: Field) -> property:
    offset, imaginary = field.offset, field.offset + LANES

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
        return complex(view._doubles[offset], view._doubles[imaginary])

    def set_complex(view: _View, value: complex) -> None:
        view._doubles[offset], view._doubles[imaginary] = value.real, value.imag

    def get_array(view: _View) -> np.ndarray:
        first = offset + view._lane * (field.doubles - 1)
        return np.frombuffer(view._doubles, complex, field.length, 8 * first)

    if field.length:
        return property(get_array)
    return property(get_complex, set_complex) if field.is_complex else property(get_real, set_real)
