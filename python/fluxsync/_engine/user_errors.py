"""Trace what goes wrong in a user's controller back to a line of its file."""

import dis
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from fluxsync._engine.entry_points import failures
from fluxsync._engine.records import FAILURE
from fluxsync._errors import InputError
from fluxsync.control import StartError
from fluxsync.control._blocks import Block
from fluxsync.control._sources import at_line, raised_at

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_PLACE = re.compile(
    r'File "([^"\n]+)", line (\d+)|\b(?:at|Raised from) ([^\n]+?) \((\d+)\)$', re.MULTILINE
)
_OPCODE = re.compile(r"unsupported opcode \((\w+)\)")
_STAGE = re.compile(r"Failed in nopython mode pipeline.*\n")
_INTERPRET = (
    "Rewrite it, or run the controllers as plain Python, which is slower: `run` takes "
    "--interpreted or interpreted=True."
)


class LocatedError(Exception):
    """Shows as its cause does, and says where that was raised."""

    def __init__(self, error: BaseException, block: Block) -> None:
        super().__init__(f"{error!r} in {raised_at(error, block.files)},")
        self.__cause__ = error

    def __repr__(self) -> str:
        return str(self)


class CompiledError(Exception):
    """What is known of an exception in a user's compiled `step`, from the code that it left."""

    def __repr__(self) -> str:
        return f"{self}; run it interpreted to see which,"


def compiled_error(block: Block, p: object) -> CompiledError | None:
    code = getattr(p, FAILURE, 0)
    words = failures(block.step).get(code) if code else None
    return CompiledError(words) if words else None


@contextmanager
def starting(block: Block, unit: str) -> Iterator[None]:
    """An exception at time zero is a fault of the user's file, or of the operating point."""
    try:
        yield
    except StartError as error:
        raise InputError(f"{unit} {error}") from None
    except (Exception, SystemExit) as error:
        if not block.files:
            raise
        place = raised_at(error, block.files)
        raise InputError(f"{place}: starting {unit} raised {error!r}.") from error


@contextmanager
def compiling(block: Block, advice: str = _INTERPRET) -> Iterator[None]:
    """Boil Numba's report on a user's file down to the line and the reason."""
    try:
        yield
    except Exception as error:  # not all that Numba raises is a NumbaError
        if not block.files:
            raise
        report = _STAGE.split(_COLOUR.sub("", str(error)))
        raise InputError(
            f"{_place(report, block)}: Numba cannot compile this: {_reason(report[-1])}. {advice}"
        ) from error


def _place(report: list[str], block: Block) -> str:
    """The report has a part for each call on the way, and the last is the innermost."""
    for part in reversed(report):
        for match in _PLACE.finditer(part):
            if (path := Path(match[1] or match[3]).resolve()) in block.files:
                line = int(match[2] or match[4])
                if opcode := _OPCODE.search(part):  # for which Numba names only the function
                    module = compile(path.read_bytes(), path, "exec", dont_inherit=True)
                    line = next(_lines_with(opcode[1], module, line), line)
                return at_line(path, line)
    code = block.step.__code__
    folders = {
        part for match in _PLACE.finditer(report[-1]) for part in Path(match[1] or match[3]).parts
    }
    line = next(_lines_using(folders, block.step.__globals__), code.co_firstlineno)
    return at_line(Path(code.co_filename), line)


def _lines_using(packages: set[str], names: dict[str, Any]) -> Iterator[int]:
    """The lines of a module that use one of these packages, when Numba names only its files."""
    for function in names.values():
        if isinstance(function, FunctionType) and function.__globals__ is names:
            for use in dis.get_instructions(function):
                value = names.get(use.argval) if use.opname == "LOAD_GLOBAL" else None
                home = getattr(value, "__package__", None) or getattr(value, "__module__", "")
                if str(home).partition(".")[0] in packages and use.positions:
                    yield use.positions.lineno or function.__code__.co_firstlineno


def _lines_with(opcode: str, code: CodeType, first_line: int) -> Iterator[int]:
    """The lines with that instruction in the function that begins at `first_line`."""
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            if inner.co_firstlineno == first_line:
                uses = (
                    use.positions for use in dis.get_instructions(inner) if use.opname == opcode
                )
                yield from (use.lineno for use in uses if use and use.lineno)
            yield from _lines_with(opcode, inner, first_line)


def _reason(part: str) -> str:
    lines = [line.strip() for line in part.splitlines() if line.strip()] or ["no reason given"]
    if lines[0].startswith("No implementation") and len(lines) > 1:
        return f"there is no {lines[1].removeprefix('>>> ')}"
    if "'shape' of type float" in lines[0]:
        return "a NumPy function wants an array here; to clip a number, use min(max(x, low), high)"
    return lines[0].partition(" Raised from")[0][:300].rstrip(".:")
