"""Measured figures as Markdown."""

import platform
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import psutil

from fluxsync._compilers import describe
from fluxsync._tables import markdown_table


class Target(NamedTuple):
    what: str
    goal: str
    measured: str = ""
    met: bool | None = None  # none if it could not be measured


@dataclass
class Section:
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)

    def markdown(self) -> str:
        lines = markdown_table([self.header, *self.rows], escape=False)
        return "\n\n".join([f"## {self.title}", "\n".join(lines), *self.notes])


def at_least(what: str, goal: float, ratio: float | None) -> Target:
    found = (figure(ratio), ratio >= goal) if ratio else ()
    return Target(what, f"at least {goal}", *found)


def at_most(what: str, goal: float, ratio: float | None) -> Target:
    found = (figure(ratio), ratio <= goal) if ratio else ()
    return Target(what, f"at most {goal}", *found)


def verdicts(targets: list[Target]) -> Section:
    words = {True: "met", False: "**missed**", None: "not measured"}
    rows: list[tuple[str, ...]] = [(t.what, t.goal, t.measured, words[t.met]) for t in targets]
    return Section("Targets", ("What", "Target", "Measured", "Verdict"), rows)


def figure(value: float, digits: int = 3) -> str:
    """A number to so many significant digits, without an exponent."""
    rounded = f"{value:.{digits - 1}e}"
    return f"{float(rounded):,.{max(0, digits - 1 - int(rounded.partition('e')[2]))}f}"


def percent(share: float) -> str:
    return "< 0.0001 %" if share < 1e-6 else f"{figure(100 * share, 2)} %"


def machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
        processor = next(line for line in lines if "model name" in line).partition(": ")[2]
    compilers = [status.version for status in describe() if status.available]
    return (
        f"{processor}, {psutil.cpu_count()} logical cores, {platform.system()}; "
        f"Python {platform.python_version()}, Numba {version('numba')}; {'; '.join(compilers)}."
    )
