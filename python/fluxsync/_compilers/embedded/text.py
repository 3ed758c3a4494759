"""What the flat form leaves out, read from the tokens of the model's own text."""

import bisect
import functools
import re

_TOKEN = re.compile(
    rb"""(?P<comment>//[^\n]*|/\*.*?\*/)
       | "(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.)*' | [\w.]+ | [<>=:]= | \S""",
    re.VERBOSE | re.DOTALL,
)
_BEFORE_IF = b"then else elseif equation algorithm loop end and or not in when elsewhen while if"
_EXPERIMENT = {
    "StartTime": "startTime",
    "StopTime": "stopTime",
    "Tolerance": "tolerance",
    "Interval": "stepSize",
}
_ESCAPES = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}


def tokens(source: bytes) -> list[re.Match[bytes]]:
    """Names, numbers, strings and signs. A dotted name is one token."""
    return [token for token in _TOKEN.finditer(source) if not token["comment"]]


class Text:
    """Modelica source. Offsets count bytes of UTF-8."""

    def __init__(self, source: str) -> None:
        self._tokens = tokens(source.encode())
        self._words = [token[0] for token in self._tokens]

    @functools.cached_property
    def _modifiers(self) -> list[tuple[int, int]]:
        """The offset of each "=", and its depth."""
        found: list[tuple[int, int]] = []
        enclosing: list[int] = []
        for before, token in zip([b"", *self._words], self._tokens, strict=False):
            names = before.count(b".") + 1
            if token[0] == b"(":
                enclosing.append(names)
            elif token[0] == b")" and enclosing:
                enclosing.pop()
            elif token[0] == b"=":
                found.append((token.start(), sum(enclosing) + names))
        return found

    def modifier_depth(self, offset: int) -> int:
        """How many names lead to the value at `offset`: three in `a(b(c = 1))`."""
        return self._modifiers[bisect.bisect(self._modifiers, (offset, 0)) - 1][1]

    def has(self, keyword: str) -> bool:
        """Whether a word occurs outside strings and comments."""
        return keyword.encode() in self._words

    def has_package(self, name: str) -> bool:
        return bool(self._places(b"package", name))

    def has_conditional_component(self) -> bool:
        """Whether an `if` follows a declaration, where no equation or expression can start."""
        return any(
            word == b"if" and re.search(rb"[\w)\]}']$", before) and before not in _BEFORE_IF.split()
            for before, word in zip(self._words, self._words[1:], strict=False)
        )

    def description(self, name: str) -> str:
        """The string after the name of the model `name`."""
        heads = self._places(b"model", name)
        return _string(self._words[heads[-1] + 2 :]) if heads else ""

    def documentation(self, name: str) -> str:
        """The `Documentation(info = ...)` in the annotation that closes the class `name`."""
        closing = self._closing_annotation(name)
        if b"Documentation" not in closing or b"info" not in closing:
            return ""
        return _string(closing[closing.index(b"info") + 2 :])

    def experiment(self, name: str) -> dict[str, float]:
        """The numbers of the `experiment` in that annotation, by their names in FMI."""
        text = b"".join(
            word for word in self._closing_annotation(name) if word[:1] != b'"'
        ).decode()
        clause = re.search(r"\bexperiment(\(.*)", text)
        given = re.findall(
            r"[(,](\w+)=([-+]?[\d.]+(?:[eE][-+]?\d+)?)(?=[,)])", clause[1] if clause else ""
        )
        return {_EXPERIMENT[key]: float(value) for key, value in given if key in _EXPERIMENT}

    def _closing_annotation(self, name: str) -> list[bytes]:
        words, ends = self._words, self._places(b"end", name)
        if not ends:
            return []
        start = next((k + 1 for k in reversed(range(ends[-1] - 1)) if words[k] == b";"), 0)
        return words[start : ends[-1]] if words[start] == b"annotation" else []

    def _places(self, keyword: bytes, name: str) -> list[int]:
        found = (k for k, word in enumerate(self._words) if word == keyword)
        return [k for k in found if self._words[k + 1 : k + 2] == [name.encode()]]


def _string(words: list[bytes]) -> str:
    """The value of the sum of string literals that `words` start with."""
    pieces = []
    for word in words:
        if word.startswith(b'"'):
            pieces.append(word[1:-1].decode())
        elif word != b"+":
            break
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), "".join(pieces))
