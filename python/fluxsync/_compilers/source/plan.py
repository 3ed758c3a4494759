"""From a user's file to the texts that the two compilers are given."""

import functools
import math
import re
from pathlib import Path

from ..._errors import InputError, unknown
from .checks import OTHER_LIBRARIES, Checker
from .hierarchy import Hierarchy
from .merging import Merged, merged, needed_classes
from .tree import Class, Component, Piece
from .writer import ModelWriter, Writer, Written, top_name

_KINDS = {"model", "block", "class"}


class Plan:
    """The model `name` of a file. Without a name it is the one that no other there uses."""

    def __init__(self, path: Path, name: str | None = None) -> None:
        self.hierarchy = Hierarchy(path)
        self.notes = self.hierarchy.notes
        self.model = self._chosen(path, name)
        self.identifier = re.sub(r"\W|^(?=\d)", "_", self.model.name.strip("'"), flags=re.ASCII)
        self.embedded_notes: list[str] = []  # on how that compiler takes the text
        self._sizes: dict[Class, int] = {}

    @functools.cached_property
    def merged(self) -> Merged:
        """The model for the embedded compiler, which this checks it for."""
        homes = list(self.hierarchy.lineage(self.model))
        local = [inner for home in homes for inner in _nested(home)]
        used = self.hierarchy.reached(r for home in homes for r in home.piece.references())
        parts = {
            self.hierarchy.class_of(c)
            for owner in (*used, *homes)
            for c in owner.components.values()
        }
        in_parts = {each for part in parts if part for each in self.hierarchy.lineage(part)}
        checker = Checker(self.hierarchy)
        checker.check(dict.fromkeys([*homes, *local, *used]), homes, in_parts)
        self.embedded_notes = checker.notes
        return merged(self.hierarchy, self.model)

    def for_embedded(self) -> tuple[str, Written]:
        """The name and the text of the merged model, with the classes that it needs."""
        model, writer = self.merged, ModelWriter(self.hierarchy, self.merged.homes)
        needed = needed_classes(self.hierarchy, model)
        name = self._free_name(needed)
        writer.classes(needed)
        self._head(writer, name)
        for each in model.classes:
            writer.definition(each)
        for component in model.components:
            writer.component(component)
        for statement in model.statements:
            writer.statement(statement)
        self._tail(writer, name)
        return name, writer.written()

    def for_openmodelica(self) -> tuple[str, Written]:
        """The user's classes as they are. A model inside a package gets an heir at the top."""
        own = [each for each in self.model.enclosing() if each.parent]
        own = [each for each in own if not each.piece.file.is_library]
        needed = {*own, *self.hierarchy.reached(r for each in own for r in each.references())}
        writer, full = Writer(self.hierarchy), top_name(self.hierarchy, self.model.path)
        writer.classes(needed)
        if full == self.identifier:
            return full, writer.written()
        name = self._free_name([*needed])
        self._head(writer, name)
        writer.line(f"extends {full};")
        self._tail(writer, name)
        return name, writer.written()

    def size(self) -> int:
        """About how many scalar variables the model has."""
        return self._size(self.model)

    def _size(self, owner: Class) -> int:
        if owner not in self._sizes:
            self._sizes[owner] = 0  # should it hold itself
            self._sizes[owner] = sum(map(self._size_of, self.hierarchy.components(owner)))
        return self._sizes[owner]

    def _size_of(self, component: Component) -> int:
        kind = self.hierarchy.class_of(component)
        count = math.prod(int((size.numbers() or [1])[0]) for size in component.sizes)
        return count * max(1, self._size(kind) if kind else 1)

    def _free_name(self, needed: list[Class]) -> str:
        taken = {top_name(self.hierarchy, each.path) for each in needed}
        name = self.identifier
        while name in (*taken, *OTHER_LIBRARIES, "FluxSync"):
            name += "_"
        return name

    def _head(self, writer: Writer, name: str) -> None:
        writer.begin(name)
        descriptions = (each.description for each in self.hierarchy.lineage(self.model))
        if description := next(filter(None, descriptions), None):
            writer.copy(description)

    def _tail(self, writer: Writer, name: str) -> None:
        """The model's own documentation and experiment, or else those that it inherits."""
        notes = [a for each in self.hierarchy.lineage(self.model) for a in each.annotations]
        found = [
            next(filter(None, (_clause(note, key) for note in notes)), None)
            for key in ("Documentation", "experiment")
        ]
        for number, clause in enumerate(filter(None, found)):
            writer.line("," if number else "annotation(")
            writer.copy(clause)
        writer.add(");" * any(found))
        writer.line(f"end {name};")

    def _chosen(self, path: Path, name: str | None) -> Class:
        given = self.hierarchy.classes
        every = [each for top in given for each in (top, *_nested(top))]
        models = {
            str(c): c for c in every if _KINDS & {*c.prefixes} and "partial" not in c.prefixes
        }
        if name is not None:
            named = self.hierarchy.at(name.split("."))
            found = [c for key, c in models.items() if f".{key}".endswith(f".{name}")]
            if isinstance(named, Class) and _KINDS & {*named.prefixes}:
                found = [named]
            if len(found) != 1:
                raise InputError(f"{path}: {unknown('model', name, models)}")
            return found[0]
        candidates = [c for c in models.values() if c in given] or [*models.values()]
        if not candidates:
            raise InputError(f"{path}: there is no model in it that is not partial.")
        if len(candidates) > 1:
            types = [base.type for each in every for base in each.bases]
            types += [part.type for each in every for part in each.components.values()]
            used = set(map(self.hierarchy.named_class, types))
            candidates = [each for each in candidates if each not in used] or candidates
            candidates = [each for each in candidates if each.name == path.stem] or candidates
            if len(candidates) > 1:
                listed = ", ".join(map(str, candidates))
                raise InputError(f"{path} holds the models {listed}. Choose one with --model.")
            if candidates[0].name != path.stem:
                self.notes.append(
                    f"The model {candidates[0]} was built, as no other in {path.name} uses it. "
                    "--model chooses another."
                )
        return candidates[0]


def _nested(owner: Class) -> list[Class]:
    """The classes in its text, at any depth."""
    own = [each for each in owner.classes.values() if each.piece.file is owner.piece.file]
    return [each for inner in own for each in (inner, *_nested(inner))]


def _clause(annotation: Piece, key: str) -> Piece | None:
    """`key(...)` among the arguments of an annotation."""
    depth, start = 0, None
    for at, word in enumerate(annotation.words, annotation.first):
        depth += (word == "(") - (word == ")")
        if depth == 1 and word == key:
            start = at
        elif depth == 1 and word == ")" and start is not None:
            return Piece(annotation.file, start, at + 1)
    return None
