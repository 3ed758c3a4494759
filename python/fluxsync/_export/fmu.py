"""The description and the page of documentation of a controller's FMU."""

import math
from collections.abc import Iterator

from fluxsync._compilers.embedded.description import section, tag
from fluxsync._compilers.embedded.documentation import page
from fluxsync._export.controller import Controller
from fluxsync._export.manifest import manifest
from fluxsync._export.variables import Variable, Variables
from fluxsync._release import release

_CATEGORIES = {
    "logStatusError": "The cause of each fmi2Error",
    "logStatusWarning": "A communication step that misses the samples",
    "logMessages": "What the law notes or prints",
}
_ABILITIES = (
    "canHandleVariableCommunicationStepSize",
    "canInterpolateInputs",
    "canNotUseMemoryManagementFunctions",
    "canGetAndSetFMUstate",
    "canSerializeFMUstate",
)
_USE = (
    "<p>Make the communication step the sample period. Each step then takes one sample of the "
    "inputs at its start. The controller adds no delay, and starts from the operating point that "
    "the inputs of its first sample show.</p>"
)


def description(name: str, guid: str, controller: Controller, variables: Variables) -> str:
    """The text of modelDescription.xml."""
    listed = list(_listed(variables))
    facts = {
        "fmiVersion": "2.0",
        "modelName": name,
        "guid": guid,
        "description": controller.title,
        "generationTool": f"fluxsync {release()}",
        "variableNamingConvention": "flat",
        "numberOfEventIndicators": 0,
    }
    units = sorted({each.unit for _, each in listed} - {""})
    categories = ({"name": key, "description": text} for key, text in _CATEGORIES.items())
    table = tag("Controller", {"json": manifest(controller, variables)})
    unknowns = [
        tag("Unknown", {"index": k})
        for k, (causality, _) in enumerate(listed, 1)
        if causality == "output"
    ]
    parts = (
        tag("CoSimulation", {"modelIdentifier": name, **dict.fromkeys(_ABILITIES, "true")}),
        section("UnitDefinitions", (tag("Unit", {"name": unit}) for unit in units)),
        section("LogCategories", (tag("Category", category) for category in categories)),
        tag("DefaultExperiment", {"startTime": 0, "stopTime": 1, "stepSize": controller.period}),
        section("VendorAnnotations", [tag("Tool", {"name": "fluxsync"}, table)]),
        section("ModelVariables", (_scalar(k, *each) for k, each in enumerate(listed))),
        section("ModelStructure", (section(s, unknowns) for s in ("Outputs", "InitialUnknowns"))),
    )
    root = tag("fmiModelDescription", facts, "".join(parts))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}'


def documentation(name: str, controller: Controller, variables: Variables) -> str:
    rows = (
        (causality, v.name, v.unit, "" if causality == "output" else f"{v.start:g}", v.description)
        for causality, v in _listed(variables)
    )
    return page(name, controller.title, _USE, rows)


def _listed(variables: Variables) -> Iterator[tuple[str, Variable]]:
    """Each variable with its causality, in the order of their value references."""
    yield from (("input", each) for each in variables.inputs)
    yield from (("output", each) for each in variables.outputs)
    yield from (("parameter", each) for each in variables.parameters)
    yield from (("local", each) for each in variables.states)


def _scalar(reference: int, causality: str, variable: Variable) -> str:
    outer = {"name": variable.name, "valueReference": reference}
    outer |= {"description": variable.description, "causality": causality}
    if causality == "parameter":
        outer["variability"] = "fixed" if variable.is_fixed else "tunable"
    elif causality != "input":
        outer["variability"] = "discrete"
    kind, numbers = variable.fmi_type, {"min": variable.low, "max": variable.high}
    numbers |= {"start": variable.start} if causality in ("input", "parameter") else {}
    inner: dict[str, object]
    if kind == "Boolean":
        inner = {"start": "true" if variable.start else "false"}
    elif kind == "Integer":
        inner = {key: int(value) for key, value in numbers.items() if abs(value) < 2**31}
    else:
        inner = {"unit": variable.unit} if variable.unit else {}
        inner |= {key: value for key, value in numbers.items() if math.isfinite(value)}
    return tag("ScalarVariable", outer, tag(kind, inner))
