"""The stages of a build, as records of the logger `fluxsync.progress`.

A stage is logged at level INFO when it begins, and then now and again. Its every step and its end
are logged at level DEBUG, for a display that redraws itself. Nothing is logged for what is cached.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

LOGGER = logging.getLogger("fluxsync.progress")

_Item = TypeVar("_Item")
_REMINDER = 5.0  # s between the INFO records of one stage


class Report(NamedTuple):
    """How far a stage has come. It is the message of its record."""

    stage: str
    level: int = logging.INFO
    seconds: float = 0.0
    done: int = 0
    total: int = 0  # 0 while its work cannot be counted
    has_ended: bool = False

    def __str__(self) -> str:
        if self.has_ended:
            return f"{self.stage}: ended after {self.seconds:.1f} s"
        facts = [f"{self.done} of {self.total} done"] if self.total else []
        facts += [f"{self.seconds:.0f} s so far"] if self.seconds >= 1 else []
        return f"{self.stage}: {', '.join(facts)}" if facts else self.stage

    def log(self) -> None:
        LOGGER.log(self.level, self)


class _Stage:
    def __init__(self, text: str, total: int) -> None:
        self.text, self.done, self.total = text, 0, total
        self._began = time.monotonic()

    def report(self, level: int, has_ended: bool = False) -> None:
        seconds = time.monotonic() - self._began
        Report(self.text, level, seconds, self.done, self.total, has_ended).log()

    def remind(self, ended: threading.Event) -> None:
        while not ended.wait(_REMINDER):
            self.report(logging.INFO)


_current: ContextVar[_Stage | None] = ContextVar("stage", default=None)


@contextmanager
def stage(text: str, total: int = 0) -> Iterator[None]:
    """Report the block as a stage, of `total` steps if that is known."""
    if not LOGGER.isEnabledFor(logging.INFO):
        yield
        return
    current, ended = _Stage(text, total), threading.Event()
    current.report(logging.INFO)
    reminder = threading.Thread(target=current.remind, args=(ended,), daemon=True)
    reminder.start()
    token = _current.set(current)
    try:
        yield
    finally:
        _current.reset(token)
        ended.set()
        reminder.join()
        current.report(logging.DEBUG, has_ended=True)


def counted(items: Iterable[_Item], total: int) -> Iterator[_Item]:
    """Take each of `total` items as it comes for a finished step of the present stage, if any."""
    current = _current.get() if total > 1 else None
    if current:
        current.done, current.total = 0, total
        current.report(logging.DEBUG)
    for item in items:
        if current:
            current.done += 1
            current.report(logging.DEBUG)
        yield item


class _Listener(logging.Handler):
    def __init__(self, hear: Callable[[Report], None]) -> None:
        super().__init__()
        self._hear = hear

    def emit(self, record: logging.LogRecord) -> None:
        if isinstance(record.msg, Report):
            self._hear(record.msg)


@contextmanager
def reported_to(hear: Callable[[Report], None]) -> Iterator[None]:
    """Give every report in this block to `hear`, one at a time, and to no other logger."""
    listener, level, propagate = _Listener(hear), LOGGER.level, LOGGER.propagate
    LOGGER.addHandler(listener)
    LOGGER.setLevel(logging.DEBUG)
    LOGGER.propagate = False
    try:
        yield
    finally:
        LOGGER.removeHandler(listener)
        LOGGER.setLevel(level)
        LOGGER.propagate = propagate
