"""Read the ports and parameters of an IEEE/CIGRE library."""

import ctypes
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fluxsync import _cigre as cigre
from fluxsync._errors import InputError
from fluxsync._hosting.binaries import PrivateLibrary
from fluxsync._hosting.interface import Interface, Variable, digest_of, with_keys
from fluxsync._scratch import Scratch
from fluxsync._text import printable

_NEEDED = ("Model_GetInfo", "Model_Initialize", "Model_Outputs")
_MOST = 100_000  # ports, parameters or elements; more is a structure that we have misread
_MANIFEST = '{"fluxsync":'


def decoded(text: bytes | None) -> str:
    """A C string of foreign code as one printable line."""
    try:
        words = (text or b"").decode()
    except UnicodeDecodeError:
        words = (text or b"").decode("cp1252", errors="replace")
    return " ".join(printable(words).split())


def load(content: bytes, path: Path, folder: Path) -> PrivateLibrary:
    """A copy of the library at `path`, loaded from an empty folder."""
    library = PrivateLibrary(content, folder / path.name, str(path), path.parent)
    if missing := library.missing(_NEEDED):
        library.unload()
        raise InputError(
            f"{path} does not export {missing}, which the IEEE/CIGRE interface asks for."
        )
    return library


def model_info(library: PrivateLibrary, path: Path) -> Any:
    info = library.call("Model_GetInfo", returns=ctypes.POINTER(cigre.ModelInfo))
    if not info:
        raise InputError(f"{path}: Model_GetInfo returns nothing.")
    return info.contents


def describe(content: bytes, path: Path) -> Interface:
    """Ask a copy of the library. That runs its code."""
    with Scratch() as folder:
        library = load(content, path, folder)
        try:
            return _interface(model_info(library, path), path, digest_of(content))
        finally:
            library.unload()


def _interface(info: Any, path: Path, digest: str) -> Interface:
    _check_counts(info, path)
    parameters = with_keys(_parameters(info.ParametersInfo[: info.NumParameters], path))
    outputs = _ports(info.OutputPortsInfo[: info.NumOutputPorts], path)
    general = (info.GeneralInformation or b"").decode(errors="replace")
    for_phasors = "it declares itself a model for phasor programs only, and is run all the same"
    return Interface(
        path=path,
        digest=digest,
        about={
            "name": decoded(info.ModelName),
            "version": decoded(info.ModelVersion),
            "maker": decoded(info.ModelCreator),
        },
        inputs=tuple(with_keys(_ports(info.InputPortsInfo[: info.NumInputPorts], path))),
        outputs=tuple(with_keys(outputs, parameters)),
        parameters=tuple(parameters),
        period=info.FixedStepBaseSampleTime,
        manifest=general if general.startswith(_MANIFEST) else "",
        notes=(for_phasors,) * (info.EMT_RMS_Mode == cigre.RMS),
    )


def _check_counts(info: Any, path: Path) -> None:
    version = ".".join(map(str, info.DLLInterfaceVersion))
    doubt = f"It may be written for another version of the interface; it gives {version}."
    for count, entries in (
        ("NumInputPorts", info.InputPortsInfo),
        ("NumOutputPorts", info.OutputPortsInfo),
        ("NumParameters", info.ParametersInfo),
    ):
        if not 0 <= (number := getattr(info, count)) <= _MOST * bool(entries):
            raise InputError(f"{path}: {count} is {number}, but it has no such list. {doubt}")
    for count in ("NumIntStates", "NumFloatStates", "NumDoubleStates"):
        if (number := getattr(info, count)) < 0:
            raise InputError(f"{path}: {count} is {number}. {doubt}")
    if not 1e-9 <= (period := info.FixedStepBaseSampleTime) < math.inf:
        raise InputError(f"{path}: its FixedStepBaseSampleTime is {period:g} s, which is no rate.")


def _members(entries: Sequence[Any], path: Path) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each entry with what ports and parameters share, as members of one C structure."""
    offset = 0
    for entry in entries:
        name, width = decoded(entry.Name), getattr(entry, "Width", 1)
        if entry.DataType not in cigre.DATA_TYPES:
            raise InputError(f"{path}: {name} has the unknown data type {entry.DataType}.")
        if not 0 <= width <= _MOST:
            raise InputError(f"{path}: {name} has a width of {width}.")
        size = ctypes.sizeof(cigre.DATA_TYPES[entry.DataType])
        offset += -offset % size
        places = tuple(range(offset, offset + size * max(width, 1), size))  # 0: it was left out
        offset += size * len(places)
        words = {"description": decoded(entry.Description), "unit": decoded(entry.Unit)}
        yield entry, {"name": name, "data_type": entry.DataType, "places": places, **words}


def _ports(entries: Sequence[Any], path: Path) -> list[Variable]:
    return [Variable(**shared) for _, shared in _members(entries, path)]


def _parameters(entries: Sequence[Any], path: Path) -> Iterator[Variable]:
    for entry, shared in _members(entries, path):
        code = entry.DataType
        if code == cigre.STRING:
            text = (entry.DefaultValue.of_type(code) or b"").decode(errors="surrogateescape")
            yield Variable(**shared, default=text, fixed=True)
            continue
        given = (
            each.of_type(code) for each in (entry.DefaultValue, entry.MinValue, entry.MaxValue)
        )
        # The shortest decimal of a 32-bit number is what its author wrote.
        default, low, high = (
            float(str(np.float32(each)) if code == cigre.REAL32 else each) for each in given
        )
        if not low <= high or low == high == 0:  # its author gave no range
            low, high = _range_of(code)
        yield Variable(**shared, default=default, low=low, high=high, fixed=bool(entry.FixedValue))


def _range_of(data_type: int) -> tuple[float, float]:
    if data_type == cigre.REAL64:
        return -math.inf, math.inf
    kind: Any = np.dtype(cigre.DATA_TYPES[data_type])
    limits: Any = np.finfo(kind) if data_type == cigre.REAL32 else np.iinfo(kind)
    return float(limits.min), float(limits.max)
