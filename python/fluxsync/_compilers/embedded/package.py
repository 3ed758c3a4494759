"""Puts the sources, the binary, the description and the documentation into an FMU."""

import hashlib
import importlib.util
import re
import uuid
import zipfile
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .. import toolchain
from ..model import UNZIPPED
from .classes import RUNTIME
from .description import Heading, catalogue, model_description
from .documentation import documentation
from .link import link
from .listing import Listing

_FMI_HEADERS = ("fmi2Functions.h", "fmi2FunctionTypes.h", "fmi2TypesPlatform.h")
_DESCRIPTION = "modelDescription.xml"
_PAGE = "documentation/index.html"


def write_fmu(
    heading: Heading, listing: Listing, objects: Sequence[Path], target: Path, portable: bool
) -> None:
    """Write the FMU `target`, and beside it its catalogue and its contents but for the sources.

    `objects` spare compiling the classes.
    """
    runtime = {path.name: path.read_text(encoding="utf-8") for path in RUNTIME.glob("*.[ch]")}
    own = {file: text for g in listing.layout.groups for file, text in g.type.sources.items()}
    sources = runtime | own | link(listing, heading.stands_alone)
    guid = guid_of([heading.name, *(sources[file] for file in sorted(sources)), *listing.names])
    sources["identity.h"] = _identity(heading.name, guid, "".join(runtime.values()))
    units = sorted(file for file in sources if file.endswith(".c"))
    sources |= fmi_headers()

    folder, unzipped = target.parent, target.parent / UNZIPPED
    for file, text in sources.items():
        _write(folder / "sources" / file, [text])
    binary = toolchain.binary_path(heading.name)
    pending = [folder / "sources" / unit for unit in units if not (objects and unit in own)]

    def describe(archive: zipfile.ZipFile) -> None:
        texts: dict[str, Iterable[str]]
        texts = {_DESCRIPTION: model_description(heading, listing, guid, units)}
        texts |= {_PAGE: [documentation(heading, listing)]} if heading.stands_alone else {}
        for file, pieces in texts.items():
            _write(unzipped / file, pieces)
            archive.write(unzipped / file, file)
        for file in sorted(sources):
            archive.write(folder / "sources" / file, f"sources/{file}")
        catalogue(heading, listing, guid).save(folder)

    level = 3 if portable else 1
    with (
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as archive,
        ThreadPoolExecutor(1) as thread,
    ):
        described = thread.submit(describe, archive)  # while the C compiler runs
        new = toolchain.compile_objects(pending, folder / "sources" / "fmi", portable)
        toolchain.link([*new, *objects], folder / binary, portable)
        described.result()
        archive.write(folder / binary, binary)
    (unzipped / binary).parent.mkdir(parents=True)
    (folder / binary).rename(unzipped / binary)


def _write(file: Path, pieces: Iterable[str]) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("w", buffering=2**20, encoding="utf-8", newline="\n") as stream:
        stream.writelines(pieces)


def guid_of(contents: Iterable[str]) -> str:
    digest = hashlib.sha256("\0".join(contents).encode()).digest()
    return f"{{{uuid.UUID(bytes=digest[:16])}}}"


def _identity(name: str, guid: str, code: str) -> str:
    """Every external symbol takes the model's name, so that several FMUs can link statically."""
    symbols = sorted(set(re.findall(r"\b(?:model|instance|solver)_\w+", code)))
    macros = {"MODEL_GUID": f'"{guid}"', "FMI2_FUNCTION_PREFIX": f"{name}_"}
    macros |= {symbol: f"{name}_{symbol}" for symbol in symbols}
    return "".join(f"#define {macro} {value}\n" for macro, value in macros.items())


def fmi_headers() -> dict[str, str]:
    """fmpy's copies, in a folder apart so that an importer can use its own."""
    fmpy = importlib.util.find_spec("fmpy")  # importing it would load NumPy
    assert fmpy and fmpy.origin
    folder = Path(fmpy.origin).with_name("c-code")
    return {f"fmi/{file}": (folder / file).read_text(encoding="utf-8") for file in _FMI_HEADERS}
