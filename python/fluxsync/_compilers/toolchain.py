"""Finding a C compiler and making a shared library with it."""

import importlib.metadata
import importlib.util
import os
import platform
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from .._errors import BuildError
from . import programs

LABEL = "the C compiler"
OLDEST_GLIBC = "2.17"  # on which an exported Linux binary loads
ZIG = [sys.executable, "-m", "ziglang", "cc"]
_HAS_GLIBC = sys.platform == "linux" and platform.libc_ver()[0] == "glibc"
_STATIC_HELPERS = ("-l:libc_nonshared.a", "-lgcc")
_APPLE_TOOLS = ("/Library/Developer/CommandLineTools/usr/bin/clang", "/Applications/Xcode.app")


def find() -> list[str] | None:
    """The command of the C compiler: $CC, else cc, gcc or clang, else pip's ziglang."""
    if chosen := os.environ.get("CC", "").strip():
        return _resolve(chosen)
    for name in ("cc", "gcc", "clang"):
        path = shutil.which(name)
        if path and not _is_apple_placeholder(path):
            return [path]
    return ZIG if importlib.util.find_spec("ziglang") else None


def hint() -> str:
    """How to get a C compiler."""
    if chosen := os.environ.get("CC", "").strip():
        return f"CC is set to {chosen!r}, which is not a program. Correct it or unset it."
    return f"No C compiler was found. Get one with: {zig_installation()}"


def zig_installation() -> str:
    """The command that installs ziglang beside fluxsync."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"{python} -m pip install ziglang"


def version(command: list[str] | None = None) -> str:
    """The first line that a compiler prints about itself. By default it is the one found."""
    command = _command(command)
    if command == ZIG:
        return f"ziglang {importlib.metadata.version('ziglang')}"
    return programs.run(LABEL, [*command, "--version"]).strip().partition("\n")[0]


def identity(portable: bool, command: list[str] | None = None) -> str:
    """What tells a compiler, its flags and its target from others, without running it."""
    command = _command(command)
    if command == ZIG:
        stamp = version(command)
    else:
        status = os.stat(command[0])
        stamp = f"{command} {status.st_size} {status.st_mtime_ns}"
    processor = "" if portable else _processor()
    system = binary_path(""), platform.machine(), processor or OLDEST_GLIBC
    return repr((stamp, flags(portable), system))


def portable_command(command: list[str] | None = None) -> list[str]:
    """A compiler's command, with the defaults of the others if it is zig.

    Unless told otherwise, zig tunes to the build machine and its glibc, and sanitises
    unoptimised code.
    """
    command = _command(command)
    if not _is_zig(command):
        return command
    target = ["-target", f"{platform.machine()}-linux-gnu.{OLDEST_GLIBC}"]
    is_ours_to_choose = _HAS_GLIBC and not any("-target" in word for word in command)
    return [*command, *target * is_ours_to_choose, "-mcpu=baseline", "-fno-sanitize=undefined"]


def binary_path(identifier: str) -> str:
    """Where FMI 2.0 puts this platform's shared library inside an FMU."""
    systems = {"win32": ("win", "dll"), "darwin": ("darwin", "dylib")}
    system, suffix = systems.get(sys.platform, ("linux", "so"))
    return f"binaries/{system}{64 if sys.maxsize > 2**32 else 32}/{identifier}.{suffix}"


def compile_objects(sources: Sequence[Path], headers: Path, portable: bool) -> list[Path]:
    """Compile `sources` side by side, the longest first, each into an object file beside it."""
    ordered = sorted(sources, key=lambda source: -source.stat().st_size)
    command = [*with_flags(portable), f"-I{headers}", "-c"]
    programs.run_all(LABEL, [[*command, f"{c}", "-o", f"{c.with_suffix('.o')}"] for c in ordered])
    return [source.with_suffix(".o") for source in sources]


