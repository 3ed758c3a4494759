"""Each unit's settings: who takes which key, and whether its value is possible."""

import functools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from fluxsync._errors import InputError, error_context, unknown
from fluxsync._validation import checked, require_order, validate
from fluxsync.control._arrays import whole_key
from fluxsync.control._blocks import Block
from fluxsync.grid import Generator
from fluxsync.io._kinds import carried_over
from fluxsync.models import _catalogue as catalogue
from fluxsync.models._fit import lacking, misfits
from fluxsync.models._kind import Kind, Slot
from fluxsync.models._units import MVAR_HOLD, MVAR_ORDER
from fluxsync.scenarios import _controllers as controllers
from fluxsync.scenarios import _slots as slots
from fluxsync.scenarios._attachments import Attachment, with_attached
from fluxsync.scenarios._detail import DETAILED, detailed_keys, needs_detail
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._kilo_keys import in_mega_units
from fluxsync.scenarios._parameters import block_values, targets
from fluxsync.scenarios._rectifier import RECTIFIER, SWITCHED, switched_keys, switched_kind
from fluxsync.scenarios._sampling import in_place_of, sampling_keys, unsampled, with_timing
from fluxsync.scenarios._schema import ALL_UNITS
from fluxsync.scenarios._scopes import PERIOD, all_slots, chooses, dotted, layered
from fluxsync.scenarios._slots import can_sample, choosing_keys, default_block, slot_keys
from fluxsync.scenarios._unit_keys import HOLD_MVAR, SECONDARY, InverterKeys, SamplingKeys, UnitKeys
from fluxsync.scenarios._value_types import folded


