"""The page that an FMU carries as documentation/index.html."""

import html
import re
from collections.abc import Iterable, Sequence

from .description import Heading
from .listing import Listing

_CAUSALITIES = ("input", "output", "parameter")


def documentation(heading: Heading, listing: Listing) -> str:
    """The model's own documentation, then a table each of inputs, outputs and parameters."""
    shown = (k for k, entry in enumerate(listing.entries) if entry.causality in _CAUSALITIES)
    rows = ((listing.entries[k].causality, *_cells(listing, k)) for k in shown)
    return page(heading.name, heading.description, heading.documentation, rows)


def page(name: str, description: str, body: str, variables: Iterable[Sequence[str]]) -> str:
    """`body` is HTML. Each variable is its causality, name, unit, start and description."""
    listed = list(variables)
    lines = [
        f'<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{name}</title>',
        "<style>* { font-family: sans-serif; text-align: left } td { padding-right: 2em }</style>",
        f"<h1>{name}</h1>\n<p>{html.escape(description)}</p>",
        re.sub(r"(?i)</?html>", "", body),
    ]
    for causality in _CAUSALITIES:
        if rows := [_row("td", *cells) for own, *cells in listed if own == causality]:
            header = _row("th", "Name", "Unit", "Start", "Description")
            lines += [f"<h2>{causality.capitalize()}s</h2>", "<table>", header, *rows, "</table>"]
    return "\n".join([*lines, "</html>\n"])


def _cells(listing: Listing, reference: int) -> tuple[str, ...]:
    entry = listing.entries[reference]
    start = listing.starts.get(reference, entry.start)
    unit, value = entry.attributes.get("unit", ""), "" if start is None else f"{start:g}"
    return listing.names[reference], unit, value, entry.description


def _row(tag: str, *cells: str) -> str:
    return f"<tr><{tag}>" + f"</{tag}><{tag}>".join(map(html.escape, cells)) + f"</{tag}></tr>"
