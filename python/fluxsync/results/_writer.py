"""Write a result file while the run goes on."""

import errno
import io
import json
import os
import platform
import uuid
import weakref
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, get_args

import h5py
import numpy as np
from zlib_ng.zlib_ng import crc32

from fluxsync._errors import InputError
from fluxsync._interrupts import interrupt_deferred
from fluxsync._release import release
from fluxsync._scratch import Scratch
from fluxsync.results import _layout as layout
from fluxsync.results._background import Background
from fluxsync.results._chunks import ChunkBuffer, chunk_shape
from fluxsync.results._failures import SimulationError, StorageError
from fluxsync.results._files import check_free, staged, storage_cause, write_error
from fluxsync.results._folder_claims import SIMULATION, Claim
from fluxsync.results._layout import CHECKSUM, RESULT_NAME, TIME, Ending, Signal, text_checksum
from fluxsync.results._reader import Result
from fluxsync.results._report import remove_report
from fluxsync.results._transaction import Transaction

# HDF5's 1.8 layout has checksums on its headers, but not yet the "open for writing" mark, which a
# killed process would leave set.
_LAYOUT = ("v108", "v108")
_BLOCK_VALUES = 2**19  # 4 MiB, which a run appends at a time
_SPARE_BYTES = 1 << 15  # held back, so that a full disk still takes the ending and a summary
_unfinished: "weakref.WeakValueDictionary[str, Writer]" = weakref.WeakValueDictionary()


