"""Gives an FMU of the embedded compiler the binaries for other platforms, from its own sources."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

from .._cache import Entry, digest_files
from .._scratch import Scratch
from . import native
from .platforms import HOST, Platform


def for_platforms(fmu: Path, platforms: Sequence[Platform]) -> Path:
    """A cached copy of the cached `fmu`, with a binary for each of `platforms` and no others."""
    recipe = digest_files(Path(__file__).parent, ("binaries.py", "native.py"))
    tools = [(each.name, native.identity(each)) for each in platforms]
    entry = Entry("fmus", fmu.stem, fmu.parent.name, recipe, tools)
    if not entry.is_whole():
        with entry.filling() as needed:
            if needed:
                _write(fmu, platforms, entry.path / fmu.name)
    return entry.path / fmu.name


def _write(fmu: Path, platforms: Sequence[Platform], target: Path) -> None:
    with Scratch() as folder:
        with zipfile.ZipFile(fmu) as archive:
            archive.extractall(folder)
            names = [name for name in archive.namelist() if name != HOST.binary_path(fmu.stem)]
        sources, headers = sorted(folder.glob("sources/*.c")), folder / "sources" / "fmi"
        for platform in platforms:
            names.append(platform.binary_path(fmu.stem))
            if not platform.is_host:
                native.shared_library(platform, folder / names[-1], sources, include=[headers])
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            for name in names:
                archive.write(folder / name, name)
