"""Shared libraries that leave this machine: for any platform, and for older systems."""

import importlib.metadata
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from .._progress import stage
from .._scratch import Scratch
from . import programs, toolchain
from .platforms import Platform

_FIRST_TIME = " (the first time takes a minute or two)"  # zig then compiles that system's C library


def shared_library(
    platform: Platform,
    library: Path,
    sources: Sequence[Path],
    objects: Sequence[Path] = (),
    *,
    include: Sequence[Path] = (),
    flags: Sequence[str] = (),
) -> None:
    """Compile the C `sources` for `platform`, and link them with `objects` into `library`.

    It exports what the sources mark for export, and needs only the system's C library.
    """
    with Scratch() as folder:
        compiled = {source: folder / f"{n}.o" for n, source in enumerate(sources)}
        _compile(platform, compiled, include, flags)
        # A DLL records its own name, and the linker leaves other files beside it.
        draft, files = folder / "linked" / library.name, [*compiled.values(), *objects]
        with stage(f"Linking for {platform.name}{'' if platform.is_host else _FIRST_TIME}"):
            _link(platform, files, draft)
        library.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(draft, library)


def compile_objects(
    platform: Platform,
    sources: Sequence[Path],
    *,
    include: Sequence[Path] = (),
    flags: Sequence[str] = (),
) -> list[Path]:
    """Compile each of the C `sources` for `platform` into an object file beside it."""
    compiled = {source: source.with_suffix(".o") for source in sources}
    _compile(platform, compiled, include, flags)
    return list(compiled.values())


def command(platform: Platform) -> list[str]:
    """The C compiler for `platform`, with the flags of a portable build."""
    if platform.is_host:
        return toolchain.with_flags(portable=True)
    flags = toolchain.flags(portable=True, for_windows=platform.suffix == ".dll")
    return [*toolchain.portable_command([*toolchain.ZIG, "-target", platform.zig_target]), *flags]


def identity(platform: Platform) -> str:
    """Text that changes whenever the same sources would give another library."""
    if platform.is_host:
        return toolchain.identity(portable=True)
    return repr((importlib.metadata.version("ziglang"), command(platform)[len(toolchain.ZIG) :]))


def _compile(
    platform: Platform, objects: Mapping[Path, Path], include: Sequence[Path], flags: Sequence[str]
) -> None:
    """`objects` has the file to make from each source."""
    compiler = [*command(platform), *flags, *(f"-I{folder}" for folder in include)]
    longest_first = sorted(objects, key=lambda source: -source.stat().st_size)
    if jobs := [[*compiler, "-c", f"{c}", "-o", f"{objects[c]}"] for c in longest_first]:
        with stage(f"Compiling C for {platform.name}", len(jobs)):
            programs.run_all(toolchain.LABEL, jobs)


def _link(platform: Platform, objects: Sequence[Path], library: Path) -> None:
    if platform.is_host:
        toolchain.link(objects, library, portable=True)
        return
    library.parent.mkdir()
    files = [*map(str, objects), "-o", str(library)]
    programs.run(toolchain.LABEL, [*command(platform), "-shared", "-s", *files, "-lm"])