def link(objects: Sequence[Path], library: Path, portable: bool) -> None:
    """Make the shared `library`. By-products are left beside it."""
    library.parent.mkdir(parents=True, exist_ok=True)
    command, files = with_flags(portable), [*map(str, objects), "-o", str(library)]
    system = system_libraries(command, library.parent) if portable else _unless_windows("-lm")
    programs.run(LABEL, [*command, "-shared", *files, *system])


def system_libraries(command: list[str], folder: Path) -> list[str]:
    """The last arguments for linking a library that must load on older systems too.

    A linker ties each function of glibc to its newest version, such as `exp` of 2.29, which an
    older glibc refuses to load. Empty stand-ins, which are left in `folder`, give the names of
    glibc's libraries and no versions. zig is told the version by its target instead.
    """
    if not uses_stand_ins(command):
        return _unless_windows("-lm")
    empty = folder / "empty.c"
    empty.write_text("typedef int nothing;\n", encoding="ascii")
    stand_ins = [folder / name for name in ("libm.so.6", "libpthread.so.0", "libc.so.6")]
    making = [*command, "-shared", "-nostdlib", str(empty)]
    programs.run_all(LABEL, [[*making, f"-Wl,-soname,{s.name}", "-o", f"{s}"] for s in stand_ins])
    return ["-nodefaultlibs", "-Wl,--no-as-needed", *map(str, stand_ins), *_STATIC_HELPERS]


def uses_stand_ins(command: list[str]) -> bool:
    """Whether `system_libraries` gives stand-ins. On other processors, old versions differ."""
    return _HAS_GLIBC and platform.machine() in ("x86_64", "aarch64") and not _is_zig(command)


def with_flags(portable: bool) -> list[str]:
    """The command that compiles and links for this machine's platform."""
    return [*(portable_command() if portable else _command()), *flags(portable)]


def _is_zig(command: list[str]) -> bool:
    return any(Path(word).stem in ("zig", "ziglang", "python-zig") for word in command)


def _resolve(text: str) -> list[str] | None:
    """Split $CC, which is a path that may hold spaces or a command with arguments."""
    try:
        words = [text] if shutil.which(text) else shlex.split(text, posix=os.name != "nt")
    except ValueError:
        return None
    path = shutil.which(words[0].strip('"'))
    return [path, *words[1:]] if path else None


def _is_apple_placeholder(path: str) -> bool:
    """Without developer tools, macOS still has a /usr/bin/cc that only offers to install them."""
    stock = sys.platform == "darwin" and path.startswith("/usr/bin/")
    return stock and not any(map(os.path.exists, _APPLE_TOOLS))


def _command(chosen: list[str] | None = None) -> list[str]:
    command = chosen or find()
    if command is None:
        raise BuildError(hint())
    return command


def _unless_windows(*flags: str) -> list[str]:
    return [] if sys.platform == "win32" else list(flags)


def flags(portable: bool, for_windows: bool = sys.platform == "win32") -> list[str]:
    """Nothing here lets the compiler reorder arithmetic or assume that there is no NaN."""
    common = ["-std=c99", "-O2", "-g0", "-fno-math-errno", "-fno-trapping-math"]
    common += ["-DFMI2_OVERRIDE_FUNCTION_PREFIX"]
    common += [] if for_windows else ["-fPIC", "-fvisibility=hidden"]
    if portable:
        return [*common, "-ffp-contract=off"]
    is_x86 = platform.machine().lower() in ("x86_64", "amd64")
    return [*common, "-ffp-contract=fast", *(["-march=native"] if is_x86 else [])]


def _processor() -> str:
    """The processor's model and instruction sets: machines of a cluster may share one cache."""
    try:
        with open("/proc/cpuinfo", encoding="utf-8") as lines:
            return next((line for line in lines if line.startswith(("flags", "Features"))), "")
    except OSError:
        return os.environ.get("PROCESSOR_IDENTIFIER", platform.node())
