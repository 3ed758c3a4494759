"""Scoped keys: `exciter.k` in a unit's table is the parameter `k` of the block chosen as `exciter`.

A scenario may nest them in tables. Here they are always one table of dotted keys.
"""

import functools
from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from fluxsync._hosting import SECTION_KEYS
from fluxsync.control._blocks import Block
from fluxsync.models import _catalogue as catalogue
from fluxsync.models._kind import Slot

CHOICE = "model"  # in a block's own table, the key that chooses it
PERIOD = "sample_period"


def dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """A unit's keys without nested tables. `exciter = {model = "none"}` is `exciter = "none"`."""
    keys: dict[str, Any] = {}
    for key, value in table.items():
        inner = {f"{key}.{k}": v for k, v in value.items()} if isinstance(value, Mapping) else {}
        for name, item in (inner or {key: value}).items():
            if inner and name.startswith(SECTION_KEYS):  # a port table has tables in its tables
                keys |= dotted({name: item})
            else:
                keys[name.removesuffix(f".{CHOICE}")] = item
    return keys


def layered(*tables: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of all tables, in an order in which the later of two spellings is the one to win."""
    keys: dict[str, Any] = {}
    for table in tables:
        for key, value in table.items():
            keys.pop(key, None)
            keys[key] = value
    return keys


def chooses(slot: Slot, key: str, value: object) -> bool:
    """Whether the value of a slot's key names a block, and is no parameter of the same name.

    `governor = false` is such a parameter, and a user's law may have one called `exciter`.
    """
    if key == slot.alias or slot.flat_keys or value is None:
        return True
    for adapter in _adapters():
        try:
            adapter.validate_python(value)
        except ValidationError:
            continue
        return False
    return True


def same_setting(one: str, other: str) -> bool:
    """Whether two keys of a unit are the same, or are one parameter with and without its scope."""
    if ("." in one) == ("." in other):
        return one == other or {one, other} in _choice_aliases()
    flat, scoped = (other, one) if "." in one else (one, other)
    by_slot = (f"{slot.scope}.{flat}" for slot in all_slots() if slot.flat_keys)
    return scoped in by_slot or (flat, scoped) in _parameter_aliases()


def candidates(slot: Slot) -> list[Block]:
    """The built-in blocks that may fill a slot."""
    if slot.when != "chosen":
        return [catalogue.default_of(slot)]
    return [block for _, block in catalogue.blocks() if block.model.role == slot.role]


@functools.cache
def all_slots() -> tuple[Slot, ...]:
    return tuple(
        dict.fromkeys(slot for kind in catalogue.kinds().values() for slot in kind.fullest.slots)
    )


@functools.cache
def _parameter_aliases() -> frozenset[tuple[str, str]]:
    return frozenset(
        (flat, f"{slot.scope}.{parameter}")
        for slot in all_slots()
        for block in candidates(slot)
        for parameter, flat in block.flat.items()
    )


def _choice_aliases() -> list[set[str]]:
    return [{slot.scope, slot.alias} for slot in all_slots() if slot.alias]


@functools.cache
def _adapters() -> tuple[TypeAdapter[Any], ...]:
    return TypeAdapter(bool), TypeAdapter(float)
