"""Records as Numba sees them, and the loop that runs one block for many devices.

Records of one type lie in tiles. A tile has a row for each number of the record, and a lane in each
row for each device, so that one vector instruction serves them all. Arrays follow the rows, lane
after lane. An array of integers holds doubles, as all memory does, except while its `step` runs.
"""

import hashlib
import math
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils, rewrites
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.ir import SetAttr
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_jitable, register_model

from fluxsync._engine.native import untyped_intrinsic
from fluxsync._engine.records import LANES, Field, Layout, not_an_integer, without_rate
from fluxsync._engine.vectors import opaque
from fluxsync._validation import LARGEST_INTEGER

# Fused multiply-adds are allowed, but nothing that would hide a NaN.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}

_DOUBLES = ir.DoubleType().as_pointer()
_INTEGER = ir.IntType(64)
_FRACTIONS = (types.Float, types.Complex)


class Record(types.Type):
    """The address of one lane of a tile's first row."""

    mutable = True

    def __init__(self, layout: Layout, of_rates: bool = False) -> None:
        self.fields = layout.with_rates if of_rates else layout.fields
        self.rateless = layout.fields.keys() - self.fields.keys()
        self.tile_size = layout.tile_size
        super().__init__(f"Record{self.key}")

    @property
    def key(self) -> tuple[Any, ...]:
        members = self.fields.items()
        return self.tile_size, *(
            (name, f.offset, f.number.__name__, f.shape) for name, f in members
        )

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Record", (hashlib.sha256(self.name.encode()).hexdigest()[:16],)


@register_model(Record)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, record: Record) -> None:
        super().__init__(manager, record, _DOUBLES)


def _type_of(field: Field) -> Any:
    number: Any = types.complex128 if field.is_complex else types.float64
    if field.number is int:
        number = types.int64
    return types.Array(number, len(field.shape), "C") if field.shape else number


@infer_getattr
class _Fields(AttributeTemplate):
    key = Record

    def generic_resolve(self, record: Record, name: str) -> Any:  # type: ignore[override]
        if name in record.rateless:
            raise numba.TypingError(without_rate(name))
        return _type_of(record.fields[name]) if name in record.fields else None


@rewrites.register_rewrite("after-inference")
class _OwnTypes(rewrites.Rewrite):
    """Lets a value reach an integer or an array in its own type.

    Numba would first cast it to that of the field, and so cut a float short without a word.
    """

    def match(self, function: Any, block: Any, kinds: Any, signatures: Any) -> bool:
        for statement in block.find_insts(SetAttr):
            record, given = kinds[statement.target.name], kinds[statement.value.name]
            if not isinstance(record, Record):
                continue
            field, element = record.fields[statement.attr], getattr(given, "dtype", given)
            if field.number is int and isinstance(element, _FRACTIONS):
                words = not_an_integer(statement.attr, f"a {element}")
                raise numba.TypingError(words, loc=statement.loc)
            if field.shape:
                signatures.pop(statement)
                signatures[statement] = types.none(record, types.unliteral(given))
        return False  # the code itself stays as it is


def _at(builder: Any, address: Any, offset: int) -> Any:
    return builder.gep(address, [cgutils.intp_t(offset)], inbounds=True)


def _lane(builder: Any, address: Any) -> Any:
    """Tiles start at multiples of a row's length, so a record's address tells its lane."""
    slot = builder.udiv(builder.ptrtoint(address, cgutils.intp_t), cgutils.intp_t(8))
    return builder.urem(slot, cgutils.intp_t(LANES))


def _first_element(builder: Any, address: Any, field: Field) -> Any:
    further = builder.mul(_lane(builder, address), cgutils.intp_t(field.doubles - 1))
    return builder.gep(_at(builder, address, field.offset), [further])


def _array(context: Any, builder: Any, address: Any, field: Field) -> Any:
    kind, integer = _type_of(field), cgutils.intp_t
    first = _first_element(builder, address, field)
    array = context.make_array(kind)(context, builder)
    size = 16 if field.is_complex else 8
    axes = range(len(field.shape))
    context.populate_array(
        array,
        data=builder.bitcast(first, array.data.type),
        shape=[integer(length) for length in field.shape],
        strides=[integer(size * math.prod(field.shape[axis + 1 :])) for axis in axes],
        itemsize=integer(size),
        meminfo=None,
    )
    return array._getvalue()


@lower_getattr_generic(Record)
def _read(context: Any, builder: Any, record: Record, address: Any, name: str) -> Any:
    field = record.fields[name]
    if field.shape:
        return _array(context, builder, address, field)
    real = builder.load(_at(builder, address, field.offset))
    if field.number is int:
        return builder.fptosi(real, _INTEGER)
    if not field.is_complex:
        return real
    value = context.make_complex(builder, types.complex128)
    value.real, value.imag = real, builder.load(_at(builder, address, field.offset + LANES))
    return value._getvalue()


