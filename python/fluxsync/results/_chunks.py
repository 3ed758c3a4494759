"""The newest samples of a run, and how they are cut into the chunks of its result file."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

_CHUNK_VALUES = 16 * 1024
_LONGEST, _SHORTEST = 1024, 128  # samples in a chunk
_MOST_COLUMN_VALUES = 2**22  # 32 MiB


def chunk_shape(signals: int) -> tuple[int, int]:
    """The signals and the samples in one chunk. A wide record has shorter chunks.

    That bounds the memory for a column of chunks, which is what one write covers.
    """
    samples = _LONGEST
    while signals * samples > _MOST_COLUMN_VALUES and samples > _SHORTEST:
        samples //= 2
    return min(signals, _CHUNK_VALUES // samples), samples


class Chunk(NamedTuple):
    """Some signals by some samples, as the file stores them."""

    signal: int  # the first one
    sample: int  # the first one
    values: np.ndarray  # filled up with zeros
    wanted: np.ndarray  # the part of `values` that was asked for


class ChunkBuffer:
    """Holds the samples `first` to `stop` of all signals, in so many columns of chunks.

    A column has one chunk for each group of signals, and all of its chunks cover the same samples.
    """

    def __init__(self, signals: int, columns: int) -> None:
        height, self.length = chunk_shape(signals)
        self._rows = np.empty((columns * self.length, signals))
        self._chunk = np.zeros((height, self.length), "<f8")
        self.first = self.stop = 0  # `first` is always at the start of a chunk

    @property
    def room(self) -> int:
        """How many more samples fit."""
        return self.first + len(self._rows) - self.stop

    def add(self, rows: np.ndarray) -> None:
        """Take rows of samples, for which there must be room."""
        filled = self.stop - self.first
        self._rows[filled : filled + len(rows)] = rows
        self.stop += len(rows)

    def go_on_from(self, stop: int) -> None:
        """Forget the samples from `stop` on, and the whole chunks before it."""
        first = stop - stop % self.length
        if first > self.first:
            self._rows[: stop - first] = self._rows[first - self.first : stop - self.first]
        self.first, self.stop = first, stop

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        """Each chunk with any of these samples. It is valid until the next one is asked for.

        All are made in the same memory, which is then still in the cache when it is written.
        """
        height = len(self._chunk)
        for sample in range(start - start % self.length, stop, self.length):
            rows = self._rows[sample - self.first : stop - self.first][: self.length]
            for signal in range(0, rows.shape[1], height):
                part = rows[:, signal : signal + height].T
                if part.shape != self._chunk.shape:
                    self._chunk[:] = 0
                filled = self._chunk[: len(part), : len(rows)]
                filled[:] = part
                yield Chunk(signal, sample, self._chunk, filled[:, max(start - sample, 0) :])
