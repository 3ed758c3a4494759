"""Each unit's settings: who takes which key, and whether its value is possible."""

import functools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from fluxsync._errors import InputError, error_context, unknown
from fluxsync._validation import validate
from fluxsync.control._blocks import UNDECLARED, Block
from fluxsync.grid import Generator
from fluxsync.models import _catalogue as catalogue
from fluxsync.models._fit import lacking, misfits
from fluxsync.models._kind import Kind, Slot
from fluxsync.models._units import HELD_SIGNALS, MVAR_HOLD, MVAR_ORDER
from fluxsync.scenarios import _controllers as controllers
from fluxsync.scenarios._attachments import Attachment, with_attached
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._parameters import block_values, checked, require_order, targets
from fluxsync.scenarios._schema import ALL_UNITS
from fluxsync.scenarios._scopes import PERIOD, all_slots, candidates, chooses, dotted, layered
from fluxsync.scenarios._value_types import Number, Positive, Table, Word

__all__ = ["UnitSetup", "built_in_keys", "checked", "set_up_unit"]


class UnitKeys(Table):
    """The keys of any unit: what it is, and its place in the power flow."""

    kind: Word | None = None
    connected: bool | None = None
    mva: Positive | None = None
    mw: Number | None = None
    mvar: Number | None = None
    voltage: Positive | None = None
    hold_mvar: bool | None = None  # by default, only if the case gives it no reactive range


class InverterKeys(UnitKeys):
    """The further keys of a unit with a bridge. The first three repeat what its slots hold."""

    control: str
    limiter: str
    model: str
    remanence: Annotated[list[Number], Field(min_length=3, max_length=3)] | None = None
    keep_zero_sequence: bool = False


@dataclass(frozen=True)
class UnitSetup(Device):
    """One unit with all its settings resolved."""

    kind: Kind
    generator: Generator  # in service if its breaker starts closed
    keys: UnitKeys
    plant_values: Mapping[str, float]  # given parameters of its Modelica model
    choices: Mapping[str, str]  # for each key that chooses a block, a name or a file's path
    notes: Sequence[str]  # on the fit of its blocks

    @property
    def inverter(self) -> InverterKeys | None:
        return self.keys if isinstance(self.keys, InverterKeys) else None

    @property
    def plant_settings(self) -> dict[str, float]:
        """Every key of its Modelica model: given, fitted to its rating, or default."""
        defaults = {key: setting.default for key, setting in self.kind.settings.items()}
        return {**defaults, **self.kind.sized(self.generator.mva), **self.plant_values}

    @property
    def holds_mvar(self) -> bool:
        return self.block(MVAR_HOLD.scope) is not None

    def averaged(self) -> "UnitSetup":
        """The same unit with duties in place of switching."""
        smooth = {
            s.scope: _fixed(replace(s, default=s.smooth)) for s in self.kind.slots if s.smooth
        }
        return replace(self, blocks=tuple(smooth.get(block.scope, block) for block in self.blocks))

    def behind_added_step_up(self) -> "UnitSetup":
        """The same inverter, with its reactive set-point on the grid side of its transformer."""
        law = self.block("control")
        if self.holds_mvar or law is None or not law.may_read("q_ref"):
            return self
        return replace(self, blocks=(_fixed(MVAR_ORDER), *self.blocks))

    def without_mvar_order(self) -> "UnitSetup":
        """The reverse of `behind_added_step_up`."""
        return replace(self, blocks=tuple(b for b in self.blocks if b.scope != MVAR_ORDER.scope))

    def accepted_keys(self) -> Collection[str]:
        return _accepted(self.kind, self.blocks)

    def control_keys(self) -> dict[str, Any]:
        """The keys that give another unit the same choices and values, from any folder."""
        keys: dict[str, Any] = {}
        for slot in self.kind.slots:
            block, key = self.block(slot.scope), slot.alias or slot.scope
            if block and block.files:
                keys[key] = str(block.files[0])
            elif (
                key in InverterKeys.model_fields
                or self.choices.get(key, slot.default) != slot.default
            ):
                keys[key] = self.choices[key]
        for block in self.blocks:
            if block.period != block.model.sample_period:
                keys[f"{block.scope}.{PERIOD}"] = block.period
        for key, value in self.control_values.items():
            if key in keys:  # `governor` cannot both choose a block and switch it off
                keys |= {f"{b.scope}.{name}": value for b, name in targets(self.blocks)[key]}
            else:
                keys[key] = value
        return keys


