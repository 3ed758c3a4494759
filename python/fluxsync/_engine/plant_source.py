"""Where a run's plant FMU comes from: our compilers, or a file that the user compiled."""

import hashlib
import os
import weakref
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fluxsync._assembly import modelica
from fluxsync._assembly.model import Plant
from fluxsync._compilers import compile_model
from fluxsync._engine.engine import start_inputs, start_parameters
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.parts import parts
from fluxsync._errors import InputError
from fluxsync._scratch import Scratch


def compiled(
    plant: Plant, compiler: str, meanwhile: Callable[[], object] | None = None
) -> tuple[PlantInstance, dict[str, Any]]:
    """An instance of the plant's structure, and its provenance.

    `meanwhile` is called while a compiler runs, if one does.
    """
    settable = [*start_parameters(plant, foreign=False), *start_inputs(plant)]
    text = modelica.structure(plant)
    build = compile_model(
        text,
        modelica.MODEL_NAME,
        compiler,
        settable=settable,
        parts=parts(plant),
        meanwhile=meanwhile,
    )
    origin: dict[str, Any] = {"compiler": build.compiler, "compiler_version": build.version}
    origin |= {"notes": build.notes} if build.notes else {}
    instance = PlantInstance(build.directory, "the plant", build.catalogue())
    return instance, origin | _digest(build.fmu)


def from_file(file: str | os.PathLike[str]) -> tuple[PlantInstance, dict[str, Any]]:
    """An instance of the user's FMU, and its provenance."""
    scratch = Scratch()
    try:
        with zipfile.ZipFile(file) as archive:
            archive.extractall(scratch.path)
        instance = PlantInstance(scratch.path, os.fspath(file))
    except Exception as error:  # fmpy reports a bad description in many ways
        scratch.remove()
        if isinstance(error, InputError):
            raise
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{os.fspath(file)} cannot be read as an FMU: {reason}.") from None
    weakref.finalize(instance, scratch.remove)
    origin = {"compiler": "external", "compiler_version": instance.variables.tool}
    return instance, origin | _digest(Path(file))


def _digest(fmu: Path) -> dict[str, str]:
    with fmu.open("rb") as file:
        return {"fmu_sha256": hashlib.file_digest(file, "sha256").hexdigest()}
