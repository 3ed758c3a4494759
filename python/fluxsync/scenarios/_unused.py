"""Notes on the settings of a scenario that have no effect on its run."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fluxsync.control._blocks import LAWS, LIMITERS, MODULATORS, built_in
from fluxsync.grid._messages import listed
from fluxsync.models._kinds import KINDS
from fluxsync.scenarios._schema import ALL_UNITS, SHARED_KEYS, Scenario
from fluxsync.scenarios._units import MVAR_HOLD, UnitSetup

# By built-in block: one of its parameters, a value of that, and the keys that this leaves unused.
SWITCHED_OFF = (
    ("governor", "governor", False, ("k_pg1", "k_pg2")),
    ("machine_governor", "governor", False, ("speed_droop",)),
    ("machine_governor", "prompt_share", 1, ("t_reheat",)),
    ("machine_exciter", "k_avr", 0, ("t_avr_lead", "t_avr_lag", "t_exciter")),
    ("vsg", "virtual_damping", 0, ("pll_bandwidth", "pll_range")),
    *((law, "r_active", 0, ("active_corner",)) for law in ("droop", "vsg", "dvoc")),
    ("lbfc", "handback_time", 0, ("handback_current", "handback_gain")),
    ("sensor_errors", "noise", 0, ("noise_seed",)),
)
_FOR_A_DEAD_START = ("keep_zero_sequence", "knows_remanence", "soft_start")


def unused_settings(scenario: Scenario, units: Sequence[UnitSetup]) -> Iterator[str]:
    """A note on each key that the case or the scenario gives in vain."""
    for unit in units:
        own = scenario.units.get(unit.name.casefold(), {})
        dropped = [k for k in unit.generator.settings if k not in (*own, *unit.accepted_keys())]
        for place, keys in ((f"units.{unit.name}.", own), (f"The case's {unit.name}.", dropped)):
            for key in keys:
                if reason := _why_unused(key, unit, units, scenario):
                    yield f"{place}{key} has no effect: {unit.name} {reason}."
    yield from _unused_by_all(scenario, units)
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
    for place, key in places.items():
        names = defaultdict(list)
        for unit in units:
            own = key in scenario.units.get(unit.name.casefold(), {})
            reason = "has its own" if own else _why_unused(key, unit, units, scenario)
            names[reason].append(unit.name)
        if "" not in names:
            reasons = (
                f"{'each of ' * (len(group) > 1)}{listed('unit', group)} {reason}"
                for reason, group in names.items()
            )
            yield f"{place} has no effect: {'; '.join(reasons)}."


def _why_unused(key: str, unit: UnitSetup, units: Sequence[UnitSetup], scenario: Scenario) -> str:
    """What the unit is or does that leaves the key unused; nothing if it uses the key."""
    if key in ("mw", "mvar", "voltage"):
        return _why_not_in_power_flow(key, unit, units)
    if key not in unit.accepted_keys():
        return _why_not_taken(key, unit)
    if key == "hold_mvar" and not unit.blocks:
        return "is a source, which has no control"
    if any(key in map(str.casefold, block.parameters) for block in unit.blocks if block.files):
        return ""
    if key in _FOR_A_DEAD_START and unit.inverter and unit.inverter.remanence is None:
        return "has no remanence, and so does not start dead"
    if key == "noise_seed" and any(event.kind == "sensor" for event in scenario.events):
        return ""
    defaults: Mapping[str, Any] = {b.name: b.defaults for b in unit.blocks if not b.files}
    for block, switch, off, keys in SWITCHED_OFF:
        values = {**defaults[block], **unit.control_values} if block in defaults else {}
        if key in keys and values.get(switch) == off:
            return f"has {switch} = {str(off).lower()}"
    return ""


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
        return "holds a voltage in the power flow, which then finds its Mvar"
    if holders[0].voltage != generator.voltage:
        return f"holds bus {generator.held_bus} with {holders[0].name}, whose voltage counts"
    return ""


def _why_not_taken(key: str, unit: UnitSetup) -> str:
    if key in built_in(MVAR_HOLD).parameters and unit.blocks:
        return "runs without hold_mvar"
    if unit.inverter:
        for choice, keys in _keys_by_choice().items():
            if key in keys:
                return f'has {choice} = "{getattr(unit.inverter, choice)}"'
    return f"is a {unit.generator.kind}"


@functools.cache
def _keys_by_choice() -> dict[str, set[str]]:
    """For `control`, `limiter` and `model`, the parameters that one of their values brings."""
    choices: dict[str, Mapping[str, str | None]]
    choices = {"control": LAWS, "limiter": LIMITERS, "model": MODULATORS}
    of_kinds = {
        key for kind in KINDS.values() for m in kind.blocks for key in built_in(m).parameters
    }
    return {
        choice: {key for m in modules.values() if m for key in built_in(m).parameters} - of_kinds
        for choice, modules in choices.items()
    }
