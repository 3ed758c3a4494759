"""Brings a system of equations into explicit form: an ODE with events and initial values."""

from dataclasses import dataclass, field

import casadi as ca
import numpy as np
import scipy.linalg

from ..._errors import BuildError
from . import sort
from .equations import Equation, System, Variable
from .sort import column, scalars
from .syntax import Unsupported


@dataclass(frozen=True)
class Ode:
    """Every expression here is in time, states, inputs, memory, delays and settable parameters."""

    time: ca.SX
    states: list[Variable]
    inputs: list[Variable]
    parameters: list[Variable]  # those that can be set
    memory: ca.SX  # symbols of what only events change: discrete variables, when-conditions
    visible: list[Variable]  # what the FMU lists
    values: ca.SX  # of `visible`
    derivatives: ca.SX
    next_memory: ca.SX  # after one pass of the event iteration
    triggers: ca.SX  # Booleans whose relations need event indicators
    initial: ca.SX  # the states, then the memory
    exact: list[Variable]  # states that start at a number, which the importer may replace
    checks: ca.SX  # assertions, then conditions that hold at the start only
    messages: list[str]  # of `checks`
    assertion_count: int
    delayed: ca.SX  # symbols of the delays' results
    delay_arguments: ca.SX
    delay_times: ca.SX
    # For the class of a grid's part, what its pins are given and give, three values each.
    pin_inputs: list[Variable] = field(default_factory=list)
    pin_outputs: ca.SX = field(default_factory=lambda: column([]))
    is_node: bool = False  # it is given currents; other classes are given voltages


def make_explicit(system: System) -> Ode:
    """Choose the states and solve for everything else."""
    roles = ("local", "output")
    unknown = [v for v in system.variables if v.declaration.role in roles]
    discrete = [v for v in unknown if v.previous is not None]
    states, equations, symbols = _reduce_index(system, unknown)
    visible = [v for v in system.variables if v in states or _is_listed(v)]
    updates = [system.assigned.get(v, v.value) for v in discrete]
    updates += [condition.right for condition in system.conditions]
    memory = [v.previous for v in discrete] + [condition.left for condition in system.conditions]
    triggers = [v.value for v in discrete if v not in system.assigned]
    triggers += [condition.right for condition in system.conditions]
    given = [v for v in unknown if v.fixed and v not in states and v.previous is None]
    initial = system.initial_equations + [Equation(v.value, ca.SX(v.start)) for v in given]

    solution = sort.solve(equations, symbols)
    _inherit_starts(list(states), [v for v in unknown if v not in states], solution)
    next_memory, *columns = solution.apply(
        column(updates),
        column(v.value if v.previous is None else v.previous for v in visible),
        column(v.derivative for v in states),
        column(triggers),
        column(test for test, _ in system.assertions),
        column(sort.residuals(initial)),
        column(updates),
        column(delay.argument for delay in system.delays),
        column(delay.time for delay in system.delays),
    )
    # In an event, a when-clause sees the new values of others. Between events, new is old.
    assigned = [v for v in discrete if v in system.assigned]
    update_of = dict(zip(discrete, scalars(next_memory), strict=False))
    clauses = [Equation(v.value, update_of[v]) for v in assigned]
    (next_memory,) = sort.solve(clauses, [v.value for v in assigned]).apply(next_memory)
    at_rest = sort.Solution([v.value for v in assigned], [v.previous for v in assigned])
    values, derivatives, trigger_values, tests, residuals, resting, *of_delays = at_rest.apply(
        *columns
    )

    held = {v.previous.element_hash() for v in assigned}
    followers = [
        Equation(symbol, value)
        for symbol, value in zip(memory, scalars(resting), strict=True)
        if symbol.element_hash() not in held
    ]
    start, exact, surplus = _initialize(
        list(states), discrete, followers, scalars(residuals), memory
    )
    conflicts = [
        f"the initial conditions contradict each other at {initial[k].left}" for k in surplus
    ]
    agreed = [ca.fabs(residuals[k]) <= 1e-8 for k in surplus]
    return Ode(
        time=system.time,
        states=list(states),
        inputs=[v for v in system.variables if v.declaration.role == "input"],
        parameters=[v for v in system.variables if v.settable],
        memory=column(memory),
        visible=visible,
        values=values,
        derivatives=derivatives,
        next_memory=next_memory,
        triggers=trigger_values,
        initial=start,
        exact=exact,
        checks=ca.vertcat(tests, column(agreed)),
        messages=[text for _, text in system.assertions] + conflicts,
        assertion_count=len(system.assertions),
        delayed=column(delay.result for delay in system.delays),
        delay_arguments=of_delays[0],
        delay_times=of_delays[1],
    )


def _inherit_starts(
    states: list[Variable], others: list[Variable], solution: sort.Solution
) -> None:
    """A state with no start value takes that of a variable that equals it or its negative."""

    def has_start(variable: Variable) -> bool:
        return not ca.SX(variable.start).is_zero()

    lacking = [v for v in states if not v.fixed and not has_start(v)]
    given = [v for v in others if lacking and has_start(v) and v.previous is None]
    (values,) = solution.apply(column(v.value for v in given)) if given else (column([]),)
    for state in lacking:
        for variable, value in zip(given, scalars(values), strict=True):
            for sign in (1, -1):
                if ca.is_equal(value, sign * state.value, 2):
                    state.attributes["start"] = sign * variable.start


