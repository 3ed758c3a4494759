"""The blocks that keys choose, built-in ones by name and users' files by path."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError, error_context, unknown
from fluxsync._hosting import names_hosted
from fluxsync._text import excerpt, locate
from fluxsync._validation import checked
from fluxsync.control import Bus, NonNegative
from fluxsync.control._blocks import UNDECLARED, Block
from fluxsync.control._files import from_file, names_file
from fluxsync.models import _catalogue as catalogue
from fluxsync.models._fit import choices
from fluxsync.models._kind import NONE, DeviceKind, Kind, Slot
from fluxsync.scenarios._scopes import PERIOD, all_slots
from fluxsync.scenarios._value_types import folded


def names_code(choice: object) -> bool:
    """Whether the value of a key that chooses a block is the path of a file, of any form."""
    return names_file(choice) or names_hosted(choice)


def refuse_files(settings: Mapping[str, Any], where: str) -> None:
    """A case is data, and may come from anywhere: it never gets to name code."""
    for key, value in settings.items():
        if names_code(value) and any(key in (slot.scope, slot.alias) for slot in all_slots()):
            raise InputError(
                f"{where}: the case gives {key} = {value!r}, but a case cannot name a "
                "controller file, because that runs its code. Name it in the scenario."
            )


def spelt(choice: object, where: str) -> str:
    """The value of a key that chooses a block. Only a file's name keeps its letter case."""
    if not isinstance(choice, str):
        raise InputError(f"{where}: should be text in quotes, but is {excerpt(repr(choice))}.")
    if names_hosted(choice) and not where.endswith(".control"):
        raise InputError(f"{where}: only the key control takes a library or an FMU.")
    return choice.strip() if names_code(choice) else str(folded(choice))


def users_block(choice: str, folder: Path, record: type[Bus], where: str) -> Block:
    try:
        block = from_file(locate(choice, folder), record)
    except InputError as error:
        raise InputError(f"{where}: {error}") from error.__cause__
    for key, annotation in block.parameters.items():
        place = f"{where}: {block.files[0]}: the default of {key}"
        checked(annotation, block.defaults[key], place)
    return block


def chosen_block(
    slot: Slot,
    key: str,
    choice: str,
    kind: DeviceKind,
    given: Mapping[str, Any],
    folder: Path,
    where: str,
) -> Block | None:
    """The block that `key` = `choice` puts into a slot, on a unit that is `given` these keys."""
    if names_hosted(choice):
        return _hosted(choice, kind, given, folder, where)
    if names_file(choice):
        block = users_block(choice, folder, kind.record, f"{where}.{key}")
        if block.model.role not in ("", slot.role):
            raise InputError(
                f"{where}.{key}: {block.files[0]} has the role {block.model.role!r}, but this key "
                f"takes the role {slot.role!r}."
            )
        return block
    if choice == NONE and not slot.required:
        return None
    if built_in := catalogue.block_named(choice, slot.role):
        return built_in
    files = "a .py, .so, .dll or .fmu file" if slot.role == "law" else "a .py file"
    raise InputError(f"{where}: {unknown(key, choice, choices(slot, kind))}, or {files}")


def _hosted(
    choice: str, kind: DeviceKind, given: Mapping[str, Any], folder: Path, where: str
) -> Block:
    from fluxsync._hosting.block import hosted_block  # which needs Numba

    if not (isinstance(kind, Kind) and kind.inverter):
        raise InputError(f"{where}: a library or an FMU controls a bridge, which this unit lacks.")
    with error_context(where):
        return hosted_block(choice, given, folder)


def period_of(block: Block, scope: str, given: Mapping[str, Any], where: str) -> float:
    """The sample period that a block declares, unless a key replaces it."""
    key = f"{scope}.{PERIOD}"
    if key not in given or PERIOD in map(str.casefold, block.parameters):
        return block.period
    if block.hosted:
        raise InputError(f"{where}.{key}: the rate of a library or an FMU is set by sample_hz.")
    return float(checked(NonNegative, given[key], f"{where}.{key}"))


def in_slot(block: Block, slot: Slot, period: float, taken: Mapping[str, str], where: str) -> Block:
    """A block in its place. `taken` says what else the names of its flat keys would mean.

    A file without a `MODEL` is promised a flat key for each parameter of a law or a limiter, and so
    must keep clear of those names. Any other block just has no flat key there.
    """
    flat = dict(block.flat)
    if not block.model.flat_keys:
        flat = {name: name for name in block.parameters if slot.flat_keys}
    for parameter, key in list(flat.items()):
        meaning = taken.get(key.casefold(), "")
        if block.model.flat_keys and meaning.startswith("a parameter"):
            continue
        if meaning and block.model is UNDECLARED:
            raise InputError(
                f"{where}: {block.files[0]}: the parameter {key!r} clashes with {meaning}. Give it "
                f"another name, or declare `MODEL = Model()` and set it as {slot.scope}.{key}."
            )
        if meaning:
            del flat[parameter]
    return block.placed(slot.scope, period, flat)
