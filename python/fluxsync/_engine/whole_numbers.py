"""Arrays of integers that are stored as doubles, as Python sees them.

The engine's memory holds nothing but doubles, so that integrating, copying and recording it need
know nothing of types. A double holds any integer up to 2**53 exactly.
"""

from typing import Any

import numpy as np

from fluxsync._validation import LARGEST_INTEGER


class Integers(np.ndarray):
    """A copy of doubles as integers, which writes each change back. So do its slices."""

    _stored: tuple[np.ndarray, np.ndarray] | None = None  # all the integers, and the doubles

    @classmethod
    def over(cls, doubles: np.ndarray) -> "Integers":
        integers = doubles.astype(np.int64)
        made = integers.view(cls)
        made._stored = integers, doubles
        return made

    def refreshed(self) -> "Integers":
        """The same array, after any change that was made to the doubles."""
        if self._stored:
            self._stored[0][...] = self._stored[1]
        return self

    def __array_finalize__(self, source: Any) -> None:
        stored = getattr(source, "_stored", None)
        self._stored = stored if stored and np.may_share_memory(self, stored[0]) else None

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        targets = options.get("out", ())
        if targets:
            options["out"] = tuple(map(_plain, targets))
        answer = getattr(ufunc, method)(*map(_plain, inputs), **options)
        for target in (*targets, *inputs[: method == "at"]):
            if isinstance(target, Integers):
                target._write_back()
        return targets[0] if len(targets) == 1 else answer

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, value)
        self._write_back()

    def __repr__(self) -> str:
        return repr(_plain(self))

    def fill(self, value: Any) -> None:
        self[...] = value

    def sort(self, *arguments: Any, **options: Any) -> None:
        _plain(self).sort(*arguments, **options)
        self._write_back()

    def _write_back(self) -> None:
        if self._stored:
            integers, doubles = self._stored
            if abs(integers).max(initial=0) > LARGEST_INTEGER:
                raise OverflowError("a block's integers must stay within 2**53")
            doubles[...] = integers


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, Integers) else value
