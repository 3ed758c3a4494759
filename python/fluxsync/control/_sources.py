"""Import a user's file, and the files beside it that it imports, without leaving a trace.

`sys.path` stays as it is, and no bytecode is written. The modules' names hold a digest of all the
sources, so neither a namesake in another folder nor an earlier version can be taken for them.
"""

import ast
import builtins
import hashlib
import linecache
import re
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

from fluxsync._errors import InputError
from fluxsync._numba_cache import folder_for
from fluxsync._text import printable

PREFIX = "_fluxsync_user_"
HEADER = "# Written by fluxsync from the block "  # begins the file of a block that had none
_ORIGIN = re.compile(r"^(.*)  # from (.*, line \d+)$", re.MULTILINE)
_MAX_BYTES = 10**7
_NEVER_BESIDE = {*sys.stdlib_module_names, "fluxsync", "numba", "numpy"}


@dataclass(frozen=True)
class Source:
    """One file as it was read. A package without an `__init__.py` is its folder, with no text."""

    path: Path
    text: bytes
    tree: ast.Module = field(compare=False, repr=False)

    @property
    def is_package(self) -> bool:
        return self.path.name == "__init__.py" or self.path.is_dir()


@dataclass(frozen=True)
class Sources:
    """A file and all that it imports from its folder, by module name. The file itself is first."""

    modules: tuple[tuple[str, Source], ...]

    @classmethod
    def read(cls, path: Path) -> "Sources":
        found = {path.stem.replace(".", " "): _read(path)}
        waiting = list(found)
        while waiting:
            importer = waiting.pop()
            for name in _imported(importer, found[importer]):
                if name not in found and (file := _beside(path.parent, name)):
                    found[name] = _read(file)
                    waiting.append(name)
        return cls(tuple(found.items()))

    @property
    def main(self) -> Source:
        return self.modules[0][1]

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(source.path for _, source in self.modules if source.path.is_file())

    def run(self) -> ModuleType:
        """Execute the file, and return it as a module."""
        importer = _Importer(self)
        # This keeps `@njit(cache=True)` from making a `__pycache__` beside the user's file.
        uses_numba = any(b"numba" in source.text for _, source in self.modules)
        try:
            with folder_for("user", importer.root) if uses_numba else nullcontext():
                module = importer.load(self.modules[0][0])
        except (Exception, SystemExit) as error:
            place = raised_at(error, self.files)
            raise InputError(f"{place}: importing it raised {error!r}.") from error
        for loaded in importer.loaded.values():
            _unwrap_jitted(loaded)
        return module


def at_line(path: Path, line: int | None) -> str:
    """A place in a file; or the place in a cell or script from which that line was written."""
    with suppress(OSError, IndexError), path.open("rb") as file:
        if file.read(len(HEADER)) == HEADER.encode():
            lines = file.read().decode(errors="replace").split("\n")
            origin = _ORIGIN.match(lines[line - 1]) if line else None
            return origin[2] if origin else lines[0]
    return f"{path}, line {line}" if line else str(path)


def with_origin(code: str, place: str, line: int) -> str:
    """A line of a written file, with the place from which it was taken."""
    return f"{code}  # from {printable(place)}, line {line}"


def without_origins(text: str) -> str:
    """Running a cell again gives it another number, but must not make its block another."""
    return _ORIGIN.sub(r"\1", text)


def raised_at(error: BaseException, files: Sequence[Path]) -> str:
    """The last line of `files` that an exception passed through."""
    place = at_line(files[0], None)
    for frame, line in traceback.walk_tb(error.__traceback__):
        if (path := Path(frame.f_code.co_filename)) in files:
            place = at_line(path, line)
    return place


def _read(path: Path) -> Source:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path} is larger than {_MAX_BYTES // 10**6} MB.")
        text = b"" if path.is_dir() else path.read_bytes()
        if text.startswith((b"\xff\xfe", b"\xfe\xff")):
            raise InputError(f"{path} is saved as UTF-16, but Python reads UTF-8.")
        tree = ast.parse(text, str(path))
        compile(tree, str(path), "exec", dont_inherit=True)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except SyntaxError as error:
        raise InputError(f"{at_line(path, error.lineno)}: syntax error: {error.msg}.") from None
    except (ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"{path} cannot be read as Python: {error}.") from None
    if text.startswith(HEADER.encode()):
        text = without_origins(text.decode(errors="replace")).encode()
    return Source(path, text, tree)


def _imported(importer: str, source: Source) -> Iterator[str]:
    """The full names of all that a source may import as a module, each after its packages."""
    for node in ast.walk(source.tree):
        names: list[str] = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = importer.split(".")
            package = package[: len(package) + source.is_package - node.level] if node.level else []
            stem = [*package, node.module] if node.module else package
            names = [".".join([*stem, alias.name]) for alias in node.names]
        for name in names:
            parts = name.split(".")
            yield from (".".join(parts[: k + 1]) for k in range(len(parts)))


def _beside(folder: Path, name: str) -> Path | None:
    parts = name.split(".")
    if parts[0] in _NEVER_BESIDE:
        return None
    stem = folder.joinpath(*parts)
    for file in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")):
        if file.is_file():
            return file
    if not any(stem.glob("*.py")):
        return None
    installed = None if "." in name else find_spec(name)
    return None if installed and installed.origin else stem  # a bare folder yields to a package


class _Importer:
    """Stands in for `__import__` in the user's modules, which it keeps in a package of its own."""

    def __init__(self, sources: Sources) -> None:
        self.sources = dict(sources.modules)
        is_written = sources.main.text.startswith(HEADER.encode())  # and lies in a passing folder
        contents = [(name, each.text) for name, each in sources.modules] if is_written else sources
        self.root = PREFIX + hashlib.sha256(repr(contents).encode()).hexdigest()[:20]
        self.loaded = {"": ModuleType(self.root)}
        sys.modules[self.root] = self.loaded[""]

    def load(self, name: str) -> ModuleType:
        package, _, last = name.rpartition(".")
        parent = self.load(package) if name else None
        if name in self.loaded:
            return self.loaded[name]
        if name not in self.sources:
            raise ModuleNotFoundError(f"No module named {name!r}")
        source = self.sources[name]
        module = ModuleType(f"{self.root}.{name}")
        self.loaded[name] = sys.modules[module.__name__] = module
        module.__file__ = str(source.path)
        module.__package__ = module.__name__ if source.is_package else self._full(package)
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        linecache.checkcache(module.__file__)
        exec(compile(source.tree, module.__file__, "exec", dont_inherit=True), vars(module))
        setattr(parent, last, module)
        return module

    def _full(self, name: str) -> str:
        return f"{self.root}.{name}".rstrip(".")

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        if level and globals:
            full = resolve_name("." * level + name, globals["__package__"])
            name = full.partition(".")[2]
        elif name.partition(".")[0] not in self.sources.keys() - _NEVER_BESIDE:
            return builtins.__import__(name, globals, locals, fromlist or (), level)
        module = self.load(name)
        for item in fromlist or ():
            if (inner := f"{name}.{item}".lstrip(".")) in self.sources:
                self.load(inner)
        return module if fromlist else self.load(name.partition(".")[0])


def _unwrap_jitted(module: ModuleType) -> None:
    """Make the user's `@njit` functions plain, so that they too can run either way."""
    for name, value in list(vars(module).items()):
        if type(value).__module__.startswith("numba."):
            plain = getattr(value, "py_func", None)
            if plain and plain.__module__.startswith(PREFIX):
                setattr(module, name, plain)
