"""Notes on the settings of a scenario that have no effect on its run."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

from fluxsync.control._arrays import whole_key
from fluxsync.control._blocks import Block
from fluxsync.grid._messages import listed
from fluxsync.models._catalogue import kind_named
from fluxsync.models._neutral import NEUTRAL_KEYS
from fluxsync.scenarios._events import signals_set
from fluxsync.scenarios._parameters import targets
from fluxsync.scenarios._rectifier import AVERAGED, RECTIFIER, switched_keys
from fluxsync.scenarios._schema import ALL_UNITS, SHARED_KEYS, SWAP, Scenario
from fluxsync.scenarios._scopes import chooses
from fluxsync.scenarios._slots import slot_keys
from fluxsync.scenarios._units import UnitSetup

_NOT_DEAD = "has no remanence, and so does not start dead"


def unused_settings(
    scenario: Scenario, units: Sequence[UnitSetup], swapped: Collection[str] = ()
) -> Iterator[str]:
    """A note on each key that the case or the scenario gives in vain."""
    misfits = defaultdict(list)
    for unit in units:
        own = scenario.units.get(unit.name.casefold(), {})
        accepted = unit.accepted_keys()
        dropped = {
            key: value
            for key, value in unit.case_settings.items()
            if key not in own and (key not in accepted or _is_lost(key, value, unit))
            if key not in NEUTRAL_KEYS  # which a case gives whatever the kind
        }
        for place, keys in ((f"units.{unit.name}.", own), (f"The case's {unit.name}.", dropped)):
            for key in keys:
                if later := _replacing(key, list(keys)[list(keys).index(key) + 1 :], unit):
                    yield f"{place}{key} has no effect: {place}{later} replaces it."
                elif reason := _why_unused(key, keys[key], unit, units, scenario):
                    yield f"{place}{key} has no effect: {unit.name} {reason}."
        for text in unit.notes:
            misfits[text].append(unit.name)
    yield from (f"On {listed('unit', names)}, {text}" for text, names in misfits.items())
    yield from _unused_by_all(scenario, units)
    if scenario.swap and (new := [unit for unit in units if unit.name in swapped]):
        keys = scenario.swap.unit_keys
        yield from _unused_by(new, {f"{SWAP}.{key}": key for key in keys}, keys, units, scenario)
    limits = [
        limit
        for generator in (unit.generator for unit in units)
        for limit in (generator.mvar_min, generator.mvar_max)
        if generator.role == "pv" and generator.in_service
    ]
    if scenario.reactive_limits and not any(map(math.isfinite, limits)):
        yield "reactive_limits has no effect: the case limits no unit that holds a voltage."


def _unused_by_all(scenario: Scenario, units: Sequence[UnitSetup]) -> Iterator[str]:
    """The keys that are meant for every unit, and reach none."""
    for_all = scenario.units.get(ALL_UNITS, {})
    places = {f"units.{ALL_UNITS}.{key}": key for key in for_all}
    for key in SHARED_KEYS:
        if getattr(scenario, key) is None:
            continue
        if key in for_all:
            yield f"{key} has no effect: units.{ALL_UNITS}.{key} replaces it."
        else:
            places[key] = key
    yield from _unused_by(units, places, for_all, units, scenario)


def _unused_by(
    meant: Sequence[UnitSetup],
    places: Mapping[str, str],
    values: Mapping[str, Any],
    units: Sequence[UnitSetup],
    scenario: Scenario,
) -> Iterator[str]:
    """Those of the keys, by their places in the scenario, that reach none of the units `meant`."""
    for place, key in places.items():
        names = defaultdict(list)
        for unit in meant:
            own = scenario.units.get(unit.name.casefold(), {})
            reason = "has its own"
            if key not in own and not _replacing(key, list(own), unit):
                reason = _why_unused(key, values.get(key), unit, units, scenario)
            names[reason].append(unit.name)
        if "" not in names:
            reasons = (
                f"{'each of ' * (len(group) > 1)}{listed('unit', group)} {reason}"
                for reason, group in names.items()
            )
            yield f"{place} has no effect: {'; '.join(reasons)}."


def why_switched_off(block: Block, name: str, value_of: Callable[[str], Any]) -> str:
    """The value of another parameter that leaves a block's parameter or input unused, if any."""
    for (switch, off), names in block.model.unused_if.items():
        if name in names and off is not None and value_of(switch) == off:
            return f"has {block.key(switch)} = {str(off).lower()}"
    return ""


