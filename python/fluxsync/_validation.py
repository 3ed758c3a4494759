"""Check a table against a pydantic model, and say what is wrong in the file's own terms."""

import cmath
import enum
import functools
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, TypeAdapter, ValidationError

from ._errors import InputError, unknown
from ._text import excerpt

Model = TypeVar("Model", bound=BaseModel)

_PLAIN_WORDS = {
    "dict_type": "should be a table",
    "model_type": "should be a table",
    "model_attributes_type": "should be a table",
    "list_type": "should be a list (a list of tables takes [[double brackets]])",
    "tuple_type": "should be a list (a list of tables takes [[double brackets]])",
    "string_type": "should be text in quotes",
}


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"should be a number, but is {str(value).lower()}.")
    return value


NOT_BOOLEAN = BeforeValidator(_not_boolean)
FINITE_NUMBER = (NOT_BOOLEAN, Field(allow_inf_nan=False))
LARGEST_INTEGER = 2**53  # up to which a double holds every one


class Rule(ABC):
    """Stands in for an annotation whose check needs code of its own."""

    @abstractmethod
    def check(self, value: Any, where: str) -> Any:
        """The value in its proper form, or an InputError that starts with `where`."""


def checked(annotation: Any, value: Any, where: str) -> Any:
    """`value` as the annotated type, or an InputError that says what is wrong with it."""
    if isinstance(annotation, Rule):
        return annotation.check(value, where)
    try:
        return _adapter(annotation).validate_python(value)
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["type"] == "value_error":
            raise InputError(f"{where}: {fault['ctx']['error']}") from None
        rule = fault["msg"].removeprefix("Input ")
        raise InputError(f"{where}: {rule}, but is {excerpt(repr(value))}.") from None


@functools.cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    kind, *marks = get_args(annotation) if get_origin(annotation) is Annotated else (annotation,)
    if kind is bool:
        return TypeAdapter(bool)
    if kind is complex:
        return TypeAdapter(Annotated[Any, NOT_BOOLEAN, AfterValidator(_complex)])
    if get_origin(kind) is Literal or isinstance(kind, enum.EnumType):
        choices: Any = get_args(kind) or kind
        kind, marks = int, [AfterValidator(functools.partial(_among, tuple(map(int, choices))))]
    if kind is int:
        return TypeAdapter(Annotated[int, *marks, BeforeValidator(_whole)])
    return TypeAdapter(Annotated[float, *FINITE_NUMBER, *marks])


def _whole(value: Any) -> int:
    try:
        whole = int(_not_boolean(value))
    except (TypeError, ValueError, OverflowError):
        whole = None
    if whole is None or (whole != value and not isinstance(value, str)):
        raise ValueError(f"should be a whole number, but is {excerpt(repr(value))}.")
    if abs(whole) > LARGEST_INTEGER:
        raise ValueError(f"should lie within 2**53 of zero, but is {excerpt(repr(value))}.")
    return whole


def _among(choices: tuple[int, ...], value: int) -> int:
    if value not in choices:
        raise ValueError(f"should be one of {', '.join(map(str, choices))}, but is {value}.")
    return value


def _complex(value: Any) -> complex:
    """TOML has no complex numbers, so text may stand for one."""
    try:
        number = complex(value.replace(" ", "") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        number = cmath.nan
    if not cmath.isfinite(number):
        raise ValueError(
            f'should be a finite number, or text such as "1-2j", but is {excerpt(repr(value))}.'
        )
    return number


def require_order(pair: Mapping[str, float], where: str) -> None:
    """The first of two keys must have the lower value."""
    (smaller, low), (larger, high) = pair.items()
    if low >= high:
        raise InputError(f"{where}: {smaller} ({low:g}) must be below {larger} ({high:g}).")


def validate(model: type[Model], data: Mapping[str, Any], source: object) -> Model:
    """Build `model` from `data`, or raise one InputError that starts with `source`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise input_error(error, model, data, source) from None


def input_error(
    error: ValidationError, model: type[BaseModel], data: Mapping[str, Any], source: object
) -> InputError:
    """Name the first fault by file, key and nearest valid choice. List items count from 1."""
    # A misspelt key is both unknown and missing; the unknown one carries the better hint.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    kind, place, given = fault["type"], fault["loc"], fault["input"]
    context = fault.get("ctx", {})
    tag = str(context.get("discriminator", "")).strip("'")
    if kind == "extra_forbidden":
        place, message = place[:-1], unknown("key", place[-1], _keys(model, place[:-1]))
    elif kind == "missing":
        place, message = place[:-1], f"the key {place[-1]!r} is missing."
    elif kind == "union_tag_not_found":
        message = f"the key {tag!r} is missing."
    elif kind == "union_tag_invalid":
        message = unknown(tag, context["tag"], re.findall("'(.*?)'", context["expected_tags"]))
    elif kind in ("literal_error", "enum") and "'" in context["expected"]:
        message = unknown("value", given, re.findall("'(.*?)'", context["expected"]))
    elif kind in ("value_error", "assertion_error"):
        message = str(context["error"])
    else:
        rule = _PLAIN_WORDS.get(kind, fault["msg"].removeprefix("Input "))
        message = f"{rule}, but is {excerpt(repr(given))}."
    return InputError(": ".join(filter(None, (str(source), _dotted(data, place), message))))


def _dotted(data: Any, place: Sequence[int | str]) -> str:
    """Spell a location as the user would, without the names pydantic gives to union members."""
    path = ""
    for step in place:
        if isinstance(data, Mapping) and step in data:
            data, path = data[step], f"{path}.{step}"
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            data, path = data[step], f"{path}[{step + 1}]"
    return path.removeprefix(".")


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if get_origin(annotation) is Annotated:
        yield from _models(get_args(annotation)[0])
    elif get_origin(annotation) is not None:
        for argument in get_args(annotation):
            yield from _models(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def _keys(model: type[BaseModel], place: Sequence[int | str]) -> list[str]:
    """List the keys that the table at `place` accepts."""
    models = [model]
    for step in place:
        fields = [(f.alias or name, f) for m in models for name, f in m.model_fields.items()]
        inner = [m for key, f in fields if key == step for m in _models(f.annotation)]
        tagged = [
            m
            for m in models
            if step == m.__name__
            or any(step in get_args(f.annotation) for f in m.model_fields.values())
        ]
        models = tagged or inner or models
    keys = (f.alias or name for m in models for name, f in m.model_fields.items())
    return list(dict.fromkeys(keys))
