"""Named fields over a flat array of doubles, the same for compiled and interpreted code."""

import functools
import math
import operator
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fluxsync._engine.whole_numbers import Integers
from fluxsync._validation import LARGEST_INTEGER
from fluxsync.control._arrays import Array, declared, labels, number_of

LANES = 4  # records in a tile
FAILURE = "_failure"  # the field of a user's `p` in which compiled code says where it has failed


class Field(NamedTuple):
    """A field of the record in a tile's first lane."""

    offset: int
    number: type  # float, int or complex
    shape: tuple[int, ...] = ()  # of an array

    @property
    def is_complex(self) -> bool:
        return self.number is complex

    @property
    def doubles(self) -> int:
        return math.prod(self.shape) * (1 + self.is_complex)


class Layout:
    """Where each field lies in a tile of records.

    A number takes a row of `LANES` slots, and a complex one two rows. An integer is stored as a
    double. The arrays follow the rows, and the elements of each lane's array lie together.
    `aliases` are further names of fields.
    """

    def __init__(self, fields: Mapping[str, Any], aliases: Mapping[str, str] = {}) -> None:
        kinds = {name: declared(kind, bare=complex) for name, kind in fields.items()}
        self.fields: dict[str, Field] = {}
        self.tile_size = 0
        for name in sorted(kinds, key=lambda name: isinstance(kinds[name], Array)):
            kind = kinds[name]
            shape = kind.shape if isinstance(kind, Array) else ()
            number = number_of(kind)
            if number is bool:
                number = int if shape else float
            self.fields[name] = Field(self.tile_size, number, shape)
            self.tile_size += LANES * self.fields[name].doubles
        self._own = dict(self.fields)
        self.size = self.tile_size // LANES
        self.fields |= {alias: self.fields[name] for alias, name in aliases.items()}
        members = {name: _member(name, field) for name, field in self.fields.items()}
        self._view = type("Record", (_View,), {"__slots__": (), **members})
        rateless = {name: _no_rate(name) for name in self.fields.keys() - self.with_rates.keys()}
        self._rates_view = type("Record", (_View,), {"__slots__": (), **members, **rateless})

    @property
    def with_rates(self) -> dict[str, Field]:
        """The fields that a record of rates has."""
        return {name: field for name, field in self.fields.items() if field.number is not int}

    @functools.cached_property
    def names(self) -> list[str]:
        """For each double of a record, the number or the element to which it belongs."""
        return [
            element
            for name, field in self._own.items()
            for element in labels(name, field.shape, False)
            for _ in range(1 + field.is_complex)
        ]

    def labels(self, name: str) -> list[str]:
        """A name for each double of a field, such as `z.real` or `taps[0]`."""
        return labels(name, self.fields[name].shape, self.fields[name].is_complex)

    def offset(self, name: str, imaginary: bool = False) -> int:
        """How far a number lies from the start of its record."""
        return self.fields[name].offset + LANES * imaginary

    def slot(self, name: str, start: int, position: Any = 0) -> Any:
        """The slot of one of a field's doubles, in the record at `start`."""
        field = self.fields[name]
        if field.shape:
            return start + field.offset + start % LANES * (field.doubles - 1) + position
        return start + field.offset + LANES * position

    def slots_of(self, name: str, start: int) -> np.ndarray:
        """The slot of each of a field's `labels` in the record at `start`."""
        return self.slot(name, start, np.arange(self.fields[name].doubles))

    def slots(self, start: int) -> np.ndarray:
        """The slot of each of the `names` in the record at `start`."""
        arrays = [self.slots_of(name, start) for name in self._arrays]
        rows = start + LANES * np.arange(self.size - sum(map(len, arrays)))
        return np.concatenate([rows, *arrays]) if arrays else rows

    @functools.cached_property
    def _arrays(self) -> list[str]:
        return [name for name, field in self._own.items() if field.shape]

    def copy(self, source: np.ndarray, start: int, target: np.ndarray, to: int) -> None:
        """Copy the record at `source[start]` to `target[to]`."""
        target[self.slots(to)] = source[self.slots(start)]

    def room(self, count: int) -> int:
        """The slots that so many records take."""
        return -(-count // LANES) * self.tile_size

    def start_of(self, number: int) -> int:
        """Where a record starts, after the first of its kind."""
        return number // LANES * self.tile_size + number % LANES

    def view(self, memory: np.ndarray, start: int) -> Any:
        """An object whose attributes are the fields of the record at `memory[start]`."""
        return self._view(memory[start:].data, start % LANES)

    def rates_view(self, memory: np.ndarray, start: int) -> Any:
        """The same for a record of rates, which refuses those of integers."""
        return self._rates_view(memory[start:].data, start % LANES)


def aligned_zeros(size: int) -> np.ndarray:
    """Doubles that start at a cache line, so that no row straddles two."""
    raw = np.zeros(size + 8)
    first = -raw.ctypes.data % 64 // 8
    return raw[first : first + size]


class _View:
    __slots__ = ("_arrays", "_doubles", "_lane")

    def __init__(self, doubles: Any, lane: int) -> None:
        self._doubles, self._lane = doubles, lane
        self._arrays: dict[str, np.ndarray] = {}

    def __repr__(self) -> str:
        names = (name for name in vars(type(self)) if not name.startswith("_"))
        shown = (f"{name}={getattr(self, name)}" for name in names if hasattr(self, name))
        return f"Record({', '.join(shown)})"


def _no_rate(name: str) -> property:
    def refuse(view: _View, value: object = None) -> None:
        raise AttributeError(without_rate(name))

    return property(refuse, refuse)


def _member(name: str, field: Field) -> property:
    if field.shape:
        return _array_member(name, field)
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

    def get_integer(view: _View) -> int:
        return int(view._doubles[offset])

    def set_integer(view: _View, value: int) -> None:
        try:
            whole = int(value) if isinstance(value, np.bool) else operator.index(value)
        except TypeError:
            raise TypeError(not_an_integer(name, repr(value))) from None
        if abs(whole) > LARGEST_INTEGER:
            raise OverflowError(f"{name} must stay within 2**53, and cannot hold {whole}")
        view._doubles[offset] = whole

    if field.number is int:
        return property(get_integer, set_integer)
    return property(get_complex, set_complex) if field.is_complex else property(get_real, set_real)


def without_rate(name: str) -> str:
    return f"{name} is an integer, and has no rate; assign to the state itself"


def not_an_integer(name: str, given: str) -> str:
    return f"{name} is an int, and cannot hold {given}; use int() or round()"


def _array_member(name: str, field: Field) -> property:
    def get(view: _View) -> np.ndarray:
        if (array := view._arrays.get(name)) is None:
            first = field.offset + view._lane * (field.doubles - 1)
            doubles = np.asarray(view._doubles)[first : first + field.doubles]
            array = doubles.view(complex if field.is_complex else float).reshape(field.shape)
            view._arrays[name] = array = Integers.over(array) if field.number is int else array
        return array.refreshed() if isinstance(array, Integers) else array

    def put(view: _View, value: Any) -> None:
        given, array = np.asarray(value), get(view)
        if not given.size and not array.size:
            return
        if not np.can_cast(given.dtype, array.dtype, "same_kind"):
            raise TypeError(f"{name} holds {field.number.__name__}s, and cannot take {given.dtype}")
        try:
            array[...] = given
        except ValueError:
            raise ValueError(f"{name} has the shape {field.shape}, not {given.shape}") from None

    return property(get, put)
