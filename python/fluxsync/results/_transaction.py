"""Changes to a file that take effect together, or not at all.

HDF5 cannot recover from a failed write: the file then claims a length that it does not have, and
nothing opens it. So it writes into a `Transaction`, and never sees the disk refuse.
"""

import io
import os
from contextlib import suppress
from typing import Any

from fluxsync.results._guarded_stream import HEAP

_ZEROS = memoryview(bytes(1 << 18))
_BULK_BYTES = 1 << 16


class Transaction(io.RawIOBase):
    """Stands in for the open `file`, and keeps what is written in memory until `commit`.

    Chunks of samples are too large to copy. They go to the disk at once, where nothing refers to
    the new samples before the commit. The last `spare` bytes of the file are unused.
    """

    def __init__(self, file: io.FileIO, spare: int) -> None:
        self._file = file
        self._stored = self._reserved = self._size = os.fstat(file.fileno()).st_size
        self._in_use = self._stored - spare
        self._position = 0
        self._writes: list[tuple[int, bytes]] = []
        self._disk_error: OSError | None = None

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        self._file.seek(start)
        view[:] = self._file.read(len(view)).ljust(len(view), b"\0")
        for offset, data in self._writes:
            first, last = max(start, offset), min(start + len(view), offset + len(data))
            if first < last:
                view[first - start : last - start] = data[first - offset : last - offset]
        self._position += len(view)
        return len(view)

    def write(self, buffer: Any) -> int:
        data = memoryview(buffer).cast("B")
        if len(data) < _BULK_BYTES or not self._write_through(data):
            self._writes.append((self._position, bytes(data)))
        self._position += len(data)
        self._size = max(self._size, self._position)
        return len(data)

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        return self._size

    def commit(self, spare: int) -> None:
        """Write the changes, and keep `spare` bytes of the disk beyond them for the next ones.

        The file grows first. If it cannot, the `OSError` leaves it as it was.
        """
        length = self._size + spare
        try:
            if self._disk_error:
                raise self._disk_error
            self._reserve(length)
        except OSError:
            with suppress(OSError):
                self._file.truncate(self._stored)
            raise
        for offset, data in sorted(self._writes, key=self._write_order):
            self._put(offset, data)
        if self._reserved > length:
            self._file.truncate(length)

    def _write_order(self, write: tuple[int, bytes]) -> int:
        """A key that sorts the writes so that a kill between two of them does no harm.

        Data must be on the disk before whatever points to them. So the order is: data in new space,
        the superblock with the file's length, the heaps of texts, and then the rest.
        """
        offset, data = write
        return [offset >= self._in_use, offset == 0, data.startswith(HEAP), True].index(True)

    def _write_through(self, data: memoryview) -> bool:
        start, stop = self._position, self._position + len(data)
        if self._disk_error or any(
            at < stop and start < at + len(held) for at, held in self._writes
        ):
            return False
        try:
            self._reserve(start)
            self._put(start, data)
        except OSError as error:
            self._disk_error = error
            return False
        self._reserved = max(self._reserved, stop)
        return True

    def _reserve(self, length: int) -> None:
        """Fill the file up to `length`, since a hole would reserve nothing."""
        for start in range(self._reserved, length, len(_ZEROS)):
            self._put(start, _ZEROS[: length - start])
        self._reserved = max(self._reserved, length)

    def _put(self, offset: int, data: bytes | memoryview) -> None:
        rest = memoryview(data)
        self._file.seek(offset)
        while rest:
            rest = rest[self._file.write(rest) or 0 :]
