"""Read fluxsync's own case format."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fluxsync._errors import InputError, unknown
from fluxsync._text import excerpt, locate, read_toml
from fluxsync._validation import validate
from fluxsync.grid._branches import with_circuits
from fluxsync.grid._case import Arrester, Branch, Bus, Case, Generator, Load, Shunt
from fluxsync.grid._checks import MAX_BUSES, TOO_MANY_BUSES
from fluxsync.grid._lines import PER_KM, PER_UNIT
from fluxsync.io._draft import Draft, UnitChanges
from fluxsync.io._kinds import check_kind
from fluxsync.io._toml_table import KILO, Label, Positive, Table
from fluxsync.io._toml_windings import (
    CoreTable,
    NeutralTable,
    ThreeWindingTable,
    three_winding_parts,
)

_FOLDED = BeforeValidator(lambda word: word.strip().casefold() if isinstance(word, str) else word)
_Limit = Annotated[float, Field(allow_inf_nan=True)]
_NOT_USED = {
    "slack": ("mw", "mvar", "regulated_bus"),
    "pv": ("mvar", "angle"),
    "pq": ("voltage", "angle", "regulated_bus"),
}


def _known_kind(name: str) -> str:
    try:
        check_kind(name)
    except InputError as error:
        raise ValueError(str(error)) from None  # so that the message gets the key's place
    return name


_Kind = Annotated[str, _FOLDED, AfterValidator(_known_kind)]
LineModel = Annotated[Literal["pi", "wave"], _FOLDED]
ZeroSequence = Annotated[Literal["given", "customary"], _FOLDED]
UnknownModels = Annotated[Literal["refuse", "skip"], _FOLDED]


class _Bus(Table):
    number: int
    name: str = ""
    kv: float = 0.0
    area: int = 0


class _Branch(Table):
    from_bus: int = Field(alias="from")
    to_bus: int = Field(alias="to")
    r: float = 0.0
    x: float
    circuit: Label = ""
    in_service: bool = True


class _Line(_Branch):
    x: float = 0.0
    b: float = 0.0
    r0: float | None = None
    x0: float | None = None
    b0: float | None = None
    km: float | None = None
    r_ohm_km: float | None = None
    x_ohm_km: float | None = None
    c_nf_km: float | None = None
    r0_ohm_km: float | None = None
    x0_ohm_km: float | None = None
    c0_nf_km: float | None = None
    model: LineModel = "pi"

    @model_validator(mode="after")
    def _in_one_unit(self) -> Self:
        per_unit, per_km = (
            [key for key in keys if key in self.model_fields_set] for keys in (PER_UNIT, PER_KM)
        )
        if per_unit and per_km:
            raise ValueError(f"give values in pu or per km, not {per_unit[0]} and {per_km[0]}.")
        if not per_km and "x" not in per_unit:
            raise ValueError("the key 'x' is missing. Give it, or km and x_ohm_km.")
        return self


class _Transformer(_Branch):
    mva: Positive | None = None
    kva: Positive | None = KILO
    tap: Positive = 1.0
    shift: float = 0.0
    vector_group: str = ""
    r0: float | None = None
    x0: float | None = None
    from_neutral: NeutralTable | None = None
    to_neutral: NeutralTable | None = None
    core: CoreTable | None = None

    def on_base(self, base_mva: float) -> Branch:
        values, scale = self.model_dump(exclude={"mva"}), base_mva / (self.mva or base_mva)
        for key in ("r", "x", "r0", "x0"):
            values[key] = values[key] and values[key] * scale
        for key in ("from_neutral", "to_neutral"):
            values[key] = values[key] and getattr(self, key).on_base(scale)
        values["core"] = self.core.rated(self.mva) if self.core else None
        return Branch(**values, transformer=True)


class _Power(Table):
    bus: int
    mw: float = 0.0
    mvar: float = 0.0
    kw: float | None = KILO
    kvar: float | None = KILO
    id: Label = ""


class _Shunt(_Power):
    grounded: bool = True
    mw0: float = 0.0
    mvar0: float = 0.0


class _Load(_Power):
    grounded: bool | None = None
    constant_power: float | None = None
    constant_current: float | None = None
    constant_power_mvar: float | None = None
    constant_current_mvar: float | None = None
    low_voltage: float | None = None
    lag: float | None = None


class _Arrester(Table):
    bus: int
    level: float | None = None
    level_kv: float | None = None
    current: float | None = None
    ka: float | None = None
    exponent: float = Arrester.exponent


class _Generator(Table):
    """Only the keys that the file gives are used; the defaults are those of `Generator`."""

    bus: int | None = None
    mva: Positive | None = None
    kva: Positive | None = KILO
    kind: _Kind | None = None
    role: Annotated[Literal["slack", "pv", "pq"], _FOLDED] | None = None
    mw: float | None = None
    mvar: float | None = None
    kw: float | None = KILO
    kvar: float | None = KILO
    voltage: Positive | None = None
    regulated_bus: int | None = None
    angle: float | None = None
    mvar_min: _Limit | None = None
    mvar_max: _Limit | None = None
    kvar_min: _Limit | None = KILO
    kvar_max: _Limit | None = KILO
    in_service: bool | None = None
    settings: dict[str, Any] = Field({})
    id: Label | None = None


class _File(Table):
    format: Literal[1] = 1
    base: str | None = None
    dynamics: str | None = None
    unknown_models: UnknownModels | None = None
    sequence_data: str | None = None
    zero_sequence: ZeroSequence | None = None
    name: str | None = None
    base_mva: Positive | None = None
    base_kva: Positive | None = KILO
    frequency: Positive | None = None
    kind: _Kind | None = None
    buses: list[_Bus] = Field([])
    lines: list[_Line] = Field([])
    transformers: list[_Transformer] = Field([])
    three_winding_transformers: list[ThreeWindingTable] = Field([])
    loads: list[_Load] = Field([])
    shunts: list[_Shunt] = Field([])
    arresters: list[_Arrester] = Field([])
    generators: dict[str, _Generator] = Field({})


def read_toml_case(path: Path, read_base: Callable[[str, bool], Draft]) -> Draft:
    """Read a TOML case file.

    `read_base` reads the case that its `base` key names, and is told if this file has dynamics.
    """
    notes: list[str] = []
    file = _parse(path, notes)
    if file.base is None:
        start = Draft(Case(base_mva=file.base_mva or 100.0))
    else:
        try:
            start = read_base(file.base, file.dynamics is not None)
        except InputError as error:
            raise InputError(f"{path}: base: {error}") from None
    old = start.case
    if file.base_mva not in (None, old.base_mva):
        raise InputError(f"{path}: base_mva must stay {old.base_mva:g}, as in its base.")
    dynamics = start.dynamics if file.dynamics is None else dyr_path(file.dynamics, path.parent)
    if dynamics is None:  # then the file knows nothing of dynamics that come from outside
        file.generators = _by_present_names(file.generators, start.plain_names, path)
    generators = _generators(file, old, path, notes)
    buses = [*old.buses, *(Bus(**bus.model_dump()) for bus in file.buses)]
    branches = [*old.branches, *(Branch(**line.model_dump()) for line in file.lines)]
    branches += [transformer.on_base(old.base_mva) for transformer in file.transformers]
    for star, legs in three_winding_parts(
        file.three_winding_transformers, buses, old.base_mva, path
    ):
        buses.append(star)
        branches += legs
    case = Case(
        name=file.name or path.stem,
        base_mva=old.base_mva,
        frequency=file.frequency or old.frequency,
        buses=tuple(buses),
        branches=with_circuits(branches),
        generators=generators,
        loads=(*old.loads, *(Load(**load.model_dump(exclude_none=True)) for load in file.loads)),
        shunts=(*old.shunts, *(Shunt(**shunt.model_dump()) for shunt in file.shunts)),
        notes=(*old.notes, *notes),
        arresters=(*old.arresters, *(Arrester(**each.model_dump()) for each in file.arresters)),
    )
    return replace(
        start,
        case=case,
        open_ratings=start.open_ratings - {name for name, g in file.generators.items() if g.mva},
        frequency_assumed=start.frequency_assumed and not file.frequency,
        edited=True,
        dynamics=dynamics,
        unknown_models=file.unknown_models or start.unknown_models,
        sequence_data=start.sequence_data
        if file.sequence_data is None
        else seq_path(file.sequence_data, path.parent),
        zero_sequence=file.zero_sequence or start.zero_sequence,
        chosen_kinds=start.chosen_kinds | _with_chosen_kind(file, old, generators),
        changes=(*start.changes, _changes(file)) if dynamics else (),
    )


def dyr_path(name: object, folder: Path | None) -> Path:
    """The file that the key `dynamics` names."""
    return _named_file(name, folder, "dynamics", ".dyr")


def seq_path(name: object, folder: Path | None) -> Path:
    """The file that the key `sequence_data` names."""
    return _named_file(name, folder, "sequence_data", ".seq")


def _named_file(name: object, folder: Path | None, key: str, suffix: str) -> Path:
    if not isinstance(name, str | os.PathLike) or not os.fspath(name).strip():
        raise InputError(f"{key}: should name a {suffix} file, but is {excerpt(repr(name))}.")
    return locate(os.fspath(name), folder)


def _by_present_names(
    entries: dict[str, _Generator], plain_names: Mapping[str, str], path: Path
) -> dict[str, _Generator]:
    """The file's generators, with those that it calls wpg1 and so on as the draft calls them."""
    names = {plain: name for name, plain in plain_names.items() if plain != name}
    for plain, name in names.items():
        if plain in entries and name in entries:
            raise InputError(f"{path}: generators {plain} and {name} are the same unit.")
    return {names.get(name, name): entry for name, entry in entries.items()}


