"""Numbers and units as a person wants to read them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass


def number(value: float | None, places: int) -> str:
    if value is None:
        return "-"
    return f"{value:z.{places}f}" if abs(value) < 1e6 else f"{value:.2e}"


def significant(value: float | None, places: int = 0, smallest: float = 0.01) -> str:
    """At least `places` decimals, and three significant digits of any value above `smallest`."""
    if value is None or not math.isfinite(value):
        return number(value, places)
    size = float(f"{max(abs(value), smallest):.3g}")
    return number(value, max(places, 2 - math.floor(math.log10(size))))


@dataclass(frozen=True)
class PowerScale:
    """The unit in which the powers of one grid are shown, chosen for its smallest rating."""

    prefix: str = "M"
    factor: float = 1.0  # from MW
    smallest: float = 0.1  # in that unit; a thousandth of the smallest rating

    @classmethod
    def of(cls, ratings: Iterable[float | None]) -> "PowerScale":
        """The scale for units with these ratings in MVA, where None is unknown."""
        least = min((mva for mva in ratings if mva), default=100.0)
        prefix, factor = ("M", 1.0) if least >= 1 else ("k", 1e3) if least >= 1e-3 else ("", 1e6)
        return cls(prefix, factor, least * factor / 1000)

    def unit(self, symbol: str) -> str:
        """What takes the place of "MW" or "Mvar"."""
        return self.prefix + symbol.removeprefix("M")

    def digits(self, mega: float | None) -> str:
        return significant(None if mega is None else mega * self.factor, 1, self.smallest)
