"""Load a shared library so that it shares no variable with any other instance of it."""

import _ctypes
import ctypes
import os
import platform
import struct
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError

_SYSTEMS = {"win32": "Windows", "darwin": "macOS"}
_PROCESSORS = {"amd64": "x86-64", "x86_64": "x86-64", "aarch64": "ARM64", "arm64": "ARM64"}
_ELF = {3: "32-bit x86", 40: "32-bit ARM", 62: "x86-64", 183: "ARM64"}
_PE = {0x14C: "32-bit x86", 0x8664: "x86-64", 0xAA64: "ARM64"}
_MACH_O = {7: "32-bit x86", 0x1000007: "x86-64", 0x100000C: "ARM64"}
_DYNAMIC_SYMBOLS, _UNIQUE, _WEAK = 11, 10, 2  # an ELF section's type, and two symbols' bindings


def this_platform() -> tuple[str, str]:
    """The system and the processor."""
    machine = platform.machine()
    return _SYSTEMS.get(sys.platform, "Linux"), _PROCESSORS.get(machine.lower(), machine)


def check_platform(content: bytes, label: str) -> None:
    """Refuse what is no library, or is one for another system or processor."""
    system, processor = this_platform()
    match _platform_of(content):
        case None:
            raise InputError(f"{label} is not a shared library of Linux, Windows or macOS.")
        case (its_system, its_processor):
            if its_system != system or its_processor not in (processor, ""):
                made_for = f"{its_system} on {its_processor}".removesuffix(" on ")
                raise InputError(
                    f"{label} is built for {made_for}, and cannot run here, in {system} on "
                    f"{processor}. It needs a build for this platform."
                )
    if system == "Linux" and _elf_size(content) > len(content):  # the loader would crash
        raise InputError(f"{label} is cut short: it has {len(content)} of its bytes.")


def _platform_of(content: bytes) -> tuple[str, str] | None:
    with suppress(struct.error):
        if content.startswith(b"\x7fELF"):
            return "Linux", _ELF.get(struct.unpack_from("<H", content, 18)[0], "")
        if content.startswith(b"MZ"):
            (header,) = struct.unpack_from("<I", content, 60)
            mark, machine = struct.unpack_from("<4sH", content, header)
            return ("Windows", _PE.get(machine, "")) if mark == b"PE\0\0" else None
        if content[:4] in (b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe"):
            return "macOS", _MACH_O.get(struct.unpack_from("<I", content, 4)[0], "")
    return ("macOS", "") if content.startswith(b"\xca\xfe\xba\xbe") else None


def _elf_size(content: bytes) -> int:
    """Where the last segment of a 64-bit ELF file ends."""
    try:
        table, size, count = struct.unpack_from("<Q14xHH", content, 32)
        segments = (struct.unpack_from("<8xQ16xQ", content, table + k * size) for k in range(count))
        return max(map(sum, segments), default=0)
    except (struct.error, OverflowError):
        return len(content) + 1


def _unique_symbols(content: bytes) -> Iterator[int]:
    """The offset of the binding of each symbol that the loader would share between copies.

    GCC marks the static variables of C++ templates and inline functions in this way.
    """
    with suppress(struct.error, IndexError, OverflowError):
        table, size, count = struct.unpack_from("<Q10xHH", content, 40)
        for number in range(count):
            kind, first, length = struct.unpack_from("<4xI16xQQ", content, table + number * size)
            if kind == _DYNAMIC_SYMBOLS:
                bindings = range(first + 4, first + length, 24)
                yield from (at for at in bindings if content[at] >> 4 == _UNIQUE)


class PrivateLibrary:
    """Writes `content` to `copy`, a path that nothing else has loaded, and loads it.

    The libraries that it depends on are also sought in the folder `home`.
    """

    def __init__(self, content: bytes, copy: Path, label: str, home: Path | None = None) -> None:
        self._label = label
        check_platform(content, label)
        own = bytearray(content)
        for at in _unique_symbols(content) if content.startswith(b"\x7fELF") else ():
            own[at] = _WEAK << 4 | own[at] & 15
        try:
            copy.write_bytes(own)
            with ExitStack() as stack:
                if home and sys.platform == "win32":
                    stack.enter_context(os.add_dll_directory(str(home)))
                elif home:
                    _link_neighbours(home, copy)
                # Its own `y0` or `index` must not be taken for the C library's.
                mode = ctypes.RTLD_LOCAL | getattr(os, "RTLD_DEEPBIND", 0)
                self._library = ctypes.CDLL(str(copy), mode)
        except OSError as error:
            reason = str(error).replace(f"{copy}: ", "").replace(str(copy), copy.name)
            raise InputError(f"{label} cannot be loaded: {reason.rstrip('.')}.") from None

    def address(self, name: str) -> int:
        """That of a function, or 0 if the library has none of that name."""
        function = getattr(self._library, name, None)
        return (function and (ctypes.cast(function, ctypes.c_void_p).value or 0)) or 0

    def missing(self, names: Sequence[str]) -> str:
        """Those of the functions that it does not export, as a list in words."""
        return ", ".join(name for name in names if not self.address(name))

    def call(self, name: str, *arguments: Any, returns: Any = ctypes.c_int32) -> Any:
        """Call a function with arguments that are ctypes' own values."""
        function = self._library[name]
        function.restype = returns
        return function(*arguments)

    def unload(self) -> None:
        with suppress(OSError):
            release = "FreeLibrary" if sys.platform == "win32" else "dlclose"
            getattr(_ctypes, release)(self._library._handle)


def _link_neighbours(home: Path, copy: Path) -> None:
    """A library may seek those that it needs beside itself, or in a folder there."""
    with suppress(OSError):
        for other in home.iterdir():
            is_library = ".so" in other.suffixes or other.suffix == ".dylib"
            if other.name != copy.name and (is_library or other.name.startswith("lib")):
                copy.with_name(other.name).symlink_to(other)
