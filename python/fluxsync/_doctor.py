"""Say which compilers work, and how to get the others."""

import os
import platform
import textwrap
from importlib.metadata import PackageNotFoundError, version

from fluxsync import _cache
from fluxsync._compilers import Status, describe, prove
from fluxsync._compilers.choice import forget_failure
from fluxsync._compilers.platforms import PLATFORMS, parse_platforms
from fluxsync._compilers.programs import gist
from fluxsync._errors import BuildError
from fluxsync._paths import cache_dir, modelica_path

_INDENT = 14


def doctor() -> str:
    """A report on this installation: versions, compilers, the library and the cache.

    Each compiler that is installed builds and loads a small model, which takes some seconds.
    """
    verdicts = {status.name: _verdict(status) for status in describe()}
    ready = [name for name, (works, _) in verdicts.items() if works]
    if "openmodelica" in ready:
        for portable in (False, True):
            forget_failure(portable)
    rows = [("fluxsync", f"{_version('fluxsync')} on Python {platform.python_version()}")]
    rows += [(name, _version(name)) for name in ("numba", "fmpy")]
    rows += [(name, text) for name, (_, text) in verdicts.items()]
    rows.append(("auto takes", ready[0] if ready else "nothing: install one of the above"))
    rows.append(("platforms", _platforms()))
    rows += [("library", str(modelica_path())), ("cache", _cache_report())]
    return "\n".join(
        f"{name:<{_INDENT}}{textwrap.indent(text, ' ' * _INDENT).lstrip()}" for name, text in rows
    )


def _verdict(compiler: Status) -> tuple[bool, str]:
    """Whether a compiler works, and what to say of it."""
    if not compiler.available:
        return False, f"cannot run. {compiler.hint}"
    try:
        notes = prove(compiler.name)
    except (BuildError, OSError) as error:
        return False, f"{compiler.version}\nA small build fails: {gist(str(error))}."
    return True, "\n".join([compiler.version, "It is ready: a small model builds.", *notes])


def _platforms() -> str:
    """Those for which an export can have a binary, and how to get the others."""
    ready, hints = [], []
    for name in PLATFORMS:
        try:
            ready += [each.name for each in parse_platforms(name)]
        except BuildError as error:
            hints.append(f"Not {name}: {error}")
    return "\n".join([", ".join(ready) or "none", *hints])


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "(not installed by pip)"


def _cache_report() -> str:
    folder = cache_dir()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        return f"{folder} cannot be written. Set FLUXSYNC_CACHE to another folder."
    plants = sum(1 for _ in folder.glob("fmus/*/*.fmu"))
    size, limit = _cache.size_bytes() / 1e6, _cache.limit_bytes() / 1e6
    return (
        f"{folder} holds {plants} FMU(s), in {size:.0f} of at most {limit:g} MB.\n"
        "FLUXSYNC_CACHE moves it, and FLUXSYNC_CACHE_MB sets the limit. It is safe to delete."
    )
