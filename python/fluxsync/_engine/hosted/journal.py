"""Keep an instance's messages until Python reads them, without being flooded.

A message is kept when it begins: not while it is repeated from sample to sample. Of those that
differ only in their numbers, the first few are kept, and the others are counted.
"""

import ctypes
from collections.abc import Iterator
from typing import Any

import numpy as np

from fluxsync._engine.hosted.plan import KIND, LINE, LONGEST_LINE, PLAN, at, compiled, jitable, lend
from fluxsync._hosting.library import decoded

MOST_KINDS, MOST_OF_A_KIND = 50, 5
_PRIME = 1099511628211


class Journal:
    def __init__(self, plan: Any, address: int) -> None:
        self._plan, self._address = plan, address
        self._kinds = lend(plan, "kinds", np.zeros(MOST_KINDS, KIND))
        self._lines = lend(plan, "lines", np.zeros(MOST_KINDS * MOST_OF_A_KIND, LINE))
        self._hear = compiled(_hear).ctypes
        self.clear()

    def clear(self) -> None:
        self._plan["kinds_count"] = self._plan["lines_count"] = self._plan["unlisted"] = 0
        self._kinds[:], self._read = 0, 0

    def add(self, text: bytes) -> None:
        buffer = ctypes.create_string_buffer(text)
        self._hear(self._address, ctypes.addressof(buffer))

    def news(self) -> list[tuple[float, str]]:
        """The messages since the last call, each with the time on the instance's own clock."""
        first, self._read = self._read, int(self._plan["lines_count"])
        return [(float(line["time"]), _words(line)) for line in self._lines[first : self._read]]

    def counts(self) -> Iterator[tuple[str, int]]:
        """The first message of each kind of which not all were kept, and how many there were."""
        lines = self._lines[: self._plan["lines_count"]]
        for number, kind in enumerate(self._kinds):
            if kind["said"] > kind["logged"]:
                yield _words(lines[lines["kind"] == number][0]), int(kind["said"])

    @property
    def unlisted(self) -> int:
        """How many messages came after there was no room for another kind."""
        return int(self._plan["unlisted"])


def _words(line: Any) -> str:
    return decoded(line["text"].tobytes().partition(b"\0")[0]) or "(no text)"


@jitable
def digests(address: int) -> tuple[int, int, int]:
    """Of a C string: its length, a digest, and a digest that leaves out its numbers."""
    text, length, whole, wording = at(address, LONGEST_LINE, np.uint8), 0, 0, 0
    while address and length < LONGEST_LINE - 1 and text[length]:
        letter: Any = np.int64(text[length])
        whole = (whole ^ letter) * _PRIME
        if letter > 57:  # after the digits, signs and spaces
            wording = (wording ^ letter) * _PRIME
        length += 1
    return length, whole, wording


@jitable
def hear(plan: Any, address: int) -> None:
    length, whole, wording = digests(address)
    kinds, number = at(plan.kinds, MOST_KINDS, KIND), 0
    while number < plan.kinds_count and kinds[number].digest != wording:
        number += 1
    if number == MOST_KINDS:
        plan.unlisted += 1
        return
    plan.kinds_count = max(plan.kinds_count, number + 1)
    kind = kinds[number]
    goes_on = kind.said and kind.last_digest == whole and kind.last_sample >= plan.samples - 1
    kind.digest, kind.last_digest, kind.last_sample = wording, whole, plan.samples
    kind.said += 1
    if not goes_on and kind.logged < MOST_OF_A_KIND:
        kind.logged += 1
        plan.lines_count += 1
        line = at(plan.lines, plan.lines_count, LINE)[plan.lines_count - 1]
        line.kind, line.time, text = (
            number,
            plan.samples * plan.period,
            at(address, length, np.uint8),
        )
        for k in range(length):
            line.text[k] = text[k]
        line.text[length] = 0


def _hear(plan: int, text: int) -> int:
    hear(at(plan, 1, PLAN)[0], text)
    return 0
