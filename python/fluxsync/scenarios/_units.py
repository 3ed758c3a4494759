"""Each unit's settings: who takes which key, and whether its value is possible."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field, TypeAdapter, ValidationError

from fluxsync._errors import InputError, unknown
from fluxsync._text import excerpt
from fluxsync._validation import validate
from fluxsync.control._blocks import LAWS, LIMITERS, MODULATORS, Block, built_in
from fluxsync.control._files import names_file
from fluxsync.grid import Generator, UnitKind
from fluxsync.models._kinds import KINDS, Kind
from fluxsync.scenarios._controllers import (
    chosen_block,
    refuse_clashes,
    refuse_files,
    sensor_blocks,
)
from fluxsync.scenarios._schema import SHARED_KEYS, Fidelity
from fluxsync.scenarios._value_types import Folded, Number, Positive, Table, folded

MVAR_HOLD, MVAR_ORDER = "_mvar_hold", "_mvar_order"
_VOLTAGE_LAWS = ("nfscm", "avscm", "hardened")  # these take no notice of `q_ref`
NameOrFile = Annotated[
    str, AfterValidator(lambda text: text.strip() if names_file(text) else folded(text))
]


class UnitKeys(Table):
    """The keys of any unit: what it is, and its place in the power flow."""

    kind: Annotated[UnitKind, Folded] | None = None
    connected: bool | None = None
    mva: Positive | None = None
    mw: Number | None = None
    mvar: Number | None = None
    voltage: Positive | None = None
    hold_mvar: bool | None = None  # by default, only if the case gives it no reactive range


class InverterKeys(UnitKeys):
    """The further keys of a unit with a bridge."""

    control: NameOrFile = "nfscm"
    limiter: NameOrFile = "none"
    model: Fidelity = "switched"
    remanence: Annotated[list[Number], Field(min_length=3, max_length=3)] | None = None
    keep_zero_sequence: bool = False


@dataclass(frozen=True)
class UnitSetup:
    """One unit with all its settings resolved."""

    generator: Generator  # in service if its breaker starts closed
    keys: UnitKeys
    blocks: tuple[Block, ...]  # in the order in which they run
    plant_values: Mapping[str, float]  # given parameters of its Modelica model
    control_values: Mapping[str, Any]  # given parameters of its blocks

    @property
    def name(self) -> str:
        return self.generator.name

    @property
    def kind(self) -> Kind:
        return KINDS[self.generator.kind]

    @property
    def inverter(self) -> InverterKeys | None:
        return self.keys if isinstance(self.keys, InverterKeys) else None

    def averaged(self) -> "UnitSetup":
        """The same unit with duties in place of switching."""
        swap = {built_in(MODULATORS["switched"]): built_in(MODULATORS["averaged"])}
        return replace(self, blocks=tuple(swap.get(block, block) for block in self.blocks))

    @property
    def holds_mvar(self) -> bool:
        return built_in(MVAR_HOLD) in self.blocks

    def behind_added_step_up(self) -> "UnitSetup":
        """The same inverter, with its reactive set-point on the grid side of its transformer."""
        if self.holds_mvar or self.inverter is None or self.inverter.control in _VOLTAGE_LAWS:
            return self
        return replace(self, blocks=(built_in(MVAR_ORDER), *self.blocks))

    def without_mvar_order(self) -> "UnitSetup":
        """The reverse of `behind_added_step_up`."""
        return replace(self, blocks=tuple(b for b in self.blocks if b != built_in(MVAR_ORDER)))

    def accepted_keys(self) -> list[str]:
        sensors = sensor_blocks((), sensed=True) if self.inverter else []
        blocks = dict.fromkeys([*self.blocks, *sensors])
        controls = [key.casefold() for block in blocks for key in block.parameters]
        return [*type(self.keys).model_fields, *controls, *self.kind.settings]


def set_up_unit(
    generator: Generator,
    shared: Mapping[str, Any],
    own: Mapping[str, Any],
    folder: Path,
    sensed: bool = False,
) -> UnitSetup:
    """Layer the case's settings, those for all units, and the unit's own.

    Only the unit's own keys are checked for their spelling: the others may be meant for a user's
    controller on another unit.
    Controller files are found from `folder`. A unit is `sensed` if an event sets its sensor errors.
    """
    where = f"units.{generator.name}"
    refuse_files(generator.settings, where)
    given = {**generator.settings, **shared, **own}
    keys = _structure(UnitKeys, given, where)
    changes = keys.model_dump(exclude={"hold_mvar"}, exclude_none=True)
    changes["in_service"] = changes.pop("connected", generator.in_service)
    generator = replace(generator, **changes)
    kind = KINDS[generator.kind]
    modules = [built_in("_sensors")] if kind.blocks else []
    no_range = generator.role == "pq" and generator.mvar_min == generator.mvar_max
    holding = kind.blocks and (no_range if keys.hold_mvar is None else keys.hold_mvar)
    outer = [built_in(MVAR_ORDER), built_in(MVAR_HOLD)] if holding else []
    if kind.inverter:
        keys = _structure(InverterKeys, given, where)
        modules = [*sensor_blocks(given, sensed), *outer, *_inverter_blocks(keys, folder, where)]
        if keys.remanence is not None and generator.in_service:
            raise InputError(f"{where}: a unit with remanence starts dead; set connected = false.")
    else:
        modules += outer
    blocks = (*modules, *map(built_in, kind.blocks))
    refuse_clashes(blocks, [*InverterKeys.model_fields, *kind.settings], where)
    setup = UnitSetup(
        generator,
        keys,
        blocks,
        plant_values=_plant_values(kind, given, where),
        control_values=_control_values(blocks, {**kind.tuning, **given}, where),
    )
    as_in_case = not {"kind", *SHARED_KEYS} & {*shared, *own}
    for key in [*own, *(generator.settings if as_in_case else ())]:
        if key not in setup.accepted_keys() and key not in built_in_keys():
            raise InputError(f"{where}: {unknown('key', key, setup.accepted_keys())}")
    return setup


@functools.cache
def built_in_keys() -> frozenset[str]:
    """The keys that some kind, law, limiter or model takes. On another unit they earn a note."""
    modules = [
        *LAWS.values(),
        *LIMITERS.values(),
        *MODULATORS.values(),
        "_sensor_errors",
        MVAR_HOLD,
    ]
    modules += [module for kind in KINDS.values() for module in kind.blocks]
    return frozenset(InverterKeys.model_fields).union(
        *(built_in(module).parameters for module in modules if module),
        *(kind.settings for kind in KINDS.values()),
    )


def checked(annotation: Any, value: Any, where: str) -> Any:
    """`value` as the annotated type, or an InputError that says what is wrong with it."""
    try:
        return _adapter(annotation).validate_python(value)
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["type"] == "value_error":
            raise InputError(f"{where}: {fault['ctx']['error']}") from None
        rule = fault["msg"].removeprefix("Input ")
        raise InputError(f"{where}: {rule}, but is {excerpt(repr(value))}.") from None


@functools.cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    if annotation is bool:
        return TypeAdapter(bool)
    return TypeAdapter(Annotated[Number, *getattr(annotation, "__metadata__", (None,))])


def _structure(table: type[Any], given: Mapping[str, Any], where: str) -> Any:
    return validate(table, {key: given[key] for key in table.model_fields if key in given}, where)


def _inverter_blocks(keys: Any, folder: Path, where: str) -> list[Block]:
    law = chosen_block("control", keys.control, folder, where)
    limiter = chosen_block("limiter", keys.limiter, folder, where)
    return [block for block in (law, limiter, built_in(MODULATORS[keys.model])) if block]


def _control_values(
    blocks: tuple[Block, ...], given: Mapping[str, Any], where: str
) -> dict[str, Any]:
    """The values that differ from a block's own default: given ones, and those of shared keys.

    A key that two blocks share has the default of the first, so a law can retune a later block.
    """
    values: dict[str, Any] = {}
    defaults: dict[str, Any] = {}
    for block in blocks:
        for key, annotation in block.parameters.items():
            if defaults.setdefault(key, block.defaults[key]) != block.defaults[key]:
                values[key] = defaults[key]
            if block.files:
                place = f"{where}: {block.files[0]}: the default of {key}"
                checked(annotation, block.defaults[key], place)
            if key.casefold() in given:
                values[key] = checked(annotation, given[key.casefold()], f"{where}.{key}")
    return values


def _plant_values(kind: Kind, given: Mapping[str, Any], where: str) -> dict[str, float]:
    values = {
        key: checked(Annotated[float, *setting.bounds], given[key], f"{where}.{key}")
        for key, setting in kind.settings.items()
        if key in given
    }
    full = {key: setting.default for key, setting in kind.settings.items()} | values
    for smaller, larger in kind.ordered:
        if full[smaller] >= full[larger]:
            raise InputError(
                f"{where}: {smaller} ({full[smaller]:g}) must be below {larger} ({full[larger]:g})."
            )
    return values
