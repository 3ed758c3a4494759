"""A result file as a stream for HDF5, which keeps a damaged heap of texts from it.

HDF5 keeps texts in "global heap collections", which have no checksum. Given one in which a disk
has zeroed a sector, it loops for ever, and not even Ctrl-C ends it.
"""

import io
import os
import struct
from typing import Any

HEAP = b"GCOL\x01\0\0\0"  # how a collection begins
_HEADER = struct.Struct("<H6xQ")  # an object's index and size; the collection's has the same shape


class GuardedStream(io.FileIO):
    def readinto(self, buffer: Any) -> int:
        count = super().readinto(buffer) or 0
        view = memoryview(buffer).cast("B")
        if count >= _HEADER.size and view[: len(HEAP)] == HEAP:
            _, size = _HEADER.unpack_from(view)
            if not (size <= os.fstat(self.fileno()).st_size and self._is_sound(view[:count], size)):
                view[0] = 0  # HDF5 refuses a collection without its signature
        return count

    def _is_sound(self, beginning: memoryview, size: int) -> bool:
        """Whether the objects lead from one to the next, and end where the collection does."""
        rest = self.read(max(size - len(beginning), 0))
        self.seek(-len(rest), os.SEEK_CUR)
        heap, place = (bytes(beginning) + rest)[:size], _HEADER.size
        while place + _HEADER.size <= len(heap):
            index, length = _HEADER.unpack_from(heap, place)
            step = _HEADER.size + -(-length // 8) * 8 if index else length  # 0 is the free space
            if step < _HEADER.size:
                return False
            place += step
        return place <= size
