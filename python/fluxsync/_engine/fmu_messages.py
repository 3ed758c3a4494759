"""Collect what an FMU says, through its logger or on the console, to pass it on in errors."""

import ctypes
import functools
import itertools
import os
import re
import shutil
import tempfile
import threading
import weakref
from collections import deque
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import fmpy
from fmpy import fmi2

from fluxsync._cache import Entry
from fluxsync._compilers.catalogue import Variable

_KEPT = 8  # lines
_REFERENCE = re.compile(r"##|#([ribs])(\d+)#")
# OpenModelica starts each printed line with the columns "LOG_ASSERT | error |".
_COLUMNS = re.compile(r"^(LOG_\w+|\|) *\| *(\w+|\|) *\|")
_numbers = itertools.count(1)
_listeners: "weakref.WeakValueDictionary[bytes, Messages]" = weakref.WeakValueDictionary()
_console = threading.Lock()


class Messages:
    """The last words of one instance, which must be made with this `name` and these `callbacks`."""

    def __init__(self, variables: Collection[Variable]) -> None:
        self.name = f"plant{next(_numbers)}"
        self._variables = variables
        self._lines: deque[str] = deque(maxlen=_KEPT)
        _listeners[self.name.encode()] = self
        self.callbacks = fmi2.fmi2CallbackFunctions()
        self.callbacks.logger = _log
        self.callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
        self.callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
        if formatter := _formatter():
            formatter.addLoggerProxy(ctypes.byref(self.callbacks))

    def __str__(self) -> str:
        return " ".join(dict.fromkeys(self._lines))

    def add(self, logged: str) -> None:
        """Keep a logged message, with the names of the variables that it refers to."""
        self._lines.append(_REFERENCE.sub(self._variable_name, logged).strip())

    @contextmanager
    def overhearing(self) -> Iterator[None]:
        """Keep what is printed in this block if the block raises, and otherwise let it through.

        OpenModelica's FMUs print a failed assertion, and tell the logger nothing.
        """
        printed: dict[int, bytes] = {}
        try:
            with overheard(printed):
                yield
        except Exception:
            for line in b"\n".join(printed.values()).decode(errors="replace").splitlines():
                text = _COLUMNS.sub("", line).strip()
                if text and "\x1b" not in text:  # a progress bar may have drawn itself meanwhile
                    self._lines.append(text)
            raise
        for descriptor, data in printed.items():
            with suppress(OSError):
                os.write(descriptor, data)

    def _variable_name(self, match: re.Match[str]) -> str:
        if not match[1]:
            return "#"
        names = (
            variable.name
            for variable in self._variables
            if variable.reference == int(match[2]) and variable.type[0].lower() == match[1]
        )
        return next(names, match[0])


@fmi2.fmi2CallbackLoggerTYPE
def _log(environment: int, name: bytes, status: int, category: bytes, text: bytes) -> None:
    if (listener := _listeners.get(name)) and text:
        listener.add(text.decode(errors="replace"))


@functools.cache
def _formatter() -> ctypes.CDLL | None:
    """A copy of fmpy's small library that fills in a message's printf arguments, as ctypes cannot.

    The library keeps one logger for the whole process. Sharing it would take over the messages of
    every other FMU that the user has loaded.
    """
    name = f"logging{fmpy.sharedLibraryExtension}"
    original = Path(fmpy.__file__).with_name("logging") / fmpy.platform / name
    try:
        entry = Entry("tools", "logger", original.read_bytes())
        if not entry.is_whole():
            with entry.filling() as needed:
                if needed:
                    shutil.copy(original, entry.path)
        return ctypes.CDLL(str(entry.path / name))
    except OSError:  # the messages then come without their numbers
        return None


@contextmanager
def overheard(printed: dict[int, bytes]) -> Iterator[None]:
    """Put what C code prints in this block into `printed`, by file descriptor."""
    with _console, _redirected(1, printed), _redirected(2, printed):
        yield


@contextmanager
def _redirected(descriptor: int, printed: dict[int, bytes]) -> Iterator[None]:
    """Divert a file descriptor, and store what was written to it in `printed`."""
    with ExitStack() as stack:
        with suppress(OSError):  # there may be no console, or no room for a temporary file
            file = stack.enter_context(tempfile.TemporaryFile(buffering=0))
            original = os.dup(descriptor)

            @stack.callback
            def restore() -> None:
                _flush()
                os.dup2(original, descriptor)
                os.close(original)
                file.seek(0)
                printed[descriptor] = file.read()

            _flush()
            os.dup2(file.fileno(), descriptor)
        yield


def _flush() -> None:
    """Empty the buffers of C's streams."""
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
