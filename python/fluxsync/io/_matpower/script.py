"""Follow the assignments, conditions and loops of a MATPOWER .m file, without running it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fluxsync._errors import InputError
from fluxsync.io._matpower.expressions import NAME, Expression, Workspace, key
from fluxsync.io._matpower.indexing import assigned
from fluxsync.io._matpower.source import Statement, statements
from fluxsync.io._matpower.values import INDEX_FUNCTIONS, Matrix, Value

_MAX_STATEMENTS = 10_000
_MAX_DEPTH = 20
_KEYWORD = re.compile(r"(if|elseif|else|for|end(?:if|for|function)?|function|return)\b", re.I)
# Statements that only print, or tidy up.
_IDLE = re.compile(
    r"(clc|clear|close|format|warning|disp|fprintf)\b(?!\s*=).*|\w+\s*=\s*(struct(\(\))?)", re.S
)


@dataclass
class _Block:
    """An `if` or a `for`: each of its opening statements, with the body that follows."""

    arms: list[tuple[Statement, list["Statement | _Block"]]] = field(default_factory=list)


def read_script(path: Path, source: str, needed: Collection[str]) -> dict[str, Value]:
    """The fields of the case that a file builds, by their names in lower case.

    A field that is not `needed` may be made in ways that we cannot follow.
    """
    found = list(islice(statements(path, source), _MAX_STATEMENTS + 1))
    if len(found) > _MAX_STATEMENTS:
        raise found[-1].error(f"more than the limit of {_MAX_STATEMENTS:,} statements.")
    owner = "mpc."
    if found and (header := re.match(r"function\b\s*\[?\s*(\w+)\s*(,?)", found[0].text, re.I)):
        owner = "" if header[2] else f"{header[1].lower()}."  # version 1 returns each table
        del found[0]
    if not any(
        key(statement.text[:200].partition("=")[0]).startswith(owner) for statement in found
    ):
        raise InputError(f"{path}: no table such as mpc.bus is given. Is this a MATPOWER case?")
    script = _Script(owner, needed)
    with np.errstate(all="ignore"):
        script.follow(_body(iter(found), 0)[0])
    variables = script.workspace.variables
    names = (name for name in variables if name.startswith(owner))
    fields = {name.removeprefix(owner).split(".")[0].lower(): variables[name] for name in names}
    return fields if owner else {k: v for k, v in fields.items() if k in (*needed, "bus_name")}


def _keyword(statement: Statement) -> str:
    found = _KEYWORD.match(statement.text)
    return found[1].lower() if found else ""


def _body(
    remaining: Iterator[Statement], depth: int
) -> tuple[list[Statement | _Block], Statement | None]:
    """Gather statements up to the one that ends this body, and return that too."""
    body: list[Statement | _Block] = []
    for statement in remaining:
        word = _keyword(statement)
        if word.startswith(("else", "end", "function")):
            if not depth and word.startswith("else"):
                raise statement.unreadable("there is no `if` before it")
            return body, statement
        if word not in ("if", "for"):
            body.append(statement)
            continue
        if depth == _MAX_DEPTH:
            raise statement.error("conditions and loops are nested too deeply.")
        block, opener = _Block(), statement
        while True:
            inner, closer = _body(remaining, depth + 1)
            block.arms.append((opener, inner))
            if closer is None or (word == "for" and not _keyword(closer).startswith("end")):
                raise statement.unreadable("it lacks its `end`")
            if not _keyword(closer).startswith("else"):
                break
            opener = closer
        body.append(block)
    return body, None


class _Script:
    """The variables of a file, as its statements change them."""

    def __init__(self, owner: str, needed: Collection[str]) -> None:
        self.workspace = Workspace()
        self._owner = owner
        self._needed = needed

    def follow(self, body: list[Statement | _Block]) -> bool:
        """Apply a body. The result is False once the file has returned."""
        for item in body:
            if isinstance(item, _Block):
                if not all(self.follow(inner) for inner in self._bodies_to_run(item)):
                    return False
            elif _keyword(item) == "return":
                return False
            else:
                self._apply(item)
        return True

    def _bodies_to_run(self, block: _Block) -> Iterator[list[Statement | _Block]]:
        """The body of a loop for each of its values, or that of the first true condition."""
        for opener, body in block.arms:
            word = _keyword(opener)
            if loop := re.fullmatch(r"for\s*(\()?\s*(\w+)\s*=(.*)(?(1)\))", opener.text, re.S):
                for column in self._numbers(Statement(opener.path, opener.line, loop[3]), 0).T:
                    self.workspace.spend(opener, len(column))
                    self.workspace.variables[loop[2]] = Matrix(column[:, None].copy())
                    yield body
                return
            if word == "else":
                inline = Statement(opener.path, opener.line, opener.text[len(word) :].strip())
                yield [inline, *body] if inline.text else body
                return
            if (condition := self._numbers(opener, len(word))).size and condition.all():
                yield body
                return

    def _numbers(self, statement: Statement, at: int) -> NDArray:
        with statement.reading():
            return _matrix(Expression(statement, self.workspace, at).rest()).array

    def _apply(self, statement: Statement) -> None:
        self.workspace.spend(statement, len(statement.text))
        text, variables = statement.text, self.workspace.variables
        if text == "define_constants":
            for constants in INDEX_FUNCTIONS.values():
                variables |= {name: Matrix(np.array([[n]], float)) for name, n in constants.items()}
        elif several := re.fullmatch(r"\[([\w\s,~]*)\]\s*=\s*(.*)", text, re.S):
            names = several[1].replace(",", " ").split()
            for name, n in zip(names, self._outputs(statement, several[2]), strict=False):
                variables[name] = Matrix(np.array([[n]], float))
        elif not _IDLE.fullmatch(text):
            target = re.match(NAME, text)
            if not target or "=" not in text:
                raise statement.unreadable("only assignments, `if` and `for` are followed")
            name = key(target[0])
            try:
                with statement.reading():
                    self._assign(name, Expression(statement, self.workspace, target.end()))
            except InputError:
                spare = name.removeprefix(self._owner).split(".")[0].lower() not in self._needed
                if not (spare and name.startswith(self._owner)) or self.workspace.exhausted:
                    raise
                variables[name] = None

    def _outputs(self, statement: Statement, call: str) -> Collection[int]:
        """The values of a call that gives several."""
        if (function := re.sub(r"\(\s*\)$", "", call)) in INDEX_FUNCTIONS:
            return INDEX_FUNCTIONS[function].values()
        if re.match(r"size\s*\(", call):
            return self._numbers(statement, len(statement.text) - len(call)).ravel().tolist()
        raise statement.unreadable("only size and MATPOWER's idx functions give several values")

    def _assign(self, name: str, expression: Expression) -> None:
        variables = self.workspace.variables
        if expression.take("="):
            variables[name] = expression.rest()
            return
        old = _matrix(variables.get(name, Matrix(np.zeros((0, 0)))))
        indices = expression.indices(old.array) if expression.take("(") else []
        if len(indices) not in (1, 2) or not expression.take("="):
            raise ValueError("only whole variables, or parts of a matrix, can be assigned")
        array = assigned(
            old.array.astype(float, copy=False), indices, _matrix(expression.rest()).array
        )
        one_row = (
            array is old.array
            and len(indices) == 2
            and indices[0] is not None
            and indices[0].size == 1
        )
        expression.spend(array.shape[1] if one_row else array.size)
        variables[name] = Matrix(array, old.lines if len(array) == len(old.array) else ())


def _matrix(value: Value) -> Matrix:
    if not isinstance(value, Matrix):
        raise ValueError("numbers are needed here")
    return value
