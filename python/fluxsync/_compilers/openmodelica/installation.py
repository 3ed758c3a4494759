"""Finding OpenModelica, and telling one installation from another without running it."""

import glob
import os
import re
import shutil
from pathlib import Path

from ..._errors import BuildError
from .. import programs

_PROGRAM = "omc.exe" if os.name == "nt" else "omc"
_USUAL_HOMES = (
    "/usr",
    "/usr/local",
    "/opt/openmodelica*",
    "/opt/local",
    "C:/Program Files/OpenModelica*",
    "C:/OpenModelica*",
)
_HELPERS = () if os.name == "nt" else ("make", "zip")  # on Windows, OpenModelica brings its own


def home() -> Path | None:
    """The folder that holds bin/omc: $OPENMODELICAHOME, else by PATH, else a usual one."""
    if chosen := os.environ.get("OPENMODELICAHOME"):
        candidates = [Path(chosen)]
    else:
        on_path = shutil.which("omc")
        candidates = [Path(on_path).resolve().parents[1]] if on_path else []
        for pattern in _USUAL_HOMES:
            candidates += map(Path, sorted(glob.glob(pattern), key=_numbers, reverse=True))
    return next(
        (path.resolve() for path in candidates if _is_program(path / "bin" / _PROGRAM)), None
    )


def is_expected() -> bool:
    """Whether the user has installed OpenModelica, or named its home."""
    return bool(os.environ.get("OPENMODELICAHOME") or home())


def missing() -> str:
    """What must be installed or corrected before omc can build; empty if nothing."""
    if home() is None:
        if chosen := os.environ.get("OPENMODELICAHOME"):
            return (
                f"OPENMODELICAHOME is {chosen!r}, which has no bin/{_PROGRAM}. Correct or unset it."
            )
        return (
            "OpenModelica was not found. Install it from https://openmodelica.org, "
            "and put omc on PATH or set OPENMODELICAHOME."
        )
    absent = " and ".join(name for name in _HELPERS if not shutil.which(name))
    return f"OpenModelica needs {absent} on PATH to pack an FMU." if absent else ""


def has_standard_library() -> bool:
    """Whether omc will find the Modelica Standard Library, and so not try to download it."""
    root, user = omc().parents[1], Path(os.environ.get("APPDATA") or Path.home())
    usual = [
        user / ".openmodelica/libraries",
        root / "lib/omlibrary",
        root / "share/omlibrary/cache",
    ]
    chosen = os.environ.get("OPENMODELICALIBRARY")
    folders = map(Path, chosen.split(os.pathsep)) if chosen else usual
    # The cache holds the archives from which omc installs it on first use.
    patterns = ("Modelica", "Modelica *", "Modelica.mo", "*.zip")
    return any(any(folder.glob(pattern)) for folder in folders for pattern in patterns)


def omc() -> Path:
    """The compiler's program."""
    found = home()
    if found is None:
        raise BuildError(missing())
    return found / "bin" / _PROGRAM


def version() -> str:
    """The version that omc prints, after the name OpenModelica."""
    printed = programs.run("OpenModelica", [omc(), "--version"]).strip()
    return f"OpenModelica {printed.removeprefix('OpenModelica').lstrip()}"


def identity() -> str:
    """The place, size and date of the program and of the library that holds the compiler proper."""
    files = [omc(), *_libraries("libOpenModelicaCompiler.*")]
    return repr([(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files])


def cvode_libraries() -> list[Path]:
    """The static CVODE libraries that came with OpenModelica, in the order to link them."""
    libraries = []
    for name in ("libsundials_cvode.a", "libsundials_nvecserial.a"):
        if not (found := _libraries(name)):
            raise BuildError(
                f"the OpenModelica in {home()} lacks {name}, which an exported FMU needs for "
                "co-simulation. Export with the embedded compiler instead."
            )
        libraries.append(found[0])
    return libraries + _libraries("libsundials_core.a")[:1]  # split off in SUNDIALS 7


def _libraries(pattern: str) -> list[Path]:
    root = omc().parents[1]
    folders = ("bin", "lib*/omc", "lib*/*/omc")
    return sorted(file for folder in folders for file in root.glob(f"{folder}/{pattern}"))


def _is_program(path: Path) -> bool:
    return os.path.isfile(path) and os.access(path, os.X_OK)


def _numbers(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)]
