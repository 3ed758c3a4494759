"""The blocks that an inverter's keys choose: built-in ones by name, and users' files by path."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError, unknown
from fluxsync._text import locate
from fluxsync.control import Unit
from fluxsync.control._blocks import LAWS, LIMITERS, MODULATORS, Block, built_in, fields
from fluxsync.control._files import from_file, names_file

_CHOICES: dict[str, Mapping[str, str | None]] = {"control": LAWS, "limiter": LIMITERS}
# An inverter's signals, beyond the fields of `Unit`; its parameters become signals beside them.
_SIGNALS = {
    *(f"{stem}_{phase}" for stem in ("v", "i", "il", "flux", "gate") for phase in "abc"),
    *("p_storage", "p_in", "speed", "stator_flux", "field_voltage", "storage_energy", "pitch"),
    *("rotor_speed", "turbine_power", "torque", "boost_current", "breaker", "wind", "il_peak"),
}


def refuse_files(settings: Mapping[str, Any], where: str) -> None:
    """A case is data, and may come from anywhere: it never gets to name code."""
    for key in _CHOICES:
        if names_file(settings.get(key)):
            raise InputError(
                f"{where}: the case gives {key} = {settings[key]!r}, but a case cannot name a "
                "controller file, because that runs its code. Name it in the scenario."
            )


def chosen_block(key: str, choice: str, folder: Path, where: str) -> Block | None:
    """The block that a value of `control` or `limiter` stands for."""
    if names_file(choice):
        try:
            return from_file(locate(choice, folder))
        except InputError as error:
            raise InputError(f"{where}.{key}: {error}") from error.__cause__
    if choice not in _CHOICES[key]:
        raise InputError(f"{where}: {unknown(key, choice, _CHOICES[key])}, or a .py file")
    module = _CHOICES[key][choice]
    return built_in(module) if module else None


def sensor_blocks(given: Collection[str], sensed: bool) -> list[Block]:
    """Ideal sensors, followed by their errors if a key or an event asks for any."""
    errors = built_in("_sensor_errors")
    wanted = sensed or any(key in given for key in errors.parameters)
    return [built_in("_sensors"), *([errors] if wanted else [])]


def refuse_clashes(blocks: Sequence[Block], unit_keys: Iterable[str], where: str) -> None:
    """A user's parameter must not take a name that means something else on its unit."""
    users = [block for block in blocks if block.files]
    if not users:
        return
    optional = map(built_in, ("_sensor_errors", *MODULATORS.values()))
    others = [*optional, *(block for block in blocks if not block.files)]
    taken = {
        **{key: f"a parameter of {block.name}" for block in others for key in block.parameters},
        **dict.fromkeys(_SIGNALS, "a signal of the unit"),
        **dict.fromkeys(fields(Unit), "a field of the unit"),
        **dict.fromkeys(unit_keys, "a key of the unit"),
    }
    spelling: dict[str, str] = {}
    for block in users:
        for key in block.parameters:
            meaning = taken.get(key.casefold())
            if spelling.setdefault(key.casefold(), key) != key:
                meaning = f"the parameter {spelling[key.casefold()]!r} of {users[0].name}"
            if meaning:
                raise InputError(
                    f"{where}: {block.files[0]}: the parameter {key!r} clashes with {meaning}. "
                    "Give it another name."
                )
