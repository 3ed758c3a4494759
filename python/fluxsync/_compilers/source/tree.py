"""The structure of a Modelica file. Expressions and equations stay runs of its tokens."""

import bisect
import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple


@dataclass(eq=False)
class File:
    """Positions count its tokens."""

    path: Path
    text: str
    is_library: bool = False
    words: list[str] = field(default_factory=list)
    offsets: list[int] = field(default_factory=list)
    references: dict[int, "Reference"] = field(default_factory=dict)  # by position
    # From the start of each annotation or import clause to its end.
    asides: dict[int, int] = field(default_factory=dict)

    @functools.cached_property
    def _line_ends(self) -> list[int]:
        return [match.start() for match in re.finditer("\n", self.text)]

    def line(self, position: int) -> int:
        return bisect.bisect(self._line_ends, self.offsets[position] - 1) + 1

    def place(self, position: int) -> str:
        return f"{self.path}, line {self.line(position)}"


class Piece(NamedTuple):
    """A run of tokens."""

    file: File
    first: int
    end: int

    @property
    def words(self) -> list[str]:
        return self.file.words[self.first : self.end]

    @property
    def place(self) -> str:
        return self.file.place(self.first)

    def numbers(self) -> list[float] | None:
        """Its values, if it is a plain number or a list of them in braces."""
        text = "".join(self.words)
        items = text[1:-1].split(",") if re.fullmatch(r"\{.*\}", text) else [text]
        is_plain = all(re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", item) for item in items)
        return [float(item) for item in items] if is_plain else None

    def references(self) -> list["Reference"]:
        known = self.file.references
        return [known[k] for k in range(self.first, self.end) if k in known]


class Reference(NamedTuple):
    """A dotted name that is looked up: of a variable, a function or a type."""

    names: tuple[str, ...]
    piece: Piece
    scope: "Class"
    is_global: bool = False  # it starts with a dot
    is_call: bool = False

    def __str__(self) -> str:
        return ".".join(self.names)


@dataclass(frozen=True)
class Modifier:
    """`each final name(inner) = value`. A dotted one is held as nested ones."""

    at: Piece
    inner: dict[str, "Modifier"] = field(default_factory=dict)
    value: Piece | None = None
    prefixes: tuple[str, ...] = ()  # each, final, or break
    redeclared: "Component | Class | None" = None

    def over(self, older: "Modifier") -> "Modifier":
        """The two together, with this one's values where both have any."""
        inner = older.inner | {
            name: own.over(older.inner[name]) if name in older.inner else own
            for name, own in self.inner.items()
        }
        return replace(self, inner=inner, value=self.value or older.value)

    def walk(self) -> Iterator["Modifier"]:
        yield self
        for each in self.inner.values():
            yield from each.walk()


@dataclass(frozen=True, eq=False)
class Component:
    """A declared variable or part."""

    name: str
    type: Reference
    prefixes: tuple[str, ...]
    sizes: tuple[Piece, ...]  # each without its brackets
    modifier: Modifier
    condition: Piece | None
    description: Piece | None
    is_protected: bool
    constraint: Modifier | None = None  # of its constrainedby clause

    @property
    def place(self) -> str:
        return self.modifier.at.place

    def references(self) -> list[Reference]:
        values = (each.value for each in self.modifier.walk())
        pieces = filter(None, [*self.sizes, *values, self.condition])
        return [self.type, *(each for piece in pieces for each in piece.references())]


class Base(NamedTuple):
    """An extends clause, or the right side of a short class definition."""

    type: Reference
    modifier: Modifier
    is_protected: bool = False


class Statement(NamedTuple):
    """An equation or statement with all that is nested in it, without its semicolon."""

    section: str  # such as "initial equation"
    piece: Piece


@dataclass(eq=False)
class Class:
    """A model, package, function or any other class. The top of the hierarchy has no name."""

    name: str
    parent: "Class | None"
    piece: Piece
    prefixes: tuple[str, ...] = ()  # its kind is among them
    components: dict[str, Component] = field(default_factory=dict)
    classes: dict[str, "Class"] = field(default_factory=dict)
    bases: list[Base] = field(default_factory=list)
    imports: list[tuple[str, tuple[str, ...]]] = field(default_factory=list)  # "*" imports all
    statements: list[Statement] = field(default_factory=list)
    description: Piece | None = None
    annotations: list[Piece] = field(default_factory=list)
    body_at: int = 0  # the position of its first element
    folder: Path | None = None  # which holds more of its classes, a file each

    @property
    def is_short(self) -> bool:
        """Whether it is defined as in `type Volt = Real(unit="V")`."""
        return bool(self.parent) and not self.body_at

    @property
    def path(self) -> tuple[str, ...]:
        return (*self.parent.path, self.name) if self.parent else ()

    @property
    def place(self) -> str:
        return self.piece.place

    def __str__(self) -> str:
        return ".".join(self.path)

    @property
    def elements(self) -> list["Class | Component"]:
        """Its own, as far as they have been read."""
        return [*self.classes.values(), *self.components.values()]

    def enclosing(self) -> Iterator["Class"]:
        """This class, and then those around it."""
        yield self
        if self.parent:
            yield from self.parent.enclosing()

    def references(self) -> Iterator[Reference]:
        """All in its text, but for those of the classes in it."""
        return (each for each in self.piece.references() if each.scope is self)