def _with_chosen_kind(file: _File, old: Case, units: tuple[Generator, ...]) -> set[str]:
    """The units to which the file gives a kind, and those that it adds without an identifier."""
    inherited = {unit.name for unit in old.generators}
    return {
        unit.name
        for unit in units
        if file.kind
        or (unit.name in file.generators and file.generators[unit.name].kind)
        or not (unit.id or unit.name in inherited)
    }


def _changes(file: _File) -> dict[str, UnitChanges]:
    return {name: UnitChanges(g.kind, g.settings) for name, g in file.generators.items()}


def _parse(path: Path, notes: list[str]) -> _File:
    table = read_toml(path, notes)
    # Checked first, because a later format would otherwise be refused for its new keys.
    if type(version := table.get("format")) is int and version > 1:
        raise InputError(f"{path}: format {version} needs a later fluxsync; this one reads 1.")
    if isinstance(buses := table.get("buses"), list) and len(buses) > MAX_BUSES:
        raise InputError(f"{path}: {TOO_MANY_BUSES}")
    if isinstance(table.get("generators"), list):
        raise InputError(f"{path}: generators go by name, as in [generators.wpg1], not in a list.")
    return validate(_File, table, path)


def _generators(file: _File, old: Case, path: Path, notes: list[str]) -> tuple[Generator, ...]:
    """Change the base's generators key by key, and add those that it does not have."""
    units = {unit.name: replace(unit, kind=file.kind or unit.kind) for unit in old.generators}
    buses = [bus.number for bus in old.buses] + [bus.number for bus in file.buses]
    for name, entry in file.generators.items():
        given = entry.model_dump(exclude_unset=True)
        if name not in units:
            if entry.bus is None and old.generators:
                choices = unknown("generator", name, (unit.name for unit in old.generators))
                raise InputError(f"{path}: {choices}. A new one needs the keys bus and mva.")
            if entry.bus is None or entry.mva is None:
                key = "bus" if entry.bus is None else "mva"
                raise InputError(f"{path}: generators.{name}: the key {key!r} is missing.")
            units[name] = Generator(name, entry.bus, entry.mva, kind=file.kind or "wpg")
        given["settings"] = {**units[name].settings, **entry.settings}
        if given.keys() & {"voltage", "bus"}:  # a set point given here is for the unit's own bus
            given.setdefault("regulated_bus", None)
        if entry.regulated_bus is not None and entry.regulated_bus not in buses:
            missing = unknown("bus", entry.regulated_bus, buses)
            raise InputError(f"{path}: generators.{name}.regulated_bus: {missing}")
        if units[name].id and entry.bus not in (None, units[name].bus):
            given["source_bus"] = units[name].source_bus or units[name].bus
        unit = units[name] = replace(units[name], **given)
        no_range = unit.mvar_min == unit.mvar_max and given.keys() & {"mvar_min", "mvar_max"}
        if unit.role == "pv" and no_range:
            units[name] = replace(unit, role="pq", mvar=unit.mvar_max)
            notes.append(
                f"Generator {name} has no reactive range, so it holds {unit.mvar_max:g} Mvar and "
                "not a voltage."
            )
    notes += _unused_keys(file, units)
    return tuple(units.values())


def _unused_keys(file: _File, units: Mapping[str, Generator]) -> Iterator[str]:
    slacks = Counter(u.bus for u in units.values() if u.role == "slack" and u.in_service)
    for name, entry in file.generators.items():
        unit = units[name]
        for key in _NOT_USED[unit.role]:
            # Slack units that share a bus keep their dispatch.
            is_kept = (key == "mw" and slacks[unit.bus] > 1) or (key == "mvar" and unit.keeps_mvar)
            if key in entry.model_fields_set and not is_kept:
                reason = "has none" if key == "regulated_bus" else "solves for it"
                yield f"generators.{name}.{key} is not used: role {unit.role!r} {reason}."
