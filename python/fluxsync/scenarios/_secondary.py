"""Set up secondary control: its blocks on units and ties, and the messages between them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fluxsync._errors import InputError, error_context, unknown
from fluxsync._validation import checked
from fluxsync.control import NonNegative
from fluxsync.control._blocks import Block
from fluxsync.grid import Branch, Case
from fluxsync.grid._branches import BranchKey, find_branch, key
from fluxsync.grid._messages import branch_name, listed
from fluxsync.models import _catalogue as catalogue
from fluxsync.scenarios._areas import bus_areas
from fluxsync.scenarios._attachments import Attachment
from fluxsync.scenarios._devices import SECONDARY_ROLE
from fluxsync.scenarios._layout import Layout, branch_names
from fluxsync.scenarios._messages import Message
from fluxsync.scenarios._parameters import block_values
from fluxsync.scenarios._schema import BlockTable, Scenario, Secondary
from fluxsync.scenarios._unit_keys import SECONDARY
from fluxsync.scenarios._units import UnitSetup

TIES = "ties"  # in a link, it stands for the meters on the ties of the unit's area
DELAY_SCOPE = "link_delay"
_METER = "tie_meter"
_UNIT_KEYS = ("time", "delay", "averaging", "bias", "p_min", "p_max")
_USUAL_BIAS = 20.0  # a droop of 5 %
# The parameters in which built-in governors and laws hold their droop, and its inverse.
_DROOPS = ("droop", "speed_droop", "r")
_GAINS = {"ieeeg1": "k", "ieesgo": "k1", "gfl": "frequency_support"}


@dataclass(frozen=True)
class SecondaryControl:
    units: tuple[UnitSetup, ...]  # all of them, whether they take part or not
    meters: Sequence[Attachment] = ()
    messages: tuple[Message, ...] = ()


def secondary_control(
    scenario: Scenario, units: tuple[UnitSetup, ...], layout: Layout, notes: list[str]
) -> SecondaryControl:
    table, case = scenario.secondary or Secondary(), layout.case
    members = _members(units, notes)
    if not members:
        if scenario.secondary:
            notes.append("The table [secondary] has no effect: no unit takes part.")
        return SecondaryControl(units)
    areas = bus_areas(layout, table.areas)
    teams: dict[str, list[UnitSetup]] = defaultdict(list)
    for unit in members:
        teams[areas[unit.generator.bus]].append(unit)
    ties = [
        branch
        for branch in layout.present
        if len(sides := {areas[branch.from_bus], areas[branch.to_bus]}) > 1 and sides & teams.keys()
    ]
    neighbours = _neighbours(table, teams, units)
    names = {key(branch): name for name, branch in branch_names(case)}
    joined: dict[str, UnitSetup] = {}
    messages: list[Message] = []
    for area, team in teams.items():
        rating = sum(unit.generator.mva for unit in team)
        inside = (unit for unit in units if areas[unit.generator.bus] == area)
        response = sum(_response(unit, case) * unit.generator.mva for unit in inside)
        exports = {
            names[key(tie)]: sign / rating
            for tie in ties
            if (sign := (areas[tie.from_bus] == area) - (areas[tie.to_bus] == area))
        }
        for unit in team:
            others = neighbours[unit.name]
            joined[unit.name] = _joined(unit, table, response / rating or _USUAL_BIAS, len(others))
            messages += _messages(unit.name, exports, others)
        notes.append(_describe(area, team, exports))
    return SecondaryControl(
        tuple(joined.get(unit.name, unit) for unit in units),
        list(_meters(table, ties, case)),
        tuple(messages),
    )


def _members(units: Sequence[UnitSetup], notes: list[str]) -> list[UnitSetup]:
    members, unable = [], []
    for unit in (unit for unit in units if unit.secondary):
        where = f"units.{unit.name}.{SECONDARY}"
        for name in (each.partition(".")[2] for each in unit.secondary if each != SECONDARY):
            if name not in _UNIT_KEYS:
                raise InputError(f"{where}: {unknown('key', name, _UNIT_KEYS)}")
        if not checked(bool, unit.secondary.get(SECONDARY, True), where):
            own = (key for key in unit.secondary if key != SECONDARY)
            notes += (f"{key} has no effect: {unit.name} has {SECONDARY} = false." for key in own)
            continue
        if "p_ref" in unit.kind.provides and any("p_ref" in b.inputs for b in unit.blocks):
            members.append(unit)
        else:
            unable.append(unit.name)
    if unable:
        notes.append(
            f"Secondary control leaves out {listed('unit', unable)}, where no controller follows "
            "a power set-point."
        )
    return members


def _describe(area: str, team: Sequence[UnitSetup], exports: Mapping[str, float]) -> str:
    names = listed("unit", [unit.name for unit in team])
    if not exports:
        return f"Secondary control by {names} holds the frequency, and no tie."
    return (
        f"Secondary control of area {area}, by {names}, holds the frequency and the sum of the "
        f"power on {listed('tie', list(exports))}."
    )


def _neighbours(
    table: Secondary, teams: Mapping[str, Sequence[UnitSetup]], units: Sequence[UnitSetup]
) -> dict[str, list[str]]:
    """For each member, the members to which it has a link. By default each area is a ring."""
    area_of = {unit.name: area for area, team in teams.items() for unit in team}
    if table.links is None:
        rings = ([unit.name for unit in team] for team in teams.values() if team[1:])
        pairs = [pair for ring in rings for pair in zip(ring, [*ring[1:], ring[0]], strict=True)]
    else:
        spelt, pairs = {unit.name.casefold(): unit.name for unit in units}, []
        for number, link in enumerate(table.links, 1):
            with error_context(f"secondary.links[{number}]"):
                pairs.append(_checked_link(link, spelt, area_of))
    neighbours: dict[str, dict[str, None]] = {name: {} for name in area_of}
    for one, other in pairs:
        neighbours[one][other] = neighbours[other][one] = None
    return {name: list(others) for name, others in neighbours.items()}


def _checked_link(
    link: Sequence[str], spelt: Mapping[str, str], area_of: Mapping[str, str]
) -> tuple[str, str]:
    for name in link:
        if name not in spelt:
            raise InputError(unknown("unit", name, spelt.values()))
        if spelt[name] not in area_of:
            raise InputError(f"{spelt[name]} takes no part in secondary control.")
    one, other = (spelt[name] for name in link)
    if one == other:
        raise InputError(f"a link joins two units, not {one} to itself.")
    if area_of[one] != area_of[other]:
        raise InputError(
            f"{one} and {other} are in different areas, and cannot both share a change and hold "
            'the ties between them. With areas = "none", all units share it.'
        )
    return one, other


def _response(unit: UnitSetup, case: Case) -> float:
    """The lasting power per unit of frequency that a unit's built-in primary control gives."""
    if not unit.generator.in_service:
        return 0.0
    values: dict[str, Any] = {}
    for scope in ("control", "governor", "pitch"):
        if (block := unit.block(scope)) and not block.files:
            own = {name: unit.value(block, name) for name in block.parameters}
            if own.get("enabled", True):
                values |= own | ({"gain": own[_GAINS[block.name]]} if block.name in _GAINS else {})
    if values.get("k_i") and unit.kind.inverter:  # the DC voltage sets the frequency
        droop = values.get("k_pg1", values.get("reserve_droop", 0.0))
        return droop * math.tau * case.frequency / (2 * values["k_i"])
    if "gain" in values:
        return values["gain"]
    return next((1 / values[name] for name in _DROOPS if values.get(name)), 0.0)


