"""Call C functions by address from code that Numba compiles."""

from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic


@intrinsic
def call(context: Any, address: Any, arguments: Any) -> Any:
    """Call `int f(...)` at an address, with a tuple of doubles and pointer-sized integers.

    Passing addresses as data, not as constants, is what lets the caller be cached.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        items = [builder.extract_value(values[1], k) for k in range(len(arguments))]
        function = ir.FunctionType(ir.IntType(32), [item.type for item in items])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), items)

    return numba.int32(address, arguments), generate
