"""A flat Modelica model, in a form that does not depend on the front end."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._errors import BuildError


class Unsupported(BuildError):
    """The model uses something that the embedded compiler does not translate."""

    def __init__(self, what: str) -> None:
        super().__init__(f"the embedded compiler does not support {what}")


class Node(NamedTuple):
    """An expression or a statement.

    kind      value            args
    literal   number, Boolean
    name      variable name
    index                      array, subscripts...
    colon
    range                      first, step, last
    array                      elements...
    join      axis             blocks... of [a, b; c, d]
    each      iterator         range, expression
    builtin   name or symbol   arguments...
    call      function name    arguments...
    tuple                      elements...
    if                         condition, then, else (expressions or blocks)
    block                      statements...
    assign                     target, expression
    for       iterator         range, block
    """

    kind: str
    value: Any = None
    args: tuple["Node", ...] = ()

    def names(self) -> Iterator[str]:
        """The variables that this node mentions."""
        if self.kind == "name":
            yield self.value
        for argument in self.args:
            yield from argument.names()


@dataclass(frozen=True)
class Declaration:
    """A variable of the model, which may be an array."""

    name: str
    shape: tuple[int, ...]
    type: str  # Real, Boolean or Integer
    role: str  # constant, parameter, input, output or local
    discrete: bool
    final: bool  # a parameter that cannot be set in the FMU
    hidden: bool  # protected, or inside a connector
    fixed: tuple[bool, ...]  # one for all elements, or one for each
    binding: Node | None
    attributes: dict[str, Node]  # start, min, max and nominal, where given
    unit: str
    description: str


class Local(NamedTuple):
    """An input, output or protected variable of a function."""

    name: str
    shape: tuple[Node, ...]
    default: Node | None


class Function(NamedTuple):
    """A function with an algorithm section."""

    inputs: list[Local]
    outputs: list[Local]
    protected: list[Local]
    body: Node


class Branch(NamedTuple):
    """A `when` or `elsewhen` with its assignments."""

    condition: Node
    assignments: dict[str, Node]


@dataclass(frozen=True)
class FlatModel:
    """Equations are residuals: expressions that equal zero."""

    name: str
    description: str
    declarations: list[Declaration]
    functions: dict[str, Function]
    equations: list[Node]
    initial_equations: list[Node]
    whens: list[list[Branch]]
    assertions: list[tuple[Node, str]]
