"""Keep what Numba compiles in entries of fluxsync's cache, where it is checked before loading."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from typing import Any, TypeVar

from fluxsync._cache import Entry
from fluxsync._progress import stage

_Compiled = TypeVar("_Compiled")
_setting = threading.RLock()  # Numba has one cache folder for the whole process
by_address: dict[int, Any] = {}  # each C function that has been compiled, for exports to find


def cached(
    name: str, contents: object, compile: Callable[[bool], _Compiled], what: str = ""
) -> _Compiled:
    """What `compile` gives when it passes its argument to Numba as `cache`.

    Numba watches only a function's own file, trusts what it reads, and is not safe against
    concurrent writers. So each version of the `contents` gets a folder of its own. `what` names the
    code in the report of progress.
    """
    text = f"Compiling {what or f'the {name}'} with Numba"
    try:
        with folder_for(name, contents) as is_new, stage(text) if is_new else nullcontext():
            compiled = compile(True)
    except OSError:  # a full disk only costs time
        with stage(text):
            compiled = compile(False)
    if address := getattr(compiled, "address", 0):
        by_address[address] = compiled
    return compiled


@contextmanager
def folder_for(name: str, contents: object) -> Iterator[bool]:
    """Send what Numba caches in this block to the entry for `contents`, and say if that is new."""
    import numba

    entry = Entry("numba", name, contents, numba.__version__, sys.version)
    settings: dict[str, Any] = vars(numba.config)
    with _setting, ExitStack() as stack:
        stack.callback(settings.update, CACHE_DIR=settings["CACHE_DIR"])
        settings["CACHE_DIR"] = str(entry.path)
        if is_new := not entry.is_whole():
            with suppress(OSError):  # Numba itself passes over a folder that it cannot write
                is_new = stack.enter_context(entry.filling())
        yield is_new
        with suppress(OSError):
            if not entry.is_whole():  # Numba adds files for each processor and installation
                entry.seal()
