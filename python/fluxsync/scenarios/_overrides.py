"""Dotted `KEY=VALUE` overrides of a scenario."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from fluxsync._errors import InputError
from fluxsync._hosting import names_hosted
from fluxsync.control._arrays import whole_key
from fluxsync.control._files import names_file
from fluxsync.scenarios._kilo_keys import mega_key
from fluxsync.scenarios._schema import SHARED_KEYS, SWAP, BlockTable, Swap
from fluxsync.scenarios._scopes import dotted, layered, same_setting
from fluxsync.scenarios._unit_keys import InverterKeys
from fluxsync.scenarios._value_types import folded

_TABLES: dict[str, Any] = {"units": InverterKeys, "blocks": BlockTable, SWAP: Swap}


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


def apply_overrides(data: dict[str, Any], overrides: Mapping[str, Any]) -> list[str]:
    """Set dotted keys in place, and return a note on each setting that this displaces.

    The units' tables are left with dotted keys in place of nested tables.
    """
    changes = [change for key, value in overrides.items() for change in _spelt_out(key, value)]
    _flatten_units(data)
    notes = _clear_shadowing_keys(data, [key.casefold() for key, _ in changes])
    for key, value in changes:
        _apply(data, key, _from_working_directory(key, value))
        _flatten_units(data)
    return notes


def _spelt_out(key: str, value: Any) -> list[tuple[str, Any]]:
    """An override of a block's table in a unit sets each of that table's keys."""
    if key.casefold().startswith(f"{SWAP}."):
        return [
            (f"{SWAP}.{k}", v) for k, v in dotted({key.casefold().split(".", 1)[1]: value}).items()
        ]
    parts = key.split(".", 2)
    if len(parts) < 3 or parts[0].casefold() != "units":
        return [(key, value)]
    inner = dotted({parts[2].casefold(): value})
    return [(f"{parts[0]}.{parts[1]}.{name}", item) for name, item in inner.items()]


def _from_working_directory(key: str, value: Any) -> Any:
    """The value with the full path of each file that it names, if the file is here."""
    if isinstance(value, dict):
        return {name: _from_working_directory(name, item) for name, item in value.items()}
    is_path = isinstance(value, str) and (
        key.casefold().endswith(("case", "dynamics", "sequence_data", "ports"))
        or names_file(value)
        or names_hosted(value)
    )
    return os.path.abspath(value) if is_path and os.path.isfile(value) else value


def _unit_tables(data: dict[str, Any]) -> dict[str, dict[str, Any]]:
    units = data.get("units")
    items = units.items() if isinstance(units, dict) else ()
    return {name: table for name, table in items if isinstance(table, dict)}


def _flatten_units(data: dict[str, Any]) -> None:
    for name, table in _unit_tables(data).items():
        data["units"][name] = dotted(table)
    if isinstance(swap := _swap_table(data.get(SWAP)), dict):
        data[SWAP] = dotted(swap)


def _swap_table(value: Any) -> Any:
    """The table for which a share, a name or a list of names stands."""
    if isinstance(value, int | float):
        return {"share": value}
    return {"units": value} if isinstance(value, str | list) else value


def _set_in_swap(data: dict[str, Any], key: str, value: Any) -> None:
    """A short form replaces the choice of units, and leaves what they are to become."""
    table = data[SWAP] if isinstance(data.get(SWAP), dict) else {}
    if key:
        data[SWAP] = layered(table, {key: value})
    elif (choice := _swap_table(value)) is not value:
        data[SWAP] = {k: v for k, v in table.items() if k not in ("share", "units")} | choice
    else:
        data[SWAP] = value


def _apply(data: dict[str, Any], key: str, value: Any) -> None:
    """An event is named by its kind, or by its place from 1."""
    *path, last = _parts(key)
    if (*path, last)[0] == SWAP:
        _set_in_swap(data, ".".join([*path, last][1:]), value)
        return
    in_unit = len(path) >= 2 and path[0] == "units"
    if in_unit and path[2:] and not _is_own_list(_unit_tables(data).get(path[1], {}), path[2]):
        path, last = path[:2], ".".join([*path[2:], last])
    holder: Any = data
    for part in path:
        if isinstance(holder, list):
            holder = holder[_position(holder, part, key)]
        else:
            holder = holder.setdefault(part, [] if holder is data and part == "events" else {})
        if not isinstance(holder, dict | list):
            raise InputError(f"cannot set {key}: {part!r} is a value, not a table.")
    if (in_unit or (path[:1] == ["blocks"] and path[1:])) and isinstance(holder, dict):
        holder.pop(last, None)  # of two spellings of a key, the later one wins
    holder[_position(holder, last, key) if isinstance(holder, list) else last] = value


def _parts(key: str) -> list[str]:
    """The steps of a dotted key. An element of a block's array, `taps[0]`, is a key as it is."""
    whole = whole_key(key)
    *path, last = re.sub(r"\[(\w+)\]", r".\1", whole).casefold().split(".")
    table = _TABLES.get(path[0]) if path else None
    if table and last not in table.model_fields and (path[1:] or path[0] == SWAP):
        return [*path, last + key.removeprefix(whole)]
    return re.sub(r"\[(\w+)\]", r".\1", key).casefold().split(".")


def _is_own_list(table: Mapping[str, Any], key: str) -> bool:
    """Whether a unit's key holds a list that is no array of a block, as `remanence` does."""
    return key in InverterKeys.model_fields and isinstance(table.get(key), list)


def _clear_shadowing_keys(data: dict[str, Any], keys: Iterable[str]) -> list[str]:
    """Let an override that is meant for all units reach them all, and say what it displaces."""
    notes = []
    tables = {f"units.{unit}": table for unit, table in _unit_tables(data).items()}
    tables |= {SWAP: data[SWAP]} if isinstance(data.get(SWAP), dict) else {}
    for key in keys:
        wide = key.removeprefix("units.all.")
        for place, table in tables.items() if wide != key or key in SHARED_KEYS else ():
            for name in list(table):
                if f"{place}.{name}" not in (key, f"{SWAP}.kind") and same_setting(
                    mega_key(wide), mega_key(name)
                ):
                    del table[name]
                    notes.append(f"The override of {key} replaces {place}.{name}.")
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
