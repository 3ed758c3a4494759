"""A scenario packed with the files that it names, for a process that may not see them."""

import copy
import hashlib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError
from fluxsync._hosting import PORTS_KEY, names_hosted, table_beside
from fluxsync._text import locate, read_toml
from fluxsync.control._cells import is_cell, located
from fluxsync.control._files import from_file
from fluxsync.grid import Case
from fluxsync.io._load import builtin_cases
from fluxsync.scenarios import ScenarioSource
from fluxsync.scenarios._controllers import names_code
from fluxsync.scenarios._schema import SHARED_KEYS, SWAP, Scenario
from fluxsync.scenarios._setup import Setup

_DATA_KEYS = ("dynamics", "sequence_data")  # of a scenario or a case; each names a file


@dataclass(frozen=True)
class PackedFile:
    """One of the user's files, as it was when the sweep began."""

    path: str  # absolute, on the machine that packed it
    original: str  # digest of the file there
    content: bytes  # of the copy
    place: str  # of the copy: a folder named after the content, and the file's own name
    imported: bool = False  # by a controller file, so that this copy is not the one to name


@dataclass(frozen=True)
class Bundle:
    """A checked scenario, which names its files by the paths of `files`."""

    scenario: dict[str, Any]
    files: tuple[PackedFile, ...]
    case: Case | None = None  # one from Python, which `scenario` names by its label

    def portable(self) -> dict[str, Any]:
        """The scenario with each file named by its content, which is alike on every machine."""
        scenario = self._renamed(lambda file: file.place)
        if "all" in scenario.get("loads", ()):  # it cannot be sorted among the buses' numbers
            scenario["loads"] = {str(bus): table for bus, table in scenario["loads"].items()}
        return scenario

    def unpack(self, folder: Path) -> dict[str, Any]:
        """A scenario that runs here. If an original is gone or changed, copies go in `folder`."""
        own_case = {"case": self.case} if self.case else {}
        if all(map(_is_unchanged_here, self.files)):
            return self.scenario | own_case
        for file in self.files:
            if not (target := folder / file.place).exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(file.content)
        return self._renamed(lambda file: str(folder / file.place)) | own_case

    def _renamed(self, rename: Callable[[PackedFile], str]) -> dict[str, Any]:
        names = {file.path: rename(file) for file in self.files if not file.imported}
        scenario = copy.deepcopy(self.scenario)
        tables = (
            table for name in ("units", "blocks") for table in scenario.get(name, {}).values()
        )
        for table in (scenario, scenario.get(SWAP) or {}, *tables):
            table.update({k: names.get(v, v) for k, v in table.items() if isinstance(v, str)})
        return scenario


