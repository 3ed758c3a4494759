"""Compiling the C sources that omc puts in an FMU, as they are, into the FMU's shared library.

omc's own CMake build gives every file the same flags. Most of that C runs once, at initialisation,
so only the files that run in every step are optimised here, and they are optimised together.
"""

import os
import shutil
from pathlib import Path

from ..._errors import BuildError
from ..._progress import stage
from .. import programs, toolchain
from . import installation

_CVODE_FILES = ("cvode_solver", "sundials_error")
_INCLUDED = "_info"  # such a file is a text that another one includes
_EQUATION_SUFFIXES = ("", "_05evt", "_09alg")
_STEP_SUFFIXES = (*_EQUATION_SUFFIXES, "_FMU", "_functions")
_STEP_RUNTIME = (
    *("division", "fmu2_model_interface", "memory_pool"),
    *("model_help", "ringbuffer", "utility"),
)

_FLAGS = (
    *("-w", "-fPIC", "-pthread", "-fvisibility=hidden", "-DNDEBUG", "-I.", "-Ifmi", "-Isundials"),
    # The configuration that the CMakeLists.txt among the sources selects.
    *("-DOMC_MINIMAL_RUNTIME=1", "-DOMC_FMI_RUNTIME=1", "-DOM_HAVE_PTHREADS"),
    *("-DCMINPACK_NO_DLL", "-DFMI2_OVERRIDE_FUNCTION_PREFIX"),
)
# Without minimal logging, each instance prints CVODE's settings on the importer's output.
_EXPORT_FLAGS = (
    "-DWITH_SUNDIALS",
    "-DLINK_SUNDIALS_STATIC",
    "-DSUNDIALS_STATIC_DEFINE",
    "-DOMC_MINIMAL_LOGGING",
)
_STEP_FLAGS = ("-O2", "-fno-math-errno", "-fno-trapping-math")
# The rest is used where the compiler and its linker accept it.
_ACROSS_FILES = ("-flto",)
# omc calls each equation through a table in a loop. Clang can unroll that loop and inline them,
# which halves a step's cost, but the time that it takes grows faster than the model.
_UNROLLED = ("-mllvm", "-unroll-threshold=100000", "-mllvm", "-inline-threshold=1000")
_UNROLLED_UP_TO = 4e6  # bytes of equations; the 39-bus grid is within it
# Finite maths drops the test of each quotient, and makes min and max single instructions. NaN still
# spreads through the arithmetic to the states, where the master looks for it.
_LOCAL_OPTIONS = (("-march=native",), ("-ffinite-math-only",))


def compiler() -> list[str] | None:
    """The C compiler: $CC if set, else Clang if installed, else the embedded route's choice."""
    usual, clang = toolchain.find(), shutil.which("clang")
    is_free = usual and len(usual) == 1 and not os.environ.get("CC", "").strip()
    return [clang] if clang and is_free else usual


def link(sources: Path, name: str, portable: bool) -> Path:
    """Build model `name` inside its folder of `sources`, with CVODE if `portable`."""
    libraries = installation.cvode_libraries() if portable else []
    base = [*toolchain.portable_command(compiler()), *_FLAGS, *(_EXPORT_FLAGS if portable else ())]
    shutil.copyfile(Path(__file__).with_name("unload.c"), sources / "fluxsync-unload.c")
    system = toolchain.system_libraries(base, sources) if portable else ["-lm"]
    if portable and toolchain.uses_stand_ins(base):
        shutil.copyfile(Path(__file__).with_name("older_glibc.c"), sources / "fluxsync-glibc.c")
        system.append("-Wl,--wrap=stat,--wrap=lstat,--wrap=realpath")
    files = _files(sources, portable)
    tuned = [*base, *_STEP_FLAGS]
    for option in (_ACROSS_FILES, *(() if portable else _LOCAL_OPTIONS)):
        tuned += option if _accepts([*tuned, *option], sources) else ()
    commands = dict.fromkeys([*_STEP_RUNTIME, *(name + end for end in _STEP_SUFFIXES)], tuned)
    is_small = (sources / f"{name}.c").stat().st_size <= _UNROLLED_UP_TO
    if is_small and _accepts(unrolled := [*tuned, *_UNROLLED], sources):
        commands |= {name + end: unrolled for end in _EQUATION_SUFFIXES}
    jobs = [
        [*commands.get(file.stem, [*base, "-O0"]), "-c", f"{file}", "-o", f"{file}.o"]
        for file in files
    ]
    with stage("Compiling OpenModelica's C files", len(jobs)):
        programs.run_all(toolchain.LABEL, jobs, sources)
    library = Path(toolchain.binary_path(name)).name
    objects = [f"{file}.o" for file in files]
    command = [*tuned, "-shared", *objects, *libraries, *system, "-o", library]
    with stage("Optimising and linking the FMU"):
        programs.run(toolchain.LABEL, command, sources)
    return sources / library


def _files(sources: Path, with_cvode: bool) -> list[Path]:
    """The C files in all folders of `sources`, longest first so that the cores finish together."""
    files = [
        file
        for file in sources.rglob("*.c")
        if (with_cvode or file.stem not in _CVODE_FILES) and not file.stem.endswith(_INCLUDED)
    ]
    files.sort(key=lambda file: (-file.stat().st_size, file))
    return [file.relative_to(sources) for file in files]


def _accepts(command: list[str], folder: Path) -> bool:
    probe = folder / "probe" / "probe.c"
    probe.parent.mkdir(exist_ok=True)
    probe.write_text("int probe(void) { return 0; }\n", encoding="ascii")
    try:
        programs.run("a probe", [*command, "-shared", "probe.c", "-o", "probe.out"], probe.parent)
    except BuildError:
        return False
    return True