@dataclass(frozen=True)
class UnitSetup(Device):
    """One unit with all its settings resolved."""

    kind: Kind
    generator: Generator  # in service if its breaker starts closed
    keys: UnitKeys
    plant_values: Mapping[str, float]  # given parameters of its Modelica model
    choices: Mapping[str, str]  # for each key that chooses a block, a name or a file's path
    case_settings: Mapping[str, Any]  # but for those of a block that the scenario replaces
    notes: Sequence[str]  # on its blocks
    sampling: Mapping[str, Any]  # the given keys that time its blocks
    secondary: Mapping[str, Any]  # and those of secondary control, which is set up later
    averaged_kind: Kind | None = None  # if its rectifier switches, the kind without that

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
        smooth = {s.scope: slots.smooth_block(s) for s in self.kind.slots if s.smooth}
        blocks = (in_place_of(smooth[b.scope], b) if b.scope in smooth else b for b in self.blocks)
        return replace(self, blocks=tuple(blocks))

    def with_averaged_rectifier(self) -> "UnitSetup":
        """The same unit, as if it had not chosen a switched rectifier."""
        if (kind := self.averaged_kind) is None:
            return self
        values = {key: value for key, value in self.plant_values.items() if key in kind.settings}
        return replace(self, kind=kind, plant_values=values, averaged_kind=None)

    def continuous(self) -> "UnitSetup":
        """The same unit without sampling, but for a library or an FMU, which knows no other way."""
        if any(block.hosted for block in self.blocks):
            return self
        return replace(self, blocks=tuple(map(unsampled, self.blocks)))

    def behind_added_step_up(self) -> "UnitSetup":
        """The same inverter, with its reactive set-point on the grid side of its transformer."""
        law = self.block("control")
        if self.holds_mvar or law is None or not law.may_read("q_ref"):
            return self
        return replace(self, blocks=(default_block(MVAR_ORDER), *self.blocks))

    def without_mvar_order(self) -> "UnitSetup":
        """The reverse of `behind_added_step_up`."""
        return replace(self, blocks=tuple(b for b in self.blocks if b.scope != MVAR_ORDER.scope))

    def accepted_keys(self) -> Collection[str]:
        accepted = _accepted(self.kind, catalogue.kind_named(self.generator.kind), self.blocks)
        return [*accepted, *self.secondary] if self.secondary else accepted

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
                or (slot.follows and self.block(slot.follows[0]))
            ):
                keys[key] = self.choices[key]
        keys |= self.sampling
        keys |= {RECTIFIER: SWITCHED} if self.averaged_kind else {}
        for block in self.blocks:
            keys |= block.hosted.given if block.hosted else {}
        placed = {slot.scope for slot in self.kind.slots} | {b.scope for b in self.attached}
        for key, value in self.control_values.items():
            if "." in key and key.partition(".")[0] not in placed:
                continue  # secondary control, which stays with its grid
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
    where: str = "",
) -> UnitSetup:
    """Layer the case's settings, those of attached blocks, those for all units, and its own.

    Only the unit's own keys are checked for their spelling: the others may be meant for a user's
    controller on another unit. Controller files are found from `folder`. Events set the signals
    that are `mentioned`.
    """
    where = where or f"units.{generator.name}"
    of_case = in_mega_units(dotted(generator.settings), where, kept=("kw", "kvar", "kva"))
    controllers.refuse_files(of_case, where)
    kind_in_case = generator.kind
    generator, keys = with_unit_keys(generator, layered(of_case, shared, own), where)
    kind = catalogue.kind_named(generator.kind)
    of_case, notes = carried_over(of_case, kind_in_case, generator.kind)
    given = layered(of_case, shared, own)
    attached = [
        each for each in attached if each.table.unit != [ALL_UNITS] or not lacking(each.block, kind)
    ]
    kind = slots.giving_way(kind, frozenset(each.name for each in attached))
    chosen = dict(slots.choices(kind, given, where))
    choices = {slot.alias or slot.scope: choice for slot, (_, choice) in chosen.items()}
    if kind.inverter:
        keys = _structure(InverterKeys, given | choices | {HOLD_MVAR: None}, where)
        if keys.remanence is not None and generator.in_service:
            raise InputError(f"{where}: a unit with remanence starts dead; set connected = false.")
    choosing = {key for slot, (key, _) in chosen.items() if chooses(slot, key, given.get(key))}
    of_case, replaced = _still_meant(of_case, chosen)
    notes += replaced
    given = layered(kind.tuning, of_case, *(each.keys for each in attached), shared, own)
    values = {key: value for key, value in given.items() if key not in choosing}
    if HOLD_MVAR in given:
        own_blocks = slots.filled(kind, chosen, ["always"], values, mentioned, folder, where)
        if HOLD_MVAR not in targets(tuple(own_blocks)):
            keys = _structure(type(keys), given | choices, where)
    no_range = generator.role == "pq" and generator.mvar_min == generator.mvar_max
    holding = no_range if keys.hold_mvar is None else keys.hold_mvar
    conditions = ["always", *["hold_mvar"] * holding, *["attached"] * bool(attached)]
    in_slots = slots.filled(kind, chosen, conditions, values, mentioned, folder, where)
    blocks = with_attached(in_slots, attached, values, where)
    switched = switched_kind(kind, blocks, values, where)
    if needs_detail(kind, blocks, values, mentioned, where):
        kind = kind.fullest
        in_slots = slots.filled(kind, chosen, conditions, values, mentioned, folder, where)
        blocks = with_attached(in_slots, attached, values, where)
    averaged_kind, kind = kind if switched else None, switched or kind
    sampling = sampling_keys(blocks, values)
    if kind.inverter:
        blocks, on_timing = with_timing(blocks, sampling, where)
        notes += on_timing
    with error_context(where):
        notes += misfits(blocks, kind, generator.kind)
    setup = UnitSetup(
        name=generator.name,
        kind=kind,
        blocks=blocks,
        control_values=block_values(blocks, values, where),
        generator=generator,
        keys=keys,
        plant_values=_plant_values(kind, given, where),
        choices=choices,
        case_settings=of_case,
        notes=notes,
        sampling=sampling,
        secondary=_secondary_keys(blocks, values),
        averaged_kind=averaged_kind,
    )
    as_in_case = not {"kind", *choosing} & {*shared, *own}
    _check_spelling([*own, *(of_case if as_in_case else ())], setup, where)
    return setup


def _secondary_keys(blocks: tuple[Block, ...], given: Mapping[str, Any]) -> dict[str, Any]:
    """A law with a parameter of that name keeps the key, and an attached block its whole scope."""
    if any(block.scope == SECONDARY for block in blocks):
        return {}
    keys = (key for key in given if key.partition(".")[0] == SECONDARY)
    return {key: given[key] for key in keys if key not in targets(blocks)}


