"""The OpenModelica route: omc writes the FMU and its C sources; a C compiler adds the binary.

The usual build compiles those sources here, for speed. It has to know a little of their layout, so
where it fails, omc's own build is taken, which relies on nothing but `buildModelFMU`.
"""

import os
import re
import shutil
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ... import _paths
from ..._cache import digest_files
from ..._errors import BuildError
from ..._progress import stage
from ..._scratch import Scratch
from .. import toolchain
from ..model import Model
from . import binary, installation, own_build, session, substeps

# omc's default co-simulation step is one forward-Euler step, on which the network diverges.
_EXPORT_OPTION = "--fmiFlags=s:cvode"
_USUAL_OPTIONS = (
    # Without this, omc makes each call of min or max a variable with an equation of its own.
    "--postOptModules-=wrapFunctionCalls",
    "--fmuRuntimeDepends=none",  # or omc asks for CMake, which this build does not use
)

is_expected = installation.is_expected


def available() -> bool:
    return not hint()


def hint() -> str:
    return installation.missing() or ("" if binary.compiler() else toolchain.hint())


def version() -> str:
    return f"{installation.version()}, {toolchain.version(binary.compiler())}"


def identity(portable: bool) -> str:
    route = digest_files(Path(__file__).parent, ("*.py", "*.c"))
    others = digest_files(_adapters(), ("*.mo",)), os.environ.get("OPENMODELICALIBRARY")
    return repr(
        (route, others, installation.identity(), toolchain.identity(portable, binary.compiler()))
    )


def methods() -> Sequence[Callable[[Model, Path, bool], str | None]]:
    return _build_here, _build_by_omc


def _build_here(model: Model, target: Path, portable: bool) -> None:
    with Scratch() as folder:
        settings = [f'setCommandLineOptions("{option}")' for option in _USUAL_OPTIONS]
        # An empty list of platforms asks for the sources and no binary.
        fmu = _translate(model, folder, portable, settings, 'fill("", 0)')
        contents = folder / "contents"
        try:
            with zipfile.ZipFile(fmu) as archive:
                archive.extractall(contents)
            if portable:
                substeps.add(contents / "sources")
            packed = sorted(file for file in contents.rglob("*") if file.is_file())
            library = binary.link(contents / "sources", model.name, portable)
        except (FileNotFoundError, zipfile.BadZipFile) as error:
            raise BuildError(f"OpenModelica's FMU has an unknown layout: {error}") from error
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            for file in packed:
                archive.write(file, file.relative_to(contents))
            archive.write(library, toolchain.binary_path(model.name))


def _build_by_omc(model: Model, target: Path, portable: bool) -> str:
    with Scratch() as folder:
        settings, environment = own_build.prepare(folder)
        fmu = _translate(model, folder, portable, settings, '{"static"}', environment)
        shutil.move(fmu, target)
    return own_build.EXPORT_NOTE if portable else own_build.RUN_NOTE


def _adapters() -> Path:
    return _paths.library_dir().with_name("FluxSyncMSL")


def _load_other_libraries(source: str, folder: Path) -> list[str]:
    """The commands that load the Modelica Standard Library and our adapters to it, if needed."""
    names = set(re.findall(r'"(?:[^"\\]|\\.)*"|\b(Modelica|FluxSyncMSL)\s*[.;]', source))
    if not any(names) or re.search(r"\bpackage Modelica\b(?!\s*[.;])", source):
        return []
    if not installation.has_standard_library():
        raise BuildError(
            "the model uses the Modelica Standard Library, which OpenModelica does not have here. "
            "Install it with OMEdit or with omc's installPackage(Modelica), or set "
            "OPENMODELICALIBRARY to the folder that holds it."
        )
    commands = ["loadModel(Modelica)"]
    if "FluxSyncMSL" in names:
        shutil.copytree(_adapters(), folder / "FluxSyncMSL", copy_function=shutil.copyfile)
        commands.append('loadFile("FluxSyncMSL/package.mo")')
    return commands


def _translate(
    model: Model,
    folder: Path,
    portable: bool,
    settings: Sequence[str],
    platforms: str,
    environment: Mapping[str, str] | None = None,
) -> Path:
    """Have omc write the FMU of a model into `folder`, after the commands in `settings`."""
    name = model.name
    # omc hands paths to a shell, so it works on copies and is told only names of our own.
    shutil.copytree(_paths.library_dir(), folder / "FluxSync", copy_function=shutil.copyfile)
    (folder / "source.mo").write_text(model.source, encoding="utf-8")
    commands = [
        'loadFile("FluxSync/package.mo")',
        *_load_other_libraries(model.source, folder),
        # Given a file, omc would paste its folder's name into the C sources unescaped.
        'loadString(readFile("source.mo"), "source.mo")',
        *settings,
        *([f'setCommandLineOptions("{_EXPORT_OPTION}")'] if portable else []),
        f'buildModelFMU({name}, version="2.0", fmuType="me_cs", platforms={platforms})',
    ]
    with stage(f"OpenModelica is {'building' if environment else 'translating'} the model"):
        replies = session.run(commands, folder, environment, model.meanwhile)
    fmu = folder / f"{name}.fmu"
    if not fmu.is_file():
        messages = "\n".join(reply.messages for reply in replies).strip()
        messages = messages.replace(f"{folder.resolve().as_posix()}/", "")
        raise BuildError(f"OpenModelica could not compile {name}:\n{messages}")
    return fmu
