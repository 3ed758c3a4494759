"""Fit names from users' case files to formats with narrower rules."""

import unicodedata
from collections.abc import Iterable


def plain_ascii(text: str) -> str:
    """Drop accents, and put an underscore for whatever else is not printable ASCII."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" else "_" for c in letters)


def distinct(names: Iterable[str], limit: int | None = None) -> list[str]:
    """Cut names to `limit` characters, and end repeats in _2, _3 and so on."""
    wanted = [name[:limit] for name in names]
    reserved = set(wanted)
    given: dict[str, None] = {}
    for name in wanted:
        choice, count = name, 1
        while choice in given or (count > 1 and choice in reserved):
            count += 1
            suffix = f"_{count}"
            choice = name[: limit - len(suffix) if limit else None] + suffix
        given[choice] = None
    return list(given)
