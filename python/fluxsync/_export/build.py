"""Export a control law, with its limiter, as an FMU or an IEEE/CIGRE library."""

import os
import re
import shutil
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from fluxsync._compilers.embedded.package import fmi_headers, guid_of
from fluxsync._compilers.native import shared_library
from fluxsync._compilers.platforms import PLATFORMS, Platform, parse_platforms
from fluxsync._errors import InputError
from fluxsync._export import fmu, library
from fluxsync._export.controller import Controller, controller_of
from fluxsync._export.functions import compiled_functions
from fluxsync._export.tables import tables
from fluxsync._export.variables import Variables
from fluxsync._native import objects
from fluxsync._native.objects import Code
from fluxsync._scratch import Scratch
from fluxsync.control._cells import BlockObject
from fluxsync.results._files import check_free, replaced_together, staged
from fluxsync.scenarios import Overrides
from fluxsync.scenarios._load import plain
from fluxsync.scenarios._scopes import dotted

_RUNTIME = Path(__file__).with_name("runtime")


def build_controller(
    law: str | os.PathLike[str] | BlockObject,
    out: str | os.PathLike[str] | None = None,
    *,
    sample_hz: float | None = None,
    limiter: str | os.PathLike[str] | BlockObject | None = None,
    overrides: Overrides = None,
    platform: str | Sequence[str] | None = None,
    frozen_start: bool = False,
    overwrite: bool = False,
) -> Path:
    """Write a sampled controller that needs no Python and adds no delay, and return its path.

    Args:
        law: A built-in law's name, a .py file or a class from a notebook, as `control` takes it.
        out: Ends in .fmu for FMI 2.0 co-simulation, or in .so or .dll for an IEEE/CIGRE library.
            By default it is an FMU in `fmus/`.
        sample_hz: Samples a second. Only a law that declares its own period can do without.
        limiter: The current limiter that runs after the law, given in the same way.
        overrides: Defaults for the export's parameters, such as `{"droop": 0.04}`.
        platform: "linux64", "win64" or both. An FMU holds a binary for each, and by default one for
            this machine. A library is one file for each, and by default follows its suffix.
        frozen_start: Run a `start` that cannot be compiled now, and keep what it sets.
        overwrite: Replace files that exist.
    """
    if not isinstance(overrides, Mapping | None):
        raise InputError(f"overrides must be a dictionary of parameters, not {overrides!r}.")
    given = {str(key).strip().casefold(): v for key, v in dotted(plain(overrides or {})).items()}
    limiter = given.pop("limiter", limiter)
    if sample_hz is None:  # otherwise the key can only mean a law's parameter of that name
        sample_hz = given.pop("sample_hz", None)
    controller = controller_of(law, limiter, sample_hz, given)
    default = Path("fmus", f"{controller.chain[0].block.name}-controller.fmu")
    files = output_files(default if out is None else out, platform)
    for path in files:
        check_free(path, overwrite)

    functions, frozen = compiled_functions(controller, frozen_start)
    variables = Variables(controller, frozen)
    first = next(iter(files))
    with Scratch() as folder, replaced_together(list(files)), ExitStack() as drafts:
        export = _Export(_identifier(first), controller, variables, functions, folder)
        for path, platforms in files.items():
            draft = drafts.enter_context(staged(path, overwrite))
            if path.suffix.lower() == ".fmu":
                export.write_fmu(draft, platforms)
            else:
                shutil.copy(export.library(platforms[0], path.name), draft)
    return first


def output_files(
    out: str | os.PathLike[str], platform: str | Sequence[str] | None
) -> dict[Path, tuple[Platform, ...]]:
    """The files that are written, `out` first, each with its platforms."""
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be a file's name, not {out!r}. Give the rate as sample_hz=...")
    path = Path(out)
    if path.suffix.lower() == ".fmu":
        return {path: parse_platforms(platform)}
    own = next((each for each in PLATFORMS.values() if each.suffix == path.suffix.lower()), None)
    if own is None:
        raise InputError(
            f"{path}: the name must end in .fmu, or in .so or .dll for an IEEE/CIGRE library."
        )
    platforms = parse_platforms(own.name if platform is None else platform)
    if own not in platforms:
        raise InputError(
            f"{path}: a library for {platforms[0].name} must end in {platforms[0].suffix}."
        )
    others = {path.with_suffix(each.suffix): (each,) for each in platforms if each != own}
    return {path: (own,), **others}


def _identifier(path: Path) -> str:
    """A name that C, FMI and Fortran all accept."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", path.stem).strip("_")[:60]
    return name if name[:1].isalpha() else f"controller_{name}".rstrip("_")


class _Export:
    """Links one controller in a scratch `folder`."""

    def __init__(
        self,
        name: str,
        controller: Controller,
        variables: Variables,
        functions: Mapping[str, Code],
        folder: Path,
    ) -> None:
        self._name, self._controller, self._variables = name, controller, variables
        self._functions, self._folder = functions, folder
        self._tables = tables(controller, variables, functions.keys())

    def library(self, platform: Platform, file: str) -> Path:
        information = library.information(self._name, self._controller, self._variables)
        return self._linked(platform, file, "cigre.c", {"information.c": information})

    def write_fmu(self, target: Path, platforms: Sequence[Platform]) -> None:
        name, parts = self._name, (self._controller, self._variables)
        runtime = (file.read_text(encoding="utf-8") for file in sorted(_RUNTIME.glob("*.[ch]")))
        codes = (code.text for code in self._functions.values())
        guid = guid_of([name, *self._tables.values(), *runtime, *codes])
        own = fmi_headers() | {"sizes.h": f'{self._tables["sizes.h"]}#define GUID "{guid}"\n'}
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("modelDescription.xml", fmu.description(name, guid, *parts))
            archive.writestr("documentation/index.html", fmu.documentation(name, *parts))
            for platform in platforms:
                binary = self._linked(platform, name + platform.suffix, "fmu.c", own)
                archive.write(binary, platform.binary_path(name))

    def _linked(self, platform: Platform, file: str, front: str, own: Mapping[str, str]) -> Path:
        """The library of the runtime's file `front`, with these generated files."""
        folder, texts = self._folder / platform.name, {**self._tables, **own}
        (folder / "fmi").mkdir(parents=True)
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
        sources = [_RUNTIME / front, _RUNTIME / "controller.c", objects.RUNTIME[0]]
        sources += [folder / name for name in texts if name.endswith(".c")]
        compiled = objects.object_file(self._functions, platform)
        include = [folder, folder / "fmi", _RUNTIME, objects.RUNTIME[1].parent]
        shared_library(platform, folder / file, sources, [compiled], include=include)
        return folder / file
