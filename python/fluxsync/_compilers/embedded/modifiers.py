"""Modifiers that rumoca would pass over without a word.

It drops every dotted one, such as `a(b.c = 1)`, so those are written as `a(b(c = 1))` before it
reads them. It also accepts a nested modifier of something that does not exist.
"""

import functools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ..._errors import BuildError
from .syntax import Unsupported
from .text import tokens

Path = tuple[bytes, ...]

_NAME = re.compile(rb"'(?:[^'\\]|\\.)*'|[A-Za-z_]\w*")
_CLASSES = b"class model record block connector type package function".split()
# After these, a name and a parenthesis are a call.
_BEFORE_CALL = b"if then else elseif equation algorithm loop and or not in when elsewhen".split()
_NOT_DECLARED = [*_BEFORE_CALL, b"annotation", b"enumeration", b"der"]


@dataclass
class _Modifier:
    """`final name(inner) = value "description"`. What follows the parentheses is its `ending`."""

    prefixes: bytes
    name: bytes
    inner: list["_Modifier"] = field(default_factory=list)
    ending: bytes = b""

    def __bytes__(self) -> bytes:
        inner = _enclosed(self.inner) if self.inner else b""
        return b" ".join(filter(None, [self.prefixes, self.name + inner, self.ending]))

    def paths(self) -> Iterator[Path]:
        if self.name:
            yield (self.name,)
            yield from ((self.name, *path) for each in self.inner for path in each.paths())


@functools.lru_cache(maxsize=1024)
def nested(source: str) -> str:
    """The same Modelica with no dotted modifier. Each declaration starts on the same line."""
    return _Reader(source.encode()).rewritten().decode()


def check_targets(source: str, variables: Iterable[str]) -> None:
    """Refuse a modifier of an element that its part lacks, given the model's flat variables."""
    paths = [path for path in _Reader(source.encode()).paths() if len(path) > 2]
    known: set[Path] = set()
    parts: set[Path] = set()
    for variable in variables if paths else ():
        names = tuple(_NAME.findall(variable.encode()))
        for end in range(1, len(names) + 1):
            runs = {names[first:end] for first in range(end)}
            known |= runs
            parts |= runs if end < len(names) else set()
    for path in paths:
        if path[:-1] in parts and path not in known:
            part = b".".join(path[:-1]).decode()
            raise BuildError(f"{part} has no element {path[-1].decode()} to modify.")


def _enclosed(modifiers: Iterable[_Modifier]) -> bytes:
    return b"(" + b", ".join(map(bytes, modifiers)) + b")"


def _merge(modifiers: list[_Modifier], new: _Modifier) -> None:
    """Modelica names each element once in a list. Of two, rumoca may take just the first."""
    old = next((each for each in modifiers if new.name and each.name == new.name), None)
    if old is None:
        modifiers.append(new)
        return
    if old.ending and new.ending:
        raise BuildError(f"a declaration gives {new.name.decode()} two values.")
    if old.prefixes != new.prefixes:
        raise Unsupported(f"each or final on only one of two modifiers of {new.name.decode()}")
    old.ending += new.ending
    for inner in new.inner:
        _merge(old.inner, inner)


class _Reader:
    """Positions count tokens."""

    def __init__(self, source: bytes) -> None:
        self._source, self._tokens = source, tokens(source)
        self._words = [token[0] for token in self._tokens]
        self._has_changed = False
        self._partners: dict[int, int] = {}  # of each bracket
        opened = []
        for position, word in enumerate(self._words):
            if word in (b"(", b"[", b"{"):
                opened.append(position)
            elif word in (b")", b"]", b"}") and opened:
                self._partners |= {position: opened[-1], opened.pop(): position}
        if opened:  # rumoca says where the syntax is wrong
            self._words = []

    def rewritten(self) -> bytes:
        pieces, done = [], 0
        for _, opening in self._modifications():
            self._has_changed = False
            text = _enclosed(self._list(opening))
            if self._has_changed:
                start = self._tokens[opening].start()
                end = self._tokens[self._partners[opening]].end()
                lost = self._source.count(b"\n", start, end) - text.count(b"\n")
                pieces += [self._source[done:start], text, b"\n" * lost]
                done = end
        return b"".join([*pieces, self._source[done:]])

    def paths(self) -> Iterator[Path]:
        """The names that lead to each modifier, from that of its component on."""
        for name, opening in self._modifications():
            yield from _Modifier(b"", name, self._list(opening)).paths()

    def _outermost(self, position: int, end: int) -> Iterator[int]:
        """The positions up to `end`, without those inside brackets and of closing ones."""
        while position < end:
            yield position
            position = max(position, self._partners.get(position, 0)) + 1

    def _modifications(self) -> Iterator[tuple[bytes, int]]:
        """The name and the opening parenthesis of each declaration that has modifiers."""
        before = [b";"] * 4
        for position in self._outermost(0, len(self._words)):
            word = self._words[position]
            keyword, _, kind, name = before
            if word == b"(" and _NAME.match(name.lstrip(b".")) and name not in _NOT_DECLARED:
                is_type = _NAME.match(kind.lstrip(b".")) and kind not in _BEFORE_CALL
                if is_type or kind == b"," or (kind == b"=" and keyword in _CLASSES):
                    yield name, position
            if word != b"[":
                before = [*before[1:], word]

    def _list(self, opening: int) -> list[_Modifier]:
        closing = self._partners[opening]
        commas = [k for k in self._outermost(opening + 1, closing) if self._words[k] == b","]
        modifiers: list[_Modifier] = []
        for before, end in zip([opening, *commas], [*commas, closing], strict=True):
            _merge(modifiers, self._modifier(before + 1, end))
        return modifiers

    def _modifier(self, first: int, end: int) -> _Modifier:
        words, start = self._words, first
        while words[start] in (b"each", b"final"):
            start += 1
        stop = start
        while stop < end and re.match(rb"[\w.']", words[stop]):
            stop += 1
        names = _NAME.findall(b" ".join(words[start:stop]))
        dotted = b".".join(names)
        if not names or dotted != b"".join(words[start:stop]):  # as a redeclaration
            whole = self._text(first, end)
            mended = _Reader(whole).rewritten()
            self._has_changed |= mended != whole
            return _Modifier(b"", b"", ending=mended)
        modifier = _Modifier(b" ".join(words[first:start]), names.pop())
        if words[stop] == b"(":
            modifier.inner, stop = self._list(stop), self._partners[stop] + 1
        modifier.ending = self._text(stop, end)
        if names and b"each" in words[first:start]:
            raise Unsupported(
                f"each before the dotted modifier {dotted.decode()}; write it with parentheses, "
                "and each inside those of the array"
            )
        for name in reversed(names):
            modifier, self._has_changed = _Modifier(b"", name, [modifier]), True
        return modifier

    def _text(self, first: int, end: int) -> bytes:
        if first >= end:
            return b""
        return self._source[self._tokens[first].start() : self._tokens[end - 1].end()]
