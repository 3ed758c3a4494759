"""Join a library or an FMU and its port table into a control law's block."""

import functools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

from annotated_types import Ge, Le, MultipleOf

from fluxsync._errors import InputError, unknown
from fluxsync._hosting import (
    PORTS_KEY,
    SECTIONS,
    fmu,
    library,
    source,
    stem_of,
    table,
    table_beside,
)
from fluxsync._hosting.exported import Manifest, manifest_of
from fluxsync._hosting.interface import PORTS, SETTINGS, Interface, Variable, digest_of
from fluxsync._hosting.quantities import COMMANDS, READINGS, UNIT_FIELDS
from fluxsync._hosting.table import Link
from fluxsync._text import excerpt, locate, read_bytes, read_toml
from fluxsync._validation import checked
from fluxsync.control import Model, Positive, Unit
from fluxsync.control._blocks import CLOCK, Block

SCOPE = "control"
_LONGEST_WARM_UP = 600.0  # s
_interfaces: dict[tuple[Path, str], Interface] = {}

Entries = Mapping[str, tuple[Any, str]]  # by dotted key: each value, and where it was given


@dataclass(frozen=True, eq=False, kw_only=True)
class Hosted:
    """How a library or an FMU joins its unit. Its block's `step` exchanges the numbers of
    `inputs`, `commands` and `at_start`, in this order."""

    interface: Interface
    manifest: Manifest
    inputs: tuple[Link, ...]
    commands: tuple[Link, ...]
    at_start: tuple[Link, ...]  # parameters that follow the unit, unless a key sets them
    texts: Mapping[Variable, str]  # the inputs and parameters that are given text
    functions: ModuleType
    warm_up: float  # s
    rated_mva: float | None
    rated_v_ac: float | None
    fmi: str  # the interface of an FMU that is used
    given: Mapping[str, Any]  # the unit's keys that made it, with a file by its absolute path
    notes: tuple[str, ...]

    @functools.cached_property
    def fixed(self) -> frozenset[str]:
        """The parameters that cannot change during a run."""
        return frozenset(each.key for each in self.manifest.parameters if each.fixed)

    @property
    def keys(self) -> list[str]:
        """The unit's keys that it takes, beside those of its block's parameters."""
        texts = (each.key.casefold() for each in self.manifest.parameters if each.is_text)
        return [*self.given, *(f"{SCOPE}.{key}" for key in (PORTS, *SECTIONS, *SETTINGS, *texts))]


def describe(path: Path) -> Interface:
    """What the file says of itself. Each version of it is asked once."""
    content = read_bytes(path)
    key = (path := path.absolute(), digest_of(content))
    if key not in _interfaces:
        reader = fmu if path.suffix.casefold() == ".fmu" else library
        _interfaces[key] = reader.describe(content, path)
    return _interfaces[key]


def hosted_block(choice: str, given: Mapping[str, Any], folder: Path) -> Block:
    """The block for `control` = `choice` on a unit that is `given` these keys."""
    interface = describe(locate(choice, folder))
    scoped = _flat({key: value for key, value in given.items() if key.startswith(f"{SCOPE}.")})
    texts = {each.key.casefold() for each in interface.parameters if each.is_text}
    own = {
        key: value
        for key, value in scoped.items()
        if key.split(".")[1] in (PORTS, *SECTIONS, *SETTINGS, *texts)
    }
    entries: dict[str, tuple[Any, str]] = {}
    notes: list[str] = []
    if (beside := table_beside(interface.path)).is_file():
        own.setdefault(PORTS_KEY, str(beside))
    if (file := own.get(PORTS_KEY)) is not None:
        if not isinstance(file, str):
            raise InputError(f"{PORTS_KEY} should be a file's name, not {excerpt(repr(file))}.")
        path = locate(file, folder).absolute()
        own[PORTS_KEY] = str(path)
        entries = {k: (v, f"{path}: {k}") for k, v in _flat(read_toml(path, notes)).items()}
    for key, value in own.items():
        name = key.removeprefix(f"{SCOPE}.")
        if name != PORTS:
            entries[f"parameters.{name}" if name in texts else name] = value, key
    if given.get("sample_hz") is not None:
        entries["sample_hz"] = given["sample_hz"], "sample_hz"
    return _block(interface, json.dumps([entries, own, notes], default=str))


