"""Named tuples as C structs, in which every member is a word of 8 bytes, or a struct of words.

An array, a list or a text becomes its address `at` and its `count`, as in `_engine.packing`.
"""

from collections.abc import Iterator
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np

_NUMBERS = {int: "int64_t", float: "double"}
_ELEMENTS = {np.float64: "double"} | {
    kind: f"{kind.__name__}_t" for kind in (np.int32, np.int64, np.uint8, np.uint32)
}


def declarations(*records: type) -> str:
    """The typedefs of these records, each after those of its members."""
    done: dict[type, str] = {}
    for record in records:
        _declare(record, done)
    return "".join(done.values())


def _declare(record: type, done: dict[type, str]) -> str:
    if record not in done:
        lines = [f"    {_c_type(kind, done)}{name};\n" for name, kind in _members(record).items()]
        done[record] = f"typedef struct {{\n{''.join(lines)}}} {record.__name__};\n"
    return record.__name__


def _members(record: type) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


def _c_type(kind: Any, done: dict[type, str]) -> str:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return str(arguments[1])
    if kind in _NUMBERS:
        return f"{_NUMBERS[kind]} "
    if origin is list:
        element = _declare(arguments[0], done)
    elif kind is str or kind is np.ndarray:
        element = "char" if kind is str else "void"
    elif origin is not None:
        element = _ELEMENTS[_element(kind)]
    else:
        return f"{_declare(kind, done)} "
    return f"struct {{ {element} *at; int64_t count; }} "


def _element(array: Any) -> Any:
    last = get_args(array)[-1]
    return (get_args(last) or (last,))[0]


class Packer:
    """Packs records into arrays of words. It keeps all `arrays` at which those words point."""

    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []
        self._members: dict[type, list[Any]] = {}

    def address(self, record: tuple[Any, ...]) -> int:
        """That of the record as a C struct."""
        return self._kept(np.array(list(self._words(record, type(record))), np.int64))

    def address_for_numba(self, value: tuple[Any, ...]) -> int:
        """That of nested tuples of numbers and arrays, laid out as Numba has them."""
        return self._kept(np.array(list(self._numba_words(value)), np.int64))

    def _kept(self, array: np.ndarray) -> int:
        assert array.flags.c_contiguous
        self.arrays.append(array)
        return array.ctypes.data

    def _words(self, value: Any, kind: Any) -> Iterator[int]:
        origin = get_origin(kind)
        if kind is float:
            yield _bits(value)
        elif kind is int or origin is Annotated:
            yield int(value)
        elif kind is str:
            text = value.encode(errors="replace").replace(b"\0", b" ") + b"\0"
            yield from (self._kept(np.frombuffer(text, np.uint8)), len(text))
        elif origin is list:
            words = [word for item in value for word in self._words(item, get_args(kind)[0])]
            yield from (self._kept(np.array(words, np.int64)), len(value))
        elif kind is np.ndarray or origin is not None:
            array = value if kind is np.ndarray else np.asarray(value, _element(kind))
            yield from (self._kept(array), array.size)
        else:
            if kind not in self._members:
                self._members[kind] = list(_members(kind).values())
            for item, member in zip(value, self._members[kind], strict=True):
                yield from self._words(item, member)

    def _numba_words(self, value: Any) -> Iterator[int]:
        if isinstance(value, np.ndarray):
            yield from (0, 0, value.size, value.itemsize, self._kept(value))  # it has no owner
            yield from (*value.shape, *value.strides)
        elif isinstance(value, tuple):
            for item in value:
                yield from self._numba_words(item)
        else:
            assert not isinstance(value, bool)  # which would take less than a word
            yield _bits(value) if isinstance(value, float) else value


def _bits(number: float) -> int:
    return int(np.float64(number).view(np.int64))
