"""The errors and warnings that users meet, and helpers for their messages.

`SimulationError` holds a result, so it is in `results._failures`.
"""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class FluxSyncError(Exception):
    """Base of every error that fluxsync raises on purpose."""


class InputError(FluxSyncError):
    """A scenario, case, argument or file is wrong. The command line exits with 2."""


class BuildError(FluxSyncError):
    """A compiler is missing or failed. The command line exits with 1."""


class Note(UserWarning):
    """Something to know about an outcome that has no list of notes. Commands print it."""


def note(text: str) -> None:
    warnings.warn(text, Note, stacklevel=2)


@contextmanager
def error_context(place: str) -> Iterator[None]:
    """Put `place` before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(what: str, name: object, choices: Iterable[object]) -> str:
    """Say that `name` is not one of `choices`, and offer the nearest of them."""
    names = [str(choice) for choice in choices]
    folded = {choice.casefold(): choice for choice in names}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.5)
    hint = f"; did you mean {folded[nearest[0]]!r}?" if nearest else "."
    listed = ", ".join(names[:16]) + (", ..." if len(names) > 16 else "")
    return f"unknown {what} {name!r}{hint} Choices: {listed or 'none'}"