def _flat(tables: Mapping[str, Any]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for key, value in tables.items():
        is_table = isinstance(value, Mapping)
        keys |= {f"{key}.{k}": v for k, v in _flat(value).items()} if is_table else {key: value}
    return keys


@functools.cache
def _block(interface: Interface, settings: str) -> Block:
    """Units with the same file and the same table share one block."""
    entries, given, notes = json.loads(settings)
    for key, (_, where) in entries.items():
        section, _, name = key.partition(".")
        if key in SECTIONS:
            raise InputError(f"{where}: should be a table.")
        if key not in SETTINGS and not (name and section in SECTIONS):
            raise InputError(f"{where}: {unknown('key', section, (*SECTIONS, *SETTINGS))}")
    manifest = manifest_of(interface)
    texts: dict[Variable, str] = {}
    inputs = _ports(entries, "inputs", interface.inputs, manifest.inputs, texts)
    commands = _ports(entries, "outputs", interface.outputs, manifest.commands, texts)
    period = _period(entries, manifest, interface)
    _check_whole(interface, inputs, commands, texts, period)
    defaults, following = _parameters(entries, manifest.parameters, texts)
    at_start = (*manifest.at_start, *following)
    hosted = Hosted(
        interface=interface,
        manifest=manifest,
        inputs=inputs,
        commands=commands,
        at_start=at_start,
        texts=texts,
        functions=source.module_for(
            *([link.quantity for link in links] for links in (inputs, commands, at_start))
        ),
        warm_up=_number(entries, "warm_up", Annotated[float, Ge(0), Le(_LONGEST_WARM_UP)]) or 0.0,
        rated_mva=_number(entries, "rated_mva", Positive),
        rated_v_ac=_number(entries, "rated_v_ac", Positive),
        fmi=_fmi(entries, interface),
        given=given,
        notes=tuple(notes),
    )
    parameters = {v.key: accepted(v) for v in manifest.parameters if not v.is_text}
    shown = (key for each in interface.outputs if not each.is_text for key in each.element_keys)
    return Block(
        name=stem_of(interface.path) or SCOPE,
        model=_model(hosted, period),
        parameters=parameters,
        defaults=defaults,
        states={},
        start=hosted.functions.start,
        step=hosted.functions.step,
        initial={},
        memory=dict.fromkeys((*parameters, *shown, source.PLAN), float),
        scope=SCOPE,
        period=period,
        flat={key: manifest.flat.get(key, key) for key in parameters},
        files=(interface.path,),
        hosted=hosted,
    )


def _model(hosted: Hosted, period: float) -> Model:
    commands = [link.quantity for link in hosted.commands]
    read = {name for link in hosted.inputs for name in link.quantity.reads}
    for conversion in (each.conversion for each in commands):
        read |= {name for name in ("vdc", "dc_ratio") if f"unit.{name}" in conversion}
    written = {each.target for each in commands}
    written |= set(source.GATES if source.sets_gates(commands) else ())
    links = (*hosted.inputs, *hosted.commands, *hosted.at_start)
    return Model(
        role="law",
        device=_device(links, hosted.manifest.defaults),
        inputs=tuple(sorted(read - CLOCK)),
        outputs=tuple(sorted(written)),
        sample_period=period,
        flat_keys=bool(hosted.manifest.law),
    )


def _device(links: Iterable[Link], defaults: Mapping[str, complex]) -> type[Unit] | None:
    """A unit with the ports that an exported law has added to it."""
    added = {
        link.quantity.target: complex if link.quantity.part else float
        for link in links
        if link.quantity.target not in ("", *UNIT_FIELDS)
    }
    return type("Ported", (Unit,), {**defaults, "__annotations__": added}) if added else None


def _section(entries: Entries, section: str) -> Iterable[tuple[str, Any, str]]:
    for key, (value, where) in entries.items():
        if key.startswith(f"{section}."):
            yield key.removeprefix(f"{section}."), value, where


def _ports(
    entries: Entries,
    section: str,
    variables: Sequence[Variable],
    brought: Sequence[Link],
    texts: dict[Variable, str],
) -> tuple[Link, ...]:
    """The links that the file brings, unless the table has an entry for their port."""
    links = {link.variable: [link] for link in brought}
    for key, value, where in _section(entries, section):
        variable = table.find(key, variables, section.removesuffix("s"), where)
        if not variable.is_text:
            quantities = READINGS if section == "inputs" else COMMANDS
            links[variable] = [] if value == "" else table.links(variable, value, quantities, where)
        elif section == "inputs":
            texts[variable] = _text(value, where)
        elif value != "":
            raise InputError(f"{where}: {variable.name} is text, and can command nothing.")
    return tuple(link for each in links.values() for link in each)


def _text(value: Any, where: str) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise InputError(f"{where}: should be text in quotes, but is {excerpt(repr(value))}.")
    return value


def _check_whole(
    interface: Interface,
    inputs: Sequence[Link],
    commands: Sequence[Link],
    texts: Mapping[Variable, str],
    period: float,
) -> None:
    linked = [link.variable for link in inputs]
    lacking = [v for v in interface.inputs if linked.count(v) < len(v.places) and v not in texts]
    has_bridge = any(link.quantity.target == "e" for link in commands)
    if lacking or not has_bridge or not period:
        raise table.unmapped(interface, lacking, has_bridge, needs_rate=not period)
    table.check_commands(commands, f"{interface.path}: outputs")


def _parameters(
    entries: Entries, variables: Sequence[Variable], texts: dict[Variable, str]
) -> tuple[dict[str, Any], list[Link]]:
    """The parameters' defaults, and the links of those that follow the unit."""
    defaults = {each.key: each.default for each in variables if not each.is_text}
    following: dict[Variable, list[Link]] = {}
    for key, value, where in _section(entries, "parameters"):
        variable = table.find(key, variables, "parameter", where)
        if variable.is_text:
            texts[variable] = _text(value, where)
        elif isinstance(value, str):
            following[variable] = table.links(variable, value, READINGS, where)
        else:
            defaults[variable.key] = checked(accepted(variable), value, where)
    return defaults, [link for links in following.values() for link in links]


@functools.cache
def accepted(parameter: Variable) -> Any:
    """The annotation by which a parameter's value is checked."""
    if parameter.is_whole and (parameter.low, parameter.high) == (0, 1):
        return bool
    rules: list[Any] = [Ge(parameter.low)] * (parameter.low > -math.inf)
    rules += [Le(parameter.high)] * (parameter.high < math.inf)
    rules += [MultipleOf(1)] * parameter.is_whole
    return Annotated[float, *rules] if rules else float


def _number(entries: Entries, key: str, annotation: Any) -> float | None:
    return checked(annotation, *entries[key]) if key in entries else None


def _period(entries: Entries, manifest: Manifest, interface: Interface) -> float:
    """The file's own if it has one, or else the table's; 0 if there is neither."""
    rate = _number(entries, "sample_hz", Positive)
    if rate and manifest.period:
        check_period(interface, manifest.period, 1 / rate, entries["sample_hz"][1])
    return manifest.period or (1 / rate if rate else 0.0)


def check_period(interface: Interface, own: float, asked: float, where: str) -> None:
    if not math.isclose(asked, own, rel_tol=1e-6):
        raise InputError(
            f"{where}: {interface.path.name} is built for {1 / own:.9g} samples a second, and "
            "cannot run at another rate. Leave this key out."
        )


def _fmi(entries: Entries, interface: Interface) -> str:
    if "interface" not in entries:
        return next(iter(interface.binaries), "")
    choice, where = entries["interface"]
    if not interface.binaries:
        raise InputError(f"{where}: only an FMU has interfaces to choose from.")
    if (name := str(choice).strip().casefold()) not in interface.binaries:
        fault = unknown("interface", choice, interface.binaries)
        raise InputError(f"{where}: for {interface.path.name}: {fault}")
    return name
