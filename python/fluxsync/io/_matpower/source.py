"""Split MATLAB source into statements, without their comments."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from fluxsync._errors import InputError
from fluxsync._text import excerpt

# A quote straight after a value is the transpose operator, not the start of a string.
STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_NOISE = re.compile(rf"(?P<string>{STRING})|[%#].*|(?P<continued>\.\.\..*\n)")
_STRUCTURE = re.compile(rf"{STRING}|[][(){{}};,\n]")
_CONTINUED = "\v"  # stands for a line break inside a statement, so that lines can still be counted
_MAX_DEPTH = 50
_CLOSERS = {"[": "]", "(": ")", "{": "}"}


@dataclass(frozen=True)
class Statement:
    """A statement without its comments, and the line on which it starts."""

    path: Path
    line: int
    text: str

    def error(self, message: str) -> InputError:
        """An error that points at this statement."""
        return InputError(f"{self.path}, line {self.line}: {message}")

    def unreadable(self, reason: object) -> InputError:
        """The error for a statement that would have to be run."""
        shown = excerpt(" ".join(self.text[:400].split()), 80)
        return self.error(
            f"`{shown}` cannot be followed: {reason}. A .m file is read as data, never run. "
            "In MATPOWER, savecase('plain.m', loadcase('this.m')) writes it as plain numbers."
        )

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Report a ValueError as the reason why this statement cannot be followed."""
        try:
            yield
        except ValueError as reason:
            raise self.unreadable(reason) from None
        except RecursionError:
            raise self.unreadable("it is nested too deeply") from None


def statements(path: Path, source: str) -> Iterator[Statement]:
    """Split source text at the semicolons, commas and line ends that lie outside brackets."""
    code = _NOISE.sub(
        lambda found: found["string"] or (_CONTINUED if found["continued"] else ""),
        _without_block_comments(source.replace(_CONTINUED, " ")) + "\n",
    )
    start, line = 0, 1
    expected: list[str] = []
    for found in _STRUCTURE.finditer(code + "\n"):
        mark = found[0]
        if mark in _CLOSERS:
            expected.append(_CLOSERS[mark])
            if len(expected) > _MAX_DEPTH:
                raise InputError(f"{path}, line {line}: brackets are nested too deeply.")
        elif mark in _CLOSERS.values():
            if not expected or expected.pop() != mark:
                line += count_line_breaks(code[start : found.start()])
                raise InputError(f"{path}, line {line}: {mark!r} closes no matching bracket.")
        elif mark in (";", ",", "\n") and not expected:
            text = code[start : found.start()]
            if text.strip():
                yield Statement(path, line, text.strip())
            start, line = found.end(), line + count_line_breaks(text + mark)
    if expected:
        raise InputError(
            f"{path}, line {line}: `{excerpt(code[start:], 20)}` lacks its closing "
            f"{expected[-1]!r}. Is the file cut short?"
        )


def _without_block_comments(source: str) -> str:
    lines, depth = [], 0
    for line in source.split("\n"):
        depth += line.strip() in ("%{", "#{")
        lines.append("" if depth else line)
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return "\n".join(lines)


def count_line_breaks(text: str) -> int:
    """Count the line breaks of the file that lie in a statement's text."""
    return text.count("\n") + text.count(_CONTINUED)
