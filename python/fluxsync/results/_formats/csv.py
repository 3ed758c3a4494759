"""Comma-separated values, with the shortest digits that read back to the same number."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from fluxsync.results._files import staged
from fluxsync.results._formats.names import distinct
from fluxsync.results._reader import Result

# Spreadsheets in many locales split cells at semicolons, so a formula can also start after one.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')


def inert(text: str) -> str:
    """The text, marked so that no spreadsheet takes a part of it for a formula."""
    return _FORMULA_START.sub(r"\1'", text)


def write(result: Result, names: Sequence[str], out: Path, overwrite: bool) -> None:
    columns = ["time", *names]
    with staged(out, overwrite) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(distinct(map(inert, columns)))
        for block in result._blocks(columns):
            file.writelines(",".join(map(repr, row.tolist())) + "\r\n" for row in block.T)
