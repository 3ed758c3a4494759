"""A class with all that it inherits, and with the modifiers of its extends clauses applied.

rumoca drops a `redeclare` in an extends clause, and a modifier of something that is not there. So
it is given the top model with no such clause left.
"""

from dataclasses import dataclass, field, replace

from ..._errors import InputError, unknown
from .hierarchy import Element, Hierarchy
from .tree import Class, Component, Modifier, Reference, Statement


@dataclass
class Merged:
    """`homes` are the classes whose text this is made of, the heir first."""

    homes: list[Class]
    elements: dict[str, Element] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)

    @property
    def components(self) -> list[Component]:
        return [each for each in self.elements.values() if isinstance(each, Component)]

    @property
    def classes(self) -> list[Class]:
        return [each for each in self.elements.values() if isinstance(each, Class)]


def merged(hierarchy: Hierarchy, heir: Class) -> Merged:
    """Call it once the names of the class and its bases have been checked."""
    whole = Merged([heir])
    for base in heir.bases:
        if not (parent := hierarchy.named_class(base.type)) or parent in whole.homes:
            continue
        part = merged(hierarchy, parent)
        for name, modifier in base.modifier.inner.items():
            if name not in part.elements:
                what = unknown(f"element of {parent.name}", name, part.elements)
                raise InputError(f"{modifier.at.place}: {what}")
            part.elements[name] = _modified(part.elements[name], modifier)
        for element in part.elements.values():
            if base.is_protected and isinstance(element, Component):
                element = replace(element, is_protected=True)
            _add(whole, element)
        whole.statements += [each for each in part.statements if each not in whole.statements]
        whole.homes += part.homes
    for element in heir.elements:
        if isinstance(element, Component) and element.constraint:
            _add(whole, replace(element, modifier=element.modifier.over(element.constraint)))
        else:
            _add(whole, element)
    whole.statements += heir.statements
    return whole


def _add(whole: Merged, element: Element) -> None:
    """An element may be inherited twice, if it is the same each time."""
    first = whole.elements.setdefault(element.name, element)
    if first is not element and _spelling(first) != _spelling(element):
        raise InputError(
            f"{element.place}: {element.name} is already inherited from {first.place}. To change "
            "it, write a modifier in the extends clause."
        )


def _spelling(element: Element) -> object:
    if isinstance(element, Class):
        return element.piece.words
    values = [(list(m.inner), m.value and m.value.words) for m in element.modifier.walk()]
    return element.type.names, element.prefixes, [size.words for size in element.sizes], values


def _modified(element: Element, modifier: Modifier) -> Element:
    if modifier.redeclared:
        return _redeclared(element, modifier.redeclared)
    assert isinstance(element, Component)
    if "final" in element.prefixes:
        raise InputError(f"{modifier.at.place}: {element.name} is final, and cannot be modified.")
    _check_final(element.modifier, modifier)
    prefixes = ("final",) * ("final" in modifier.prefixes) + element.prefixes
    together = replace(modifier.over(element.modifier), at=element.modifier.at, prefixes=())
    return replace(element, prefixes=prefixes, modifier=together)


def _check_final(older: Modifier, newer: Modifier) -> None:
    for name in older.inner.keys() & newer.inner.keys():
        old, new = older.inner[name], newer.inner[name]
        if "final" in old.prefixes:
            raise InputError(f"{new.at.place}: {name} is final at {old.at.place}.")
        _check_final(old, new)


def _redeclared(old: Element, new: Element) -> Element:
    """It keeps the modifiers of the constraining clause, or else those of the old declaration."""
    if "replaceable" not in old.prefixes or type(old) is not type(new):
        raise InputError(
            f"{new.place}: {new.name} cannot be redeclared so, since {old.place} does not declare "
            f"it as a replaceable {'class' if isinstance(new, Class) else 'component'}."
        )
    if isinstance(old, Class) or isinstance(new, Class):
        return new
    kept = old.constraint or old.modifier
    prefixes = [word for word in old.prefixes if word != "replaceable"]
    prefixes = [w for w in new.prefixes if w not in ("redeclare", "each", *prefixes)] + prefixes
    return replace(
        new,
        prefixes=tuple(prefixes),
        sizes=new.sizes or old.sizes,
        modifier=new.modifier.over(kept),
        condition=old.condition,
        is_protected=old.is_protected,
        constraint=old.constraint,
    )


def needed_classes(hierarchy: Hierarchy, model: Merged) -> list[Class]:
    """The user's classes outside the model that it needs."""
    references = [each for component in model.components for each in component.references()]
    for piece in (*(c.piece for c in model.classes), *(s.piece for s in model.statements)):
        references += piece.references()

    def is_inside(reference: Reference) -> bool:
        found = hierarchy.find(reference)
        holders = found.holder.enclosing() if found and not found.is_imported else ()
        return any(each in model.homes for each in holders)

    return hierarchy.reached(each for each in references if not is_inside(each))
