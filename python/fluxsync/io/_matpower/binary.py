"""Read the fields of a MATPOWER case from a .mat file, up to MATLAB's format 7.3.

SciPy's loadmat is not used for the older formats, because a damaged file can crash the interpreter.
"""

import io
import struct
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fluxsync._errors import InputError
from fluxsync._text import excerpt, read_bytes
from fluxsync.io._matpower.values import MAX_CELLS, Matrix, Value

MAX_UNPACKED = 128 * 2**20  # bytes
_HEADER = 128  # bytes
_HDF5 = b"\x89HDF"  # follows a header of 512 bytes in format 7.3
# The codes of MATLAB's "MAT-File Format" for the types of data elements, and the classes of arrays.
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_ARRAY, _COMPRESSED, _UTF8, _UTF16, _UTF32 = 14, 15, 16, 17, 18
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)


def read_mat(path: Path) -> dict[str, Value]:
    """The fields by their names in lower case, from a struct or from separate variables."""
    data = read_bytes(path)
    try:
        variables = _from_hdf5(data) if data.startswith(_HDF5, 512) else _from_level_5(data)
    except Exception as error:  # a damaged file leads to many kinds, in h5py above all
        raise InputError(
            f"{path}: this cannot be read as a MATLAB .mat file ({excerpt(str(error), 100)}). "
            "Save it again with `save -v7`."
        ) from None
    structs = {name: v for name, v in variables.items() if isinstance(v, dict) and "bus" in v}
    if len(structs) > 1 and "mpc" not in structs:
        raise InputError(f"{path}: {' and '.join(structs)} are all cases; name one of them mpc.")
    fields = structs.get("mpc") or next(iter(structs.values()), variables)
    return {name: None if isinstance(value, dict) else value for name, value in fields.items()}


def _from_level_5(data: bytes) -> dict[str, Any]:
    order = {b"IM": "<", b"MI": ">"}.get(data[_HEADER - 2 : _HEADER])
    if order is None:
        raise ValueError("it does not start as one")
    variables, room = {}, MAX_UNPACKED
    for kind, content in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(content, room)
            room -= len(unpacked)
            if room <= 0:
                raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB")
            ((kind, content),) = _elements(memoryview(unpacked), order)
        if kind == _ARRAY:
            name, value = _array(content, order, 0)
            variables[name.lower()] = value
    return variables


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each data element. A short one shares its tag's eight bytes."""
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        kind, size, start = (
            (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, size, at + 8)
        )
        if start + size > len(data):
            raise ValueError("it is cut short")
        yield kind, data[start : start + size]
        at = start + size + (0 if kind == _COMPRESSED else (at - start - size) % 8)


def _array(data: memoryview, order: str, depth: int) -> tuple[str, Any]:
    """An array's name, and its value: a struct's dict, a matrix, a list of texts, or None."""

    def numbers(element: tuple[int, memoryview]) -> np.ndarray:
        kind, content = element
        return np.frombuffer(content, order + {**_NUMBERS, _UTF16: "u2", _UTF32: "u4"}[kind])

    if not data:
        return "", Matrix(np.zeros((0, 0)))
    parts = _elements(data, order)
    kind = int(numbers(next(parts))[0]) & 0xFF
    if kind not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
        return "", None
    shape, name = numbers(next(parts)).tolist(), bytes(next(parts)[1]).decode(errors="replace")
    if len(shape) != 2 or min(shape) < 0 or shape[0] * shape[1] > MAX_CELLS:
        return name, None
    if kind in _NUMERIC:
        real, *imaginary = map(numbers, parts)
        complex_valued = any(part.any() for part in imaginary)
        return name, None if complex_valued else _matrix(real.reshape(shape, order="F"))
    if kind == _CHAR:
        codes = next(parts, (_UTF8, data[:0]))
        text = (
            str(codes[1], "utf-8", "replace")
            if codes[0] == _UTF8
            else "".join(map(chr, numbers(codes)))
        )
        return name, [text[row :: shape[0]] for row in range(min(shape[0], len(text)))] or [""]
    if kind == _CELL and depth < 2:
        return name, _texts([_array(content, order, 2)[1] for _, content in parts])
    if kind == _STRUCT and depth == 0 and shape == [1, 1]:
        width, names = int(numbers(next(parts))[0]), bytes(next(parts)[1])
        fields = (names[at : at + width].split(b"\0")[0] for at in range(0, len(names), width))
        return name, {
            field.decode(errors="replace").lower(): _array(content, order, 1)[1]
            for field, (_, content) in zip(fields, parts, strict=True)
        }
    return name, None


def _texts(cells: list[Any]) -> list[str] | None:
    return [cell[0] for cell in cells] if all(isinstance(c, list) and c for c in cells) else None


def _matrix(array: np.ndarray) -> Matrix | None:
    if array.dtype.kind not in "biuf" or array.ndim > 2:
        return None
    return Matrix(np.atleast_2d(array).astype(float))


def _from_hdf5(data: bytes) -> dict[str, Any]:
    import h5py

    room = MAX_UNPACKED

    def members(group: Any, depth: int) -> Mapping[str, Any]:
        # Links and storage outside this file are not followed.
        inside = (n for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink))
        return {name.lower(): read(group[name], depth) for name in inside if name[0] != "#"}

    def read(item: Any, depth: int) -> Any:
        nonlocal room
        if isinstance(item, h5py.Group):
            return members(item, depth + 1) if depth == 0 else None
        if item.external or item.is_virtual or item.size > MAX_CELLS:
            return None
        room -= max(item.nbytes, 1024)
        if room <= 0:
            raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB")
        kind, empty = item.attrs.get("MATLAB_class"), item.attrs.get("MATLAB_empty")
        if kind in (b"char", "char"):
            return [
                "" if empty else item[()].astype("<u2").tobytes().decode("utf-16-le", "replace")
            ]
        if kind in (b"cell", "cell") and not empty:
            return _texts([read(item.file[r], 2) for r in item[()].ravel()]) if depth < 2 else None
        return _matrix(np.zeros((0, 0)) if empty else np.asarray(item[()]).T)  # stored by column

    with h5py.File(io.BytesIO(data), "r") as file:
        return dict(members(file, 0))
