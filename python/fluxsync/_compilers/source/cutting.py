"""Cuts a merged model at its buses, so that the embedded compiler translates each class once.

What equations or modifiers tie together stays together as one part. Plain numbers are taken out of
the text and become start values, so that all lines are one class, and a new value compiles nothing.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from scipy.cluster.hierarchy import DisjointSet

from ..model import PART, PART_MODEL, Part
from .hierarchy import LIBRARY, Element, Hierarchy
from .merging import Merged, merged, needed_classes
from .tree import Class, Component, Modifier, Piece, Reference, Statement
from .writer import ModelWriter, Written, is_own

_NODES = (f"{LIBRARY}.Network.Bus", f"{LIBRARY}.Network.CoupledBus")
_PIN = f"{LIBRARY}.Interfaces.ACPin"
_METER = "Voltmeter"
_METER_TEXT = f"model {_METER} {_PIN} p; equation p.i = zeros(3); end {_METER};"
_OUR_CLASSES = (PART_MODEL, _METER, "Boundary", "Bounded")
Names = tuple[str, ...]


class Uncut(Exception):
    """The model has to be compiled whole. The message says why, if it has buses."""


class Cut(NamedTuple):
    parts: list[Part]
    starts: dict[str, float]
    texts: dict[str, Written]  # of each part, by its first name


@dataclass
class _Cluster:
    components: list[Component] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    pins: dict[Names, str] = field(default_factory=dict)  # with the bus that each joins
    readings: dict[Names, str] = field(default_factory=dict)  # the bus whose voltage a name is


def cut(hierarchy: Hierarchy, model: Merged) -> Cut:
    return _Cutter(hierarchy, model).cut()


class _Cutter:
    def __init__(self, hierarchy: Hierarchy, model: Merged) -> None:
        self._hierarchy, self._model = hierarchy, model
        self._components = {each.name: each for each in model.components}
        self._nodes = {c.name for c in model.components if self._is_of(c, _NODES) and not c.sizes}
        self._merged: dict[Class, Merged] = {}
        self._starts: dict[str, float] = {}

    def cut(self) -> Cut:
        self._check()
        parts, texts = [], {}
        for cluster in self._clusters():
            part, text = self._part(cluster)
            parts.append(part)
            texts[part.names[0]] = text
        return Cut(parts, self._starts, texts)

    def _check(self) -> None:
        if not self._nodes:
            raise Uncut("")
        for each in self._model.components:
            if "inner" in each.prefixes or not each.name.isidentifier():
                raise Uncut(f"{each.place} declares {each.name} as inner, or by a quoted name")
        for owner in (*self._model.classes, *self._hierarchy.top.classes.values()):
            if owner.name in _OUR_CLASSES:
                raise Uncut(f"the class at {owner.place} is called {owner.name}")
        for owner in self._model.classes:
            if own := self._own(owner.piece.references()):
                raise Uncut(f"the class {owner.name} reads {own[0]} at {own[0].piece.place}")

    def _is_of(self, component: Component, classes: Names) -> bool:
        kind = self._hierarchy.class_of(component)
        return bool(kind and kind.piece.file.is_library and str(kind) in classes)

    def _own(self, references: list[Reference]) -> list[Reference]:
        """Those that start with a component of the model."""
        homes = self._model.homes
        found = (each for each in references if each.names[0] in self._components)
        return [each for each in found if is_own(self._hierarchy, homes, each)]

    def _pin_pair(self, statement: Statement) -> list[Names]:
        """The two pins of a plain `connect` of AC pins, and else nothing."""
        piece = statement.piece
        if piece.words[0] != "connect" or "[" in _bare(piece).words:
            return []
        pins = [each.names for each in self._own(piece.references())]
        return pins if len(pins) == 2 and all(map(self._is_pin, pins)) else []

    def _is_pin(self, names: Names) -> bool:
        owner = self._components[names[0]]
        kind = self._hierarchy.class_of(owner)
        pin = kind and len(names) == 2 and self._hierarchy.member(kind, names[1])
        if not isinstance(pin, Component):
            return False
        return not owner.sizes and not pin.sizes and self._is_of(pin, (_PIN,))

    def _bus_pins(self) -> tuple[dict[Names, str], list[Statement]]:
        """The bus that each pin joins, and the statements other than those connections."""
        pairs = [(each, self._pin_pair(each)) for each in self._model.statements]
        nets = DisjointSet([(node, "p") for node in self._nodes])
        for first, second in (pair for _, pair in pairs if pair):
            nets.add(first), nets.add(second), nets.merge(first, second)
        buses: dict[Names, str] = {}
        for node in sorted(self._nodes):
            if (node, "p") in buses:
                raise Uncut(f"{node} is connected directly to {buses[node, 'p']}")
            buses |= dict.fromkeys(sorted(nets.subset((node, "p"))), node)
        return buses, [each for each, pair in pairs if not pair or pair[0] not in buses]

    def _voltages(self, statements: list[Statement]) -> tuple[dict[Names, str], set[Statement]]:
        """The names that stand for a bus's voltage, and the equations `name = bus.v` among them."""
        voltages = {(node, *end): node for node in self._nodes for end in (("v",), ("p", "v"))}
        aliases = set()
        for each in statements:
            words = _bare(each.piece).words
            is_alias = words[1:2] == ["="] and words[3:] == [".", "v"] and words[2] in self._nodes
            if is_alias and each.section == "equation" and words[0] in self._components:
                voltages[words[0],] = words[2]
                aliases.add(each)
        return voltages, aliases

    def _clusters(self) -> Iterator[_Cluster]:
        buses, statements = self._bus_pins()
        voltages, aliases = self._voltages(statements)
        items: list[Component | Statement] = [*self._model.components, *statements]
        groups = DisjointSet(list(map(_key, items)))
        readings: dict[Hashable, dict[Names, str]] = {}
        for item in items:
            if isinstance(item, Statement):
                references = item.piece.references()
                is_plain = item not in aliases and "connect" not in item.piece.words
            else:
                references, is_plain = item.references(), True
            for each in self._own(references):
                if is_plain and each.names in voltages:
                    readings.setdefault(_key(item), {})[each.names] = voltages[each.names]
                    continue
                groups.merge(_key(item), each.names[0])
                if each.names[:2] in buses and (each.names[0] in self._nodes or not each.names[2:]):
                    raise Uncut(f"{each.piece.place} uses the pin {each} other than to connect it")
        clusters: dict[Hashable, _Cluster] = {}
        for item in items:
            cluster = clusters.setdefault(groups[_key(item)], _Cluster())
            cluster.readings |= readings.get(_key(item), {})
            if isinstance(item, Statement):
                cluster.statements.append(item)
            else:
                cluster.components.append(item)
        for pin, bus in buses.items():
            clusters[groups[pin[0]]].pins[pin] = bus
        yield from clusters.values()

    def _part(self, cluster: _Cluster) -> tuple[Part, Written]:
        components = sorted(cluster.components, key=self._rank)
        if not components:
            raise Uncut(
                f"the equation at {cluster.statements[0].piece.place} has no part of its own"
            )
        first, readings = components[0], cluster.readings
        if first.name in self._nodes:
            if others := {*cluster.pins.values(), *readings.values()} - {first.name}:
                raise Uncut(f"equations or modifiers tie {first.name} to {min(others)}")
            if len(cluster.pins) > 1:
                raise Uncut(f"equations or modifiers tie {first.name} to a component at it")
            readings = {}
        names: dict[Names, str] = {(each.name,): f"{PART}{k}" for k, each in enumerate(components)}
        meters = {bus: f"meter{k}" for k, bus in enumerate(dict.fromkeys(readings.values()))}
        pins = {f"{names[pin[:1]]}.{pin[1]}": bus for pin, bus in cluster.pins.items()}
        pins = dict(sorted(pins.items())) | {f"{name}.p": bus for bus, name in meters.items()}
        names |= {name: f"{meters[bus]}.p.v" for name, bus in readings.items()}
        elements: list[Element] = [*self._model.classes, *components]
        own = replace(
            self._model,
            elements={each.name: each for each in elements},
            statements=cluster.statements,
        )
        writer = ModelWriter(self._hierarchy, own.homes, names)
        writer.classes(needed_classes(self._hierarchy, own))
        writer.line(_METER_TEXT * bool(meters))
        writer.begin(PART_MODEL)
        used = {each.names[0] for item in components for each in item.references()}
        used |= {r.names[0] for each in cluster.statements for r in each.piece.references()}
        if used & {each.name for each in own.classes}:
            for each in own.classes:
                writer.definition(each)
        for name in meters.values():
            writer.line(f"{_METER} {name};")
        for component in components:
            writer.component(self._without_numbers(component))
        for statement in cluster.statements:
            writer.statement(statement)
        writer.line(f"end {PART_MODEL};")
        written = writer.written()
        text = " ".join(written.text.split("\n")) + "\n"  # one class, however its lines were broken
        return Part(tuple(each.name for each in components), text, pins, 0), written

    def _rank(self, component: Component) -> tuple[bool, bool]:
        """A bus comes first, and variables come last."""
        return component.name not in self._nodes, bool(self._hierarchy.predefined(component))

    def _without_numbers(self, component: Component) -> Component:
        modifier, kind = component.modifier, self._hierarchy.class_of(component)
        if not self._hierarchy.predefined(component):
            if kind and kind.piece.file.is_library and not component.sizes:
                modifier = self._lifted(component.name, modifier, kind, None)
            return replace(component, modifier=modifier, description=None)
        start = modifier.inner.get("start")
        is_input = "input" in component.prefixes and self._hierarchy.predefined(component) == "Real"
        if (
            is_input
            and start
            and not modifier.value
            and self._lift(component.name, component, start)
        ):
            inner = {key: each for key, each in modifier.inner.items() if key != "start"}
            return replace(component, modifier=replace(modifier, inner=inner))
        return component

    def _lifted(self, name: str, modifier: Modifier, kind: Class, own: Modifier | None) -> Modifier:
        """The modifier of a part without the numbers. `own` is the library's modifier of it."""
        if kind not in self._merged:
            self._merged[kind] = merged(self._hierarchy, kind)
        kept = {}
        for key, inner in modifier.inner.items():
            target = self._merged[kind].elements[key]
            assert isinstance(target, Component)
            default = target.modifier
            default = own.inner[key].over(default) if own and key in own.inner else default
            if inner.prefixes or "final" in (*default.prefixes, *target.prefixes):
                kept[key] = inner
            elif not (base := self._hierarchy.predefined(target)):
                part = self._hierarchy.class_of(target)
                if part and not target.sizes:
                    inner = self._lifted(f"{name}.{key}", inner, part, default)
                kept |= {key: inner} if inner.inner or inner.value else {}
            else:
                is_free = default.value and all(r.is_call for r in default.value.references())
                is_free = is_free and base == "Real" and "parameter" in target.prefixes
                if not is_free or inner.inner or not self._lift(f"{name}.{key}", target, inner):
                    kept[key] = inner
        return replace(modifier, inner=kept)

    def _lift(self, name: str, variable: Component, modifier: Modifier) -> bool:
        """Take the modifier's numbers as start values, if they fit the variable."""
        values = modifier.value and modifier.value.numbers()
        if not values or not modifier.value:
            return False
        is_list, sizes = modifier.value.words[0] == "{", [s.numbers() for s in variable.sizes]
        if "each" in modifier.prefixes and not is_list and len(sizes) == 1 and sizes[0]:
            is_list, values = True, values * int(sizes[0][0])
        if sizes != [[len(values)]] * is_list:
            return False
        for k, value in enumerate(values, 1):
            self._starts[f"{name}[{k}]" if is_list else name] = value
        return True


def _key(item: Component | Statement) -> Hashable:
    return item if isinstance(item, Statement) else item.name


def _bare(piece: Piece) -> Piece:
    """A plain equation without its description and annotation."""
    ends = (k for k, word in enumerate(piece.words) if word == "annotation" or word[0] == '"')
    return piece._replace(end=piece.first + next(ends, piece.end - piece.first))
