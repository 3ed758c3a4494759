"""The FMU's modelDescription.xml, and the catalogue that says the same to our own runs.

The XML is written as text, from a pattern for each variable of a class, since a large grid has
hundreds of thousands of variables.
"""

import html
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..catalogue import Catalogue
from .compiled import Entry
from .layout import Group, Layout
from .listing import Listing

_TOOL = "fluxsync embedded compiler"
_CATEGORIES = {
    "logEvents": "Each event that changes a discrete variable",
    "logStatusError": "The cause of each fmi2Error",
    "logAll": "Every message",
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_WHITE_SPACE = {ord(character): f"&#{ord(character)};" for character in "\t\n\r"}


class Heading(NamedTuple):
    """What an FMU says of itself as a whole."""

    name: str
    description: str = ""
    documentation: str = ""  # HTML
    stands_alone: bool = False  # with a solver for co-simulation, and a page of documentation
    experiment: tuple[tuple[str, float], ...] = ()  # the attributes of DefaultExperiment


def catalogue(heading: Heading, listing: Listing, guid: str) -> Catalogue:
    return Catalogue(
        guid=guid,
        identifier=heading.name,
        tool=_TOOL,
        has_cosimulation=heading.stands_alone,
        needs_completed_step=_needs_completed_step(listing.layout),
        log_categories=list(_CATEGORIES),
        indicator_count=listing.layout.counts["INDICATORS"],
        names=listing.names,
        references=range(len(listing.names)),
        traits=listing.traits(),
        states=listing.states,
        state_dependencies=listing.state_dependencies,
    )


def model_description(
    heading: Heading, listing: Listing, guid: str, files: Sequence[str]
) -> Iterator[str]:
    """The text of modelDescription.xml, piece by piece. `files` are the C files to compile."""
    layout = listing.layout
    facts = {
        "fmiVersion": "2.0",
        "modelName": heading.name,
        "guid": guid,
        "description": heading.description,
        "generationTool": _TOOL,
        "variableNamingConvention": "structured",
        "numberOfEventIndicators": layout.counts["INDICATORS"],
    }
    skips_steps = _boolean(not _needs_completed_step(layout))
    interfaces = {"ModelExchange": {"completedIntegratorStepNotNeeded": skips_steps}}
    if heading.stands_alone:
        interfaces["CoSimulation"] = {"canHandleVariableCommunicationStepSize": "true"}
    shared = {
        "modelIdentifier": heading.name,
        "canGetAndSetFMUstate": "true",
        "canSerializeFMUstate": "true",
    }
    sources = section("SourceFiles", (tag("File", {"name": file}) for file in files))
    units = {e.attributes.get("unit", "") for g in layout.groups for e in g.type.entries} - {""}
    categories = ({"name": key, "description": text} for key, text in _CATEGORIES.items())
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<fmiModelDescription{_attributes(facts)}>\n'
    yield from (tag(interface, shared | own, sources) for interface, own in interfaces.items())
    yield section("UnitDefinitions", (tag("Unit", {"name": unit}) for unit in sorted(units)))
    yield section("LogCategories", (tag("Category", category) for category in categories))
    yield tag("DefaultExperiment", dict(heading.experiment)) if heading.experiment else ""
    yield "<ModelVariables>\n"
    for group in layout.groups:
        yield from _variables(group, listing)
    yield "</ModelVariables>\n<ModelStructure>\n"
    yield section("Outputs", (line for group in layout.groups for line in _outputs(group, layout)))
    yield section("Derivatives", (_unknown(*rate) for rate in listing.rates))
    yield section("InitialUnknowns", map(_initial_unknowns, layout.groups))
    yield "</ModelStructure>\n</fmiModelDescription>\n"


def _needs_completed_step(layout: Layout) -> bool:
    return bool(layout.delays) or any(group.type.assertions for group in layout.groups)


def _boolean(value: object) -> str:
    return "true" if value else "false"


def _escaped(value: object) -> str:
    return html.escape(_NOT_XML.sub(" ", str(value))).translate(_WHITE_SPACE)


def _attributes(values: Mapping[str, object]) -> str:
    return "".join(f' {key}="{_escaped(value)}"' for key, value in values.items())


def tag(name: str, attributes: Mapping[str, object], content: str = "") -> str:
    ending = f">\n{content}</{name}>" if content else "/>"
    return f"<{name}{_attributes(attributes)}{ending}\n"


def section(name: str, elements: Iterable[str]) -> str:
    """The standard has no empty sections."""
    content = "".join(elements)
    return content and tag(name, {}, content)


def _variables(group: Group, listing: Listing) -> Iterator[str]:
    """The variables of each instance in turn."""
    kind = group.type
    details = [_details(entry) for entry in kind.entries]
    defaults = [_start(entry, entry.start) for entry in kind.entries]
    # The names of a grid's components are ours, and need no escape.
    is_plain = all(_escaped(entry.name) == entry.name for entry in kind.entries)
    for instance in range(len(group.members)):
        first, end = group.reference(instance, 0), group.reference(instance + 1, 0)
        names, references, lasts = listing.names[first:end], range(first, end), defaults.copy()
        for reference in filter(listing.starts.__contains__, references):
            lasts[reference - first] = _start(listing.entries[reference], listing.starts[reference])
        for number, state in zip(kind.derivatives, kind.states, strict=True):
            lasts[number] = f' derivative="{first + state + 1}"'
        names = names if is_plain else [_escaped(name) for name in names]
        yield "".join(
            f'<ScalarVariable name="{name}" valueReference="{k}"{detail}{last}/></ScalarVariable>\n'
            for name, k, detail, last in zip(names, references, details, lasts, strict=True)
        )


def _details(entry: Entry) -> str:
    """A variable's text from after its value reference up to its start value."""
    defaults = {"description": "", "causality": "local", "variability": "continuous"}
    outer = {key: getattr(entry, key) for key in defaults if getattr(entry, key) != defaults[key]}
    if entry.start is not None and entry.causality in ("local", "output"):
        outer["initial"] = "exact"
    return f"{_attributes(outer)}><{entry.type}{_attributes(entry.attributes)}"


def _start(entry: Entry, start: float | None) -> str:
    if start is None:
        return ""
    number = format(start, ".0f" if entry.type == "Integer" else "").replace("inf", "INF")
    return f' start="{_boolean(start) if entry.type == "Boolean" else number}"'


def _unknown(reference: int, used: Iterable[int]) -> str:
    indices = " ".join([str(each + 1) for each in used])
    return f'<Unknown index="{reference + 1}" dependencies="{indices}"/>\n'


def _outputs(group: Group, layout: Layout) -> Iterator[str]:
    shown = [(k, e) for k, e in enumerate(group.type.entries) if e.causality == "output"]
    for instance in range(len(group.members)):
        for number, entry in shown:
            used = layout.dependencies(group, instance, entry.knowns)
            if entry.variability == "discrete":  # an event may bring in any input
                used |= {group.reference(instance, each) for each in group.type.inputs}
            yield _unknown(group.reference(instance, number), sorted(used))


def _initial_unknowns(group: Group) -> str:
    kind = group.type
    moving = {*kind.derivatives, *kind.states}
    numbers = [
        number
        for number, entry in enumerate(kind.entries)
        if entry.start is None
        and (number in moving or entry.causality in ("output", "calculatedParameter"))
    ]
    firsts = (group.reference(instance, 0) + 1 for instance in range(len(group.members)))
    return "".join(f'<Unknown index="{first + k}"/>\n' for first in firsts for k in numbers)
