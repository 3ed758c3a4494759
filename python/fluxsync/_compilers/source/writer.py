"""Writes Modelica for a compiler, and keeps the place in the user's files of each line."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from .hierarchy import Found, Hierarchy
from .tree import Class, Component, File, Modifier, Piece, Reference, Statement

_SCOPE_PREFIXES = ("replaceable", "redeclare", "each")  # these have done their work in the merge


class Written(NamedTuple):
    """One text that needs no other file of the user's."""

    text: str
    origins: list[Piece | None]  # of each line

    def place(self, line: int) -> str:
        origin = self.origins[line - 1] if 0 < line <= len(self.origins) else None
        return origin.place if origin else ""


def top_name(hierarchy: Hierarchy, path: tuple[str, ...]) -> str:
    """A name from the top. A user's class from within the library is written outside it."""
    for start in range(len(path)):
        element = hierarchy.at(path[: start + 1])
        if isinstance(element, Class) and not element.piece.file.is_library:
            return ".".join(path[start:])
    return ".".join(path)


class Writer:
    """Copies the user's classes as they are, apart from comments and white space."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.hierarchy = hierarchy
        self._lines: list[list[str]] = [[]]
        self._origins: list[Piece | None] = [None]
        self._source: tuple[File, int] | None = None  # the file and line being copied

    def written(self) -> Written:
        return Written("\n".join(map("".join, self._lines)) + "\n", self._origins)

    def line(self, text: str = "", origin: Piece | None = None) -> None:
        self._lines.append([text])
        self._origins.append(origin)
        self._source = origin and (origin.file, origin.file.line(origin.first))

    def add(self, text: str) -> None:
        self._lines[-1].append(text)

    def begin(self, name: str) -> None:
        """Start the top model, after the classes that it needs."""
        self.line(f"model {name}")

    def classes(self, needed: Collection[Class]) -> None:
        """The top-level classes among `needed`, with the classes in them."""
        for each in sorted(needed, key=str):
            if each.parent not in needed:
                self.definition(each, needed)

    def definition(self, owner: Class, needed: Collection[Class] | None = None) -> None:
        """A class, into which those of its folder are put. Without `needed`, all stay in it."""
        file, at = owner.piece.file, owner.piece.first
        while file.words[at] in _SCOPE_PREFIXES:
            at += 1
        self.line(origin=owner.piece)
        if self._can_lengthen(owner):
            self._lengthened(owner)
            return
        if owner.body_at and needed is not None:
            self.copy(Piece(file, at, owner.body_at))
            at, inner = owner.body_at, owner.classes.values()
            for each in inner:
                if each.piece.file is not file and each in needed:
                    self.definition(each, needed)
            for each in inner:
                if each.piece.file is file and {*_SCOPE_PREFIXES}.isdisjoint(each.prefixes):
                    self.copy(Piece(file, at, each.piece.first))
                    at = each.piece.end + 1
                    if self._keeps(each, needed):
                        self.definition(each, needed)
        self.copy(Piece(file, at, owner.piece.end))
        self.add(";")

    def copy(self, piece: Piece) -> None:
        file, at = piece.file, piece.first
        while at < piece.end:
            if end := self._end_of_skipped(file, at):
                at = end
                continue
            if (here := (file, file.line(at))) != self._source:
                self.line(origin=Piece(file, at, at + 1))
                self._source = here
            elif at == piece.first or file.offsets[at] > file.offsets[at - 1] + len(
                file.words[at - 1]
            ):
                self.add(" ")
            reference = file.references.get(at)
            text, count = (reference and self._renamed(reference)) or (file.words[at], 1)
            self.add(text.replace("\n", "\\n"))
            at += count

    def _can_lengthen(self, owner: Class) -> bool:
        """Whether it is a short model whose modifiers mean the same in an extends clause."""
        if not owner.is_short or owner.prefixes not in (("model",), ("block",)):
            return False
        base = owner.bases[0].type.piece
        hidden = (self.hierarchy.member(owner, each.names[0]) for each in owner.piece.references())
        return base.file.words[base.end] == "(" and not any(hidden)

    def _lengthened(self, owner: Class) -> None:
        """OpenModelica loses `b` of `model S = C(x(b = 1))` in `extends S(x(a = 2))`."""
        base = owner.bases[0].type.piece
        rest = filter(None, [owner.description, *owner.annotations])
        self.add(f"{owner.prefixes[0]} {owner.name}")
        if owner.description:
            self.copy(owner.description)
        self.add(" extends")
        self.copy(base._replace(end=next((piece.first for piece in rest), owner.piece.end)))
        self.add(";")
        for annotation in owner.annotations:
            if not self._end_of_skipped(annotation.file, annotation.first):
                self.copy(annotation)
                self.add(";")
        self.add(f" end {owner.name};")

    def _keeps(self, inner: Class, needed: Collection[Class]) -> bool:
        return True

    def _end_of_skipped(self, file: File, at: int) -> int | None:
        return None

    def _renamed(self, reference: Reference) -> tuple[str, int] | None:
        """Other text for the start of a reference, and how many tokens that replaces."""
        found = None if reference.is_global else self.hierarchy.find(reference)
        if found and self._needs_top_name(found):
            is_closed = any("encapsulated" in each.prefixes for each in reference.scope.enclosing())
            return "." * is_closed + top_name(self.hierarchy, found.path), 1
        return None

    def _needs_top_name(self, found: Found) -> bool:
        return found.holder.piece.file.is_library


class ModelWriter(Writer):
    """Writes a merged model for rumoca, without annotations, imports and unused classes.

    `names` has other names for the model's own elements, or for variables in them.
    """

    def __init__(
        self,
        hierarchy: Hierarchy,
        homes: Sequence[Class],
        names: Mapping[tuple[str, ...], str] | None = None,
    ) -> None:
        super().__init__(hierarchy)
        self._homes, self._names = homes, names or {}
        self._is_in_model = False

    def begin(self, name: str) -> None:
        self._is_in_model = True
        super().begin(name)

    def component(self, component: Component) -> None:
        words = [word for word in component.prefixes if word not in _SCOPE_PREFIXES]
        self.line(
            " ".join(["protected" if component.is_protected else "public", *words]),
            component.type.piece,
        )
        self.copy(component.type.piece)
        self.add(f" {self._names.get((component.name,), component.name)}")
        for number, size in enumerate(component.sizes):
            self.add("," if number else "[")
            self.copy(size)
        self.add("]" * bool(component.sizes))
        self._modifier(component.modifier)
        if component.description:
            self.copy(component.description)
        self.add(";")

    def statement(self, statement: Statement) -> None:
        self.line(statement.section, statement.piece)
        self.copy(statement.piece)
        self.add(";")

    def _modifier(self, modifier: Modifier) -> None:
        for number, (name, inner) in enumerate(modifier.inner.items()):
            self.add("," if number else "(")
            self.line(" ".join([*inner.prefixes, name]), inner.at)
            self._modifier(inner)
        self.add(")" * bool(modifier.inner))
        if modifier.value:
            self.add(" =")
            self.copy(modifier.value)

    def _keeps(self, inner: Class, needed: Collection[Class]) -> bool:
        return inner in needed

    def _end_of_skipped(self, file: File, at: int) -> int | None:
        return file.asides.get(at)

    def _renamed(self, reference: Reference) -> tuple[str, int] | None:
        if self._is_in_model and self._names and is_own(self.hierarchy, self._homes, reference):
            for count in range(len(reference.names), 0, -1):
                if name := self._names.get(reference.names[:count]):
                    return name, 2 * count - 1
        return super()._renamed(reference)

    def _needs_top_name(self, found: Found) -> bool:
        if found.is_imported or not self._is_in_model:
            return found.is_imported or super()._needs_top_name(found)
        return not any(each in self._homes for each in found.holder.enclosing())


def is_own(hierarchy: Hierarchy, homes: Sequence[Class], reference: Reference) -> bool:
    """Whether a reference starts with an element of the merged model."""
    found = hierarchy.find(reference)
    return bool(found and not found.is_imported and found.holder in homes)
