"""Which compilers are installed, and which of them `auto` stands for."""

import functools
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

from .._cache import Entry
from .._errors import BuildError, InputError, unknown
from . import embedded, openmodelica
from .model import Model
from .platforms import Platform

# Given a model, the FMU to write and whether that is to be portable, a method writes the FMU and
# returns a note on how it falls short, if it does. The FMU's folder is free for scratch.
# A method that has them at hand leaves the folder `UNZIPPED` and the catalogue there too.
Method = Callable[[Model, Path, bool], str | None]


class Compiler(Protocol):
    """What the module of each compiler offers. Only `version` and the methods start a process."""

    def available(self) -> bool:
        """Whether everything that a build needs is installed."""

    def hint(self) -> str:
        """How to install what is missing."""

    def version(self) -> str:
        """The tools and their versions, for people."""

    def identity(self, portable: bool) -> str:
        """Text that changes whenever the same model would give another FMU."""

    def methods(self) -> Sequence[Method]:
        """The ways to build an FMU, in the order in which they are tried."""


COMPILERS: dict[str, Compiler] = {"openmodelica": openmodelica, "embedded": embedded}
# OpenModelica's CPU time for a build is linear in the variables; see docs/openmodelica.md.
_OPENMODELICA_SECONDS, _SECONDS_PER_VARIABLE = 10, 0.011
_LONGEST_BUILD = 120  # s, which is 10,000 variables
last_used: dict[str, str] = {}  # in this process, by the name that was asked for


class Choice(NamedTuple):
    """A compiler that can run."""

    name: str
    note: str = ""  # why `auto` passes over an OpenModelica that is installed


@dataclass(frozen=True)
class Status:
    """Whether one compiler is installed."""

    name: str
    available: bool
    version: str  # empty when it is not available
    hint: str  # empty when it is available


def check_name(compiler: str) -> None:
    """Refuse what names no compiler, whichever of them are installed."""
    if compiler not in ("auto", *COMPILERS):
        raise InputError(unknown("compiler", compiler, ["auto", *COMPILERS]))


def choose(
    compiler: str, portable: bool = False, variables: int = 0, platforms: Sequence[Platform] = ()
) -> Choice:
    """The compiler that `compiler` stands for, for a run or an export of so many `variables`."""
    check_name(compiler)
    choice = _automatic(portable, variables) if compiler == "auto" else Choice(compiler)
    foreign = " and ".join(each.name for each in platforms if not each.is_host)
    if foreign and choice.name == "openmodelica":
        choice = Choice(
            "embedded",
            f"The embedded compiler was used for {foreign}, because OpenModelica brings its "
            "solver for this machine's platform only.",
        )
    if not COMPILERS[choice.name].available():
        raise BuildError(f"the {choice.name} compiler cannot run. {COMPILERS[choice.name].hint()}")
    return choice


def served_by(compiler: str) -> str:
    """The compiler that `compiler` stood for in the last build, or else would stand for."""
    return last_used.get(compiler) or choose(compiler).name


def describe() -> list[Status]:
    """Every compiler, in the order of preference: its versions, or how to get it."""
    return [_status(name, module) for name, module in COMPILERS.items()]


def remember_failure(reason: str, portable: bool) -> str:
    """Keep `auto` from this OpenModelica until it is changed or works. Return the note on it."""
    entry = _failure(portable)
    with suppress(OSError), entry.filling():
        (entry.path / "reason.txt").write_text(reason, encoding="utf-8", errors="replace")
    return _failure_note(reason)


def forget_failure(portable: bool) -> None:
    _failure(portable).remove()


@functools.cache
def announce(note: str) -> None:
    """Log a note on the compiler, once in a process. Studies have no other place for it."""
    logging.getLogger("fluxsync").warning("note: %s", note)


def _automatic(portable: bool, variables: int) -> Choice:
    if not openmodelica.available():
        reason = openmodelica.hint() if openmodelica.is_expected() else ""
        return Choice("embedded", reason and f"The embedded compiler was used. {reason}")
    if (seconds := _OPENMODELICA_SECONDS + _SECONDS_PER_VARIABLE * variables) > _LONGEST_BUILD:
        return Choice(
            "embedded",
            f"The embedded compiler was used, because OpenModelica would take some "
            f"{seconds / 60:.0f} CPU minutes to build a plant of {variables:,} variables. "
            "`--compiler openmodelica` insists on it.",
        )
    if (failure := _failure(portable)).is_whole():
        with suppress(OSError):
            reason = (failure.path / "reason.txt").read_text(encoding="utf-8")
            return Choice("embedded", _failure_note(reason))
    return Choice("openmodelica")


def _failure(portable: bool) -> Entry:
    return Entry("tools", "openmodelica-failure", portable, openmodelica.identity(portable))


def _failure_note(reason: str) -> str:
    return (
        f"The embedded compiler was used, because OpenModelica failed here ({reason}). "
        "`--compiler openmodelica` tries it again, and shows all its messages."
    )


def _status(name: str, module: Compiler) -> Status:
    if not module.available():
        return Status(name, False, "", module.hint())
    try:
        return Status(name, True, module.version(), "")
    except BuildError as error:
        return Status(name, False, "", str(error))
