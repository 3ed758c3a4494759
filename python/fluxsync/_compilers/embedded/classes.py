"""The classes of a grid's parts, each translated and compiled once and then kept in the cache."""

import pickle
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from ..._cache import Entry
from ..._errors import BuildError
from ..._progress import counted, stage
from .. import toolchain
from ..model import IN_CLASS_OF, Part
from .compiled import CompiledClass
from .layout import Group, Member

RUNTIME = Path(__file__).parent / "runtime"
_DATA = "class.pickle"


class _Kind(NamedTuple):
    """What the parts of one class share."""

    source: str
    pins: tuple[str, ...]
    is_node: bool


def gather(
    parts: Sequence[Part], library: Path, portable: bool, tools: str
) -> tuple[list[Group], list[Path]]:
    """The parts by class, and the object files of those classes.

    `tools` changes whenever the same text would give other objects.
    """
    members: dict[_Kind, list[Member]] = {}
    for part in parts:
        kind = _Kind(part.source, tuple(part.pins), part.is_node)
        members.setdefault(kind, []).append(Member(part.names, tuple(part.pins.values())))
    entries = {kind: Entry("classes", "class", kind, tools) for kind in members}
    if missing := {kind: entry for kind, entry in entries.items() if not entry.is_whole()}:
        _fill(missing, members, library, portable)
    groups = [Group(_read(entries[kind]), members[kind]) for kind in members]
    return groups, [file for entry in entries.values() for file in sorted(entry.path.glob("*.o"))]


def _read(entry: Entry) -> CompiledClass:
    compiled: CompiledClass = pickle.loads((entry.path / _DATA).read_bytes())
    return compiled


def _fill(
    entries: dict[_Kind, Entry], members: dict[_Kind, list[Member]], library: Path, portable: bool
) -> None:
    with ExitStack() as filling:
        # In one order, so that two processes cannot block each other.
        needed = [k for k in sorted(entries) if filling.enter_context(entries[k].filling())]
        if not needed:
            return
        with stage("Translating Modelica classes", len(needed)):
            written = (_translate(k, members[k][0], library, entries[k].path) for k in needed)
            sources = [file for files in counted(written, len(needed)) for file in files]
        with stage("Compiling the classes' C files", len(sources)):
            toolchain.compile_objects(sources, RUNTIME, portable)
        for source in sources:
            source.unlink()


def _translate(kind: _Kind, example: Member, library: Path, folder: Path) -> list[Path]:
    """Write a class into `folder`, and return its C files."""
    from . import translate

    try:
        compiled = translate.part(*kind, library)
    except BuildError as error:
        raise BuildError(f"{error}{IN_CLASS_OF}{example.names[0]}") from error
    (folder / _DATA).write_bytes(pickle.dumps(compiled))
    for name, text in compiled.sources.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in compiled.sources]