def with_unit_keys(
    generator: Generator, given: Mapping[str, Any], where: str
) -> tuple[Generator, UnitKeys]:
    """The generator with the kind, rating and dispatch that are `given`; and those keys."""
    keys = _structure(UnitKeys, {**given, HOLD_MVAR: None}, where)
    changes = keys.model_dump(exclude_none=True)
    changes["in_service"] = changes.pop("connected", generator.in_service)
    with error_context(where):
        catalogue.kind_named(changes.get("kind", generator.kind))
    return replace(generator, **changes), keys


def _still_meant(
    of_case: Mapping[str, Any], chosen: Mapping[Slot, tuple[str, str]]
) -> tuple[dict[str, Any], list[str]]:
    """The case's settings, less the scoped ones of each block that is replaced; and notes on those.

    Another block may have a parameter of the same name, with another meaning.
    """
    kept, notes = dict(of_case), []
    for slot, (_, choice) in chosen.items():
        named = (of_case[key] for key in choosing_keys(slot) if key in of_case)
        meant = next((folded(name) for name in named if isinstance(name, str)), slot.default)
        scoped = [key for key in of_case if key.startswith(f"{slot.scope}.")]
        if scoped and choice != meant:
            kept = {key: value for key, value in kept.items() if key not in scoped}
            notes.append(
                f"the case's values for the {slot.scope} {meant} have no effect, as the scenario "
                "chooses another."
            )
    return kept, notes


def _check_spelling(keys: Sequence[str], unit: UnitSetup, where: str) -> None:
    """A key that this unit does not take must be a built-in one, or in the scope of no block."""
    empty = {s.scope for s in unit.kind.slots if s.when == "chosen" and not unit.block(s.scope)}
    for key in keys:
        known = whole_key(key) in unit.accepted_keys() or key.partition(".")[0] in empty
        if not known and key not in built_in_keys():
            raise InputError(f"{where}: {unknown('key', key, unit.accepted_keys())}")


@functools.cache
def built_in_keys() -> frozenset[str]:
    """The keys that some built-in kind or block takes. On another unit they earn a note."""
    kinds = catalogue.kinds().values()
    settings = ({*kind.settings, *detailed_keys(kind), *switched_keys(kind)} for kind in kinds)
    own = frozenset({*InverterKeys.model_fields, *SamplingKeys.model_fields, RECTIFIER})
    return own.union(*settings, *map(slot_keys, all_slots()))


def _structure(table: type[Any], given: Mapping[str, Any], where: str) -> Any:
    return validate(table, {key: given[key] for key in table.model_fields if key in given}, where)


@functools.cache
def _accepted(kind: Kind, plain: Kind, blocks: tuple[Block, ...]) -> Collection[str]:
    """The keys of a unit whose `kind` is the `plain` one or a variant of it."""
    fixed = {slot.scope for slot in kind.slots if not can_sample(slot)}
    return dict.fromkeys(
        [
            *(InverterKeys if kind.inverter else UnitKeys).model_fields,
            *(SamplingKeys.model_fields if kind.inverter else ()),
            *(key for slot in kind.slots for key in choosing_keys(slot)),
            *targets(blocks),
            *(key for block in blocks if block.hosted for key in block.hosted.keys),
            *targets(tuple(default_block(slot) for slot in kind.slots if slot.when == "given")),
            *(f"{block.scope}.{PERIOD}" for block in blocks if block.scope not in fixed),
            SECONDARY,
            *kind.settings,
            *detailed_keys(kind),
            *[DETAILED] * bool(plain.detailed),
            *[RECTIFIER] * bool(plain.switched_rectifier),
        ]
    )


def _plant_values(kind: Kind, given: Mapping[str, Any], where: str) -> dict[str, float]:
    values = {
        key: float(
            checked(
                bool if key in kind.flags else Annotated[float, *setting.bounds],
                given[key],
                f"{where}.{key}",
            )
        )
        for key, setting in kind.settings.items()
        if key in given
    }
    for pair in kind.ordered:
        require_order({key: values.get(key, kind.settings[key].default) for key in pair}, where)
    return values