def _block(name: str) -> Block:
    block = catalogue.block_named(name, SECONDARY_ROLE)
    assert block
    return block


def _joined(unit: UnitSetup, table: Secondary, bias: float, neighbours: int) -> UnitSetup:
    """The unit with the blocks of secondary control, which follow its sensors."""
    where = f"units.{unit.name}"
    given: dict[str, Any] = {"bias": bias, "links": [1.0] * (1 + neighbours)}
    given |= {"p_min": -1.0} if unit.generator.kind == "battery" else {}
    given |= table.model_dump(include={*_UNIT_KEYS}, exclude_none=True)
    given |= {name.partition(".")[2]: value for name, value in unit.secondary.items()}
    delay = checked(NonNegative, given.pop("delay", 0.0), f"{where}.{SECONDARY}.delay")
    added = [_block("link-delay")] if delay else []
    added += [_block("wind-headroom")] if "pitch" in unit.kind.signal_names else []
    added.append(_block(SECONDARY))
    own = {name for block in unit.blocks for name in (block.scope, *block.ports)}
    for name in (name for block in added for name in (block.scope, *block.ports)):
        if name in own and name not in unit.kind.signal_names:
            raise InputError(f"{where}: secondary control needs the name {name}, which is taken.")
    keys = {f"{SECONDARY}.{name}": value for name, value in given.items()}
    values = block_values(tuple(added), keys | {f"{DELAY_SCOPE}.delay": delay}, where)
    after = 1 + max(k for k, block in enumerate(unit.blocks) if block.model.role == "sensors")
    return replace(
        unit,
        blocks=(*unit.blocks[:after], *added, *unit.blocks[after:]),
        control_values={**unit.control_values, **values},
    )


def _messages(
    name: str, exports: Mapping[str, float], neighbours: Sequence[str]
) -> Iterator[Message]:
    def heard(port: str, sender: str, sent: str, gain: float, link: int) -> Message:
        return Message(name, port, sender, sent, gain, SECONDARY, "links", link)

    for tie, gain in exports.items():
        yield heard("heard_export", tie, "tie_excess", gain, 0)
    for link, other in enumerate(neighbours, 1):
        yield heard("heard_levels", other, "sent_level", 1.0, link)
        yield heard("heard_weight", "", "", 1.0, link)


def _meters(table: Secondary, ties: Sequence[Branch], case: Case) -> Iterator[Attachment]:
    schedules: dict[BranchKey, float] = {}
    for number, each in enumerate(table.schedules, 1):
        with error_context(f"secondary.schedules[{number}]"):
            between = [b for b in case.branches if {b.from_bus, b.to_bus} == set(each.line)]
            if each.circuit is not None or not between:
                between = [find_branch(case, each.line, each.circuit)]
            if not (metered := [branch for branch in between if branch in ties]):
                names = ", ".join(map(branch_name, ties)) or "none"
                raise InputError(
                    f"{branch_name(between[0])} is no tie between areas. Ties: {names}"
                )
        for branch in metered:
            sign = 1 if branch.from_bus == each.line[0] else -1
            schedules[key(branch)] = sign * each.mw / len(metered)
    block = _block("tie-meter")
    for tie in ties:
        values: dict[str, Any] = {"base_mva": case.base_mva}
        if key(tie) in schedules:
            values |= {"schedule": schedules[key(tie)], "from_start": False}
        place = BlockTable(model=block.name, line=[tie.from_bus, tie.to_bus], circuit=tie.circuit)
        yield Attachment(_METER, place, block, {f"{_METER}.{k}": v for k, v in values.items()})
