"""Write a result in the formats that other tools read."""

import os
import re
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from fluxsync._errors import InputError, note, unknown
from fluxsync._interrupts import interruptible
from fluxsync.results._formats.comtrade import data_file_of
from fluxsync.results._formats.comtrade_channels import fault_spans
from fluxsync.results._parts import matching, parts_of
from fluxsync.results._reader import Result, UnknownSignalError, open_result

_FORMATS = ("csv", "mat", "comtrade")
_BY_SUFFIX = {".csv": "csv", ".mat": "mat", ".cfg": "comtrade", ".dat": "comtrade"}


def export(
    result: Result | str | os.PathLike[str],
    out: str | os.PathLike[str],
    format: str | None = None,
    signals: str | Iterable[str] | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write the waveforms of a run as CSV, MATLAB or COMTRADE, and return the files written.

    A record that aliases, or that COMTRADE cannot give in kV and A, raises a warning.

    Args:
        result: A result, its file, or the run directory.
        out: The file to write. COMTRADE gives a .cfg and a .dat file of that name.
        format: "csv", "mat" or "comtrade"; by default the suffix of `out` decides.
        signals: Names, or patterns such as "wpg1.*"; by default all. Time is always written.
        overwrite: Replace files that exist.
    """
    source = result if isinstance(result, Result) else open_result(result)
    path = Path(out)
    if os.path.isdir(path):
        raise InputError(f"{path} is a directory; give the name of the file to write")
    format = _choose_format(path, format)
    offered = [*source.signals, *(fault_spans(source) if format == "comtrade" else ())]
    names = _select(offered, signals)
    files = _comtrade_pair(path) if format == "comtrade" else [path]
    for file in files:
        if os.path.exists(file) and os.path.exists(source.path) and file.samefile(source.path):
            raise InputError(f"{file} is the result being exported; choose another name")
    writer = import_module(f"fluxsync.results._formats.{format}")
    with interruptible():
        writer.write(source, names, files[0], overwrite)
    for text in source.metadata.get("notes", ()):
        if re.search(r"\balias", text, re.IGNORECASE):
            note(text)
    return files


def _choose_format(out: Path, format: str | None) -> str:
    suffix = out.suffix.lower()
    implied = _BY_SUFFIX.get(suffix)
    if format is None:
        if implied is None:
            raise InputError(
                f"cannot tell the format from the name {out.name!r}; end it in .csv, .mat or .cfg, "
                "or pass --format (format= in Python)"
            )
        return implied
    chosen = format.lower()
    if chosen not in _FORMATS:
        raise InputError(unknown("format", format, _FORMATS))
    if implied not in (None, chosen) and suffix != ".dat":  # many kinds of file are called .dat
        raise InputError(f"the format is {chosen}, but {out.name!r} names a {implied} file")
    return chosen


def _comtrade_pair(out: Path) -> list[Path]:
    if _BY_SUFFIX.get(out.suffix.lower()) == "comtrade":
        cfg = out.with_suffix(".CFG" if out.suffix.isupper() else ".cfg")
    else:
        cfg = out.with_name(f"{out.name}.cfg")
    return [cfg, data_file_of(cfg)]


def _select(recorded: list[str], patterns: str | Iterable[str] | None) -> list[str]:
    """The signals that match, each once, in the order asked for."""
    if patterns is None:
        return recorded
    chosen: list[str] = []
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        # An exact name comes first, since a name may itself hold brackets.
        exact = pattern in recorded or pattern == "time"
        found = (
            [pattern] if exact else matching(recorded, pattern) or [*parts_of(pattern, recorded)]
        )
        if not found:
            raise UnknownSignalError(unknown("signal", pattern, recorded))
        chosen += found
    if not chosen:
        raise InputError("the list of signals is empty; leave it out to export all of them")
    return [name for name in dict.fromkeys(chosen) if name != "time"]
