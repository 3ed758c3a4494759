"""Blocks that have no file, such as a class in a notebook's cell.

Each is written to a temporary file, whose name holds a digest of its code. From there on it is a
user's file like any other, so every study, worker and export takes it, and no edit is missed.
"""

import functools
import hashlib
import re
from pathlib import Path
from types import FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from fluxsync._errors import InputError
from fluxsync._scratch import Scratch
from fluxsync.control._sources import HEADER, without_origins
from fluxsync.control._transcript import PARTS, transcript

BlockObject = type | ModuleType | SimpleNamespace | FunctionType

_FOLDER = re.compile(r"cell-[0-9a-f]{12}")
_TEXTS: dict[str, str] = {}  # by the names that choose them


def as_choice(value: Any) -> Any:
    """For a block's object, the name of its file as it now stands. Any other value as it is."""
    if not isinstance(value, BlockObject) and not callable(getattr(value, "step", None)):
        return value
    name = getattr(value, "__name__", "block" if isinstance(value, BlockObject) else "")
    if isinstance(getattr(value, "step", None), MethodType):
        raise InputError(
            f"{name or type(value).__name__}: give the class itself, and write its functions "
            "without `self`, as in `def step(unit, p, x, dx)`. Its values go in Parameters."
        )
    name = (name or type(value).__name__).rpartition(".")[2].strip("_")
    name = name if name.isidentifier() else "block"
    parts = {"step": value}
    if not isinstance(value, FunctionType):
        parts = {part: found for part in PARTS if (found := getattr(value, part, None)) is not None}
    if "step" not in parts:
        raise InputError(f"{name} is no block: it needs a function `def step(unit, p, x, dx)`.")
    try:
        return remember(f"{HEADER}{name}\n{transcript(parts, value)}")
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__
    except RecursionError:
        raise InputError(f"{name}: it uses a list or a dictionary that holds itself.") from None


def remember(text: str) -> str:
    """Take in the text of a block, and return the name that chooses it."""
    name = text.partition("\n")[0].removeprefix(HEADER)
    if not text.startswith(HEADER) or not name.isidentifier():
        raise InputError("this is not the text of a block as a result stores it.")
    digest = hashlib.sha256(without_origins(text).encode(errors="replace")).hexdigest()
    choice = f"cell-{digest[:12]}/{name}.py"
    _TEXTS[choice] = text
    return choice


def is_cell(path: Path) -> bool:
    """Whether a path is that of a block without a file of its own."""
    return bool(_FOLDER.fullmatch(path.parent.name))


def located(path: Path) -> Path:
    """Where the file is that a path names. Only that of a remembered block lies elsewhere."""
    if (choice := f"{path.parent.name}/{path.name}") not in _TEXTS:
        return path
    file, text = _scratch().path / choice, _TEXTS[choice].encode(errors="replace")
    try:
        if not file.is_file() or file.read_bytes() != text:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(text)
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}.") from None
    return file


@functools.cache
def _scratch() -> Scratch:
    return Scratch()