class Writer:
    """Appends samples and events to a result file, which is readable after every call.

    With `path` None the file is temporary, and lives as long as this writer or a `Result` from it.
    HDF5 has the file open only within a write, so h5py can read it in between.

    A record is wide if one block does not fill a column of chunks. Writing each block would then
    write every chunk many times over. So its samples wait until a column is whole, and a second
    thread writes that while the run goes on. `result` and `close` write whatever still waits.
    """

    def __init__(
        self,
        path: Path | None,
        signals: Sequence[Signal],
        metadata: Mapping[str, Any],
        overwrite: bool = False,
    ) -> None:
        columns = [TIME, *signals]
        repeated = [name for name, n in Counter(s.name for s in columns).items() if n > 1]
        if repeated:
            raise InputError(f"signal {repeated[0]!r} is recorded twice")
        self._id = uuid.uuid4().hex
        self._width, self._samples = len(columns), 0
        self._checksums = [0] * self._width
        chunk_columns = _BLOCK_VALUES // (self._width * chunk_shape(self._width)[1])
        self._wide = not chunk_columns
        # A block may begin and end inside a chunk.
        self._buffer = ChunkBuffer(self._width, 1 if self._wide else chunk_columns + 2)
        self._other_buffer = ChunkBuffer(self._width, 1 if self._wide else 0)  # for the thread
        self._background = Background()
        self._failure: SimulationError | None = None
        with interrupt_deferred():
            empty = _empty_file(self._id, columns, {**metadata, **_provenance()})
        self._scratch: Scratch | None = None
        self._claim: Claim | None = None
        if path is None:
            try:
                self._scratch = Scratch()
            except OSError as error:
                raise write_error("a temporary folder", error) from error
            path = self._scratch.path / RESULT_NAME
        else:
            check_free(Path(path), overwrite=True)
            self._claim = Claim(Path(path).parent, SIMULATION)
        self.path = Path(path).absolute()
        try:
            self._file = self._begin(empty, overwrite)
        except BaseException:
            self._leave_folder()
            raise
        weakref.finalize(self, self._file.close)

    def append(self, block: np.ndarray) -> None:
        """Add rows of [time, signal values...]. A disk that fills up keeps those that fit."""
        if block.ndim != 2 or block.shape[1] != self._width:
            raise ValueError(f"expected rows of {self._width} values, got shape {block.shape}")
        with self._unless_failed():
            while len(block):
                room = self._buffer.room
                self._buffer.add(block[:room])
                block = block[room:]
                if not self._wide:
                    try:
                        self._write(self._buffer)
                    finally:
                        self._buffer.go_on_from(self._samples)
                elif not self._buffer.room:
                    self._write_in_background()

    def note(self, time: float, text: str) -> None:
        """Log that `text` happened at `time` (s)."""
        self._add_row("events", (time, _storable(text)))

    def add_note(self, text: str) -> None:
        """Add `text` to the notes that a `Result` has in its metadata."""
        self._add_row("notes", _storable(text))

    def close(self, status: Ending, message: str = "") -> None:
        """Record how the run ended. The first ending stands; later calls do nothing."""
        if status not in get_args(Ending):
            raise ValueError(f"unknown status {status!r}")
        if self._file.closed:
            return
        with interrupt_deferred():
            try:
                self._write_waiting()
            finally:
                self._write_ending(
                    *(("failed", str(self._failure)) if self._failure else (status, message))
                )

    def result(self) -> Result:
        """All that has been appended so far."""
        self._write_waiting()
        result = Result(self.path)
        if result._id != self._id:
            raise InputError(f"{self.path} has been replaced by another run")
        result._keep_alive = self._scratch
        return result

    def _begin(self, empty: bytes, overwrite: bool) -> io.FileIO:
        place = os.path.join(os.path.realpath(self.path.parent), self.path.name)
        content = empty + bytes(_SPARE_BYTES)
        with staged(self.path, overwrite) as draft:
            try:
                draft.write_bytes(content)
            except OSError as error:  # the result to be replaced may be what fills the disk
                freed = self.path.stat().st_size if overwrite and self.path.exists() else 0
                if error.errno not in (errno.ENOSPC, errno.EDQUOT) or freed < len(content):
                    raise
                self._clear_earlier_result(place)
                self.path.unlink()
                draft.write_bytes(content)
            if overwrite:
                self._clear_earlier_result(place)
        _unfinished[place] = self
        try:
            return io.FileIO(self.path, "r+")
        except OSError as error:
            raise write_error(self.path, error) from error

    def _write_ending(self, status: str, message: str) -> None:
        try:
            with self._transaction(spare=0) as file:
                file["checksums"][:] = self._checksums
                for name in ("events", "notes"):
                    file[name].attrs[CHECKSUM] = text_checksum(file[name])
                file.flush()
                # Unlike `modify`, this keeps the old texts, which a kill could leave in use.
                file.attrs.update(message=_storable(message), status=status)
        except OSError as error:
            raise self._failure or self._storage_error(error) from error
        finally:
            self._file.close()
            self._leave_folder()

    def _clear_earlier_result(self, place: str) -> None:
        """Clear away what belongs to the result that this one replaces."""
        if earlier := _unfinished.get(place):
            earlier._stop_for_later_run()
        remove_report(self.path.parent)

    def _stop_for_later_run(self) -> None:
        """A later run of this process is about to replace the file."""
        if not self._file.closed:
            with interrupt_deferred(), suppress(Exception):
                self._background.wait()
            self._failure = SimulationError(f"{self.path} has been replaced by another run.")
            self._file.close()
            self._leave_folder()

    def _leave_folder(self) -> None:
        if self._claim:
            self._claim.close()

    def _add_row(self, name: str, row: object) -> None:
        with self._unless_failed():
            self._wait()
            with self._transaction() as file:
                table = file[name]
                if count := len(table):
                    table[count - 1]  # HDF5 adds a text to a heap that it has read, or starts one
                table.resize(count + 1, axis=0)
                table[count] = row

    def _write_in_background(self) -> None:
        self._wait()
        full, self._buffer = self._buffer, self._other_buffer
        self._other_buffer = full
        self._buffer.first = self._buffer.stop = full.stop
        self._background.start(lambda: self._write(full))

    def _wait(self) -> None:
        """Take the file back from the second thread."""
        try:
            self._background.wait()
        except BaseException as error:  # later samples have been taken, so none can follow now
            self._failure = SimulationError(f"cannot write {self.path}: {error!r}")
            raise

    def _write_waiting(self) -> None:
        """Write the samples that wait, unless the file takes no more."""
        if not (self._file.closed or self._failure):
            with self._unless_failed():
                self._wait()
                self._write(self._buffer)

    def _write(self, buffer: ChunkBuffer) -> None:
        """Write the buffer's new samples. If they do not all fit, write the chunks that do."""
        try:
            self._commit(buffer, buffer.stop)
        except OSError:
            while self._samples < buffer.stop:
                chunk_end = (self._samples // buffer.length + 1) * buffer.length
                self._commit(buffer, min(chunk_end, buffer.stop))

    def _commit(self, buffer: ChunkBuffer, stop: int) -> None:
        """Chunks are written whole, past HDF5's slower slicing."""
        if stop == self._samples:
            return
        checksums = list(self._checksums)
        with self._transaction() as file:
            values = file["values"]
            values.resize(stop, axis=1)
            for chunk in buffer.chunks(self._samples, stop):
                signals = slice(chunk.signal, chunk.signal + len(chunk.wanted))
                checksums[signals] = map(crc32, chunk.wanted, checksums[signals])
                values.id.write_direct_chunk((chunk.signal, chunk.sample), chunk.values)
            # Readers trust the count alone, so it grows only once the values are in the file.
            file.flush()
            file["samples"][()] = stop
        self._samples, self._checksums = stop, checksums

    @contextmanager
    def _unless_failed(self) -> Iterator[None]:
        """After one failed write there is no other, since the record would have a gap."""
        if self._failure:
            raise self._failure
        if self._file.closed:
            raise ValueError("the result file is closed")
        with interrupt_deferred():
            try:
                yield
            except OSError as error:
                self._failure = self._storage_error(error)
                raise self._failure from error

    @contextmanager
    def _transaction(self, spare: int = _SPARE_BYTES) -> Iterator[h5py.File]:
        changes = Transaction(self._file, _SPARE_BYTES)
        with h5py.File(changes, "r+", libver=_LAYOUT, rdcc_nbytes=0) as file:
            yield file
        changes.commit(spare)

    def _storage_error(self, error: OSError) -> StorageError:
        cause = storage_cause(error) or f"the system refuses: {error.strerror or error}"
        hint = " TMPDIR chooses the folder for temporary files." if self._scratch else ""
        return StorageError(
            f"cannot write {self.path}, as {cause}. It keeps {self._samples} samples.{hint}"
        )


def _empty_file(identifier: str, columns: Sequence[Signal], metadata: Mapping[str, Any]) -> bytes:
    text, image = h5py.string_dtype(), io.BytesIO()
    with h5py.File(image, "w", libver=_LAYOUT) as file:
        file.attrs.update(format=layout.FORMAT, version=layout.VERSION)
        file.attrs.update(id=identifier, status="running", message="")
        file["metadata"] = json.dumps(metadata)
        file["samples"] = np.int64(0)
        file["checksums"] = np.zeros(len(columns), "<u4")
        for field in Signal._fields:
            texts = [_storable(getattr(column, field)) for column in columns]
            file.create_dataset(f"{field}s", data=texts, dtype=text)
        for name in ("metadata", "names", "units"):
            file[name].attrs[CHECKSUM] = text_checksum(file[name])
        file.create_dataset(
            "events", (0,), [("time", "<f8"), ("text", text)], maxshape=(None,), chunks=(32,)
        )
        file.create_dataset("notes", (0,), text, maxshape=(None,), chunks=(32,))
        file.create_dataset(
            "values",
            (len(columns), 0),
            "<f8",
            maxshape=(len(columns), None),
            chunks=chunk_shape(len(columns)),
        )
    return image.getvalue()


def _storable(text: str) -> str:
    """Escape what an HDF5 string cannot hold: NUL, and the stray bytes of a non-UTF-8 file name."""
    return text.replace("\0", "\\0").encode(errors="backslashreplace").decode()


def _provenance() -> dict[str, str]:
    return {
        "fluxsync_version": release(),
        "python_version": platform.python_version(),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
    }