def _is_listed(variable: Variable) -> bool:
    return not variable.declaration.hidden and variable.declaration.role != "constant"


def _reduce_index(
    system: System, unknown: list[Variable]
) -> tuple[dict[Variable, None], list[Equation], list[ca.SX]]:
    """The states, as an ordered set, and the equations and unknowns that go with them.

    Parallel capacitors and series inductors tie states to each other. Each such constraint is
    differentiated, and one of its states becomes an algebraic variable.
    """
    states = dict.fromkeys(v for v in unknown if v.derivative is not None)
    symbols = [v.value for v in unknown if v not in states and v not in system.assigned]
    symbols += [v.derivative for v in states]
    equations = list(system.equations)
    while len(equations) == len(symbols) and (ties := _constraints(equations, symbols)).numel():
        x = column(v.value for v in states)
        slopes = ca.jacobian(ties, x)
        parameters = [v for v in system.variables if v.settable]
        names = column(v.value for v in parameters)
        allowed = {symbol.element_hash() for symbol in scalars(ca.vertcat(x, names))}
        tied = sort.listing(ca.symvar(ties))
        if not ca.depends_on(ties, x):
            break  # singular for another reason, which solving names
        if any(s.element_hash() not in allowed for s in ca.symvar(ties)):
            raise Unsupported(f"states tied to time, inputs or switches ({tied})")
        if not sort.is_linear(ties, x):
            raise Unsupported(f"nonlinear constraints between states ({tied})")
        numbers = ca.Function("slopes", [names], [slopes])([v.start for v in parameters]).full()
        if np.linalg.matrix_rank(numbers) < ties.numel():
            raise BuildError(f"the model is singular: redundant equations tie {tied}")
        reluctance = np.array([1e-6 if v.fixed else 1.0 for v in states])
        order = scipy.linalg.qr(numbers * reluctance, mode="r", pivoting=True)[1]
        rates = ca.mtimes(slopes, column(v.derivative for v in states))
        equations += [Equation(rate, ca.SX(0)) for rate in scalars(rates)]
        candidates = list(states)
        for k in order[: ties.numel()]:
            del states[candidates[k]]
            symbols.append(candidates[k].value)
    return states, equations, symbols


def _constraints(equations: list[Equation], symbols: list[ca.SX]) -> ca.SX:
    """The equations that no unknown is left for, with the unknowns in them eliminated."""
    residuals = sort.residuals(equations)
    pattern = sort.incidence(residuals, symbols)
    rows = sort.match(pattern)
    spare = sorted(set(range(len(equations))) - set(rows.tolist()))
    reached: set[int] = set()
    pending = list(spare)
    while pending:
        row = pending.pop()
        new = set(pattern.indices[pattern.indptr[row] : pattern.indptr[row + 1]]) - reached
        reached |= new
        pending += [rows[k] for k in new]
    needed = sorted(reached)
    solution = sort.solve([equations[rows[k]] for k in needed], [symbols[k] for k in needed])
    return solution.apply(column(residuals[row] for row in spare))[0]


def _initialize(
    states: list[Variable],
    discrete: list[Variable],
    followers: list[Equation],
    residuals: list[ca.SX],
    memory: list[ca.SX],
) -> tuple[ca.SX, list[Variable], list[int]]:
    """The initial states and memory, the exact states, and which `residuals` are surplus.

    The initial equations determine what they can of the variables that are not fixed. The rest
    take their start values. `followers` give the memory that no when-clause assigns, so that a
    condition that is true at the start does not fire.
    """
    owners = [(v, v.value) for v in states] + [(v, v.previous) for v in discrete]
    pinned = {symbol.element_hash() for v, symbol in owners if v.fixed}
    equations = [e for e in followers if e.left.element_hash() not in pinned]
    unknowns = [equation.left for equation in equations]
    taken = pinned | {symbol.element_hash() for symbol in unknowns}
    free = [(v, symbol) for v, symbol in owners if symbol.element_hash() not in taken]
    rows = sort.match(sort.incidence(residuals, [symbol for _, symbol in free]))
    row_of = {v: row for (v, _), row in zip(free, rows.tolist(), strict=True)}
    exact = []
    for variable, symbol in owners:
        if not variable.fixed and variable not in row_of:
            continue
        if row_of.get(variable, -1) >= 0:
            equations.append(Equation(residuals[row_of[variable]], ca.SX(0)))
        elif variable.previous is None and not isinstance(variable.start, ca.SX):
            exact.append(variable)
            continue
        else:
            equations.append(Equation(symbol, ca.SX(variable.start)))
        unknowns.append(symbol)
    (start,) = sort.solve(equations, unknowns).apply(column([v.value for v in states] + memory))
    return start, exact, sorted(set(range(len(residuals))) - set(row_of.values()))
