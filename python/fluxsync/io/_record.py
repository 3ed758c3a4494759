"""One row of a MATPOWER or PSS/E table, whose errors name the file, place and column."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from fluxsync._errors import InputError, unknown
from fluxsync._text import excerpt

NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?|inf|nan)", re.I | re.A)


Columns = Mapping[str, int]


def columns_of(names: Sequence[str]) -> Columns:
    """Index column names by their position."""
    return {name: index for index, name in enumerate(names)}


@dataclass(frozen=True)
class Record:
    """Fields as text or numbers, under the column names of the format's manual."""

    path: Path
    place: str  # as "line 12"
    fields: Sequence[str | float]
    columns: Columns = field(default_factory=dict)
    parts: Mapping[str, list["Record"]] = field(default_factory=dict)  # records that continue it

    def changed(self, **values: str | float) -> "Record":
        """The same record with other values in some columns."""
        added = {name: index for index, name in enumerate(values, len(self.fields))}
        kept = {name: index for name, index in self.columns.items() if index < len(self.fields)}
        return replace(self, fields=[*self.fields, *values.values()], columns=kept | added)

    def error(self, message: str) -> InputError:
        """An error that points at this row."""
        return InputError(f"{self.path}, {self.place}: {message}")

    def text(self, column: str, default: str = "") -> str:
        """The field, or `default` where it is blank, cut off or absent from this version."""
        index = self.columns.get(column, len(self.fields))
        return (str(self.fields[index]).strip() if index < len(self.fields) else "") or default

    def limit(self, column: str, default: float | None = None) -> float:
        """A number that may be infinite. Without a `default`, it must be given."""
        text = self.text(column)
        if not text:
            if default is None:
                raise self.error(f"{column} is missing.")
            return default
        value = float(text.lower().replace("d", "e")) if NUMBER.fullmatch(text) else math.nan
        if math.isnan(value):
            raise self.error(f"{column} should be a number, but is {excerpt(text)!r}.")
        return value

    def number(self, column: str, default: float | None = None) -> float:
        """A finite number."""
        value = self.limit(column, default)
        if abs(value) > 1e15:
            raise self.error(f"{column} is {value:g}, which is too large.")
        return value

    def positive(self, column: str, default: float | None = None) -> float:
        """A number above zero. Both formats write zero for "take the default"."""
        value = self.number(column, default) or default or 0.0
        if value < 1e-9:
            raise self.error(f"{column} must be above zero, but is {value:g}.")
        return value

    def integer(self, column: str, default: int | None = None) -> int:
        """A whole number."""
        value = self.number(column, default)
        if value != int(value):
            raise self.error(f"{column} should be a whole number, but is {value:g}.")
        return int(value)

    def code(self, column: str, choices: Collection[int], default: int | None = None) -> int:
        """One of `choices`."""
        value = self.integer(column, default)
        if value not in choices:
            raise self.error(unknown(column, value, choices))
        return value

    def group(self, column: str) -> int:
        """The number of an area or the like. No run needs one, so anything else counts as 0."""
        try:
            return self.integer(column, 0)
        except InputError:
            return 0

    def mvar_per_mw(self, column: str) -> float:
        """Reactive over active power at a signed power factor, which is 1 when left out."""
        factor = self.number(column, 1.0)
        if not 1e-3 < abs(factor) <= 1:
            raise self.error(f"the power factor {column} is {factor:g}.")
        return math.sqrt(1 - factor * factor) / factor

    def switched_on(self, column: str) -> bool:
        """A status that is 0 or 1, and 1 when left out."""
        return bool(self.code(column, (0, 1), 1))
