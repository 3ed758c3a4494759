"""What the compiled loop needs beyond Numba: calls of C functions by address, and shared words."""

import platform
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, register_jitable

OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
inlined = register_jitable(forceinline=True, **OPTIONS)
untyped_intrinsic: Any = intrinsic  # what it returns is called without the first argument


@untyped_intrinsic
def call(context: Any, address: Any, arguments: Any) -> Any:
    """Call `int f(...)` at an address, with a tuple of doubles and pointer-sized integers.

    Passing addresses as data, not as constants, is what lets the caller be cached.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        items = [builder.extract_value(values[1], k) for k in range(len(arguments))]
        function = ir.FunctionType(ir.IntType(32), [item.type for item in items])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), items)

    return numba.int32(address, arguments), generate


@untyped_intrinsic
def read_shared(context: Any, words: Any, index: Any) -> Any:
    """Read a word, and see all that another thread did before it wrote the word."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(builder.gep(values[0], [values[1]]), "acquire", 8)

    return numba.intp(words, numba.intp), generate


@untyped_intrinsic
def write_shared(context: Any, words: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store_atomic(values[2], builder.gep(values[0], [values[1]]), "release", 8)
        return context.get_dummy_value()

    return numba.none(words, numba.intp, numba.intp), generate


@untyped_intrinsic
def replace_shared(context: Any, words: Any, index: Any, expected: Any, value: Any) -> Any:
    """Write a word if it holds what is expected, and return whether it did."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = builder.gep(values[0], [values[1]])
        return builder.extract_value(builder.cmpxchg(word, *values[2:], "acq_rel", "acquire"), 1)

    return numba.boolean(words, numba.intp, numba.intp, numba.intp), generate


@untyped_intrinsic
def pause(context: Any) -> Any:
    """Tell the processor that this thread is only waiting."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if platform.machine().lower() in ("x86_64", "amd64"):
            plain = ir.FunctionType(ir.VoidType(), [])
            builder.call(builder.module.declare_intrinsic("llvm.x86.sse2.pause", (), plain), [])
        return context.get_dummy_value()

    return numba.none(), generate