def set_up_unit(
    generator: Generator,
    shared: Mapping[str, Any],
    own: Mapping[str, Any],
    folder: Path,
    attached: Sequence[Attachment] = (),
    mentioned: Collection[str] = (),
) -> UnitSetup:
    """Layer the case's settings, those of attached blocks, those for all units, and its own.

    Only the unit's own keys are checked for their spelling: the others may be meant for a user's
    controller on another unit. Controller files are found from `folder`. Events set the signals
    that are `mentioned`.
    """
    where, of_case = f"units.{generator.name}", dotted(generator.settings)
    controllers.refuse_files(of_case, where)
    given = layered(of_case, shared, own)
    keys = _structure(UnitKeys, given, where)
    changes = keys.model_dump(exclude={"hold_mvar"}, exclude_none=True)
    changes["in_service"] = changes.pop("connected", generator.in_service)
    generator = replace(generator, **changes)
    with error_context(where):
        kind = catalogue.kind_named(generator.kind)
    attached = [
        each for each in attached if each.table.unit != [ALL_UNITS] or not lacking(each.block, kind)
    ]
    chosen = dict(_choices(kind, given, where))
    choices = {slot.alias or slot.scope: choice for slot, (_, choice) in chosen.items()}
    if kind.inverter:
        keys = _structure(InverterKeys, given | choices, where)
        if keys.remanence is not None and generator.in_service:
            raise InputError(f"{where}: a unit with remanence starts dead; set connected = false.")
    choosing = {key for slot, (key, _) in chosen.items() if chooses(slot, key, given.get(key))}
    given = layered(kind.tuning, of_case, *(each.keys for each in attached), shared, own)
    values = {key: value for key, value in given.items() if key not in choosing}
    no_range = generator.role == "pq" and generator.mvar_min == generator.mvar_max
    wanted = {
        "always": True,
        "hold_mvar": no_range if keys.hold_mvar is None else keys.hold_mvar,
        "attached": bool(attached),
    }
    found: dict[Slot, Block | None] = {}
    for slot in kind.slots:
        if slot in chosen:
            found[slot] = controllers.chosen_block(slot, *chosen[slot], kind, folder, where)
        elif wanted.get(slot.when, targets((_fixed(slot),)).keys() & {*given, *mentioned}):
            found[slot] = _fixed(slot)
    blocks = with_attached(_in_slots(found, kind, values, where), attached, values, where)
    with error_context(where):
        notes = misfits(blocks, kind, generator.kind)
    control_values = block_values(blocks, values, where)
    plant_values = _plant_values(kind, given, where)
    setup = UnitSetup(
        generator.name, kind, blocks, control_values, generator, keys, plant_values, choices, notes
    )
    as_in_case = not {"kind", *choosing} & {*shared, *own}
    empty = {slot.scope for slot, block in found.items() if block is None}
    for key in [*own, *(of_case if as_in_case else ())]:
        known = key in setup.accepted_keys() or key.partition(".")[0] in empty
        if not known and key not in built_in_keys():
            raise InputError(f"{where}: {unknown('key', key, setup.accepted_keys())}")
    return setup


@functools.cache
def built_in_keys() -> frozenset[str]:
    """The keys that some built-in kind or block takes. On another unit they earn a note."""
    settings = (kind.settings for kind in catalogue.kinds().values())
    return frozenset(InverterKeys.model_fields).union(*settings, *map(slot_keys, all_slots()))


