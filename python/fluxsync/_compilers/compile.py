"""Find a model in the cache, or build it by the first method whose FMU passes the check."""

import json
import re
import shutil
import zipfile
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .. import _paths
from .._cache import Entry
from .._errors import BuildError, InputError
from .._scratch import Scratch
from . import binaries, catalogue, check, choice
from .model import UNZIPPED, Model, Part, library_digest
from .platforms import HOST, Platform
from .programs import gist

_RECORD = "build.json"
# It has a state, an event and a function of the library, as every plant does.
_SMALL_MODEL = """
model Small
  parameter Real rate = 1;
  output Real x(start=1, fixed=true);
equation
  der(x) = if x > 0.5 then -rate*x else -FluxSync.Functions.regulation(x);
end Small;
"""


@dataclass(frozen=True)
class Build:
    """A compiled model in the cache."""

    fmu: Path
    directory: Path  # the FMU for this machine, unzipped without its sources
    compiler: str  # "embedded" or "openmodelica"
    version: str
    cached: bool  # whether it was there already
    notes: tuple[str, ...] = ()  # why it was not built in the preferred way

    def catalogue(self) -> catalogue.Catalogue:
        return catalogue.load(self.directory.parent)


@dataclass(frozen=True)
class _Job:
    model: Model
    portable: bool
    settable: Collection[str]


def compile_model(
    source: str,
    name: str,
    compiler: str = "auto",
    *,
    portable: bool = False,
    platforms: Sequence[Platform] = (HOST,),
    settable: Collection[str] = (),
    parts: Sequence[Part] = (),
    starts: Mapping[str, float] | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> Build:
    """Compile the top-level model `name` of the Modelica text `source`, or find it in the cache.

    The model may use the `FluxSync` library. Unless `portable`, the binary may be tuned to this
    machine's processor. A portable FMU has a binary for each of `platforms`.
    An FMU in which a variable of `settable` cannot be set counts as failed.
    The last three arguments are as in `Model`. `meanwhile` may be called any number of times.
    """
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise InputError(f"the model name {name!r} must be letters, digits and underscores")
    job = _Job(Model(name, source, parts, starts or {}, meanwhile), portable, settable)
    chosen, note = choice.choose(compiler, portable, sum(part.size for part in parts), platforms)
    try:
        build = _through_cache(job, chosen)
    except BuildError as error:
        if compiler != "auto" or chosen == "embedded":
            raise
        build = _after_failure(job, error)
        note = choice.remember_failure(gist(str(error)), portable)
    if build.compiler == compiler == "openmodelica" and not build.cached:
        choice.forget_failure(portable)
    if list(platforms) != [HOST]:
        build = replace(build, fmu=binaries.for_platforms(build.fmu, platforms))
    build = replace(build, notes=(*build.notes, note)) if note else build
    choice.last_used[compiler] = build.compiler
    for text in build.notes:
        choice.announce(text)
    return build


def prove(compiler: str) -> list[str]:
    """Build and load a small model outside the cache. Return the notes, or raise `BuildError`."""
    with Scratch() as folder:
        return _build(_Job(Model("Small", _SMALL_MODEL), False, ["rate"]), compiler, folder)


def _after_failure(job: _Job, first: BuildError) -> Build:
    try:
        return _through_cache(job, choice.choose("embedded").name)
    except BuildError as second:
        if str(second) == str(first):
            raise
        raise BuildError(f"{first}\n\nThe embedded compiler failed too: {second}") from second


def _through_cache(job: _Job, compiler: str) -> Build:
    module = choice.COMPILERS[compiler]
    name, text = job.model.name, (job.model.source, sorted({p.source for p in job.model.parts}))
    try:
        tools = compiler, job.portable, module.identity(job.portable), catalogue.version()
        entry = Entry("fmus", name, name, text, library_digest(), tools)
        is_new = not entry.is_whole() and _fill(entry, job, compiler)
        record = json.loads((entry.path / _RECORD).read_bytes())
    except OSError as error:
        raise BuildError(
            f"cannot build in the cache {_paths.cache_dir()}: {error}. FLUXSYNC_CACHE moves it."
        ) from error
    fmu, directory = entry.path / f"{name}.fmu", entry.path / UNZIPPED
    return Build(fmu, directory, compiler, record["version"], not is_new, tuple(record["notes"]))


def _fill(entry: Entry, job: _Job, compiler: str) -> bool:
    """Build a cache entry. False if another process did so meanwhile."""
    with entry.filling() as needed:
        if needed:
            record = {"version": choice.COMPILERS[compiler].version()}
            notes = _build(job, compiler, entry.path)
            (entry.path / _RECORD).write_text(json.dumps(record | {"notes": notes}), "ascii")
    return needed


def _build(job: _Job, compiler: str, folder: Path) -> list[str]:
    """Leave a checked FMU in `folder`, both packed and unzipped, and return the notes on it."""
    failures: list[str] = []
    for method in choice.COMPILERS[compiler].methods():
        scratch = folder / "scratch"
        fmu, unzipped = scratch / f"{job.model.name}.fmu", scratch / UNZIPPED
        scratch.mkdir()
        try:
            note = method(job.model, fmu, job.portable)
            if not unzipped.exists():
                _unpack(fmu, unzipped)
            check.verify(unzipped, catalogue.load(scratch), job.settable)
            for product in (fmu, unzipped, scratch / catalogue.FILE):
                product.rename(folder / product.name)
        except BuildError as error:
            failures.append(str(error))
        else:
            return [f"{note} The usual build failed ({gist(failures[0])})."] if note else []
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    raise BuildError("\n\nBuilt in another way: ".join(dict.fromkeys(failures)))


def _unpack(fmu: Path, folder: Path) -> None:
    """Unzip an FMU into `folder`, and leave its catalogue beside it."""
    try:
        with zipfile.ZipFile(fmu) as archive:
            names = [name for name in archive.namelist() if not name.startswith("sources/")]
            archive.extractall(folder, names)
    except zipfile.BadZipFile as error:
        raise BuildError(f"the FMU is no sound archive: {error}") from error
    try:
        found = catalogue.from_description(folder)
    except Exception as error:  # fmpy reports a bad description in many ways
        raise BuildError(f"the FMU's description cannot be read: {error}") from error
    if found is None:
        raise BuildError("the FMU is not for model exchange.")
    found.save(folder.parent)
