"""Work out MATLAB's arithmetic on real matrices, within a budget.

Only the operators here and the functions of `values.FUNCTIONS` exist, so an expression can do
nothing but give numbers.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fluxsync._text import excerpt
from fluxsync.io._matpower.indexing import select
from fluxsync.io._matpower.source import STRING, Statement, count_line_breaks
from fluxsync.io._matpower.values import FUNCTIONS, Matrix, Value, checked_shape
from fluxsync.io._record import NUMBER

MAX_STEPS = 500_000
_CELLS_PER_STEP = 500  # an operation on this many numbers counts as one step more

NAME = r"[A-Za-z]\w*(?:\s*\.\s*[A-Za-z]\w*)*"
_UNSIGNED = re.compile(r"(?:\d+(?:\.(?![*/^'])\d*)?|\.\d+)(?:[ed][-+]?\d+)?", re.I | re.A)
_PLAIN_ROW = re.compile(
    rf"(?:[^\S\n]*+(?>{NUMBER.pattern})(?:[^\S\n]*+,|(?=[\s;\]])))++[^\S\n]*+(?=[;\n\]])", re.I
)
# Binary operators, from the loosest to the tightest. The colon of a range lies between the two.
_ABOVE_RANGE: tuple[dict[str, np.ufunc], ...] = (
    {"||": np.logical_or},
    {"&&": np.logical_and},
    {"|": np.logical_or},
    {"&": np.logical_and},
    {"==": np.equal, "~=": np.not_equal, "!=": np.not_equal, "<=": np.less_equal}
    | {">=": np.greater_equal, "<": np.less, ">": np.greater},
)
_BELOW_RANGE: tuple[dict[str, np.ufunc], ...] = (
    {"+": np.add, "-": np.subtract},
    {"*": np.multiply, "/": np.divide, ".*": np.multiply, "./": np.divide},
)
_OPERATOR = re.compile(r"\|\||&&|[=~!<>]=|\.[*/^']|[-+*/^<>&|:'~!(),;=\[\]\n]")
_BLANKS = re.compile(r"[^\S\n]*")


@dataclass
class Workspace:
    """The variables so far, with a struct's fields under dotted names, and the work spent."""

    variables: dict[str, Value] = field(default_factory=dict)
    steps: float = 0.0

    @property
    def exhausted(self) -> bool:
        return self.steps > MAX_STEPS

    def spend(self, statement: Statement, cells: int = 0) -> None:
        self.steps += 1 + cells / _CELLS_PER_STEP
        if self.exhausted:
            raise statement.error(f"the file needs more than the limit of {MAX_STEPS:,} steps.")


def key(name: str) -> str:
    """Spell a name in one way. Letter case does not matter in a struct and its fields."""
    name = "".join(name.split())
    return name.lower() if "." in name else name


