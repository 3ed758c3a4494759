"""A sweep's output folder, and the journal from which the sweep resumes."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError, note
from fluxsync.results import _folder_claims as claims
from fluxsync.results._files import check_free, staged, write_error
from fluxsync.results._layout import RESULT_NAME
from fluxsync.studies._sweep.job import Metrics

FORMAT, VERSION = "fluxsync-sweep", 1
JOURNAL, TABLE, FIGURE = "sweep.jsonl", "summary.csv", "summary.png"
_RUNS = "runs"
_AFRESH = "Choose another folder, or pass --overwrite (overwrite=True in Python) to start afresh."
_DIFFERENCES = {
    "keys": "other keys",
    "runs": "another number of runs",
    "compiler": "another choice of compiler",
    "waveforms": "another choice of whether to keep waveforms",
    "modes": "another choice of whether to find modes",
    "fingerprint": "other values, or a scenario, case or controller file that has changed since",
}


class Journal:
    """A first line that describes the sweep, and then a line for each run that has ended."""

    def __init__(self, folder: Path, identity: Mapping[str, Any], overwrite: bool) -> None:
        self._path = folder / JOURNAL
        self.rows: dict[int, Metrics] = {}
        header = {"format": FORMAT, "version": VERSION, **identity}
        if self._path.is_file() and not overwrite:
            self._resume(header)
            return
        earlier = [folder / TABLE, folder / FIGURE, self._path]
        waveforms = [
            file for file in folder.glob(f"{_RUNS}/*/{RESULT_NAME}") if file.parent.name.isdecimal()
        ]
        for path in (*earlier, *waveforms):
            check_free(path, overwrite)
        for path in (*earlier, *waveforms):
            path.unlink(missing_ok=True)
        for file in waveforms:
            with suppress(InputError):  # a claim clears away what a killed run has left
                claims.Claim(file.parent, "sweep").close()
        for emptied in (*(file.parent for file in waveforms), folder / _RUNS):
            with suppress(OSError):
                emptied.rmdir()
        with staged(self._path, overwrite) as draft:
            draft.write_bytes(_line(header))

    def add(self, rows: Mapping[int, Metrics]) -> None:
        with _writing(self._path), self._path.open("ab") as file:
            file.write(b"".join(_line({"run": n, **metrics}) for n, metrics in rows.items()))
            file.flush()
            os.fsync(file.fileno())

    def _resume(self, header: dict[str, Any]) -> None:
        content = self._path.read_bytes()
        *lines, torn = content.split(b"\n")
        found = _parsed(lines[0]) if lines else {}
        if found.get("format") != FORMAT or not isinstance(found.get("version"), int):
            raise InputError(f"{self._path} is not the journal of a sweep. {_AFRESH}")
        if found["version"] > VERSION:
            raise InputError(
                f"{self._path} has format {found['version']}, and this release reads up to "
                f"{VERSION}; upgrade fluxsync to resume it."
            )
        for key, difference in _DIFFERENCES.items():
            if found.get(key) != header.get(key):
                raise InputError(f"{self._path.parent} holds a sweep with {difference}. {_AFRESH}")
        for row in map(_parsed, lines[1:]):
            number = row.pop("run", None)
            # The run of a damaged line is simply made again.
            if number in range(1, header["runs"] + 1) and {"status", "reason"} <= set(row):
                self.rows[number] = row
        if self.rows and (began := found.get("fluxsync_version")) != header["fluxsync_version"]:
            note(
                f"fluxsync {began} began this sweep, and its rows are kept. "
                "Pass --overwrite (overwrite=True in Python) to make them all with this release."
            )
        if torn:
            os.truncate(self._path, len(content) - len(torn))


@contextmanager
def claimed(folder: Path, identity: Mapping[str, Any], overwrite: bool) -> Iterator[Journal]:
    """Begin or resume a sweep in `folder`, and keep other work out meanwhile."""
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise InputError(f"{folder} is a file; give the name of a folder.")
    with claims.claimed(folder, (), overwrite, "sweep"):
        with _writing(folder):
            journal = Journal(folder, identity, overwrite)
        yield journal


def remove_figure(folder: Path) -> None:
    """The figure of a sweep that goes on would show fewer runs than its table."""
    with _writing(folder / FIGURE):
        (folder / FIGURE).unlink(missing_ok=True)


def run_folder(folder: Path, number: int) -> Path:
    """Where a run's waveforms are kept."""
    return folder / _RUNS / str(number)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise write_error(path, error) from error


def _line(record: Mapping[str, Any]) -> bytes:
    return json.dumps(record).encode() + b"\n"


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}
