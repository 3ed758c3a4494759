"""Rows of cells as a table for the terminal, as Markdown, or as CSV.

A heading is simply the first row. Any cell may hold a user's text, and that text stays text: it
cannot steer a terminal, mark up a page, or become a spreadsheet's formula.
"""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real

from fluxsync._text import printable

Rows = Iterable[Sequence[object]]

# Spreadsheets in many locales split cells at semicolons, so a formula can also start after one.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")  # but tab and line ends
_MARKUP = re.compile(r"([\\`*_|<>\[\]&~#!$])")


@dataclass(frozen=True)
class Fixed:
    """A number with so many decimals. As text, a negative one would be marked in CSV."""

    value: float
    decimals: int

    def __str__(self) -> str:
        return f"{self.value:z.{self.decimals}f}"


def text_table(rows: Rows, align: str = ">", indent: str = "") -> list[str]:
    """The lines of a table whose columns are two spaces apart. None is shown as a dash.

    `align` has "<" or ">" for each column, and its last character serves all further columns.
    """
    cells = [["-" if cell is None else printable(cell) for cell in row] for row in rows]
    return [(indent + "  ".join(row)).rstrip() for row in _padded(cells, align)]


def markdown_table(rows: Rows, escape: bool = True) -> list[str]:
    """The lines of a Markdown table. Without `escape`, the cells are Markdown themselves."""
    cells = [[markdown_text(cell) if escape else str(cell) for cell in row] for row in rows]
    head, *body = _padded(cells, "<")
    rule = ["-" * _width(cell) for cell in head]
    return [f"| {' | '.join(row)} |" for row in (head, rule, *body)]


def markdown_text(text: object) -> str:
    """The text on one line, with every character that Markdown acts on escaped."""
    return _MARKUP.sub(r"\\\1", " ".join(printable(text).split()))


def as_csv(rows: Rows, line_end: str = "\n") -> str:
    """The text of a CSV file. Numbers keep all their digits, and None is an empty cell."""
    lines = []
    for row in rows:
        line = io.StringIO()
        # The writer quotes a line break in a cell only if its own line end has that character.
        csv.writer(line, lineterminator="\r\n").writerow(map(_csv_cell, row))
        lines.append(line.getvalue().removesuffix("\r\n") + line_end)
    return "".join(lines)


def csv_text(text: object) -> str:
    """The text without control characters, and with an apostrophe wherever a formula could start.

    Text that has passed through here passes again unchanged.
    """
    return _FORMULA_START.sub(r"\1'", _CONTROL_CHARACTER.sub(" ", str(text)))


def _csv_cell(cell: object) -> object:
    return cell if cell is None or isinstance(cell, Real | Fixed) else csv_text(cell)


def _padded(rows: Sequence[Sequence[str]], align: str) -> list[list[str]]:
    """The cells, each as wide as its column."""
    widths = [max(1, *map(_width, column)) for column in zip(*rows, strict=True)]
    sides = align.ljust(len(widths), align[-1])

    def pad(cell: str, width: int, side: str) -> str:
        room = " " * (width - _width(cell))
        return cell + room if side == "<" else room + cell

    return [list(map(pad, row, widths, sides)) for row in rows]


def _width(text: str) -> int:
    """The columns that a text fills on a terminal: two for a Chinese sign, none for an accent."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
