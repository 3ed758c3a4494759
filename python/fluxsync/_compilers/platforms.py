"""The platforms for which an export can hold a binary, by their names in FMI 2.0."""

import importlib.util
import platform as system
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from .._errors import BuildError, InputError, unknown
from . import toolchain


@dataclass(frozen=True)
class Platform:
    """An operating system and a processor."""

    name: str
    suffix: str  # of a shared library
    triple: str  # LLVM's name for it
    zig_target: str = ""  # empty for this machine's own, which needs no cross-compiler

    @property
    def is_host(self) -> bool:
        return not self.zig_target

    def binary_path(self, identifier: str) -> str:
        """Where the shared library lies inside an FMU."""
        return f"binaries/{self.name}/{identifier}{self.suffix}"


def _host() -> Platform:
    _, name, suffix = toolchain.binary_path("").split("/")
    machine = system.machine().lower()
    processor = {"amd64": "x86_64", "arm64": "aarch64"}.get(machine, machine)
    systems = {"win32": "w64-windows-gnu", "darwin": "apple-darwin"}
    return Platform(name, suffix, f"{processor}-{systems.get(sys.platform, 'unknown-linux-gnu')}")


HOST = _host()
PLATFORMS = {
    "linux64": Platform(
        "linux64", ".so", "x86_64-unknown-linux-gnu", f"x86_64-linux-gnu.{toolchain.OLDEST_GLIBC}"
    ),
    "win64": Platform("win64", ".dll", "x86_64-w64-windows-gnu", "x86_64-windows-gnu"),
    HOST.name: HOST,
}


def parse_platforms(platform: str | Sequence[str] | None) -> tuple[Platform, ...]:
    """The platforms in "linux64,win64" or in a list of names. `None` is this machine's alone.

    A platform that the installed tools cannot build is refused here, before any slow work.
    """
    chosen = (HOST,) if platform is None else tuple(map(PLATFORMS.__getitem__, _names(platform)))
    for each in chosen:
        if each.is_host and toolchain.find() is None:
            raise BuildError(toolchain.hint())
        if not each.is_host and not importlib.util.find_spec("ziglang"):
            raise BuildError(
                f"a binary for {each.name} needs the cross-compiler ziglang. "
                f"Get it with: {toolchain.zig_installation()}"
            )
    return chosen


def _names(platform: object) -> list[str]:
    texts = [platform] if isinstance(platform, str) else platform
    if not isinstance(texts, list | tuple | set) or not all(isinstance(t, str) for t in texts):
        raise InputError(f'platform must be names, as in "linux64,win64", not {platform!r}.')
    names = {name.lower() for text in texts for name in text.replace(",", " ").split()}
    if not names:
        raise InputError(f"no platform is named. Choices: {', '.join(PLATFORMS)}")
    if wrong := sorted(names - PLATFORMS.keys()):
        raise InputError(unknown("platform", wrong[0], PLATFORMS))
    return sorted(names)
