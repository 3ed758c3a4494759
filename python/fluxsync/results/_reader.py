"""Read a result file, one signal at a time."""

import functools
import json
import os
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from time import sleep
from typing import Any, Concatenate, ParamSpec, TypeVar, get_args

import h5py
import numpy as np
from zlib_ng.zlib_ng import crc32

from fluxsync._errors import InputError, unknown
from fluxsync._interrupts import interrupt_deferred
from fluxsync.results._guarded_stream import GuardedStream
from fluxsync.results._layout import (
    CHECKSUM,
    FORMAT,
    RESULT_NAME,
    TIME,
    VERSION,
    Ending,
    text_checksum,
)
from fluxsync.results._parts import parts_of, whole_shape

_BLOCK_VALUES = 1 << 19
_MOST_HELD_TIMES = 1 << 21
_ATTEMPTS = 40
_PAUSE = 0.05  # s
_DAMAGE = (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError, OverflowError)
_T = TypeVar("_T")
_Arguments = ParamSpec("_Arguments")


class UnknownSignalError(InputError, KeyError):
    """A result has no signal of that name."""

    __str__ = InputError.__str__  # KeyError would put the message in quotes


class Result:
    """The waveforms and the record of one run, as they stood when it was opened.

    ``result["wpg1.vdc"]`` reads that signal from disk. No file stays open between reads.
    """

    def __init__(self, path: Path) -> None:
        self._path = path.absolute()
        self._keep_alive: object = None
        self._held: h5py.Dataset | None = None  # the samples, within `_held_open`
        self._held_time: np.ndarray | None = None
        _read_with_retries(self._path, self._load)

    def _load(self, file: h5py.File) -> None:
        _check_format(file, self._path)
        self._id = str(file.attrs["id"])
        self._status = str(file.attrs["status"])
        self._message = str(file.attrs["message"])
        self._samples = int(file["samples"][()])
        self._metadata = dict(json.loads(file["metadata"][()]))
        if later := [text.decode() for text in file.get("notes", ()) if text]:
            self._metadata["notes"] = [*self._metadata.get("notes", ()), *later]
        names = file["names"].asstr()[()]
        self._rows = {name: row for row, name in enumerate(names)}
        self._units = dict(zip(names, file["units"].asstr()[()], strict=True))
        # An event without text was cut short by a kill.
        self._events = [(float(at), text.decode()) for at, text in file["events"][()] if text]
        height, length = file["values"].shape
        if height != len(self._rows) or not 0 <= self._samples <= length:
            raise ValueError("its values do not match its list of signals and sample count")
        if self._status not in ("running", *get_args(Ending)):
            raise ValueError("its status is none that a run can have")
        for name in ("metadata", "names", "units", "events", "notes"):
            stored = file[name].attrs.get(CHECKSUM) if name in file else None
            if stored is not None and stored != text_checksum(file[name]):
                raise ValueError(f"its {name} do not match their checksum")
        self._checksums: dict[str, int] = {}
        if "checksums" in file and self._status != "running":
            self._checksums = dict(zip(names, file["checksums"][()].tolist(), strict=True))

    @property
    def path(self) -> Path:
        """The HDF5 file."""
        return self._path

    @property
    def status(self) -> str:
        """One of complete, interrupted, diverged, failed and running (or killed while running)."""
        return self._status

    @property
    def message(self) -> str:
        """Why the run ended early; empty if it did not."""
        return self._message

    @property
    def events(self) -> list[tuple[float, str]]:
        """What happened during the run, as (time in s, text)."""
        return list(self._events)

    @property
    def metadata(self) -> dict[str, Any]:
        """The scenario, the units, the compiler and the versions that produced this result."""
        return self._metadata

    @property
    def signals(self) -> list[str]:
        """Names of the recorded signals, without ``time``."""
        return list(self._rows)[1:]

    @property
    def time(self) -> np.ndarray:
        """Time of each sample, s."""
        return self[TIME.name]

    def unit(self, name: str) -> str:
        """The unit of measure of a signal, such as ``V`` or ``pu``."""
        self._row(name)
        return self._units[name]

    def __getitem__(self, name: str) -> np.ndarray:
        """A signal's samples. A block's whole array has a further axis for each of its own."""
        parts = {} if name in self._rows else parts_of(str(name), self._rows)
        if shape := whole_shape(parts):
            with self._held_open():
                whole = np.stack([self[part] for part in parts], axis=-1).reshape(-1, *shape)
            return whole if next(iter(parts)).endswith("]") else whole.view(complex)[..., 0]
        values = self._read([name], 0, self._samples)[0]
        self._verify(name, crc32(values))
        return values

    def __contains__(self, name: object) -> bool:
        return name in self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self.signals)

    def __repr__(self) -> str:
        size = f"{len(self.signals)} signals, {self._samples} samples"
        return f"<Result {self._status}, {size}, {self._path}>"

    def _row(self, name: str) -> int:
        if name not in self._rows:
            raise UnknownSignalError(unknown("signal", name, self._rows))
        return self._rows[name]

    def _values(self, file: h5py.File) -> h5py.Dataset:
        if file.attrs.get("id") != self._id:
            raise InputError(f"{self._path} has been replaced since it was opened")
        return file["values"]

    @contextmanager
    def _held_open(self) -> Iterator[None]:
        """Keep the file open for many reads. Opening it costs more than most of them do.

        A file that may still grow is opened anew each time, since its index of chunks changes.
        """
        if self._held is not None or self._status == "running":
            yield
            return
        stack = ExitStack()
        try:
            # Whatever is wrong with the file is left for the first read to report.
            with interrupt_deferred(), suppress(*_DAMAGE):
                self._held = self._values(stack.enter_context(_opened(self._path)))
                if self._samples <= _MOST_HELD_TIMES:
                    self._held_time = self._held[0, : self._samples]
            yield
        finally:
            with interrupt_deferred():
                self._held = self._held_time = None
                stack.close()

    def _with_values(self, read: Callable[[h5py.Dataset], _T]) -> _T:
        if (held := self._held) is not None:
            with (
                interrupt_deferred(),
                suppress(*_DAMAGE),
            ):  # `_read_with_retries` will say what is wrong
                return read(held)
        return _read_with_retries(self._path, lambda file: read(self._values(file)))

    def _index(self, time: float) -> int:
        """The first sample at or after `time` (s)."""
        if (times := self._held_time) is not None:
            return bisect_left(times, time)
        samples = range(self._samples)
        return self._with_values(lambda v: bisect_left(samples, time, key=lambda n: v[0, n]))

    def _read(self, names: Sequence[str], start: int, stop: int) -> np.ndarray:
        """Samples `start` to `stop` of the named signals, a row each."""
        rows, times = [self._row(name) for name in names], self._held_time
        start, stop = max(start, 0), min(stop, self._samples)

        def fetch(values: h5py.Dataset) -> np.ndarray:
            block = np.empty((len(rows), max(stop - start, 0)), "<f8")
            for index, row in enumerate(rows if block.size else []):
                block[index] = (
                    values[row, start:stop] if row or times is None else times[start:stop]
                )
            return block

        return self._with_values(fetch)

    def _blocks(self, names: Sequence[str]) -> Iterator[np.ndarray]:
        """The named signals from start to end, in pieces of bounded size."""
        length = max(_BLOCK_VALUES // len(names), 1024)
        checksums = [0] * len(names)
        for start in range(0, self._samples, length):
            block = self._read(names, start, start + length)
            checksums = list(map(crc32, block, checksums))
            yield block
        for name, checksum in zip(names, checksums, strict=True):
            self._verify(name, checksum)

    def _verify(self, name: str, checksum: int) -> None:
        """An unfinished run has no checksums, and neither has a file from before they were kept."""
        if self._checksums.get(name, checksum) != checksum:
            raise InputError(
                f"{self._path} is damaged: the samples of {name} do not match their checksum"
            )


def holding_open(
    read: Callable[Concatenate[Result, _Arguments], _T],
) -> Callable[Concatenate[Result, _Arguments], _T]:
    """Decorate a function that reads many signals of the result which is its first argument."""

    @functools.wraps(read)
    def holding(result: Result, /, *more: _Arguments.args, **named: _Arguments.kwargs) -> _T:
        with result._held_open():
            return read(result, *more, **named)

    return holding


def open_result(path: str | os.PathLike[str]) -> Result:
    """Open a result file, or the run directory that holds one."""
    file = Path(path)
    return Result(file / RESULT_NAME if os.path.isdir(file) else file)


def _read_with_retries(path: Path, read: Callable[[h5py.File], _T]) -> _T:
    """Open `path` for one `read`, and turn whatever is wrong with the file into an InputError."""
    for _ in range(_ATTEMPTS):
        stamp = _stamp(path)
        try:
            with interrupt_deferred():
                return _read_once(path, read)
        except PermissionError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from error
        except _DAMAGE as error:
            # A run that appends meanwhile can make a sound file look damaged for an instant.
            sleep(_PAUSE)
            if _stamp(path) == stamp:
                raise InputError(
                    f"{path} is damaged or is not a fluxsync result: {error}"
                ) from error
    raise InputError(f"{path} is changing too fast to be read; try again when its run has ended")


def _read_once(path: Path, read: Callable[[h5py.File], _T]) -> _T:
    """Its own function, so that h5py's objects are gone before an interrupt is delivered."""
    with _opened(path) as file:
        return read(file)


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    """A Python stream bypasses HDF5's locks, so it does not matter who else has the file open."""
    with GuardedStream(path) as stream, h5py.File(stream, "r", rdcc_nbytes=0) as file:
        yield file


def _stamp(path: Path) -> tuple[int, int]:
    if not os.path.isfile(path):
        raise InputError(f"there is no result file at {path}")
    stat = path.stat()
    return stat.st_size, stat.st_mtime_ns


def _check_format(file: h5py.File, path: Path) -> None:
    if str(file.attrs.get("format")) != FORMAT:
        raise InputError(f"{path} is an HDF5 file, but not a fluxsync result")
    version = int(file.attrs["version"])
    if version > VERSION:
        raise InputError(
            f"{path} has result format {version}, and this release reads up to {VERSION}; "
            "upgrade fluxsync to open it"
        )
