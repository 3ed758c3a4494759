"""Dotted `KEY=VALUE` overrides of a scenario."""

import re
import tomllib
from collections.abc import Iterable
from typing import Any

from fluxsync._errors import InputError
from fluxsync.scenarios._schema import SHARED_KEYS
from fluxsync.scenarios._value_types import folded


def parse_value(text: str) -> Any:
    """A TOML value if the text is one, and otherwise the text itself."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn the command line's `KEY=VALUE` words into overrides."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set takes KEY=VALUE, as in control=avscm, not {assignment!r}.")
        overrides[key.strip()] = parse_value(value)
    return overrides


def apply_override(data: dict[str, Any], key: str, value: Any) -> None:
    """Set one dotted key in place. An event is named by its kind, or by its place from 1."""
    *path, last = re.sub(r"\[(\w+)\]", r".\1", key).casefold().split(".")
    holder: Any = data
    for part in path:
        if isinstance(holder, list):
            holder = holder[_position(holder, part, key)]
        else:
            holder = holder.setdefault(part, [] if holder is data and part == "events" else {})
        if not isinstance(holder, dict | list):
            raise InputError(f"cannot set {key}: {part!r} is a value, not a table.")
    holder[_position(holder, last, key) if isinstance(holder, list) else last] = value


def clear_shadowing_keys(data: dict[str, Any], keys: Iterable[str]) -> list[str]:
    """Let an override that is meant for all units reach them all, and say what it displaces."""
    notes = []
    units = data.get("units")
    for key in map(str.casefold, keys):
        name = key.removeprefix("units.all.")
        if isinstance(units, dict) and (name != key or key in SHARED_KEYS):
            for unit, table in units.items():
                if isinstance(table, dict) and name in table and f"units.{unit}.{name}" != key:
                    del table[name]
                    notes.append(f"The override of {key} replaces units.{unit}.{name}.")
    return notes


def _position(items: list[Any], name: str, key: str) -> int:
    if name.isdecimal() and 1 <= int(name) <= len(items):
        return int(name) - 1
    kinds = [folded(item.get("kind")) if isinstance(item, dict) else None for item in items]
    if kinds.count(name) == 1:
        return kinds.index(name)
    listed = ", ".join(f"{n} ({kind})" if kind else str(n) for n, kind in enumerate(kinds, 1))
    raise InputError(
        f"cannot set {key}: {name!r} does not pick one item. "
        f"Give its place, counted from 1, or a kind that occurs once. Items: {listed or 'none'}"
    )
