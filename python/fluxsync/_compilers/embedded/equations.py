"""Turns a flat model into scalar variables and scalar equations."""

import graphlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import casadi as ca
import numpy as np

from ..._errors import BuildError
from .expressions import Evaluator, Scope
from .operators import BUILTINS, Value, assemble, elements, elementwise, select, shape
from .syntax import Branch, Declaration, FlatModel, Node, Unsupported


class Equation(NamedTuple):
    """Two scalar expressions that are equal."""

    left: ca.SX
    right: ca.SX


class Delay(NamedTuple):
    """One scalar `delay(argument, time)`. Its result is a symbol, which the runtime fills."""

    argument: ca.SX
    time: ca.SX
    result: ca.SX


@dataclass(eq=False)
class Variable:
    """One scalar of a declaration."""

    name: str
    declaration: Declaration
    value: Value  # its symbol; for a calculated parameter, an expression of the settable ones
    fixed: bool
    settable: bool = False  # a parameter whose default is in `attributes["start"]`
    attributes: dict[str, Value] = field(default_factory=dict)
    derivative: Value = None  # the symbol of der(), where the model uses it
    previous: Value = None  # the symbol of pre(), for a discrete variable

    @property
    def start(self) -> Value:
        """The start value, which may depend on parameters."""
        return self.attributes.get("start", 0.0)


@dataclass
class System:
    """A hybrid differential-algebraic system."""

    time: ca.SX
    variables: list[Variable]
    equations: list[Equation]
    initial_equations: list[Equation]
    assigned: dict[Variable, ca.SX]  # by when-clauses: the value after an event
    conditions: list[Equation]  # of when-clauses: the symbol of the last value, and the value
    assertions: list[tuple[ca.SX, str]]
    delays: list[Delay] = field(default_factory=list)


def scalarize(flat: FlatModel) -> System:
    """Expand arrays, inline functions and express parameters by those that can be set."""
    return _Scalarizer(flat).system


def _pair(left: Value, right: Value) -> list[Equation]:
    if shape(left) and shape(right) and shape(left) != shape(right):
        raise BuildError(f"the sides of an equation have sizes {shape(left)} and {shape(right)}")
    return elements(elementwise(lambda a, b: Equation(ca.SX(a), ca.SX(b)), left, right))


def _values_in(node: Node) -> Iterator[str]:
    """The variables whose values an expression needs, and not just their sizes."""
    if node.kind == "name":
        yield node.value
    elif (node.kind, node.value) != ("builtin", "size"):
        iterator = node.value if node.kind == "each" else None
        yield from (name for each in node.args for name in _values_in(each) if name != iterator)


