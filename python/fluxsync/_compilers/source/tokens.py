"""Cuts Modelica text into tokens, and reads expressions from them."""

import re
from typing import NoReturn

from ..._errors import InputError
from ..._text import excerpt
from .tree import Class, File, Piece, Reference

_TOKEN = re.compile(
    r"""(?P<comment>//[^\n]*|/\*.*?\*/)
      | [A-Za-z_]\w* | (?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?
      | "(?:[^"\\]|\\.)*" | '(?:[^'\\\n]|\\.)+'
      | (?P<unclosed>/\*|") | \.[-+*/^] | [<>=:]= | <> | [-+*/^()\[\]{},;:.=<>]
      | (?P<stray>\S)""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
KEYWORDS = frozenset(
    re.findall(
        r"\w+",
        """algorithm and annotation block break class connect connector constant constrainedby der
        discrete each else elseif elsewhen encapsulated end enumeration equation expandable extends
        external false final flow for function if import impure in initial inner input loop model
        not operator or outer output package parameter partial protected public pure record
        redeclare replaceable return stream then true type when while within""",
    )
)
_SIGNS = frozenset(["+", "-", ".+", ".-", "not"])
_OPERATORS = _SIGNS - {"not"} | {*re.findall(r"\S+", "* / ^ .* ./ .^ < <= > >= == <> : and or")}
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Tokens:
    """A position in a file. Reading an expression records its references in the file."""

    def __init__(self, file: File, scope: Class) -> None:
        self.file, self.scope, self.at = file, scope, 0
        for token in _TOKEN.finditer(file.text):
            if token.lastgroup == "comment":
                continue
            file.words.append(token[0])
            file.offsets.append(token.start())
            if token.lastgroup == "unclosed":
                what = "string" if token[0] == '"' else "comment"
                self.fail(f"this {what} is never closed", len(file.words) - 1)
            if token.lastgroup == "stray":
                what = f"the character {token[0]!r} may stand only in a string or a comment"
                self.fail(what, len(file.words) - 1)
        file.words += ["", ""]
        file.offsets += [len(file.text.rstrip())] * 2
        self.words = file.words

    @property
    def word(self) -> str:
        return self.words[self.at]

    @property
    def next_word(self) -> str:
        return self.words[self.at + 1]

    def fail(self, message: str, position: int) -> NoReturn:
        raise InputError(f"{self.file.place(position)}: {message}.")

    def expected(self, what: str) -> NoReturn:
        """A missing semicolon belongs to the line before the word that shows it."""
        found = f"`{excerpt(self.word, 30)}`" if self.word else "the end of the file"
        after = f" after `{excerpt(self.words[self.at - 1], 30)}`" if self.at else ""
        position = self.at - 1 if what == "`;`" else self.at
        self.fail(f"expected {what}{after}, but found {found}", position)

    def take(self, word: str) -> bool:
        """Move past `word` if it comes next."""
        is_next = self.words[self.at] == word
        self.at += is_next
        return is_next

    def take_all(self, words: tuple[str, ...]) -> tuple[str, ...]:
        first = self.at
        while self.word in words:
            self.at += 1
        return tuple(self.words[first : self.at])

    def need(self, word: str) -> None:
        if not self.take(word):
            self.expected(f"`{word}`")

    def since(self, first: int) -> Piece:
        return Piece(self.file, first, self.at)

    def is_name(self) -> bool:
        word = self.word
        return (word.isidentifier() and word not in KEYWORDS) or word.startswith("'")

    def name(self) -> str:
        if not self.is_name():
            self.expected("a name")
        self.at += 1
        return self.words[self.at - 1]

    def reference(self, has_subscripts: bool = True) -> Reference:
        first, names = self.at, list[str]()
        is_global = self.take(".")
        while not names or self.take("."):
            names.append(self.name())
            if has_subscripts:
                self.subscripts()
        is_call = has_subscripts and self.word == "("
        found = Reference(tuple(names), self.since(first), self.scope, is_global, is_call)
        self.file.references[first] = found
        return found

    def subscripts(self) -> tuple[Piece, ...]:
        pieces: list[Piece] = []
        if self.take("["):
            while not pieces or self.take(","):
                pieces.append(self.since(self.at - 1) if self.take(":") else self.expression())
            self.need("]")
        return tuple(pieces)

    def expression(self) -> Piece:
        first = self.at
        if self.take("if"):
            while self.at == first + 1 or self.take("elseif"):
                self.expression()
                self.need("then")
                self.expression()
            self.need("else")
            self.expression()
            return self.since(first)
        while True:
            while self.word in _SIGNS:
                self.at += 1
            self._operand()
            if self.word not in _OPERATORS:
                return self.since(first)
            self.at += 1

    def iterators(self) -> set[str]:
        names: set[str] = set()
        while not names or self.take(","):
            names.add(self.name())
            if self.take("in"):
                self.expression()
        return names

    def forget(self, iterators: set[str], piece: Piece) -> None:
        """The name of an iterator refers to nothing outside its loop."""
        for reference in piece.references():
            if reference.names[0] in iterators:
                del self.file.references[reference.piece.first]

    def arguments(self, opening: str = "(") -> None:
        """What stands between brackets: arguments, elements, or an expression with iterators."""
        self.need(opening)
        while not self.take(_CLOSING[opening]):
            if self.is_name() and self.next_word == "=":
                self.at += 2
            if self.word != ",":  # an output may be left out
                self.take("function")
                piece = self.expression()
                if self.take("for"):
                    self.forget(self.iterators(), piece)
            is_separated = self.take(",") or (opening == "[" and self.take(";"))
            if not is_separated and self.word != _CLOSING[opening]:
                self.expected(f"`,` or `{_CLOSING[opening]}`")

    def skip_brackets(self) -> None:
        first, waiting = self.at, [")"]
        self.need("(")
        while waiting:
            word = self.words[self.at]
            if word in _CLOSING:
                waiting.append(_CLOSING[word])
            elif word == waiting[-1]:
                waiting.pop()
            elif word in (")", "]", "}", "") or (word == ";" and waiting[-1] != "]"):
                self.expected(f"`{waiting[-1]}` for a bracket from line {self.file.line(first)} on")
            self.at += 1

    def _operand(self) -> None:
        word = self.word
        if word in _CLOSING:
            self.arguments(word)
            self.subscripts()
        elif word in ("der", "initial", "pure"):
            self.at += 1
            self.arguments()
        elif self.is_name() or word == ".":
            if self.reference().is_call:
                self.arguments()
        elif word in ("true", "false", "end") or re.match(r'"|\.?\d', word):
            self.at += 1
        else:
            self.expected("an expression")
