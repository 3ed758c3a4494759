"""Finds, by file and line, what is wrong in a user's text or beyond the embedded compiler.

rumoca would take much of it without a word, and build another model than the one that was written.
"""

import re
from collections.abc import Iterable

from ..._errors import BuildError, InputError, unknown
from .hierarchy import STANDARD_LIBRARY, Hierarchy
from .tree import Class, Component, Modifier, Piece, Reference

OTHER_LIBRARIES = (*STANDARD_LIBRARY, "FluxSyncMSL")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TYPES = _words("Real Integer Boolean String time StateSelect AssertionLevel")
_FUNCTIONS = _words(
    """abs sign sqrt div mod rem ceil floor integer sin cos tan asin acos atan atan2 sinh cosh tanh
    exp log log10 min max sum product size ndims fill zeros ones identity diagonal linspace
    transpose cat cross delay homotopy semiLinear noEvent smooth pre edge change assert
    cardinality"""
)
_REFUSED_FUNCTIONS = _words(
    """reinit sample terminal terminate spatialDistribution inStream actualStream getInstanceName
    scalar vector matrix outerProduct symmetric skew array print Clock previous hold subSample
    superSample shiftSample backSample noClock interval firstTick transition initialState
    activeState Connections ExternalObject rooted"""
)
_ATTRIBUTES = _words("start fixed min max nominal unit displayUnit quantity stateSelect unbounded")
_REFUSED_WORDS = {
    "while": "while loops",
    "external": "external functions",
    "stream": "stream variables",
    "enumeration": "enumerations",
    "operator": "overloaded operators",
    "return": "`return`",
    "break": "`break`",
}
_RELATIONS = _words("< <= > >=")


class Refusal(BuildError):
    """The text may be sound Modelica, but it needs OpenModelica."""

    def __init__(self, place: str, what: str, advice: str = "") -> None:
        super().__init__(
            f"{place}: the embedded compiler does not support {what}. {advice}".strip()
        )