@functools.cache
def slot_keys(slot: Slot) -> frozenset[str]:
    """The keys that choose for a slot, and those of every built-in block that it may hold."""
    keys = set(_choosing_keys(slot)) | ({f"{slot.scope}.{PERIOD}"} if _samples(slot) else set())
    for block in candidates(slot):
        keys |= targets((controllers.in_slot(block, slot, 0.0, {}, ""),)).keys()
    return frozenset(keys)


def _structure(table: type[Any], given: Mapping[str, Any], where: str) -> Any:
    return validate(table, {key: given[key] for key in table.model_fields if key in given}, where)


def _choosing_keys(slot: Slot) -> list[str]:
    return [key for key in (slot.alias, slot.scope) if key and slot.when == "chosen"]


def _samples(slot: Slot) -> bool:
    """Whether a key may give its block a sample period. A modulator must place every edge."""
    return slot.when == "chosen" and not slot.smooth


def _choices(
    kind: Kind, given: Mapping[str, Any], where: str
) -> Iterator[tuple[Slot, tuple[str, str]]]:
    """For each slot that can be chosen, the key that does so and its value."""
    for slot in kind.slots:
        if names := _choosing_keys(slot):
            keys = [key for key in given if key in names and chooses(slot, key, given[key])]
            key = keys[-1] if keys else names[0]
            choice = controllers.spelt(given[key], f"{where}.{key}") if keys else slot.default
            yield slot, (key, choice)


@functools.cache
def _fixed(slot: Slot) -> Block:
    """The default block of a slot, in its place."""
    return controllers.in_slot(catalogue.default_of(slot), slot, 0.0, {}, "")


def _in_slots(
    found: Mapping[Slot, Block | None], kind: Kind, given: Mapping[str, Any], where: str
) -> list[Block]:
    blocks = []
    for slot, block in found.items():
        if block is None:
            continue
        if slot.when == "chosen":
            period = block.period
            if _samples(slot):
                period = controllers.period_of(block, slot.scope, given, where)
            others = tuple((s, other) for s, other in found.items() if other and s != slot)
            block = controllers.in_slot(block, slot, period, _taken(kind, others), where)
        blocks.append(block)
    return blocks


@functools.cache
def _taken(kind: Kind, others: tuple[tuple[Slot, Block], ...]) -> Mapping[str, str]:
    """What each name without a scope means on a unit that has these blocks, or could have."""
    optional = [(s, _fixed(s)) for s in kind.slots if s.when == "given" or s.smooth]
    blocks = [
        controllers.in_slot(block, slot, 0.0, {}, "")
        for slot, block in (*optional, *others)
        if block.model is not UNDECLARED
    ]
    signals = [*HELD_SIGNALS, *kind.signal_names]
    return {
        **{key.casefold(): f"a parameter of {b.name}" for b in blocks for key in b.flat.values()},
        **dict.fromkeys(signals, "a signal of the unit"),
        **dict.fromkeys([*InverterKeys.model_fields, *kind.settings], "a key of the unit"),
    }


@functools.cache
def _accepted(kind: Kind, blocks: tuple[Block, ...]) -> Collection[str]:
    fixed = {slot.scope for slot in kind.slots if not _samples(slot)}
    return dict.fromkeys(
        [
            *(InverterKeys if kind.inverter else UnitKeys).model_fields,
            *(key for slot in kind.slots for key in _choosing_keys(slot)),
            *targets(blocks),
            *targets(tuple(_fixed(slot) for slot in kind.slots if slot.when == "given")),
            *(f"{block.scope}.{PERIOD}" for block in blocks if block.scope not in fixed),
            *kind.settings,
        ]
    )


def _plant_values(kind: Kind, given: Mapping[str, Any], where: str) -> dict[str, float]:
    values = {
        key: checked(Annotated[float, *setting.bounds], given[key], f"{where}.{key}")
        for key, setting in kind.settings.items()
        if key in given
    }
    for pair in kind.ordered:
        require_order({key: values.get(key, kind.settings[key].default) for key in pair}, where)
    return values
