"""What a hosted block's functions call, from Python and from compiled code alike.

An instance is known by the address of its plan, which begins with two addresses: that of the
compiled function that takes a sample, and that of the numbers that go to and from the unit.
"""

import ctypes
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Protocol

import numba
from llvmlite import ir
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin

_DRIVER, _NUMBERS = range(2)
_WORD = ir.IntType(64)


class Running(Protocol):
    def start(self, unit: Any) -> None: ...

    def sample(self) -> int: ...


RUNNING: dict[int, Running] = {}  # by the addresses of their plans


def _compiled_as(signature: Any, generate: Callable[..., Any]) -> Callable[[Any], Any]:
    """Give a function machine code of its own. It is wrapped, or it would be compiled instead."""

    def define(function: Any) -> Any:
        wrapped = lru_cache(maxsize=0)(function)  # which keeps nothing, and is no plain function
        template = type(
            function.__name__, (ConcreteTemplate,), {"key": wrapped, "cases": [signature]}
        )
        infer_global(wrapped, numba.types.Function(template))
        lower_builtin(wrapped, *signature.args)(
            lambda context, builder, signature, values: generate(builder, *values)
        )
        return wrapped

    return define


def _word(builder: Any, plan: Any, index: int) -> Any:
    return builder.load(builder.gep(builder.inttoptr(plan, _WORD.as_pointer()), [_WORD(index)]))


def _number(builder: Any, plan: Any, index: Any) -> Any:
    first = builder.inttoptr(_word(builder, plan, _NUMBERS), ir.DoubleType().as_pointer())
    return builder.gep(first, [index])


def _store(builder: Any, plan: Any, index: Any, value: Any) -> Any:
    builder.store(value, _number(builder, plan, index))
    return value


def _call_driver(builder: Any, plan: Any) -> Any:
    driver = ir.FunctionType(ir.IntType(32), [_WORD]).as_pointer()
    return builder.call(builder.inttoptr(_word(builder, plan, _DRIVER), driver), [plan])


def _at(plan: int, index: int) -> ctypes.c_double:
    first = ctypes.c_int64.from_address(plan + 8 * _NUMBERS).value
    return ctypes.c_double.from_address(first + 8 * index)


@_compiled_as(numba.float64(numba.int64, numba.int64, numba.float64), _store)
def put(plan: int, index: int, value: float) -> float:
    _at(plan, index).value = value
    return value


@_compiled_as(
    numba.float64(numba.int64, numba.int64),
    lambda builder, *at: builder.load(_number(builder, *at)),
)
def get(plan: int, index: int) -> float:
    return _at(plan, index).value


@_compiled_as(numba.int32(numba.int64), _call_driver)
def sample(plan: int) -> int:
    """Take one sample. Anything but 0 is a failure, whose cause the instance keeps."""
    return RUNNING[plan].sample()
