"""Signals that are parts of an array or of a complex number, as `taps[0]` and `z.real` are."""

import fnmatch
import math
import re
from collections.abc import Iterable

_INDEX = re.compile(r"\[(\d+|\*)\]")


def matching(names: Iterable[str], pattern: str) -> list[str]:
    """The names that fit a pattern, in which `[1]` may be an index as well as a set of letters."""
    spellings = dict.fromkeys((pattern, _INDEX.sub(r"[[]\1]", pattern)))
    return list(filter(re.compile("|".join(map(fnmatch.translate, spellings))).match, names))


def parts_of(whole: str, names: Iterable[str]) -> dict[str, tuple[int, ...]]:
    """The names of the parts of `whole` with their indices, in the order of their storage."""
    part = re.compile(rf"{re.escape(whole)}((?:\[\d+\])*)(\.real|\.imag)?")
    found = {
        name: tuple(map(int, re.findall(r"\d+", match[1])))
        for name in names
        if (match := part.fullmatch(name))
    }
    return dict(sorted(found.items(), key=lambda item: (item[1], item[0].endswith(".imag"))))


def whole_shape(parts: dict[str, tuple[int, ...]]) -> tuple[int, ...] | None:
    """The shape that these parts fill, with a last axis for real and imaginary; None with gaps."""
    if not parts:
        return None
    shape = tuple(max(axis) + 1 for axis in zip(*parts.values(), strict=False))
    shape += () if next(iter(parts)).endswith("]") else (2,)
    return shape if math.prod(shape) == len(parts) else None
