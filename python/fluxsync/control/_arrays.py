"""Arrays among a block's parameters and states: how they are declared, sized and checked."""

import collections.abc
import enum
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from types import FunctionType, SimpleNamespace
from typing import Annotated, Any, Literal, get_args, get_origin

import numpy as np
from annotated_types import MaxLen, MinLen

from fluxsync._errors import InputError, unknown
from fluxsync._text import excerpt
from fluxsync._validation import Rule, checked

MOST_ELEMENTS = 100_000

Length = int | str | Callable[[Any], int]

_SEQUENCES = (list, tuple, collections.abc.Sequence, collections.abc.MutableSequence)
_NUMBERS = {"b": bool, "i": int, "u": int, "f": float, "c": complex}  # by NumPy's kinds
_ELEMENT = re.compile(r"(.*?)((?:\[-?\d{1,9}\])*)", re.DOTALL)


@dataclass(frozen=True, init=False)
class Shape:
    """The length of an array along each axis, as in `Annotated[list[float], Shape("taps")]`.

    Each length is a number; the name of an integer parameter; the name of an array parameter, for
    that array's length; or a function of the parameters, such as `lambda p: 2 * p.order + 1`.
    """

    lengths: tuple[Length, ...]

    def __init__(self, *lengths: Length) -> None:
        named = (each for each in lengths if not isinstance(each, str | FunctionType))
        if not lengths or not all(map(_is_count, named)):
            raise TypeError(
                "Shape takes whole numbers from 0 up, names of parameters or functions of the "
                f"parameters, not {lengths!r}"
            )
        object.__setattr__(self, "lengths", lengths)


@dataclass(frozen=True)
class Array(Rule):
    """What stands for the annotation of an array. Its values are nested tuples."""

    element: Any  # the annotation of one element
    shape: tuple[Any, ...]  # of `Length`s, with None where the value decides
    shortest: int = 0
    longest: int = MOST_ELEMENTS

    @property
    def is_sized(self) -> bool:
        """Whether it has the same shape on every device."""
        return all(map(_is_count, self.shape))

    def check(self, value: Any, where: str) -> Any:
        """One number may stand for all elements, if the shape is declared."""
        value = _listed(value)
        if not isinstance(value, list | tuple) and None not in self.shape:
            return checked(self.element, value, where)
        values = self._axis(value, 0, where)
        if not self.shortest <= len(values) <= self.longest:
            bound = (
                f"at least {self.shortest}"
                if len(values) < self.shortest
                else f"at most {self.longest}"
            )
            raise InputError(f"{where}: should have {bound} values, but has {len(values)}.")
        return values

    def _axis(self, value: Any, axis: int, where: str) -> Any:
        value = _listed(value)
        if axis == len(self.shape):
            return checked(self.element, value, where)
        if not isinstance(value, list | tuple):
            depth = len(self.shape) - axis
            example = "[" * depth + "1, 2" + "]" * depth
            given = excerpt(repr(value))
            raise InputError(f"{where}: should be a list, as in {example}, but is {given}.")
        if _is_count(length := self.shape[axis]) and len(value) != length:
            raise InputError(f"{where}: should have {length} values, but has {len(value)}.")
        rows = tuple(self._axis(row, axis + 1, f"{where}[{k}]") for k, row in enumerate(value))
        if len({np.shape(row) for row in rows if isinstance(row, tuple)}) > 1:
            raise InputError(f"{where}: its rows should all have the same length.")
        return rows

    def sized(self, value: Any, parameters: Mapping[str, Any], where: str) -> "Array":
        """The same with a number for each length, on a device with these parameters."""
        own = (*np.shape(value), *[0] * len(self.shape)) if isinstance(value, tuple) else None
        shape = []
        for axis, length in enumerate(self.shape):
            count = own[axis] if own and length is None else _count(length, parameters, where)
            if own and own[axis] != count and 0 not in own[:axis]:
                source = f", as {length} sets" if isinstance(length, str) else ""
                raise InputError(
                    f"{where}: should have {count} values{source}, but has {own[axis]}."
                )
            shape.append(count)
        if np.prod(shape, dtype=float) > MOST_ELEMENTS:
            raise InputError(
                f"{where}: would have {' by '.join(map(str, shape))} elements; the limit is "
                f"{MOST_ELEMENTS:,}."
            )
        return replace(self, shape=tuple(shape))

    def named_lengths(self) -> Iterator[str]:
        """The names on which its shape may depend."""
        for length in self.shape:
            if isinstance(length, str):
                yield length
            elif isinstance(length, FunctionType):
                yield from length.__code__.co_names