class Packer:
    """Packs variants of the scenario `source`, and reads each file once."""

    def __init__(self, source: ScenarioSource) -> None:
        self._folder = Path() if isinstance(source, Mapping | Case) else Path(source).parent
        self._copies: dict[str, Case] = {}  # by label, so that the runs share them
        self._known: dict[str, list[PackedFile]] = {}

    def pack(self, setup: Setup) -> Bundle:
        scenario = setup.scenario.model_dump(exclude_unset=True, by_alias=True)
        scenario.pop("sources", None)  # their files are packed
        case, label = setup.scenario.case, scenario["case"]
        if isinstance(case, Case) and label not in self._copies:
            self._copies[label] = Case.from_dict(case.to_dict())  # without a program's own types
        files = [] if isinstance(case, Case) else [*self._case(case, self._folder)]
        if files:
            scenario["case"] = files[0].path
        for key in _DATA_KEYS:
            if (name := getattr(setup.scenario, key)) is not None:
                files.append(self._data(name, self._folder))
                scenario[key] = files[-1].path
        of_swap = _files_of_swap(setup.scenario)
        for key, name in of_swap.items():
            files += (code := self._code(name))
            scenario[SWAP][key] = code[0].path
        units = scenario.setdefault("units", {})
        used = {unit.name.casefold(): unit.choices for unit in setup.units}
        for name, table in (("", scenario), *units.items()):
            for key in [key for key, value in table.items() if _chooses_file(key, value)]:
                if name in ("", "all") or table[key].strip() in used.get(name, {}).values():
                    del table[key]  # the units that use the file now name it themselves
        for table in (scenario.get(SWAP) or {}, *units.values()):
            if isinstance(ports := table.get(PORTS_KEY), str):
                files.append(self._data(ports, self._folder))
                table[PORTS_KEY] = files[-1].path
        for name, choices in used.items():
            for key, choice in choices.items():
                is_of_swap = name in setup.swapped and of_swap.get(key) == choice
                if names_code(choice) and not is_of_swap:
                    files += (code := self._code(choice))
                    units.setdefault(name, {})[key] = code[0].path
        for table in scenario.get("blocks", {}).values():
            if names_code(table["model"]):
                files += (code := self._code(table["model"].strip()))
                table["model"] = code[0].path
        return Bundle(scenario, tuple(dict.fromkeys(files)), self._copies.get(label))

    def _code(self, name: str) -> list[PackedFile]:
        """A controller file, and the files beside it that belong to it. They share a folder."""
        path = str(located(locate(name, self._folder)).absolute())
        if path not in self._known:
            if names_hosted(path):
                main, imported = Path(path), [*filter(Path.is_file, [table_beside(Path(path))])]
            else:
                main, *imported = from_file(Path(path)).files
            names = {path: Path(path).name}
            names |= {str(file): file.relative_to(main.parent).as_posix() for file in imported}
            contents = {file: _read(file) for file in names}
            folder = digest(repr([(names[file], contents[file]) for file in names]).encode())
            folder = main.parent.name if is_cell(main) else folder  # whichever cell it came from
            self._known[path] = [
                PackedFile(file, digest(content), content, f"{folder}/{names[file]}", file != path)
                for file, content in contents.items()
            ]
        return self._known[path]

    def _case(self, name: str, folder: Path) -> list[PackedFile]:
        """A case file, the chain of its bases and their data; nothing for a built-in case."""
        if name.strip().casefold() in builtin_cases():
            return []
        path = str(locate(name, folder).absolute())
        if not path.casefold().endswith(".toml"):
            return [self._data(name, folder)]
        if path not in self._known:
            table, beside = read_toml(path), Path(path).parent
            named = {"base": self._case(table["base"], beside) if "base" in table else []}
            # One that is missing has not been read, since the scenario names another.
            for key in _DATA_KEYS:
                if key in table and locate(table[key], beside).is_file():
                    named[key] = [self._data(table[key], beside)]
            places = {key: f"../{files[0].place}" for key, files in named.items() if files}
            original = _read(path)
            content = _as_toml(table | places) if places else original
            place = f"{digest(content)}/{Path(path).name}"
            others = (file for files in named.values() for file in files)
            self._known[path] = [PackedFile(path, digest(original), content, place), *others]
        return self._known[path]

    def _data(self, name: str, folder: Path) -> PackedFile:
        """A file that names no other."""
        path = str(locate(name, folder).absolute())
        if path not in self._known:
            content = _read(path)
            place = f"{digest(content)}/{Path(path).name}"
            self._known[path] = [PackedFile(path, digest(content), content, place)]
        return self._known[path][0]


def _files_of_swap(scenario: Scenario) -> dict[str, str]:
    """The controller files that a swap's units have, by their keys, even if it changes no unit."""
    if scenario.swap is None:
        return {}
    shared = {key: value for key, value in scenario.keys_for_all().items() if key in SHARED_KEYS}
    keys = shared | scenario.swap.unit_keys
    return {key: value.strip() for key, value in keys.items() if _chooses_file(key, value)}


def _chooses_file(key: str, value: object) -> bool:
    """A parameter of a library may be text that looks like a file's name."""
    return key != "case" and "." not in key and names_code(value)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _as_toml(case: dict[str, Any]) -> bytes:
    import tomli_w

    return tomli_w.dumps(case).encode()


def _read(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _is_unchanged_here(file: PackedFile) -> bool:
    try:
        return os.path.isfile(file.path) and digest(Path(file.path).read_bytes()) == file.original
    except OSError:
        return False
