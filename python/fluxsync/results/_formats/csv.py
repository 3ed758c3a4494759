"""Comma-separated values, with the shortest digits that read back to the same number."""

from collections.abc import Sequence
from pathlib import Path

from fluxsync._tables import as_csv, csv_text
from fluxsync.results._files import staged
from fluxsync.results._formats.names import distinct
from fluxsync.results._reader import Result


def write(result: Result, names: Sequence[str], out: Path, overwrite: bool) -> None:
    columns = ["time", *names]
    with staged(out, overwrite) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write(as_csv([distinct(map(csv_text, columns))], "\r\n"))
        # The samples hold no text, and are many, so they take a shorter way.
        for block in result._blocks(columns):
            file.writelines(",".join(map(repr, row.tolist())) + "\r\n" for row in block.T)
