"""Fill the slots of a unit with the blocks that its keys choose."""

import functools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fluxsync.control._blocks import UNDECLARED, Block
from fluxsync.models import _catalogue as catalogue
from fluxsync.models._kind import NONE, Kind, Slot
from fluxsync.models._units import HELD_SIGNALS
from fluxsync.scenarios import _controllers as controllers
from fluxsync.scenarios._law_options import sparing_users_names
from fluxsync.scenarios._parameters import targets
from fluxsync.scenarios._scopes import PERIOD, candidates, chooses
from fluxsync.scenarios._unit_keys import HOLD_MVAR, NEWER_KEYS, InverterKeys


def choosing_keys(slot: Slot) -> list[str]:
    return [key for key in (slot.alias, slot.scope) if key and slot.when == "chosen"]


def can_sample(slot: Slot) -> bool:
    """Whether a key may give its block a sample period. A modulator must place every edge."""
    return slot.when == "chosen" and not slot.smooth


def choices(
    kind: Kind, given: Mapping[str, Any], where: str
) -> Iterator[tuple[Slot, tuple[str, str]]]:
    """For each slot that can be chosen, the key that does so and its value."""
    occupied: set[str] = set()
    for slot in kind.slots:
        if names := choosing_keys(slot):
            keys = [key for key in given if key in names and chooses(slot, key, given[key])]
            key = keys[-1] if keys else names[0]
            choice = controllers.spelt(given[key], f"{where}.{key}") if keys else slot.default
            if not keys and slot.follows and slot.follows[0] in occupied:
                choice = slot.follows[1]
            occupied |= {slot.scope} if choice != NONE else set()
            yield slot, (key, choice)


@functools.cache
def giving_way(kind: Kind, attached: frozenset[str]) -> Kind:
    """The kind without those of its newer slots whose names attached blocks have."""
    if not any(slot.scope in attached for slot in kind.fullest.slots):
        return kind
    slots = tuple(slot for slot in kind.slots if slot.scope not in attached)
    detailed, switched = (
        each and giving_way(each, attached) for each in (kind.detailed, kind.switched_rectifier)
    )
    return replace(kind, slots=slots, detailed=detailed, switched_rectifier=switched)


@functools.cache
def default_block(slot: Slot) -> Block:
    """The default block of a slot, in its place."""
    return controllers.in_slot(catalogue.default_of(slot), slot, 0.0, {}, "")


def smooth_block(slot: Slot) -> Block:
    """The block of a slot on an averaged unit."""
    return default_block(replace(slot, default=slot.smooth))


def filled(
    kind: Kind,
    chosen: Mapping[Slot, tuple[str, str]],
    conditions: Collection[str],
    given: Mapping[str, Any],
    mentioned: Collection[str],
    folder: Path,
    where: str,
) -> list[Block]:
    """The blocks of a unit's slots. `conditions` are the values of `Slot.when` that hold."""
    found: dict[Slot, Block | None] = {}
    for slot in kind.slots:
        if slot in chosen:
            found[slot] = controllers.chosen_block(slot, *chosen[slot], kind, given, folder, where)
        elif slot.when in conditions or (
            slot.when == "given" and asking_keys(kind, slot) & {*given, *mentioned}
        ):
            is_switched = any(each and "carrier_hz" in each.parameters for each in found.values())
            found[slot] = (
                smooth_block(slot) if slot.smooth and not is_switched else default_block(slot)
            )
    found = sparing_users_names(found)
    blocks = []
    for slot, block in found.items():
        if block is None or _is_idle(slot, chosen, found):
            continue
        if slot.when == "chosen":
            period = block.period
            if can_sample(slot):
                period = controllers.period_of(block, slot.scope, given, where)
            others = tuple((s, other) for s, other in found.items() if other and s != slot)
            block = controllers.in_slot(block, slot, period, _taken(kind, others), where)
        blocks.append(block)
    return blocks


def _is_idle(
    slot: Slot, chosen: Mapping[Slot, tuple[str, str]], found: Mapping[Slot, Block | None]
) -> bool:
    """Whether the slot has a default that is only wanted if read, and no chosen block reads it."""
    if not slot.if_read or chosen[slot][1] != slot.default:
        return False
    return not any((block := found[each]) and slot.feeds in block.inputs for each in chosen)


@functools.cache
def _taken(kind: Kind, others: tuple[tuple[Slot, Block], ...]) -> Mapping[str, str]:
    """What each name without a scope means on a unit that has these blocks, or could have."""
    optional = [(s, default_block(s)) for s in kind.slots if s.when == "given" or s.smooth]
    blocks = [
        controllers.in_slot(block, slot, 0.0, {}, "")
        for slot, block in (*optional, *others)
        if block.model is not UNDECLARED
    ]
    signals = [*HELD_SIGNALS, *kind.signal_names]
    keys = {*InverterKeys.model_fields, *kind.settings} - {HOLD_MVAR}
    taken = {
        **{key.casefold(): f"a parameter of {b.name}" for b in blocks for key in b.flat.values()},
        **dict.fromkeys(signals, "a signal of the unit"),
        **dict.fromkeys(keys, "a key of the unit"),
    }
    return {name: meaning for name, meaning in taken.items() if name not in NEWER_KEYS}


@functools.cache
def slot_keys(slot: Slot) -> frozenset[str]:
    """The keys that choose for a slot, and those of every built-in block that it may hold."""
    keys = set(choosing_keys(slot)) | ({f"{slot.scope}.{PERIOD}"} if can_sample(slot) else set())
    for block in candidates(slot):
        keys |= targets((controllers.in_slot(block, slot, 0.0, {}, ""),)).keys()
    return frozenset(keys)


@functools.cache
def asking_keys(kind: Kind, slot: Slot) -> frozenset[str]:
    """The keys that ask for a slot's block. One that it only shares with a modulator does not."""
    shared = (slot_keys(other) for other in kind.slots if other.required and other.smooth)
    return slot_keys(slot).difference(*shared).union(slot.keys)
