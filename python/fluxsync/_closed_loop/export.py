"""All steps of a closed loop's export in order."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from fluxsync._assembly import modelica
from fluxsync._cache import digest, digest_files
from fluxsync._closed_loop.binary import library
from fluxsync._closed_loop.contents import Contents, contents_of
from fluxsync._closed_loop.description import documentation, model_description
from fluxsync._closed_loop.started import Started
from fluxsync._closed_loop.variables import variables_of
from fluxsync._compilers import Build, compile_model
from fluxsync._compilers.embedded.package import guid_of
from fluxsync._compilers.platforms import Platform
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.parts import parts
from fluxsync._engine.step_limits import step_notes
from fluxsync._errors import error_context, note
from fluxsync._native.objects import Code, standalone
from fluxsync._scratch import Scratch
from fluxsync.results._files import staged
from fluxsync.scenarios._setup import Setup


def write_closed_loop(
    setup: Setup, unit: str | None, platforms: Sequence[Platform], path: Path, overwrite: bool
) -> None:
    """Write the FMU of a scenario, or of one unit of it. Its notes come as warnings."""
    contents = contents_of(setup, unit)
    plant = _plant(contents)
    with error_context(setup.label):
        engine = Started(contents, PlantInstance(plant.directory, "the plant", plant.catalogue()))
        variables = variables_of(contents, engine.access)
    controls = engine.controls
    notes = [*step_notes(controls, setup.step), *contents.notes, *controls.notes.sentences()]
    image, functions = engine.image(variables)
    codes = [each if isinstance(each, Code) else standalone(each) for each in functions]
    symbols = [f"function_{digest(code)}" for code in codes]
    name = _identifier(path)
    runtime = digest_files(Path(__file__).parent, ["*.py", "*.c", "*.h"])
    guid = guid_of([name, image.source(symbols, ""), runtime])
    texts = {
        "modelDescription.xml": model_description(name, guid, contents, variables),
        "documentation/index.html": documentation(name, contents, variables, notes),
    }
    by_symbol, source = dict(zip(symbols, codes, strict=True)), image.source(symbols, guid)
    with Scratch() as folder:
        for platform in platforms:
            library(platform, plant.fmu, by_symbol, source, folder / platform.binary_path(name))
        with (
            staged(path, overwrite) as draft,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive,
        ):
            for file, text in texts.items():
                archive.writestr(file, text.encode(errors="replace"))
            for platform in platforms:
                archive.write(folder / platform.binary_path(name), platform.binary_path(name))
    for text in dict.fromkeys(notes):
        note(text)


def _plant(contents: Contents) -> Build:
    """The very FMU that a run would use. A terminal has no class of its own to link."""
    own_parts = () if contents.terminal else parts(contents.plant)
    text = modelica.structure(contents.plant)
    return compile_model(text, modelica.MODEL_NAME, "embedded", parts=own_parts)


def _identifier(path: Path) -> str:
    """The model's name and its library's. Some importers cannot load two of one name."""
    plain = re.sub(r"\W", "_", path.stem, flags=re.ASCII)[:60]
    is_device = re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", plain)  # on Windows
    return plain if plain[:1].isalpha() and not is_device else f"loop_{plain}"
