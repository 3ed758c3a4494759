"""Read the ports and parameters of an FMI 2.0 FMU. None of its code runs for that."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import fmpy

from fluxsync._cigre import INT32, REAL64, STRING
from fluxsync._errors import InputError
from fluxsync._hosting.binaries import check_platform
from fluxsync._hosting.interface import BOOLEAN, Interface, Variable, digest_of, with_keys
from fluxsync._text import excerpt, printable

CO_SIMULATION, MODEL_EXCHANGE = "co-simulation", "model-exchange"
_DESCRIPTION = "modelDescription.xml"
_TYPES = {"Real": REAL64, "Integer": INT32, "Enumeration": INT32}
_TYPES |= {"Boolean": BOOLEAN, "String": STRING}
_ELEMENT = re.compile(r"(.+)\[\d+\]")


@dataclass(frozen=True, eq=False, kw_only=True)
class FmuInterface(Interface):
    guid: str
    state_count: int
    indicator_count: int
    log_categories: tuple[str, ...]
    variables: tuple[Any, ...]  # all of fmpy's, to which its messages may refer


def describe(content: bytes, path: Path) -> FmuInterface:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if _DESCRIPTION not in archive.namelist():
                raise InputError(f"{path} is not an FMU: it holds no {_DESCRIPTION}.")
            root = ElementTree.fromstring(archive.read(_DESCRIPTION))
            if not (version := root.get("fmiVersion", "")).startswith("2."):
                raise InputError(f"{path} is of FMI {excerpt(version)}; a controller needs 2.0.")
            model = fmpy.read_model_description(io.BytesIO(content), validate=False)
            binaries = _binaries(model, archive, path)
        variables = {
            causality: [each for each in model.modelVariables if each.causality == causality]
            for causality in ("input", "output", "parameter")
        }
        parameters = with_keys(map(_variable, variables["parameter"]))
        manifest = root.find("VendorAnnotations/Tool[@name='fluxsync']/Controller")
        about = {"name": model.modelName, "version": model.version, "maker": model.generationTool}
        return FmuInterface(
            path=path,
            digest=digest_of(content),
            about={key: printable(text or "") for key, text in about.items()},
            inputs=tuple(with_keys(_ports(variables["input"]))),
            outputs=tuple(with_keys(_ports(variables["output"]), parameters)),
            parameters=tuple(parameters),
            period=_fixed_step(model),
            manifest="" if manifest is None else manifest.get("json", ""),
            binaries=binaries,
            guid=model.guid,
            state_count=len(model.derivatives),
            indicator_count=model.numberOfEventIndicators or 0,
            log_categories=tuple(each.get("name", "") for each in root.iter("Category")),
            variables=tuple(model.modelVariables),
        )
    except InputError:
        raise
    except Exception as error:  # fmpy reports a bad description in many ways
        raise InputError(f"{path} cannot be read as an FMU: {excerpt(str(error), 200)}.") from None


def _binaries(model: Any, archive: zipfile.ZipFile, path: Path) -> dict[str, str]:
    """The member of the archive that runs here, for each interface that has one."""
    offered = {CO_SIMULATION: model.coSimulation, MODEL_EXCHANGE: model.modelExchange}
    folder, names = f"binaries/{fmpy.platform}", archive.namelist()
    wanted = {
        kind: f"{folder}/{each.modelIdentifier}{fmpy.sharedLibraryExtension}"
        for kind, each in offered.items()
        if each
    }
    if not wanted:
        raise InputError(f"{path} offers neither co-simulation nor model exchange.")
    # The name becomes a path, which must stay in its folder.
    found = {kind: n for kind, n in wanted.items() if n in names and n.count("/") == 2}
    if not found:
        others = {match[1] for name in names if (match := re.match(r"binaries/(\w+)/.", name))}
        listed = ", ".join(sorted(others - {fmpy.platform}))
        raise InputError(
            f"{path} has no binary for this platform, {fmpy.platform}: it lacks "
            f"{printable(next(iter(wanted.values())))}. "
            + (f"It is built for {listed}." if listed else "It needs a build for this platform.")
        )
    for name in set(found.values()):
        check_platform(archive.read(name), f"{path}: {name}")
    return found


def _fixed_step(model: Any) -> float:
    """The step of an FMU that can take only one."""
    if not model.coSimulation or model.coSimulation.canHandleVariableCommunicationStepSize:
        return 0.0
    step = float(getattr(model.defaultExperiment, "stepSize", None) or 0.0)
    return step if 0 < step < math.inf else 0.0


def _variable(scalar: Any) -> Variable:
    def attribute(name: str) -> Any:
        own = getattr(scalar, name, None)
        return getattr(scalar.declaredType, name, None) if own is None else own

    data_type = _TYPES[scalar.type]
    default: float | str = scalar.start or ""
    low, high = {INT32: (-(2.0**31), 2.0**31 - 1), BOOLEAN: (0.0, 1.0)}.get(
        data_type, (-math.inf, math.inf)
    )
    if data_type == BOOLEAN:
        default = float(str(default).strip() in ("true", "1"))
    elif data_type != STRING:
        default = float(default or 0)
        if items := [float(item.value) for item in attribute("items") or ()]:
            low, high = min(items), max(items)
    return Variable(
        name=printable(scalar.name),
        description=printable(scalar.description or ""),
        unit=printable(attribute("unit") or ""),
        data_type=data_type,
        places=(scalar.valueReference,),
        default=default,
        low=low if attribute("min") is None else float(attribute("min")),
        high=high if attribute("max") is None else float(attribute("max")),
        fixed=scalar.variability != "tunable" or data_type == STRING,
    )


def _ports(scalars: Iterable[Any]) -> Iterator[Variable]:
    """The elements `v[1]`, `v[2]` and `v[3]` are one port `v` of width three."""
    ports: dict[tuple[str, int], list[Variable]] = {}
    for variable in map(_variable, scalars):
        element = _ELEMENT.fullmatch(variable.name)
        name = element[1] if element else variable.name
        ports.setdefault((name, variable.data_type), []).append(variable)
    for (name, _), elements in ports.items():
        elements.sort(key=lambda each: (len(each.name), each.name))
        yield replace(elements[0], name=name, places=tuple(each.places[0] for each in elements))
