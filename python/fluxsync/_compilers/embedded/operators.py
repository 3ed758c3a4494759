"""Modelica's operators and built-in functions.

A scalar is a Python number or a CasADi expression. An array is a NumPy array of such objects.
"""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import numpy as np

from ..._errors import BuildError
from .syntax import Unsupported

Value = Any


def shape(value: Value) -> tuple[int, ...]:
    """The dimensions of a value. A scalar has none."""
    return value.shape if isinstance(value, np.ndarray) else ()


def elements(value: Value) -> list[Value]:
    """The scalars of a value, last index fastest."""
    return list(value.flat) if isinstance(value, np.ndarray) else [value]


def assemble(scalars: Sequence[Value], dimensions: tuple[int, ...]) -> Value:
    """The inverse of `elements`."""
    if not dimensions:
        return scalars[0]
    return np.fromiter(scalars, object, len(scalars)).reshape(dimensions)


def stack(values: Sequence[Value]) -> Value:
    """The array {a, b, ...}."""
    inner = {shape(value) for value in values} or {()}
    if len(inner) > 1:
        raise BuildError(f"an array's elements differ in size: {sorted(inner)}")
    return assemble([x for value in values for x in elements(value)], (len(values), *inner.pop()))


def join(axis: int, blocks: Sequence[Value]) -> Value:
    """The matrix [a; b] along axis 0, or [a, b] along axis 1."""
    matrices = [assemble(elements(b), (*shape(b), 1, 1)[: max(2, len(shape(b)))]) for b in blocks]
    return np.concatenate(matrices, axis)


def integer(value: Value) -> int:
    """A size, subscript or loop bound, which must be known when the model is compiled."""
    if isinstance(value, ca.SX):
        raise Unsupported(f"sizes, subscripts or loop bounds that can vary ({value})")
    return int(value)


def elementwise(function: Callable[..., Value], *values: Value) -> Value:
    """Apply a function of scalars to arrays of one size, and to scalars beside them."""
    shapes = {value.shape for value in values if isinstance(value, np.ndarray)}
    if not shapes:
        return function(*values)
    if len(shapes) > 1:
        raise BuildError(f"arrays of different sizes meet in an expression: {sorted(shapes)}")
    (dimensions,) = shapes
    count = int(np.prod(dimensions))
    columns = [elements(value) if shape(value) else [value] * count for value in values]
    return assemble([function(*row) for row in zip(*columns, strict=True)], dimensions)


def select(condition: Value, then: Value, otherwise: Value) -> Value:
    """An if-expression. A NaN in the branch that is not taken does not reach the result."""
    return elementwise(
        lambda a, b: a if a is b else ca.if_else(condition, ca.SX(a), ca.SX(b)), then, otherwise
    )


def _scalar(code: int) -> Callable[..., Value]:
    """CasADi's operation `code`, which gives a Python number whenever the result is constant."""

    def apply(*operands: Value) -> Value:
        symbolic = [x if isinstance(x, ca.SX) else ca.SX(float(x)) for x in operands]
        result = (ca.SX.binary if len(operands) == 2 else ca.SX.unary)(code, *symbolic)
        return float(result) if result.is_constant() else result

    return functools.partial(elementwise, apply)


_add, _times, _divide = _scalar(ca.OP_ADD), _scalar(ca.OP_MUL), _scalar(ca.OP_DIV)
_subtract, _floor = _scalar(ca.OP_SUB), _scalar(ca.OP_FLOOR)
_less, _at_most = _scalar(ca.OP_LT), _scalar(ca.OP_LE)


def _sum(array: Value) -> Value:
    return functools.reduce(_add, elements(array), 0.0)


def _product(a: Value, b: Value) -> Value:
    """Modelica's `*`: scaling, or the product of vectors and matrices."""
    if not shape(a) or not shape(b):
        return _times(a, b)
    if a.ndim == 2:
        return stack([_product(row, b) for row in a])
    if b.ndim == 2:
        return stack([_product(a, column) for column in b.T])
    return _sum(_times(a, b))


def _power(base: Value, exponent: Value) -> Value:
    if shape(base):
        raise Unsupported("powers of matrices")
    return _elementwise_power(base, exponent)


