"""What the compiled loop needs beyond Numba: calls of C functions by address, and vectors."""

from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, register_jitable

from fluxsync._engine.records import LANES

OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
inlined = register_jitable(forceinline=True, **OPTIONS)

_ROW = ir.VectorType(ir.DoubleType(), LANES)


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


@intrinsic
def fill_row(context: Any, array: Any, first: Any, value: Any) -> Any:
    """Set a row in one instruction, so that a vector load of it need not wait."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        row = _ROW(None)
        for lane in range(LANES):
            row = builder.insert_element(row, values[2], ir.IntType(32)(lane))
        builder.store(row, builder.bitcast(builder.gep(data, [values[1]]), _ROW.as_pointer()), 8)
        return context.get_dummy_value()

    return numba.none(array, numba.intp, numba.float64), generate
