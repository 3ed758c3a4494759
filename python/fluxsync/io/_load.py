"""Find a case by name or path, and hand it to the reader for its format."""

import os
import re
from pathlib import Path

from fluxsync._errors import InputError, unknown
from fluxsync._text import excerpt, locate
from fluxsync.grid._case import Case
from fluxsync.io._draft import Draft, finish
from fluxsync.io._matpower import read_matpower
from fluxsync.io._psse import read_psse
from fluxsync.io._python import checked_case
from fluxsync.io._toml import read_toml_case

CaseSource = str | os.PathLike[str] | Case

_BUILTIN = Path(__file__).with_name("builtin")
_READERS = {".m": read_matpower, ".mat": read_matpower, ".raw": read_psse, ".rawx": read_psse}
IMPORTED_SUFFIXES = tuple(_READERS)
_SUFFIXES = (".toml", *IMPORTED_SUFFIXES)
_MAX_BASES = 16


def builtin_cases() -> list[str]:
    """List the names of the cases that ship with fluxsync."""
    return sorted(path.stem for path in _BUILTIN.glob("*.toml"))


def load_case(
    case: CaseSource,
    *,
    folder: str | os.PathLike[str] | None = None,
    reactive_limits: bool = False,
) -> Case:
    """Read, check and tidy a case. Its `notes` name whatever was left out or approximated.

    Args:
        case: A built-in name; a .toml, .m, .mat, .raw or .rawx file; or a `Case`, of which a
            checked copy is returned.
        folder: Where a relative path starts; by default in the working directory.
        reactive_limits: Whether the case will be solved with its Mvar limits. The ratings and the
            constant-current loads of a MATPOWER or PSS/E file depend on the power flow.
    """
    if isinstance(case, Case):
        return checked_case(case, reactive_limits)
    if not isinstance(case, str | os.PathLike):
        raise InputError(f"a case is a name, a file or a Case, not {excerpt(repr(case))}.")
    path = _find(os.fspath(case), None if folder is None else Path(folder))
    return finish(_read(path, ()), path, reactive_limits)


def case_stem(case: CaseSource) -> str:
    """A name for a file that is made from the case."""
    if isinstance(case, Case):
        return re.sub(r"[^\w-]+", "-", str(case.name))[:60].strip("-") or "case"
    return Path(case).stem


def _find(name_or_path: str, folder: Path | None) -> Path:
    name = name_or_path.strip()
    if name.casefold() in builtin_cases():
        return _BUILTIN / f"{name.casefold()}.toml"
    path = locate(name_or_path, folder)
    if path.suffix.casefold() in _SUFFIXES:
        return path
    if name and os.path.isdir(path):
        raise InputError(f"{path}: this is a directory, not a case file.")
    if name and (path.suffix or os.path.exists(path)):
        raise InputError(f"{path}: {unknown('type of case file', path.suffix, _SUFFIXES)}")
    files = ", ".join(_SUFFIXES)
    raise InputError(f"{unknown('case', name, builtin_cases())}, or a file ({files})")


def _read(path: Path, outer: tuple[str, ...]) -> Draft:
    """Read one file. `outer` holds the files that lead to it through their `base` keys."""
    if reader := _READERS.get(path.suffix.casefold()):
        return reader(path)

    def read_base(name: str) -> Draft:
        here = os.path.realpath(path)
        if here in outer or len(outer) >= _MAX_BASES:
            raise InputError(f"the bases form a loop, or a chain of more than {_MAX_BASES}.")
        return _read(_find(name, path.parent), (*outer, here))

    return read_toml_case(path, read_base)
