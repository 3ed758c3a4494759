"""The functions with which compiled code builds a message, as runtime/native.h describes."""

import ctypes
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from fluxsync._cache import digest
from fluxsync._engine.native import untyped_intrinsic

_literal_intrinsic: Any = intrinsic(prefer_literal=True)
_IGNORE = ctypes.CFUNCTYPE(None)(lambda: None)


def _call(context: Any, builder: Any, name: str, *arguments: Any) -> Any:
    # Numba also links the code into this process, where it never runs, and aborts without these.
    binding.add_symbol(name, ctypes.cast(_IGNORE, ctypes.c_void_p).value)
    kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)
    return context.get_dummy_value()


@untyped_intrinsic
def begin(context: Any, is_error: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(context, builder, "native_begin", *values)

    return types.none(types.int32), generate


@_literal_intrinsic
def constant(context: Any, text: Any) -> Any:
    """The address of a literal text as C holds it."""
    if not isinstance(text, types.StringLiteral):
        return None
    data = text.literal_value.replace("\0", " ").encode(errors="replace") + b"\0"

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = cgutils.make_bytearray(data)
        variable = context.insert_unique_const(builder.module, f".const.{digest(data)}", array)
        return builder.bitcast(variable, cgutils.voidptr_t)

    return types.voidptr(text), generate


@untyped_intrinsic
def add_text(context: Any, text: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(context, builder, "native_text", *values)

    return types.none(types.voidptr), generate


@untyped_intrinsic
def _add_number(context: Any, form: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(context, builder, "native_number", *values)

    return types.none(types.voidptr, types.float64), generate


@untyped_intrinsic
def _add_byte(context: Any, byte: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        text = cgutils.alloca_once(builder, ir.IntType(8), size=2)
        builder.store(values[0], text)
        builder.store(ir.IntType(8)(0), builder.gep(text, [cgutils.intp_t(1)]))
        return _call(context, builder, "native_text", text)

    return types.none(types.uint8), generate


def add_value(value: Any, form: Any) -> None:
    """Add a value of any type. `form` is C's format for a real number."""
    raise NotImplementedError("only compiled code builds messages")


@overload(add_value)
def _add_value(value: Any, form: Any) -> Any:
    def truth(value: Any, form: Any) -> None:
        add_text(constant("True") if value else constant("False"))

    def real(value: Any, form: Any) -> None:
        _add_number(form, value)

    def pair(value: Any, form: Any) -> None:
        _add_number(form, value.real)
        add_text(constant("-") if value.imag < 0 else constant("+"))
        _add_number(form, abs(value.imag))
        add_text(constant("j"))

    def text(value: Any, form: Any) -> None:
        for letter in value:
            code = ord(letter)
            further = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)  # bytes of UTF-8
            _add_byte((0x00, 0xC0, 0xE0, 0xF0)[further] | code >> 6 * further)
            for k in range(further - 1, -1, -1):
                _add_byte(0x80 | code >> 6 * k & 0x3F)

    def several(value: Any, form: Any) -> None:
        add_text(constant("["))
        for k in range(len(value)):
            add_text(constant(" ") if k else constant(""))
            add_value(value[k], form)
        add_text(constant("]"))

    def other(value: Any, form: Any) -> None:
        add_text(constant("..."))

    ways = (
        (types.Boolean, truth),
        (types.Complex, pair),
        (types.Number, real),
        (types.UnicodeType, text),
        (types.Array | types.UniTuple | types.List, several),
    )
    kind = types.unliteral(value)
    return next((way for kinds, way in ways if isinstance(kind, kinds)), other)
