"""Link a closed loop's library from the plant's C, the runtime, the functions and the image."""

import re
import shutil
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fluxsync._cache import Entry
from fluxsync._closed_loop import tables
from fluxsync._closed_loop.structs import declarations
from fluxsync._compilers import native
from fluxsync._compilers.embedded.package import fmi_headers
from fluxsync._compilers.platforms import Platform
from fluxsync._engine import (
    block_events,
    clamping,
    engine,
    factors,
    implicit_step,
    jacobian,
    kernel,
)
from fluxsync._engine.actions import event_context, switching
from fluxsync._native import objects
from fluxsync._progress import stage
from fluxsync._scratch import Scratch

_RUNTIME = Path(__file__).with_name("runtime")
_INCLUDE = re.compile(r'^#include "(.+?)"', re.MULTILINE)
_OF_KERNEL = "DONE EVENT DIVERGED BLOCK_FAILED RAISED STEP DAMPED_STEPS WATCHING"


def library(
    platform: Platform, plant: Path, functions: Mapping[str, Any], image: str, target: Path
) -> None:
    """`plant` is its FMU, `functions` are those of the image by their symbols, and `image` is C."""
    own = {path.name: path.read_text("utf-8") for path in (*_RUNTIME.iterdir(), *objects.RUNTIME)}
    with zipfile.ZipFile(plant) as archive:
        names = (name for name in archive.namelist() if name.startswith("sources/"))
        of_plant = {name.removeprefix("sources/"): archive.read(name).decode() for name in names}
    of_plant["fmi2Functions.h"] = own["plant_names.h"]
    own |= fmi_headers() | {"tables.h": _header()}
    with stage(f"Making the controllers' machine code for {platform.name}"):
        forms = {"": "", "_wide": "+avx2"} if platform.triple.startswith("x86_64") else {"": ""}
        compiled = [
            objects.object_file({name + suffix: each}, platform, features)
            for name, each in functions.items()
            for suffix, features in forms.items()
        ]
    compiled += [*_objects(platform, of_plant), *_objects(platform, own)]
    with Scratch() as folder:
        (folder / "image.c").write_text(image, "ascii")
        native.shared_library(platform, target, [folder / "image.c"], compiled, include=[_RUNTIME])


def _header() -> str:
    """The records and the constants that the runtime shares with Python."""
    constants = {name: getattr(kernel, name) for name in _OF_KERNEL.split()}
    constants |= {kind.name: kind.value for kind in tables.OrderKind}
    constants |= {
        "STEPS_TO_DAMP": engine._DAMPED_STEPS,
        "DRIFT": block_events.DRIFT,
        "NUDGE": jacobian._NUDGE,
        "SLOW": factors._SLOW,
        "STIFF": factors._STIFF,
        "NOISE": factors._NOISE,
        "DENSE": implicit_step.DENSE,
        "SINGLE": implicit_step.SINGLE,
        "POLE_KNOWN": clamping.KNOWN,
        "POLE_COLUMNS": clamping.COLUMNS,
        "RAMP_STEP": event_context.RAMP_STEP,
        "SHORTEST_WATCH": switching.SHORTEST_WATCH,
        "DEAD": switching.DEAD,
    }
    macros = "".join(f"#define {name} ({value!r})\n" for name, value in constants.items())
    return macros + declarations(tables.StepData, tables.Loop)


def _objects(platform: Platform, files: Mapping[str, str]) -> Sequence[Path]:
    """The object of each C file. It is cached by its text and by that of the headers it reaches."""
    tools = native.identity(platform)
    entries = {
        name: Entry("classes", "object", _reached(name, files), tools)
        for name in sorted(files)
        if name.endswith(".c")
    }
    if missing := [name for name, entry in entries.items() if not entry.is_whole()]:
        with Scratch() as folder:
            (folder / "fmi").mkdir()
            for name, text in files.items():
                (folder / name).write_text(text, "utf-8")
            made = native.compile_objects(platform, [folder / name for name in missing])
            for name, file in zip(missing, made, strict=True):
                with entries[name].filling() as is_needed:
                    if is_needed:
                        shutil.copy(file, entries[name].path / "unit.o")
    return [entry.path / "unit.o" for entry in entries.values()]


def _reached(name: str, files: Mapping[str, str]) -> list[str]:
    names = [name]
    for each in names:  # which grows meanwhile
        names += sorted((files.keys() & _INCLUDE.findall(files[each])).difference(names))
    return [files[each] for each in names]
