"""What the writer and the reader of a result file agree on. docs/results.md has the layout."""

import struct
import zlib
from typing import Any, Literal, NamedTuple

FORMAT = "fluxsync-result"
VERSION = 1
RESULT_NAME = "result.h5"
"""The result file's name inside a run directory."""
CHECKSUM = "crc32"
"""The attribute that holds the `text_checksum` of a dataset."""

Ending = Literal["complete", "interrupted", "diverged", "failed"]


class Signal(NamedTuple):
    """One recorded quantity."""

    name: str
    unit: str
    description: str


TIME = Signal("time", "s", "Simulated time")


def text_checksum(dataset: Any) -> int:
    """The CRC-32 of a dataset that holds a text, a list of texts, or the table of events."""
    content = dataset[()]
    if dataset.dtype.names:
        content = [struct.pack("<d", time) + text for time, text in content]
    return zlib.crc32(content if isinstance(content, bytes) else b"\0".join(content))