class _Scalarizer:
    def __init__(self, flat: FlatModel) -> None:
        operators: dict[str, Callable[..., Value]]
        operators = {"der": self._der, "pre": self._pre, "delay": self._delay}
        operators["edge"] = lambda b: BUILTINS["and"](b, BUILTINS["not"](self._pre(b)))
        operators["change"] = lambda x: BUILTINS["<>"](x, self._pre(x))
        self._evaluator = Evaluator(flat.functions, operators)
        self._scope: Scope = {"time": ca.SX.sym("time")}
        self._by_name: dict[str, Variable] = {}
        self._varying = {"time"} | {
            d.name for d in flat.declarations if d.role not in ("parameter", "constant")
        }
        self.system = system = System(self._scope["time"], [], [], [], {}, [], [])
        scalars = {d.name: self._declare(d) for d in self._in_order(flat.declarations)}
        for declaration in flat.declarations:
            system.variables += scalars[declaration.name]
            self._define(declaration, scalars[declaration.name])
        for residual in flat.equations:
            system.equations += self._equations(residual)
        for residual in flat.initial_equations:
            system.initial_equations += self._equations(residual)
        for branches in flat.whens:
            self._when(branches)
        system.assertions = [(ca.SX(self._value(test)), text) for test, text in flat.assertions]

    def _value(self, node: Node) -> Value:
        return self._evaluator.value(node, self._scope)

    @staticmethod
    def _in_order(declarations: list[Declaration]) -> list[Declaration]:
        """Each parameter after those that its binding names."""
        by_name = {declaration.name: declaration for declaration in declarations}
        needs = {
            d.name: [name for name in d.binding.names() if name in by_name]
            if d.binding and d.role in ("parameter", "constant")
            else []
            for d in declarations
        }
        try:
            return [by_name[name] for name in graphlib.TopologicalSorter(needs).static_order()]
        except graphlib.CycleError as error:
            raise Unsupported(f"parameters bound in a circle: {', '.join(error.args[1])}") from None

    def _declare(self, declaration: Declaration) -> list[Variable]:
        indices = [",".join(str(k + 1) for k in index) for index in np.ndindex(declaration.shape)]
        names = [f"{declaration.name}[{index}]" if index else declaration.name for index in indices]
        fixed = declaration.fixed * (len(names) // len(declaration.fixed))
        variables = [
            Variable(name, declaration, ca.SX.sym(name), is_fixed)
            for name, is_fixed in zip(names, fixed, strict=True)
        ]
        if declaration.role in ("parameter", "constant"):
            self._bind(declaration, variables)
        elif declaration.discrete and declaration.role != "input":
            for variable in variables:
                variable.previous = ca.SX.sym(f"pre({variable.name})")
        self._by_name.update((variable.name, variable) for variable in variables)
        self._scope[declaration.name] = assemble([v.value for v in variables], declaration.shape)
        return variables

    def _bind(self, declaration: Declaration, variables: list[Variable]) -> None:
        """A parameter keeps its symbol if it can be set, and else stands for its binding."""
        if not all(declaration.fixed):
            raise Unsupported(f"parameters with fixed = false ({declaration.name})")
        if declaration.binding is None:
            raise BuildError(f"the parameter {declaration.name} has no value")
        if varying := [name for name in _values_in(declaration.binding) if name in self._varying]:
            raise BuildError(
                f"the parameter {declaration.name} depends on the variable {varying[0]}"
            )
        free = declaration.role == "parameter" and declaration.type != "Integer"
        free = free and not declaration.final and not declaration.hidden
        values = self._spread(declaration.binding, declaration)
        for variable, value in zip(variables, values, strict=True):
            if free and not isinstance(value, ca.SX):
                variable.settable, variable.attributes["start"] = True, value
            else:
                variable.value = value

    def _spread(self, node: Node, declaration: Declaration) -> list[Value]:
        """A binding or attribute for each element. With `each`, one value serves them all."""
        value = self._value(node)
        rank = len(declaration.shape) - len(shape(value))
        if rank < 0 or declaration.shape[rank:] != shape(value):
            raise Unsupported(f"a value of size {shape(value)} for {declaration.name}")
        return elements(BUILTINS["fill"](value, *declaration.shape[:rank]))

    def _define(self, declaration: Declaration, variables: list[Variable]) -> None:
        is_parameter = declaration.role in ("parameter", "constant")
        attributes = dict(declaration.attributes)
        if declaration.binding and declaration.role == "input":
            attributes["start"] = declaration.binding
        elif declaration.binding and not is_parameter:
            values = assemble(self._spread(declaration.binding, declaration), declaration.shape)
            self.system.equations += _pair(self._scope[declaration.name], values)
        for key, node in attributes.items():
            if not (is_parameter and key == "start"):
                for variable, value in zip(variables, self._spread(node, declaration), strict=True):
                    variable.attributes[key] = value

    def _equations(self, residual: Node) -> list[Equation]:
        if (residual.kind, residual.value) != ("builtin", "-"):
            return _pair(self._value(residual), 0.0)
        left, right = residual.args
        if left.kind != "tuple":
            return _pair(self._value(left), self._value(right))
        outputs = zip(left.args, self._evaluator.outputs(right, self._scope), strict=False)
        return [e for to, x in outputs if to.kind != "tuple" for e in _pair(self._value(to), x)]

    def _when(self, branches: list[Branch]) -> None:
        """The first branch whose condition has just become true gives the new values."""
        updates: dict[Variable, Value] = {}
        for branch in reversed(branches):
            fires = ca.SX(0)
            for condition in elements(self._value(branch.condition)):
                before = ca.SX.sym("a when-condition")
                self.system.conditions.append(Equation(before, ca.SX(condition)))
                fires = ca.logic_or(fires, ca.logic_and(condition, ca.logic_not(before)))
            for target, node in branch.assignments.items():
                symbols = (
                    self._scope[target] if target in self._scope else self._by_name[target].value
                )
                for symbol, value in _pair(symbols, self._value(node)):
                    variable = self._variable(symbol, "assignment")
                    if variable.previous is None:
                        raise Unsupported(f"assigning {target} in a when-clause unless discrete")
                    otherwise = updates.get(variable, variable.previous)
                    updates[variable] = select(fires, value, otherwise)
        self.system.assigned.update(updates)

    def _variable(self, symbol: Value, use: str) -> Variable:
        if isinstance(symbol, ca.SX) and symbol.is_symbolic() and symbol.name() in self._by_name:
            return self._by_name[symbol.name()]
        raise Unsupported(f"{use} of an expression ({symbol})")

    def _der(self, argument: Value) -> Value:
        def derivative(symbol: Value) -> ca.SX:
            variable = self._variable(symbol, "der()")
            if (
                variable.declaration.role not in ("local", "output")
                or variable.previous is not None
            ):
                raise Unsupported(f"der() of an input, parameter or discrete ({variable.name})")
            if variable.derivative is None:
                variable.derivative = ca.SX.sym(f"der({variable.name})")
            return variable.derivative

        return elementwise(derivative, argument)

    def _delay(self, argument: Value, time: Value, longest: Value = None) -> Value:
        """The time cannot vary, so the `longest` that it may be does not matter."""

        def delayed(value: Value, seconds: Value) -> ca.SX:
            self.system.delays.append(Delay(ca.SX(value), ca.SX(seconds), ca.SX.sym("a delay")))
            return self.system.delays[-1].result

        return elementwise(delayed, argument, time)

    def _pre(self, argument: Value) -> Value:
        def previous(symbol: Value) -> ca.SX:
            variable = self._variable(symbol, "pre()")
            if variable.previous is None:
                raise Unsupported(f"pre() of an input or a continuous variable ({variable.name})")
            return variable.previous

        return elementwise(previous, argument)