class Expression:
    """Reads a statement from position `at`, and works it out on the way.

    What cannot be worked out raises a ValueError that gives the reason.
    """

    def __init__(self, statement: Statement, workspace: Workspace, at: int = 0) -> None:
        self._statement = statement
        self._workspace = workspace
        self._text = statement.text
        self._at = at
        self._in_matrix = False  # where blanks part elements
        self._end: int | None = None  # the value of `end` in the index being read

    def rest(self) -> Value:
        """The value of all the remaining text."""
        text = self._text[self._at :].strip()
        if re.fullmatch(STRING, text):
            return _unquoted(text)
        if re.fullmatch(r"\{[\s,;]*\}'?", re.sub(STRING, "", text)):
            return [_unquoted(item) for item in re.findall(STRING, text)]
        value = self._binary(_ABOVE_RANGE, self._range)
        if self._text[self._at :].strip():
            raise self._unexpected()
        return value

    def take(self, *marks: str) -> str:
        """Pass the next operator if it is one of `marks`, and return it."""
        start = self._after_blanks()
        found = _OPERATOR.match(self._text, start)
        if not found or found[0] not in marks:
            return ""
        self._at = found.end()
        return found[0]

    def indices(self, array: NDArray) -> list[NDArray | None]:
        """Read up to a closing parenthesis. An index of None stands for a lone colon."""
        outer, self._in_matrix = (self._in_matrix, self._end), False
        found: list[NDArray | None] = []
        alone = not _has_second_argument(self._text, self._at)
        while not self.take(")"):
            if found and not self.take(","):
                raise self._unexpected()
            if array.ndim:  # a function's arguments leave `end` as it is
                self._end = array.size if alone else array.shape[min(len(found), 1)]
            found.append(None if self.take(":") else self._binary(_ABOVE_RANGE, self._range).array)
        self._in_matrix, self._end = outer
        return found

    def spend(self, cells: int) -> None:
        """Count one operation on so many numbers against the budget."""
        self._workspace.spend(self._statement, cells)

    def _after_blanks(self) -> int:
        blanks = _BLANKS.match(self._text, self._at)
        return blanks.end() if blanks else self._at

    def _unexpected(self) -> ValueError:
        shown = excerpt(self._text[self._at :], 20)
        return ValueError(f"{shown!r} is not understood" if shown else "it ends too soon")

    def _made(self, array: object) -> Matrix:
        matrix = Matrix(np.atleast_2d(array))  # type: ignore[call-overload]
        self.spend(matrix.array.size)
        return matrix

    def _binary(
        self, levels: tuple[dict[str, np.ufunc], ...], inner: Callable[[], Matrix]
    ) -> Matrix:
        if not levels:
            return inner()
        left = self._binary(levels[1:], inner)
        while not self._at_signed_element() and (mark := self.take(*levels[0])):
            left = self._apply(mark, levels[0][mark], left, self._binary(levels[1:], inner))
        return left

    def _at_signed_element(self) -> bool:
        """Whether a sign starts a new element, as in [1 -2], and is no operator, as in [1 - 2]."""
        start = self._after_blanks()
        signed = re.match(r"[-+]\S", self._text[start : start + 2])
        return self._in_matrix and start > self._at and bool(signed)

    def _apply(self, mark: str, operation: np.ufunc, left: Matrix, right: Matrix) -> Matrix:
        a, b = left.array.astype(float), right.array.astype(float)
        if mark == "*" and a.size != 1 != b.size and a.shape[1] == len(b):
            self.spend(a.size * checked_shape(len(a), b.shape[1])[1])
            return self._made(a @ b)
        elementwise = {"*": 1 in (a.size, b.size), "/": b.size == 1, "^": a.size == b.size == 1}
        if not elementwise.get(mark, True):
            raise ValueError(f"{mark} cannot take these matrices; did you mean .{mark}?")
        if any(m != n and 1 not in (m, n) for m, n in zip(a.shape, b.shape, strict=True)):
            raise ValueError(f"the two sides of {mark} differ in size")
        checked_shape(*np.broadcast_shapes(a.shape, b.shape))
        result = self._made(operation(a, b))
        result.lines = left.lines if len(left.lines) == len(result.array) else ()
        return result

    def _range(self) -> Matrix:
        parts = [self._binary(_BELOW_RANGE, self._signed)]
        while len(parts) < 3 and self.take(":"):
            parts.append(self._binary(_BELOW_RANGE, self._signed))
        if len(parts) == 1:
            return parts[0]
        if any(part.array.size != 1 for part in parts):
            raise ValueError("a range needs single numbers")
        first, *middle, last = (float(part.array.item()) for part in parts)
        step = middle[0] if middle else 1.0
        (count,) = checked_shape(np.floor((last - first) / step + 1e-10) + 1 if step else 0)
        return self._made(first + step * np.arange(count))

    def _signed(self, in_exponent: bool = False) -> Matrix:
        if mark := self.take("-", "+", "~", "!"):
            array = self._signed(in_exponent).array
            return self._made(array == 0 if mark in "~!" else array * float(f"{mark}1"))
        value = self._primary()
        while not in_exponent and (mark := self.take("^", ".^", "'", ".'")):
            if mark.endswith("'"):
                value = self._made(value.array.T)
            else:
                value = self._apply(mark, np.power, value, self._signed(in_exponent=True))
        return value

    def _primary(self) -> Matrix:
        if self.take("["):
            return self._matrix()
        if self.take("("):
            inner = self.indices(np.array(0))
            if len(inner) != 1 or inner[0] is None:
                raise ValueError("parentheses must hold one value")
            return Matrix(inner[0])
        start = self._after_blanks()
        if number := _UNSIGNED.match(self._text, start):
            self._at = number.end()
            if self._text[self._at : self._at + 1].isalnum():
                raise ValueError(
                    f"{excerpt(self._text[start : start + 20].split()[0])!r} is not a number"
                )
            return self._made(_number(number[0]))
        if name := re.compile(NAME).match(self._text, start):
            self._at = name.end()
            return self._named(name[0])
        raise self._unexpected()

    def _named(self, name: str) -> Matrix:
        if name == "end" and self._end is not None:
            return self._made(self._end)
        called = not (self._in_matrix and self._after_blanks() > self._at) and self.take("(")
        if key(name) in self._workspace.variables:
            value = self._workspace.variables[key(name)]
            if not isinstance(value, Matrix):
                raise ValueError(f"{excerpt(name)} holds no numbers that could be read")
            if called:
                return self._made(select(value.array, self.indices(value.array)))
            return Matrix(self._made(value.array.copy()).array, value.lines)
        if name not in FUNCTIONS:
            raise ValueError(f"{excerpt(name)} is neither a variable nor a function that is known")
        arguments = self.indices(np.array(0)) if called else []
        try:
            return self._made(FUNCTIONS[name](*(x.astype(float) for x in arguments)))  # type: ignore[union-attr]
        except (TypeError, AttributeError):
            raise ValueError(f"{name} cannot take these arguments") from None

    def _matrix(self) -> Matrix:
        outer, self._in_matrix = self._in_matrix, True
        blocks: list[NDArray] = []
        lines: list[int] = []
        line, counted = self._statement.line, 0
        while not self.take("]"):
            if self.take(";", "\n"):
                continue
            start = self._after_blanks()
            line, counted = line + count_line_breaks(self._text[counted:start]), start
            here = Statement(self._statement.path, line, "")
            block = self._row(here)
            if block.size and blocks and block.shape[1] != blocks[0].shape[1]:
                widths = block.shape[1], blocks[0].shape[1]
                raise here.error("this row has {} columns, but the first has {}.".format(*widths))
            if block.size:
                blocks.append(block)
                lines += [line] * len(block)
                checked_shape(len(lines), block.shape[1])
        self._in_matrix = outer
        return Matrix(self._made(np.vstack(blocks) if blocks else np.zeros((0, 0))).array, lines)

    def _row(self, here: Statement) -> NDArray:
        if plain := _PLAIN_ROW.match(self._text, self._at):
            self._at = plain.end()
            if re.search(r"\d,\d", plain[0]) and re.search(r"\d\s+[-\d]", plain[0]):
                raise here.error(
                    "commas and spaces both part this row; write decimals with a point."
                )
            self._workspace.spend(here)
            return np.array([[_number(text) for text in plain[0].replace(",", " ").split()]])
        elements, width = [], 0
        try:
            while not self._text.startswith((";", "\n", "]"), self._after_blanks()):
                elements.append(self._binary(_ABOVE_RANGE, self._range).array)
                width += elements[-1].shape[1]
                checked_shape(len(elements[-1]), width)
                self.take(",")
            if len({len(element) for element in elements if element.size}) > 1:
                raise ValueError("its parts differ in height")
        except ValueError as reason:
            raise here.error(f"this row cannot be read: {reason}.") from None
        return np.hstack([element for element in elements if element.size] or [np.zeros((0, 0))])


def _has_second_argument(text: str, at: int) -> bool:
    depth = 0
    for mark in re.compile(r"[][(),]").finditer(text, at):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if depth < 0 or (depth == 0 and mark[0] == ","):
            return depth == 0
    return False


def _number(text: str) -> float:
    return float(text.lower().replace("d", "e"))


def _unquoted(text: str) -> str:
    return text[1:-1].replace(text[0] * 2, text[0])
