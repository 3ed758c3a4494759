"""Puts a compiler's message in terms of the user's files."""

import re
from collections.abc import Sequence

from ..model import PART
from .hierarchy import Hierarchy
from .merging import Merged
from .tree import Component
from .writer import Written

_RUMOCA_STAGE = re.compile(
    r"rumoca could not compile \w+:\s*"
    r"(\w+ failed: \w+ failed in \w+: |\w+ could not be compiled: )?"
)


def from_openmodelica(message: str, written: Written) -> str:
    def placed(match: re.Match[str]) -> str:
        return f"{place}:" if (place := written.place(int(match[1]))) else ""

    return re.sub(r"\[(?:[^\[\]\n]*/)?source\.mo:(\d+):[^\]]*\]", placed, message)


def from_embedded(
    message: str, written: Written, hierarchy: Hierarchy, model: Merged, names: Sequence[str] = ()
) -> str:
    """`names` are the user's own for the components of the part whose text is `written`."""
    message = _without_rumoca_terms(message)
    if names:
        message = re.sub(rf"\b{PART}(\d+)\b", lambda match: names[int(match[1])], message)
    if balance := re.search(r"unbalanced model: (\d+) equations, (\d+) unknowns", message):
        return _unbalanced(int(balance[1]) - int(balance[2]), hierarchy, model, names)
    marked = re.search(r" ?\[\w+\.mo:(\d+):(\d+)\]", message)
    place = marked and written.place(_line(written, int(marked[1]), int(marked[2]), bool(names)))
    message = message.replace(marked[0], "") if marked and place else message
    place = place or _mentioned(message, written, model)
    first = model.elements[names[0]] if names else model.homes[0]
    return f"{place or first.place}: {message.rstrip('.')}."


def _without_rumoca_terms(message: str) -> str:
    """Its parser and its last stage also refuse sound Modelica, as the text has been checked."""
    is_limit = "failed in ToDae" in message or "EP001" in message
    message = _RUMOCA_STAGE.sub("", message).partition("\nRelated failures")[0]
    if drawn := re.search(r"× (.*?)╭─(\[[^\]]*\])", message, re.DOTALL):  # noqa: RUF001
        message = " ".join([*drawn[1].replace("│", "").split(), drawn[2]])
    return f"the embedded compiler cannot translate this: {message}" if is_limit else message


def _line(written: Written, line: int, column: int, is_joined: bool) -> int:
    """A part's text reaches the compiler as one line."""
    if not is_joined:
        return line
    return written.text[: column - 1].count("\n") + 1 if line == 1 else 0


def _mentioned(message: str, written: Written, model: Merged) -> str:
    """Where the text first calls a function or declares a variable that the message names."""
    for function in re.findall(r"(\w+)\(\)", message) + re.findall(
        r"\b(assert|terminate)\b", message
    ):
        for number, line in enumerate(written.text.split("\n"), 1):
            if re.search(rf"\b{function} ?\(", line) and written.place(number):
                return written.place(number)
    marked = re.findall(
        r"(?:[(`]|\b(?:in|of|for|assigning|parameter|determines|tie) )([\w.]+)", message
    )
    elements = (model.elements.get(name.partition(".")[0]) for name in marked)
    return next((element.place for element in elements if element), "")


def _unbalanced(surplus: int, hierarchy: Hierarchy, model: Merged, names: Sequence[str]) -> str:
    components = [each for each in model.components if not names or each.name in names]
    count = (
        f"{abs(surplus)} equation{'s' * (abs(surplus) > 1)} too {'many' if surplus > 0 else 'few'}"
    )
    mentioned = {r.names[:2] for each in model.statements for r in each.piece.references()}
    for component in components if surplus < 0 else ():
        if missing := [n for n in _undefined(hierarchy, component) if n not in mentioned]:
            listed = ", ".join(".".join(each) for each in missing)
            return f"{component.place}: no equation gives {listed} a value. The model has {count}."
    if not names:
        return f"{model.homes[0].place}: {model.homes[0].name} has {count}."
    listed = ", ".join(names[:6]) + ", ..." * (len(names) > 6)
    return (
        f"{components[0].place}: there {'is' if abs(surplus) == 1 else 'are'} {count} for {listed}."
    )


def _undefined(hierarchy: Hierarchy, component: Component) -> list[tuple[str, ...]]:
    """The variable itself, or the inputs of a part, unless a binding gives them a value."""
    if hierarchy.predefined(component):
        is_known = {"parameter", "constant", "input"} & _prefixes(hierarchy, component)
        return [] if is_known or component.modifier.value else [(component.name,)]
    kind = hierarchy.class_of(component)
    return [
        (component.name, each.name)
        for each in (hierarchy.components(kind) if kind else ())
        if "input" in _prefixes(hierarchy, each)
        and not each.modifier.value
        and each.name not in component.modifier.inner
    ]


def _prefixes(hierarchy: Hierarchy, component: Component) -> set[str]:
    kind = hierarchy.class_of(component)
    of_types = (
        word for each in (hierarchy.lineage(kind) if kind else ()) for word in each.prefixes
    )
    return {*component.prefixes, *of_types}
