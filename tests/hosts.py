"""Building the tests' C hosts for a platform, and running those for Windows under wine."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import platformdirs
import pytest
from filelock import FileLock

from fluxsync._compilers import native
from fluxsync._compilers.platforms import HOST, PLATFORMS

WINDOWS = PLATFORMS["win64"]
# Making a prefix takes many seconds, so it is kept between runs, apart from the user's own.
_PREFIX = platformdirs.user_cache_path("fluxsync-tests") / "wine"
_WINE = {
    "WINEPREFIX": str(_PREFIX),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",  # or it offers to install them
    "DISPLAY": "",
}
_HAS_ZIG = importlib.util.find_spec("ziglang") is not None

needs_zig = pytest.mark.skipif(not _HAS_ZIG, reason="ziglang, of the extra cc, is not installed")
needs_wine = pytest.mark.skipif(
    not WINDOWS.is_host and not (_HAS_ZIG and shutil.which("wine")),
    reason="running a Windows binary needs wine and ziglang",
)
EVERY_PLATFORM = [pytest.param(HOST, id=HOST.name)]
if not WINDOWS.is_host:
    EVERY_PLATFORM.append(pytest.param(WINDOWS, id=WINDOWS.name, marks=needs_wine))


def build_host(platform, source, folder, include=()):
    """Compile a C program into `folder`. It may include loading.h, which lies beside this file."""
    is_windows = platform == WINDOWS
    program = folder / f"{source.stem}-{platform.name}{'.exe' if is_windows else ''}"
    headers = [f"-I{each}" for each in (Path(__file__).parent, *include)]
    libraries = ["-s"] if is_windows else ["-ldl", "-lm"]
    command = [*native.command(platform), *headers, source, "-o", program, *libraries]
    subprocess.run(command, check=True)
    return program


def run_host(program, *arguments):
    """Run a program of `build_host` to its end, and return the process with its output as text."""
    command = [str(each) for each in (program, *arguments)]
    if program.suffix != ".exe" or sys.platform == "win32":
        return _run(command)
    _PREFIX.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(_PREFIX.with_suffix(".lock")):
        if not (_PREFIX / "system.reg").exists():
            _run(["wine", "wineboot", "--init"], _WINE)
    return _run(["wine", *command], _WINE)


def _run(command, environment=None):
    """The output goes to files, because wine's server would hold a pipe open for seconds."""
    with (
        tempfile.TemporaryFile("w+", errors="replace") as out,
        tempfile.TemporaryFile("w+", errors="replace") as err,
    ):
        variables = {**os.environ, **(environment or {})}
        done = subprocess.run(command, stdout=out, stderr=err, env=variables, timeout=600)
        out.seek(0)
        err.seek(0)
        return subprocess.CompletedProcess(command, done.returncode, out.read(), err.read())
