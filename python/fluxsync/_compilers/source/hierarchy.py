"""Finds what names refer to, and reads the files of the library and the user as they are needed."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ... import _paths
from ..._errors import InputError
from ..._text import read_text
from .parser import Parser
from .tree import Class, Component, File, Piece, Reference

LIBRARY = "FluxSync"
STANDARD_LIBRARY = ("Modelica", "ModelicaServices", "Complex")  # OpenModelica finds these itself
Element = Class | Component


class Found(NamedTuple):
    """What the first name of a reference stands for."""

    element: Element | None  # None for an import from a library that is not read here
    holder: Class  # the enclosing class that has or imports it
    path: tuple[str, ...]  # its name from the top
    is_imported: bool = False


class Hierarchy:
    """The classes of one file, and all that they can see. `notes` tells of guessed encodings."""

    def __init__(self, path: Path) -> None:
        self.notes: list[str] = []
        self._found: dict[tuple[Class, str, bool], Found | None] = {}
        self._members: dict[tuple[Class, str], Element] = {}
        self._bases: dict[Class, list[Class]] = {}
        file = File(path, read_text(path, self.notes))
        self.top = Class("", None, Piece(file, 0, 0))
        self._searched = {(self.top, name) for name in STANDARD_LIBRARY}
        parser = Parser(file, self.top)
        within, is_package = parser.within(), path.name == "package.mo"
        self._given = path.resolve()
        self.top.folder = _above(path.parent, len(within) + is_package)
        if within[:1] == (LIBRARY,):
            self._note_other_library(self.top.folder / LIBRARY)
            self.top.folder = path.parent
        parent = self.at(within)
        if not isinstance(parent, Class):
            parent = self._empty_packages(within, path.parent)
        self.classes = parser.classes(parent)
        self._members.clear()  # the file may stand in for one that has been read
        for new in self.classes:
            parent.classes[new.name] = new
            new.folder = path.parent if is_package else None

    def find(self, reference: Reference) -> Found | None:
        """None for what is built in, unknown, or in a library that is not read here."""
        # The name of a base is looked up without what is inherited.
        is_base = any(reference is base.type for base in reference.scope.bases)
        key = self.top if reference.is_global else reference.scope, reference.names[0], is_base
        if key not in self._found:
            self._found[key] = self._find(*key)
        return self._found[key]

    def _find(self, start: Class, name: str, is_base: bool) -> Found | None:
        for scope in start.enclosing():
            if scope.is_short:  # it opens no scope
                continue
            names_base = is_base and scope is start
            if element := self._own(scope, name) if names_base else self.member(scope, name):
                return Found(element, scope, (*scope.path, name))
            for alias, path in scope.imports:
                if alias == name:
                    return Found(self.at(path), scope, path, True)
                if alias == "*" and (element := self.at((*path, name))):
                    return Found(element, scope, (*path, name), True)
            if "encapsulated" in scope.prefixes:
                break
        return None

    def chain(self, reference: Reference) -> list[Element]:
        """What each name of a reference stands for, as far as that is known."""
        found = self.find(reference)
        elements = [found.element] if found and found.element else []
        for name in reference.names[1:] if elements else ():
            owner = self.class_of(elements[-1])
            if not (owner and (element := self.member(owner, name))):
                break
            elements.append(element)
        return elements

    def named_class(self, reference: Reference) -> Class | None:
        chain = self.chain(reference)
        is_whole = len(chain) == len(reference.names)
        return chain[-1] if is_whole and isinstance(chain[-1], Class) else None

    def class_of(self, element: Element) -> Class | None:
        return element if isinstance(element, Class) else self.named_class(element.type)

    def at(self, path: Sequence[str]) -> Element | None:
        """The element with this name from the top."""
        element: Element | None = self.top
        for name in path:
            element = self.member(element, name) if isinstance(element, Class) else None
        return element

    def member(self, owner: Class, name: str) -> Element | None:
        """An element of a class or of its bases."""
        if (owner, name) not in self._members:
            found = (self._own(each, name) for each in self.lineage(owner))
            if not (element := next(filter(None, found), None)):
                return None
            self._members[owner, name] = element
        return self._members[owner, name]

    def names_in(self, owner: Class) -> list[str]:
        """Its elements, also those in files that have not been read."""
        names = [name for c in self.lineage(owner) for name in (*c.components, *c.classes)]
        files = owner.folder.glob("*.mo") if owner.folder else ()
        return [*names, *sorted(file.stem for file in files if file.stem != "package")]

    def lineage(self, owner: Class) -> Iterator[Class]:
        """The class, then all from which it inherits."""
        yield owner
        if owner not in self._bases:
            self._bases[owner] = []  # while they are looked up
            bases = list(filter(None, (self.named_class(base.type) for base in owner.bases)))
            if any(owner in self.lineage(base) for base in bases):
                del self._bases[owner]
                raise InputError(f"{owner.place}: {owner.name} extends itself.")
            self._bases[owner] = bases
        for base in self._bases[owner]:
            yield from self.lineage(base)

    def components(self, owner: Class) -> list[Component]:
        """Those that it declares or inherits, without the modifiers of its extends clauses."""
        return [each for home in self.lineage(owner) for each in home.components.values()]

    def predefined(self, component: Component) -> str:
        """The type such as Real behind a variable, and "" for a component with parts."""
        if not (kind := self.class_of(component)):
            return str(component.type)
        *_, last = self.lineage(kind)
        return str(last.bases[0].type) if last.bases else ""

    def reached(self, references: Iterable[Reference]) -> list[Class]:
        """The user's classes that some references need, directly or through each other."""
        found: dict[Class, None] = {}
        pending = list(references)
        while pending:
            reference = pending.pop()
            start = self.find(reference)
            holder = self.at(start.path[:-1]) if start else None
            for element in (*self.chain(reference), holder):
                for each in element.enclosing() if isinstance(element, Class) else ():
                    if each.parent and each not in found and not each.piece.file.is_library:
                        found[each] = None
                        pending += each.references()
        return list(found)

    def _own(self, owner: Class, name: str) -> Element | None:
        element = owner.components.get(name) or owner.classes.get(name)
        if element or not owner.folder or (owner, name) in self._searched:
            return element
        is_library = owner.piece.file.is_library or (*owner.path, name) == (LIBRARY,)
        folder = _paths.library_dir().parent if is_library and not owner.parent else owner.folder
        for path in (folder / name / "package.mo", folder / f"{name}.mo"):
            if name.isidentifier() and _is_file(path) and path.resolve() != self._given:
                parser = Parser(File(path, read_text(path, self.notes), is_library), self.top)
                parser.within()
                for new in parser.classes(owner):
                    owner.classes.setdefault(new.name, new)
                    new.folder = path.parent if path.name == "package.mo" else None
                break
        self._searched.add((owner, name))
        return owner.classes.get(name)

    def _note_other_library(self, folder: Path) -> None:
        if (folder / "package.mo").is_file() and not folder.samefile(_paths.library_dir()):
            self.notes.append(
                f"The file's other classes come from the installed library, not from {folder}."
            )

    def _empty_packages(self, within: tuple[str, ...], folder: Path) -> Class:
        """Stand-ins for the packages of a file that was copied out of them."""
        self.top.folder, parent = folder, self.top
        for name in within:
            if not isinstance(known := self._own(parent, name), Class):
                file = File(self.top.piece.file.path, f"package {name} end {name};")
                (known,) = Parser(file, self.top).classes(parent)
                parent.classes[name] = known
            parent = known
        parent.folder = parent.folder or folder
        return parent


def _above(folder: Path, levels: int) -> Path:
    return Path(os.path.normpath(folder.joinpath(*[".."] * levels)))


def _is_file(path: Path) -> bool:
    """With this very spelling, also where the file system ignores letter case."""
    named = path.parent if path.name == "package.mo" else path
    return os.path.isfile(path) and named.name in os.listdir(named.parent)