def number_of(kind: Any) -> Any:
    """`float`, `int`, `complex` or `bool`: what an annotation holds. None if it is no number."""
    if isinstance(kind, Array):
        return number_of(kind.element)
    if get_origin(kind) is Annotated:
        return number_of(get_args(kind)[0])
    if get_origin(kind) is Literal:
        return int if all(type(each) is int for each in get_args(kind)) else None
    if isinstance(kind, type) and issubclass(kind, enum.IntEnum):
        return int
    return kind if kind in (float, int, complex, bool) else None


def declared(annotation: Any, default: Any = None, bare: type = float) -> Any:
    """The `Array` that an annotation declares, or else the annotation itself.

    What it leaves open is taken from the default. `bare` is the element if neither tells.
    """
    kind, *marks = get_args(annotation) if get_origin(annotation) is Annotated else (annotation,)
    origin, inner = get_origin(kind) or kind, get_args(kind)
    if origin is not np.ndarray and origin not in _SEQUENCES:
        return annotation
    example = _example(default)
    shape: tuple[Any, ...] = (None,)
    if origin is np.ndarray or not inner:
        scalar = get_args(inner[-1]) if inner else ()
        element = _element_of(scalar[0]) if scalar else None
        if element is None and example is not None:
            element = _NUMBERS.get(example.dtype.kind)
        element, shape = element or bare, (None,) * max(1, getattr(example, "ndim", 1))
    else:
        element = declared(inner[0], None, bare)
        if origin is tuple and inner[-1] is not Ellipsis:
            element, shape = element if len(set(inner)) == 1 else None, (len(inner),)
        if isinstance(element, Array):
            element, shape = element.element, (*shape, *element.shape)
    array = Array(element, shape)
    for mark in _unpacked(marks):
        if isinstance(mark, Shape):
            array = replace(array, shape=(*mark.lengths, *array.shape[len(mark.lengths) :]))
        elif isinstance(mark, MinLen):
            array = replace(array, shortest=mark.min_length)
        elif isinstance(mark, MaxLen):
            array = replace(array, longest=mark.max_length)
        elif array.element is not None:  # such as a bound, which then holds for each element
            array = replace(array, element=Annotated[array.element, mark])
    if array.shortest == array.longest:
        array = replace(array, shape=(array.longest, *array.shape[1:]))
    return array


def labels(name: str, shape: tuple[int, ...], is_complex: bool) -> list[str]:
    """The name of each real number in a field, in the order in which they are stored."""
    elements = [name + "".join(f"[{k}]" for k in index) for index in np.ndindex(shape)]
    parts = (".real", ".imag") if is_complex else ("",)
    return [element + part for element in elements for part in parts]


def split_element(key: str) -> tuple[str, tuple[int, ...]]:
    """`taps[2]` as the key of the whole array and the indices. Any other key has none."""
    if not key.endswith("]"):
        return key, ()
    match = _ELEMENT.fullmatch(key)
    assert match
    return match[1], tuple(map(int, re.findall(r"-?\d+", match[2])))


def whole_key(key: str) -> str:
    """The key without the indices of an element."""
    return split_element(key)[0]


def frozen(value: Any) -> Any:
    """An array or a nested list as nested tuples."""
    value = _listed(value)
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


def _listed(value: Any) -> Any:
    if isinstance(value, range):
        return list(value[: MOST_ELEMENTS + 1])
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _example(default: Any) -> np.ndarray | None:
    try:
        return None if default is None else np.asarray(default)
    except ValueError:  # rows of different lengths, which the check of the default reports
        return np.zeros((1, 1))


def _element_of(scalar: Any) -> type | None:
    bases = {np.bool: bool, np.integer: int, np.floating: float, np.complexfloating: complex}
    scalar = get_origin(scalar) or scalar
    if not isinstance(scalar, type):
        return None
    return next((own for base, own in bases.items() if issubclass(scalar, base | own)), None)


def _unpacked(marks: list[Any]) -> Iterator[Any]:
    for mark in marks:
        is_group = getattr(mark, "__is_annotated_types_grouped_metadata__", False)
        yield from mark if is_group else (mark,)


def _is_count(length: object) -> bool:
    return isinstance(length, Integral) and not isinstance(length, bool) and int(length) >= 0


def _count(length: Any, parameters: Mapping[str, Any], where: str) -> int:
    count = length
    if isinstance(length, str):
        if length not in parameters:
            raise InputError(f"{where}: in its Shape: {unknown('parameter', length, parameters)}")
        count = len(value) if isinstance(value := parameters[length], tuple) else value
    elif isinstance(length, FunctionType):
        values = {k: np.array(v) if isinstance(v, tuple) else v for k, v in parameters.items()}
        try:
            count = length(SimpleNamespace(**values))
        except Exception as error:
            raise InputError(f"{where}: the function in its Shape raised {error!r}.") from error
    if not _is_count(count):
        source = length if isinstance(length, str) else "the function in its Shape"
        raise InputError(
            f"{where}: its length must be a whole number from 0 up, but {source} gives {count!r}."
        )
    return int(count)
