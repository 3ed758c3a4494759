"""A closed loop's modelDescription.xml, and its page of documentation."""

import html
import math
import sys
from collections.abc import Iterator, Sequence

from fluxsync._closed_loop.contents import Contents
from fluxsync._closed_loop.program import limits_of
from fluxsync._closed_loop.variables import Variable, Variables
from fluxsync._compilers.embedded.description import section, tag
from fluxsync._compilers.embedded.documentation import page
from fluxsync._engine.actions import orders
from fluxsync._release import release

_CATEGORIES = {
    "logEvents": "The scenario's events, and what the blocks report",
    "logStatusError": "The cause of each fmi2Error",
    "logAll": "Every message",
}
_GUIDE = """<p>It starts at its operating point, and takes steps of {step:g} s whatever the
communication step is. Outputs between two steps are interpolated. A parameter that gets a new value
changes its signal from the next step on, as an event would. Elements 1 to 3 of an array are phases
a to c, per unit of the nominal peak.</p>"""
_OF_TERMINAL = """<p>The importer must keep <code>grid_v</code> turning. Give it the value for the
middle of each communication step, or its derivatives.</p>"""


def model_description(name: str, guid: str, contents: Contents, variables: Variables) -> str:
    facts = {
        "fmiVersion": "2.0",
        "modelName": name,
        "guid": guid,
        "description": _summary(contents),
        "generationTool": f"fluxsync {release()}",
        "variableNamingConvention": "structured",
    }
    abilities = [
        "canHandleVariableCommunicationStepSize",
        *(["canInterpolateInputs"] if variables.inputs else []),
        "canGetAndSetFMUstate",
        "canSerializeFMUstate",
    ]
    step = contents.setup.step if variables.inputs else contents.interval
    experiment = {"startTime": 0.0, "stopTime": contents.setup.scenario.duration, "stepSize": step}
    listed = list(_listed(variables))
    units = sorted({each.tap.unit for _, each in listed} - {""})
    categories = ({"name": key, "description": text} for key, text in _CATEGORIES.items())
    # An output is the result of the last step, whatever the inputs are by now.
    outputs = [
        tag("Unknown", {"index": k + 1, "dependencies": ""}) for k in range(len(variables.outputs))
    ]
    body = [
        tag("CoSimulation", {"modelIdentifier": name} | dict.fromkeys(abilities, "true")),
        section("UnitDefinitions", (tag("Unit", {"name": unit}) for unit in units)),
        section("LogCategories", (tag("Category", category) for category in categories)),
        tag("DefaultExperiment", experiment),
        section("ModelVariables", (_variable(k, *each) for k, each in enumerate(listed))),
        section("ModelStructure", (section(s, outputs) for s in ("Outputs", "InitialUnknowns"))),
    ]
    heading = '<?xml version="1.0" encoding="UTF-8"?>\n'
    return heading + tag("fmiModelDescription", facts, "".join(body))


def documentation(name: str, contents: Contents, variables: Variables, notes: Sequence[str]) -> str:
    events = [
        f"{time:g} s: {line}"
        for _, time, action in sorted(contents.actions, key=lambda each: each[1])
        for order in action.orders[:1]
        for line in [order.text if isinstance(order, orders.Say) else f"{order[0]} connects"]
    ]
    body = [_GUIDE.format(step=contents.setup.step), _OF_TERMINAL * bool(variables.inputs)]
    for title, lines in (("Events", events), ("Notes", notes)):
        items = "".join(f"<li>{html.escape(line)}</li>\n" for line in lines)
        body.append(items and f"<h2>{title}</h2>\n<ul>\n{items}</ul>")
    rows = (
        (causality, v.name, v.tap.unit, f"{v.start:g}".replace("nan", ""), v.tap.description)
        for causality, v in _listed(variables)
    )
    return page(name, _summary(contents), "\n".join(body), rows)


def _summary(contents: Contents) -> str:
    what = f"{contents.setup.units[0].name} alone" if contents.terminal else "The plant"
    return f"{what}, with its controllers and events"


def _listed(variables: Variables) -> Iterator[tuple[str, Variable]]:
    for causality, group in zip(("output", "input", "parameter"), variables, strict=True):
        yield from ((causality, each) for each in group)


def _variable(reference: int, causality: str, variable: Variable) -> str:
    name, tap, start = variable
    outer = {"name": name, "valueReference": reference, "description": tap.description}
    outer["causality"] = causality
    inner = {"unit": tap.unit} if tap.unit else {}
    if causality == "parameter":
        outer["variability"] = "tunable"
        limits = limits_of(tap.accepts)
        if limits.low <= start <= limits.high:
            bounds = {"min": limits.low, "max": limits.high}.items()
            inner |= {key: _number(bound) for key, bound in bounds if math.isfinite(bound)}
    if causality != "output":
        inner["start"] = _number(start)
    return tag("ScalarVariable", outer, tag("Real", inner))


def _number(value: float) -> str:
    """Some importers cannot read a number that is too small to be normal."""
    is_tiny = abs(value) < sys.float_info.min
    return "0" if is_tiny else repr(float(value)).replace("inf", "INF")
