"""From a name, a file or a dictionary to a checked scenario."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError, error_context, unknown
from fluxsync._text import excerpt, read_toml
from fluxsync._validation import validate
from fluxsync.control._cells import BlockObject, as_choice, is_cell, remember
from fluxsync.grid import Case
from fluxsync.io import builtin_cases
from fluxsync.io._load import IMPORTED_SUFFIXES
from fluxsync.scenarios._kilo_keys import convert_kilo_keys
from fluxsync.scenarios._overrides import apply_overrides
from fluxsync.scenarios._schema import Scenario
from fluxsync.scenarios._setup import Setup, set_up

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Case
Overrides = Mapping[str, Any] | None

BARE_CASE_DURATION = 1.0  # s for which a case runs if it is given in place of a scenario

_BUILT_IN = Path(__file__).with_name("builtin")
_CASE_KEYS = {"base", "base_mva", "buses", "lines", "transformers", "shunts", "generators"}


class NotAScenarioError(InputError):
    """A case was named in place of a scenario."""


def builtin_scenarios() -> list[str]:
    """List the names of the scenarios that ship with fluxsync."""
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def scenario_of(source: ScenarioSource) -> str | os.PathLike[str] | Mapping[str, Any]:
    """The scenario that `source` stands for. A case alone runs undisturbed."""
    if isinstance(source, Case):
        return {"case": source, "duration": BARE_CASE_DURATION}
    if not isinstance(source, str | os.PathLike | Mapping):
        given = excerpt(repr(source))
        raise InputError(f"a scenario is a name, a file, a dictionary or a Case, not {given}.")
    return source


def load_scenario(
    source: ScenarioSource, overrides: Overrides = None, label: str = "scenario"
) -> Setup:
    """Read, override and check a scenario. Nothing is compiled.

    Files named in a scenario file are found from its folder; files named in a dictionary or an
    override are found from the working directory. `label` names a dictionary in messages.
    """
    notes: list[str] = []
    source = scenario_of(source)
    if isinstance(source, Mapping):
        data, folder = plain(source), Path()
    else:
        path = _find(os.fspath(source))
        data, label, folder = read_toml(path, notes), os.fspath(source), path.parent
        if "case" not in data and _CASE_KEYS & data.keys():
            raise _not_a_scenario(label)
    notes += apply_overrides(data, {key: plain(value) for key, value in (overrides or {}).items()})
    _refuse_strayed(data, label)
    _remember_sources(data, label)
    notes += convert_kilo_keys(data, folder, label)
    return _with_sources(set_up(validate(Scenario, data, label), label, folder, notes))


def _remember_sources(data: dict[str, Any], label: str) -> None:
    texts = data.get("sources")
    for number, text in enumerate(texts if isinstance(texts, list) else (), 1):
        with error_context(f"{label}: sources[{number}]"):
            remember(str(text))


def _with_sources(setup: Setup) -> Setup:
    """The scenario with the code of each block that has no file to which a result could point."""
    blocks = dict.fromkeys(block for device in setup.devices for block in device.blocks)
    files = dict.fromkeys(b.files[0] for b in blocks if b.files and is_cell(b.files[0]))
    texts = [file.read_text(encoding="utf-8") for file in files] or None
    if texts == setup.scenario.sources:
        return setup
    return replace(setup, scenario=setup.scenario.model_copy(update={"sources": texts}))


def _refuse_strayed(data: dict[str, Any], label: str) -> None:
    """In TOML, a key that is typed below a [table] belongs to that table."""
    units = data.get("units")
    tables = {f"units.{name}": t for name, t in units.items()} if isinstance(units, dict) else {}
    for place, table in (tables | {"record": data.get("record")}).items():
        keys = table if isinstance(table, dict) else {}
        # A controller may have a parameter with one of the newer names, but that is no text.
        newer = [
            key
            for key in ("dynamics", "unknown_models", "sequence_data", "zero_sequence")
            if isinstance(keys.get(key), str)
        ]
        for key in ("case", "duration", "step", *newer):
            if key not in data and key in keys:
                raise InputError(f"{label}: {key} is inside [{place}]; move it above all tables.")


def _find(name: str) -> Path:
    if name.casefold() in builtin_scenarios():
        return _BUILT_IN / f"{name.casefold()}.toml"
    path = Path(name)
    if path.suffix.casefold() in IMPORTED_SUFFIXES or name.casefold() in builtin_cases():
        raise _not_a_scenario(name)
    if not path.suffix and len(path.parts) <= 1 and not os.path.exists(name):
        raise InputError(f"{unknown('scenario', name, builtin_scenarios())}, or a TOML file.")
    return path


def _not_a_scenario(name: str) -> InputError:
    return NotAScenarioError(
        f"{name} is a case, not a scenario. To run it, write a scenario file with the lines "
        f"case = '{name}' and duration = 1.0, add any events, and run that file."
    )


def plain(value: Any) -> Any:
    """A copy made of what TOML could hold, with keys in lower case as a file's would be.

    A block's class or module becomes the name of a file.
    """
    if isinstance(value, Mapping):
        return {str(key).casefold(): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist") and not isinstance(value, BlockObject):
        return plain(value.tolist())
    return str(value).strip("()") if isinstance(value, complex) else as_choice(value)
