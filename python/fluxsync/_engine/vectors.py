"""Rows of four doubles for code that Numba compiles, where its own vectoriser would find none.

`load` and `store` work on one number at a plain index, and on a row at the index `(first,)`. With
the arithmetic below, one function then serves both. They take an array or a `packing.Span` as flat,
and check no index.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from fluxsync._engine.native import untyped_intrinsic
from fluxsync._engine.records import aligned_zeros

_ROW = ir.VectorType(ir.DoubleType(), 4)
_INDEX = ir.IntType(32)


class _Row(types.Type):
    def __init__(self) -> None:
        super().__init__("Row")


@register_model(_Row)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: _Row) -> None:
        super().__init__(manager, row, _ROW)


_row, _real = _Row(), types.float64


def aligned(values: np.ndarray) -> np.ndarray:
    """A copy whose rows do not straddle cache lines."""
    copy = aligned_zeros(values.size)
    copy[:] = values
    return copy


def _shuffled(builder: Any, first: Any, second: Any, lanes: tuple[int, ...]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, 4)(lanes))


def _spread(builder: Any, value: Any) -> Any:
    """A row as it is, or a number in every lane."""
    if value.type == _ROW:
        return value
    one = builder.insert_element(_ROW(None), value, _INDEX(0))
    return _shuffled(builder, one, one, (0, 0, 0, 0))


def _define(operation: Any, instruction: str) -> None:
    operands = [(_row, _row), (_real, _row), (_row, _real)]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*(_spread(builder, value) for value in values))

    cases = [_row(*pair) for pair in operands]
    infer_global(operation)(type("RowArithmetic", (ConcreteTemplate,), {"cases": cases}))
    for pair in operands:
        lower_builtin(operation, *pair)(generate)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _is_row(index: Any) -> bool:
    return isinstance(index, types.BaseTuple)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (array, index), offset = signature.args[:2], values[1]
    if isinstance(array, types.Array):
        assert array.layout == "C"
        data = context.make_array(array)(context, builder, values[0]).data
    else:
        data = builder.extract_value(values[0], 0)
    if not _is_row(index):
        return builder.gep(data, [context.cast(builder, offset, index, types.intp)])
    first = context.cast(builder, builder.extract_value(offset, 0), index[0], types.intp)
    return builder.bitcast(builder.gep(data, [first]), _ROW.as_pointer())


@untyped_intrinsic
def load(context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=1)

    element = array.dtype if isinstance(array, types.Array) else array[0].dtype
    return (_row if _is_row(index) else element)(array, index), generate


@untyped_intrinsic
def load_twice(context: Any, array: Any, index: Any) -> Any:
    """A row that repeats two neighbours."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        two = ir.VectorType(ir.DoubleType(), 2)
        pair = builder.load(builder.bitcast(address, two.as_pointer()), align=8)
        return _shuffled(builder, pair, pair, (0, 1, 0, 1))

    return _row(array, index), generate


@untyped_intrinsic
def store(context: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        stored = _spread(builder, values[2]) if _is_row(index) else values[2]
        builder.store(stored, _address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.none(array, index, value), generate


@untyped_intrinsic
def row(context: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        built = _ROW(None)
        for lane, value in enumerate(values):
            built = builder.insert_element(built, value, _INDEX(lane))
        return built

    return _row(_real, _real, _real, _real), generate


@untyped_intrinsic
def transposed(context: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    """The four columns of these rows."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b, c, d = values
        pairs = [
            (_shuffled(builder, a, b, lanes), _shuffled(builder, c, d, lanes))
            for lanes in ((0, 4, 2, 6), (1, 5, 3, 7))
        ]
        halves = (0, 1, 4, 5), (2, 3, 6, 7)
        columns = [_shuffled(builder, *pair, lanes) for lanes in halves for pair in pairs]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(_row, 4)(_row, _row, _row, _row), generate


@untyped_intrinsic
def within(context: Any, value: Any, bound: Any) -> Any:
    """Whether the size of a number, or of every lane, is below its bound. A NaN's is not."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        number, limit = values
        bits = ir.IntType(64)
        mask = bits(2**63 - 1) if value == _real else ir.VectorType(bits, 4)([2**63 - 1] * 4)
        size = builder.bitcast(builder.and_(builder.bitcast(number, mask.type), mask), number.type)
        below = builder.fcmp_ordered(
            "<", size, limit if value == _real else _spread(builder, limit)
        )
        if value == _real:
            return below
        return builder.icmp_unsigned("==", builder.bitcast(below, ir.IntType(4)), ir.IntType(4)(15))

    return types.boolean(value, bound), generate


@untyped_intrinsic
def opaque(context: Any, count: Any) -> Any:
    """The same number, of which the compiler then knows nothing. That keeps a short loop rolled."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        same = ir.FunctionType(cgutils.intp_t, [cgutils.intp_t])
        return builder.asm(same, "", "=r,0", values, side_effect=False)

    return types.intp(types.intp), generate
