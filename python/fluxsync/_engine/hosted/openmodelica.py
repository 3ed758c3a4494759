"""Two things that the runtime inside an FMU of OpenModelica needs from its host."""

import ctypes
import os
from collections.abc import Callable
from ctypes import c_char_p, c_int, c_void_p
from typing import Any

from fluxsync._hosting.binaries import PrivateLibrary


class _Place(ctypes.Structure):
    """Where in a Modelica file a message comes from."""

    _fields_ = (("file", c_char_p), ("numbers", c_int * 5))


_PRINTER = ctypes.CFUNCTYPE(None, c_int, c_int, _Place, c_int, c_char_p, c_int, c_void_p)


def take_messages(library: PrivateLibrary, hear: Callable[[str], None]) -> Any:
    """It prints assertions, and tells the logger nothing. So replace this copy's printer.

    What is returned must live as long as the library is loaded.
    """

    def printer(level: int, stream: int, place: Any, indent: int, text: bytes, *_: Any) -> None:
        hear((text or b"").decode(errors="replace"))

    callback = _PRINTER(printer)
    if variable := library.address("messageFunction"):
        c_void_p.from_address(variable).value = ctypes.cast(callback, c_void_p).value
    return callback


def release_key(library: PrivateLibrary) -> None:
    """An instance takes a thread-local key for good, and a process has only about a thousand."""
    variable = library.address("mmc_thread_data_key")
    if variable and os.name == "posix" and (key := ctypes.c_uint.from_address(variable)).value:
        ctypes.CDLL(None).pthread_key_delete(key)
        key.value = 0