def _replacing(key: str, others: Sequence[str], unit: UnitSetup) -> str:
    """Another spelling, among these, of all that the key sets."""
    keys = targets(unit.blocks)
    for slot in unit.kind.slots:
        if slot.alias and key in (slot.scope, slot.alias):
            return next((other for other in others if other in (slot.scope, slot.alias)), "")
    covering = [other for other in others if set(keys.get(other, ())) & set(keys.get(key, ()))]
    covered = {target for other in covering for target in keys[other]}
    return covering[-1] if covering and covered >= set(keys[key]) else ""


def _is_lost(key: str, value: object, unit: UnitSetup) -> bool:
    """Whether a slot's key has a parameter's value, as in `governor = false`, that none takes."""
    slots = (slot for slot in unit.kind.slots if slot.scope == key)
    return any(not chooses(slot, key, value) for slot in slots) and key not in targets(unit.blocks)


def _why_unused(
    key: str, value: object, unit: UnitSetup, units: Sequence[UnitSetup], scenario: Scenario
) -> str:
    """What the unit is or does that leaves the key unused; nothing if it uses the key."""
    if key in ("mw", "mvar", "voltage"):
        return _why_not_in_power_flow(key, unit, units)
    key = whole_key(key)
    if key not in unit.accepted_keys():
        return _why_not_taken(key, unit)
    if _is_lost(key, value, unit):
        return f"has no such parameter, and {value!r} names no {key}"
    if key == "hold_mvar" and all(slot.when != "hold_mvar" for slot in unit.kind.slots):
        return f"is a {unit.generator.kind}, which has no control"
    is_live = unit.inverter is not None and unit.inverter.remanence is None
    if key == "keep_zero_sequence":
        return _NOT_DEAD if is_live else ""
    moved = {signal for event in scenario.events for signal in signals_set(event)}

    def why(block: Block, parameter: str) -> str:
        def value_of(switch: str) -> Any:
            keys = (block.key(switch), f"{block.scope}.{switch}")
            is_moved = any(f"{unit.name}.{each}".casefold() in moved for each in keys)
            return None if is_moved else unit.value(block, switch)

        if is_live and parameter in block.model.unused_if.get(("remanence", None), ()):
            return _NOT_DEAD
        return why_switched_off(block, parameter, value_of)

    reasons = [why(*target) for target in targets(unit.blocks).get(key, ())]
    return reasons[0] if reasons and all(reasons) else ""


def _why_not_in_power_flow(key: str, unit: UnitSetup, units: Sequence[UnitSetup]) -> str:
    generator = unit.generator
    if not generator.in_service:
        return "starts disconnected and at no load; a setpoint event can load it"
    holders = [u.generator for u in units if u.generator.regulates]
    holders = [other for other in holders if other.held_bus == generator.held_bus]
    if key == "mw":
        alone = [other for other in holders if other.role == "slack"] == [generator]
        return "is the slack, whose power the power flow finds" if alone else ""
    if generator.role == "pq":
        return "holds its Mvar in the power flow, not a voltage" if key == "voltage" else ""
    if key == "mvar":
        is_kept = generator.keeps_mvar and sum(other.bus == generator.bus for other in holders) > 1
        return "" if is_kept else "holds a voltage in the power flow, which then finds its Mvar"
    if holders[0].voltage != generator.voltage:
        return f"holds bus {generator.held_bus} with {holders[0].name}, whose voltage counts"
    return ""


def _why_not_taken(key: str, unit: UnitSetup) -> str:
    for slot in unit.kind.slots:
        if key in slot_keys(slot) or key.startswith(f"{slot.scope}."):
            if slot.when == "hold_mvar":
                return "runs without hold_mvar"
            if slot.if_read and unit.choices[slot.scope] == slot.default:
                return f"has no block that reads {slot.feeds}"
            if choice := unit.choices.get(slot.alias or slot.scope):
                return f'has {slot.alias or slot.scope} = "{choice}"'
    if key in switched_keys(kind_named(unit.generator.kind)):
        return f'has {RECTIFIER} = "{AVERAGED}"'
    return f"is a {unit.generator.kind}"