@lower_setattr_generic(Record)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (record, given), (address, value) = signature.args, arguments
    field = record.fields[name]
    if field.shape:
        array = _array(context, builder, address, field)
        context.compile_internal(builder, _fill, types.none(_type_of(field), given), (array, value))
        return
    value = context.cast(builder, value, given, _type_of(field))
    if field.number is int:
        value = _as_double(context, builder, value)
    parts = cgutils.unpack_tuple(builder, value, 2) if field.is_complex else [value]
    for row, part in enumerate(parts):
        builder.store(part, _at(builder, address, field.offset + row * LANES))


def _fill(array: Any, value: Any) -> None:
    array[:] = value


def _as_double(context: Any, builder: Any, integer: Any) -> Any:
    """Code that checks its indices also checks that no digit is lost."""
    if context.enable_boundscheck:
        shifted = builder.add(integer, integer.type(LARGEST_INTEGER))
        is_beyond = builder.icmp_unsigned(">", shifted, integer.type(2 * LARGEST_INTEGER))
        with builder.if_then(is_beyond, likely=False):
            context.call_conv.return_user_exc(builder, OverflowError, ("an integer beyond 2**53",))
    return builder.sitofp(integer, ir.DoubleType())


@untyped_intrinsic
def _moved(context: Any, record: Record, tiles: Any, lanes: Any) -> Any:
    """The record that lies so many tiles and lanes further on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, tiles, lanes = values
        offset = builder.add(builder.mul(tiles, tiles.type(record.tile_size)), lanes)
        return builder.gep(address, [offset], inbounds=True)

    return record(record, types.intp, types.intp), generate


def _converter(convert: Callable[[Any, Any], Any]) -> Any:
    """A function that converts each element of the integer arrays of `p` and `x`, in its place."""

    @untyped_intrinsic
    def converted(context: Any, p: Record, x: Record) -> Any:
        def generate(context: Any, builder: Any, signature: Any, addresses: Any) -> Any:
            for record, address in zip((p, x), addresses, strict=True):
                for field in (f for f in record.fields.values() if f.shape and f.number is int):
                    first = _first_element(builder, address, field)
                    with cgutils.for_range(builder, cgutils.intp_t(field.doubles)) as loop:
                        slot = builder.gep(first, [loop.index])
                        builder.store(convert(builder, builder.load(slot)), slot)
            return context.get_dummy_value()

        return types.none(p, x), generate

    return converted


_to_integers = _converter(lambda b, value: b.bitcast(b.fptosi(value, _INTEGER), value.type))
_to_doubles = _converter(lambda b, value: b.sitofp(b.bitcast(value, _INTEGER), value.type))


@untyped_intrinsic
def _lane_of(context: Any, record: Record) -> Any:
    return types.intp(record), lambda context, builder, signature, values: _lane(builder, *values)


@untyped_intrinsic
def _are_apart(context: Any) -> Any:
    """Promise that the caller's last five arguments do not overlap, as the vectoriser must know."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for argument in builder.function.args[-5:]:
            argument.add_attribute("noalias")
        return context.get_dummy_value()

    return types.none(), generate


@untyped_intrinsic
def _counter(context: Any) -> Any:
    """The address of an integer on the stack."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, cgutils.intp_t, zfill=True)

    return types.CPointer(types.intp)(), generate


@register_jitable(forceinline=True, **OPTIONS)
def _each(step: Any, count: int, unit: Any, p: Any, x: Any, dx: Any, reached: Any) -> None:
    """A `try` in this loop would make LLVM peel off its first turn, and leave no whole vector."""
    _are_apart()
    first = _lane_of(unit)
    for tile in range((first + count + LANES - 1) // LANES):
        begin = opaque(max(-first, -LANES * tile))  # lanes count from that of the first record
        for k in range(opaque(min(LANES - first, count - LANES * tile) - begin)):
            lane = begin + k
            reached[0] = LANES * tile + lane + 1
            own_p, own_x = _moved(p, tile, lane), _moved(x, tile, lane)
            _to_integers(own_p, own_x)
            step(_moved(unit, tile, lane), own_p, own_x, _moved(dx, tile, lane))
            _to_doubles(own_p, own_x)


def over_devices(step: Callable[..., object]) -> Callable[..., int]:
    """A function that runs `step` for `count` devices, from the given records on.

    The four records lie in the same lane, which need not be the first of its tile.
    It returns 0, or the number of the device for which `step` raised, counted from 1.
    """

    def block(unit: Any, p: Any, x: Any, dx: Any, count: int) -> int:
        reached = _counter()
        try:
            _each(step, count, unit, p, x, dx, reached)
        except Exception:
            tile = (_lane_of(unit) + reached[0] - 1) // LANES
            lane = reached[0] - 1 - LANES * tile
            _to_doubles(_moved(p, tile, lane), _moved(x, tile, lane))
            return reached[0]
        return 0

    return block