class Checker:
    """`notes` gathers what is compiled, but perhaps not as the user expects."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        self.notes: list[str] = []
        self._unlocated: list[str] = []

    def check(self, classes: Iterable[Class], homes: list[Class], is_part: set[Class]) -> None:
        """`homes` are merged into the top model, and those in `is_part` are used otherwise too."""
        classes = [each for each in classes if not each.piece.file.is_library]
        for owner in classes:
            for reference in owner.references():
                self._reference(reference)
        for owner in classes:
            self._class(owner, owner in homes and owner not in is_part)
        if self._unlocated:
            more = len(self._unlocated) - 1
            self.notes.append(
                f"{self._unlocated[0]}{f' and {more} more' if more else ''}: an if-condition "
                "raises no event unless it feeds a when-clause, as a fault's or breaker's input "
                "does. Without one it acts up to a step late, which is 10 us in co-simulation."
            )

    def _reference(self, reference: Reference) -> None:
        hierarchy, place = self._hierarchy, reference.piece.place
        found, chain = hierarchy.find(reference), hierarchy.chain(reference)
        first = found.path[0] if found else reference.names[0]
        if not chain and first in OTHER_LIBRARIES:
            name = ".".join([*found.path, *reference.names[1:]]) if found else reference
            raise Refusal(place, f"the Modelica Standard Library, which {name} needs")
        if not found and first in _REFUSED_FUNCTIONS:
            raise Refusal(place, f"{first}()")
        if not found and first not in _TYPES | _FUNCTIONS:
            for scope in reference.scope.enclosing():
                if any(
                    alias == "*" and path[0] in OTHER_LIBRARIES for alias, path in scope.imports
                ):
                    raise Refusal(place, f"the Modelica Standard Library, where {first} may be")
            names = [n for scope in reference.scope.enclosing() for n in hierarchy.names_in(scope)]
            raise InputError(f"{place}: {_unknown('name', first, [*names, 'FluxSync', *_TYPES])}")
        if found and not chain:
            raise InputError(f"{place}: {first} imports {'.'.join(found.path)}, which is unknown.")
        if chain and reference.is_call and str(reference) in _FUNCTIONS | _REFUSED_FUNCTIONS:
            raise Refusal(place, f"a function named like the built-in {reference}", "Rename it.")
        if chain and len(chain) < len(reference.names):
            self._missing_element(reference, chain)

    def _missing_element(self, reference: Reference, chain: list[Class | Component]) -> None:
        owner = self._hierarchy.class_of(chain[-1])
        may_differ = any("replaceable" in element.prefixes for element in chain)
        if owner and not may_differ and not self._is_open(owner):
            stem, name = ".".join(reference.names[: len(chain)]), reference.names[len(chain)]
            what = _unknown(f"element of {stem}", name, self._hierarchy.names_in(owner))
            raise InputError(f"{reference.piece.place}: {what}")

    def _is_open(self, owner: Class) -> bool:
        """Whether it may have elements that its text does not show."""
        return any(
            "expandable" in each.prefixes
            or (each.is_short and not each.bases)
            or not all(self._hierarchy.named_class(base.type) for base in each.bases)
            for each in self._hierarchy.lineage(owner)
        )

    def _class(self, owner: Class, is_merged: bool) -> None:
        self._keywords(owner)
        for base in owner.bases:
            self._modifiers(base.modifier, self._hierarchy.named_class(base.type), is_merged, True)
        for element in owner.elements:
            if "redeclare" in element.prefixes:
                raise _misplaced_redeclaration(element.place)
        for component in owner.components.values():
            if component.constraint and component.constraint.inner and not is_merged:
                raise Refusal(component.place, "modifiers after constrainedby in a part's class")
            self._component(component)
        if "function" not in owner.prefixes:
            for section, piece in owner.statements:
                if "algorithm" in section:
                    raise Refusal(piece.place, "algorithm sections outside functions")
                if piece.words[0] == "if" and "when" in piece.words:
                    raise Refusal(piece.place, "a when-clause inside an if-equation")
                if piece.words[0] != "when" and section == "equation":
                    self._conditions(piece)

    def _keywords(self, owner: Class) -> None:
        file, at = owner.piece.file, owner.piece.first
        inner = {c.piece.first: c.piece.end for c in owner.classes.values() if c.piece.file is file}
        while at < owner.piece.end:
            if what := _REFUSED_WORDS.get(file.words[at]):
                raise Refusal(file.place(at), what)
            if file.words[at : at + 2] == ["initial", "("]:
                raise Refusal(file.place(at), "initial()", "Write an initial equation.")
            if file.words[at] == "extends" and at < owner.body_at:
                raise _misplaced_redeclaration(file.place(at))
            at = file.asides.get(at) or inner.get(at) or at + 1

    def _component(self, component: Component) -> None:
        if component.condition:
            raise Refusal(component.condition.place, "conditional components")
        if "outer" in component.prefixes and self._hierarchy.predefined(component):
            raise Refusal(component.place, "outer variables", "Put them in an outer model.")
        self._value(component, component.modifier)
        if component.modifier.value and "function" not in component.type.scope.prefixes:
            self._conditions(component.modifier.value)

    def _value(self, component: Component, modifier: Modifier) -> None:
        """Check a modifier against the component that it modifies."""
        if self._hierarchy.predefined(component):
            self._modifiers(modifier, None)
            self._limits(component, modifier)
            return
        self._modifiers(modifier, self._hierarchy.class_of(component))
        for inner in modifier.inner.values() if component.sizes else ():
            for each in () if "each" in inner.prefixes else inner.walk():
                references = each.value.references() if each.value else []
                if any(r.is_call for r in references) and not all(r.is_call for r in references):
                    raise Refusal(
                        each.at.place,
                        f"a function of parameters as the modifier of the array {component.name}",
                        "Bind an array parameter to it, and pass that.",
                    )

    def _modifiers(
        self, modifier: Modifier, owner: Class | None, is_merged: bool = False, heir: bool = False
    ) -> None:
        """Check the modifiers of an instance or `heir` of `owner`, which is None for a Real."""
        for name, inner in modifier.inner.items():
            place = inner.at.place
            if inner.redeclared:
                if not is_merged:
                    raise _misplaced_redeclaration(place)
                if isinstance(inner.redeclared, Component):
                    self._component(inner.redeclared)
                continue
            target = owner and self._hierarchy.member(owner, name)
            if isinstance(target, Class):
                raise Refusal(place, f"modifiers of a class, as here of {name}")
            if target:
                if target.is_protected and not heir:
                    raise InputError(f"{place}: {name} is protected, and cannot be modified.")
                if "final" in target.prefixes:
                    raise InputError(f"{place}: {name} is final, and cannot be modified.")
                self._value(target, inner)
            elif owner and not self._is_open(owner):
                what = _unknown(f"element of {owner.name}", name, self._hierarchy.names_in(owner))
                raise InputError(f"{place}: {what}")
            elif name not in _ATTRIBUTES:
                raise InputError(f"{place}: {_unknown('attribute', name, sorted(_ATTRIBUTES))}")

    def _limits(self, component: Component, modifier: Modifier) -> None:
        """OpenModelica asserts a parameter's limits. The embedded compiler's FMU does not."""
        values = modifier.value and modifier.value.numbers()
        kind = self._hierarchy.class_of(component)
        of_types = [
            b.modifier for c in (self._hierarchy.lineage(kind) if kind else ()) for b in c.bases
        ]
        for key, sign in (("min", -1), ("max", 1)) if values else ():
            given = (
                m.inner[key].value
                for m in (modifier, component.modifier, *of_types)
                if key in m.inner
            )
            limit = next(given, None)
            for bound in ((limit and limit.numbers()) or [])[:1]:
                if wrong := [value for value in values or () if sign * (value - bound) > 0]:
                    self.notes.append(
                        f"{modifier.at.place}: {component.name} is {wrong[0]:g}, and so beyond its "
                        f"{key} of {bound:g}. The FMU does not enforce limits."
                    )

    def _conditions(self, piece: Piece) -> None:
        words = piece.words
        if "noEvent" in words or "smooth" in words:
            return
        starts = (k for k, word in enumerate(words) if word in ("if", "elseif"))
        for start in (k for k in starts if "then" in words[k:] and words[k - 1 : k] != ["end"]):
            test = Piece(piece.file, piece.first + start, piece.first + words.index("then", start))
            if _RELATIONS & {*test.words} and any(map(self._is_continuous, test.references())):
                self._unlocated.append(piece.place)
                return

    def _is_continuous(self, reference: Reference) -> bool:
        chain = self._hierarchy.chain(reference)
        if not chain or not isinstance(last := chain[-1], Component):
            return str(reference) == "time"
        is_held = any({"parameter", "constant", "discrete"} & {*each.prefixes} for each in chain)
        return not is_held and self._hierarchy.predefined(last) == "Real"


def _misplaced_redeclaration(place: str) -> Refusal:
    return Refusal(
        place,
        "this redeclaration",
        "It takes those of the top model's own elements, in its extends clauses.",
    )


def _unknown(what: str, name: str, choices: list[str]) -> str:
    """Without the list of choices, which for a plant is long and says little."""
    return re.sub(r" Choices: .*", "", unknown(what, name, choices))