def _elementwise_power(base: Value, exponent: Value) -> Value:
    def raised(a: Value, b: Value) -> Value:
        result = ca.SX(a) ** ca.SX(b)  # turns whole exponents into products
        return float(result) if result.is_constant() else result

    return elementwise(raised, base, exponent)


def _extreme(code: int) -> Callable[..., Value]:
    """min or max, of two scalars or of one array."""
    pair = _scalar(code)
    return lambda *x: pair(*x) if len(x) == 2 else functools.reduce(pair, elements(x[0]))


def _fill(value: Value, *sizes: Value) -> Value:
    for size in reversed(sizes):
        value = stack([value] * integer(size))
    return value


def _diagonal(vector: Value) -> Value:
    matrix = _fill(0.0, len(vector), len(vector))
    matrix[np.diag_indices(len(vector))] = vector
    return matrix


def _cross(a: Value, b: Value) -> Value:
    ahead, behind = [1, 2, 0], [2, 0, 1]
    return _subtract(_times(a[ahead], b[behind]), _times(a[behind], b[ahead]))


def _quotient(a: Value, b: Value) -> Value:
    """Rounded towards zero."""
    ratio = _divide(a, b)
    return _times(BUILTINS["sign"](ratio), _floor(BUILTINS["abs"](ratio)))


def _semi_linear(x: Value, above: Value, below: Value) -> Value:
    return _add(_times(above, BUILTINS["max"](x, 0.0)), _times(below, BUILTINS["min"](x, 0.0)))


def _linspace(first: Value, last: Value, count: Value) -> Value:
    shares = np.linspace(0, 1, integer(count)).tolist()
    return stack([_add(first, _times(_subtract(last, first), share)) for share in shares])


_FUNCTIONS = "sqrt sign sin cos tan asin acos atan atan2 sinh cosh tanh exp log floor ceil"

BUILTINS: dict[str, Callable[..., Value]] = {
    **{name: _scalar(getattr(ca, f"OP_{name.upper()}")) for name in _FUNCTIONS.split()},
    "+": _add,
    "-": _subtract,
    "*": _product,
    ".*": _times,
    "/": _divide,
    "^": _power,
    ".^": _elementwise_power,
    "negate": functools.partial(elementwise, operator.neg),
    "<": _less,
    "<=": _at_most,
    ">": lambda a, b: _less(b, a),
    ">=": lambda a, b: _at_most(b, a),
    "==": _scalar(ca.OP_EQ),
    "<>": _scalar(ca.OP_NE),
    "and": _scalar(ca.OP_AND),
    "or": _scalar(ca.OP_OR),
    "not": _scalar(ca.OP_NOT),
    "abs": _scalar(ca.OP_FABS),
    "min": _extreme(ca.OP_FMIN),
    "max": _extreme(ca.OP_FMAX),
    "log10": lambda x: _divide(BUILTINS["log"](x), float(np.log(10))),
    "integer": _floor,
    "mod": lambda a, b: _subtract(a, _times(_floor(_divide(a, b)), b)),
    "div": _quotient,
    "rem": lambda a, b: _subtract(a, _times(_quotient(a, b), b)),
    "semiLinear": functools.partial(elementwise, _semi_linear),
    "homotopy": lambda actual, simplified: actual,
    "linspace": _linspace,
    "ndims": lambda x: len(shape(x)),
    "noEvent": lambda x: x,
    "smooth": lambda order, x: x,
    "sum": _sum,
    "product": lambda array: functools.reduce(_times, elements(array), 1.0),
    "size": lambda x, axis=None: shape(x)[integer(axis) - 1] if axis else stack(shape(x)),
    "fill": _fill,
    "zeros": functools.partial(_fill, 0.0),
    "ones": functools.partial(_fill, 1.0),
    "identity": lambda size: _diagonal(_fill(1.0, size)),
    "diagonal": _diagonal,
    "transpose": lambda matrix: matrix.swapaxes(0, 1),
    "cat": lambda axis, *arrays: np.concatenate(arrays, integer(axis) - 1),
    "cross": _cross,
}
