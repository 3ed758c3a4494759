"""The arrays of a started run as one block of memory, which each instance of the FMU copies.

The compiled loop finds its data and its functions through addresses in arrays of int64. So the
image is all that can be reached through those from one address, with a list of where they stand.
"""

import bisect
import ctypes
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

import numpy as np

from fluxsync._compilers.embedded.operations import c_table
from fluxsync._errors import BuildError

_LINE = 64  # bytes; the blocks' tiles must start at a cache line
_ADDRESSES = range(2**32, 2**47)  # no count and no bits of an ordinary double lie here
_OCTAL = [f"\\{byte:o}" for byte in range(256)]


@dataclass
class _Region:
    """Arrays that overlap."""

    start: int
    end: int
    words: list[np.ndarray] = field(default_factory=list)  # those that may hold addresses
    offset: int = 0  # in the image


class Image:
    """What can be reached from `root`, among the arrays that `holders` have and the `functions`."""

    def __init__(self, root: int, holders: object, functions: Container[int]) -> None:
        self._regions = _regions(holders)
        self._starts = [region.start for region in self._regions]
        self.functions: dict[int, int] = {}  # the number of each that is used, by its address
        first = self._region_at(root)
        assert first is not None and first.start == root
        reached = [first]
        links: dict[int, tuple[_Region, _Region, int]] = {}  # by the address of the word
        calls: dict[int, tuple[_Region, int]] = {}
        seen = {root}
        for region in reached:  # which grows meanwhile
            for place, word in _words(region):
                if word in functions:
                    calls[place] = region, self.functions.setdefault(word, len(self.functions))
                elif target := self._region_at(word):
                    links[place] = region, target, word - target.start
                    reached += [] if target.start in seen else [target]
                    seen.add(target.start)
                elif word in _ADDRESSES:
                    raise BuildError("the run uses memory or code that an FMU cannot carry.")
        self._lay_out(reached)
        self.links = [(_moved(at, own), to.offset + far) for at, (own, to, far) in links.items()]
        self.calls = [(_moved(at, own), number) for at, (own, number) in calls.items()]
        for offset, _ in (*self.links, *self.calls):
            self.filled[offset : offset + 8] = bytes(8)

    def source(self, symbols: list[str], guid: str) -> str:
        """The image in C. `symbols` are those of the functions, by their numbers."""
        text = "".join(map(_OCTAL.__getitem__, self.filled))
        pairs = {"links": self.links, "calls": self.calls}
        tables = [
            c_table(f"static const Relocation {name}", (f"{{{a}, {b}}}" for a, b in rows))
            for name, rows in pairs.items()
        ]
        sizes = f"{len(self.filled)}, {self.size}, {len(self.links)}, {len(self.calls)}"
        members = f"filled, links, calls, functions, wide, {sizes}"
        return "\n".join(
            [
                '#include "image.h"',
                *(f"void {name}(void), WIDE({name})(void);" for name in dict.fromkeys(symbols)),
                c_table("static const Function functions", symbols, "0"),
                c_table("static const Function wide", (f"WIDE({name})" for name in symbols), "0"),
                *tables,
                f'static const char filled[] = "{text}";',
                f'const Image loop_image = {{"{guid}", {members}}};',
                "",
            ]
        )

    def _region_at(self, address: int) -> _Region | None:
        k = bisect.bisect_right(self._starts, address) - 1
        return self._regions[k] if k >= 0 and address <= self._regions[k].end else None

    def _lay_out(self, regions: list[_Region]) -> None:
        """What is all zeros comes last, and is not stored."""
        self.filled, self.size = bytearray(), 0
        contents = [ctypes.string_at(each.start, each.end - each.start) for each in regions]
        is_blank = [not data.strip(b"\0") for data in contents]
        for k in sorted(range(len(regions)), key=is_blank.__getitem__):
            alignment = _LINE if len(contents[k]) >= 32 else 8
            regions[k].offset = -(-self.size // alignment) * alignment
            self.size = regions[k].offset + len(contents[k])
            if not is_blank[k]:
                self.filled += bytes(regions[k].offset - len(self.filled)) + contents[k]
        self.size += -self.size % _LINE


def _moved(address: int, region: _Region) -> int:
    return region.offset + address - region.start


def _words(region: _Region) -> Iterator[tuple[int, int]]:
    """The address and the value of each word that is large enough to be an address itself."""
    for array in region.words:
        flat = array.reshape(-1)
        for k in np.flatnonzero((flat >= 2**16) & (flat < _ADDRESSES.stop)).tolist():
            yield array.ctypes.data + 8 * k, int(flat[k])


def _regions(holders: object) -> list[_Region]:
    regions: list[_Region] = []
    for start, array in sorted(((a.ctypes.data, a) for a in _arrays(holders)), key=lambda a: a[0]):
        if not regions or start > regions[-1].end:
            regions.append(_Region(start, start))
        regions[-1].end = max(regions[-1].end, start + array.nbytes)
        regions[-1].words += [array] if array.dtype == np.int64 else []
    return regions


def _arrays(holders: object) -> Iterator[np.ndarray]:
    """Those in containers, and in the attributes of the engine's objects."""
    pending, seen = [holders], set()
    while pending:
        value = pending.pop()
        if isinstance(value, str | int | float) or id(value) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, np.ndarray):
            yield from [value] if value.flags.c_contiguous else []
        elif isinstance(value, tuple | list | dict):
            pending += value.values() if isinstance(value, dict) else value
        elif type(value).__module__.startswith(("fluxsync._engine", __package__)):
            pending += getattr(value, "__dict__", {}).values()
