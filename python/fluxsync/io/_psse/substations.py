"""Apply the switches of PSS/E's node-breaker data to the buses and equipment of a file."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from fluxsync._errors import InputError
from fluxsync._text import excerpt
from fluxsync.grid._topology import connected_groups
from fluxsync.io._builder import BusType, CaseBuilder
from fluxsync.io._psse.layouts import Sections
from fluxsync.io._record import Record

SOURCE_BUS = "source bus"  # a column added to the equipment that moves to a new bus

# The letters that mark a section's terminals, and the column that tells its items apart.
_EQUIPMENT = {
    "load": ("L", "ID"),
    "fixed shunt": ("F", "ID"),
    "generator": ("M", "ID"),
    "switched shunt": ("S", "ID"),
    "induction machine": ("I", "ID"),
    "branch": ("B", "CKT"),
    "switching device": ("B", "CKT"),
    "transformer": ("23", "CKT"),
    "FACTS device": ("A", "NAME"),
}
_DC_LINES = {
    "two-terminal DC line": ("D", "converter", "IB"),
    "VSC DC line": ("V", "VSC", "IBUS"),
    "multi-terminal DC line": ("N", "DC converter", "IB"),
}

_Terminal = tuple[int, str, str, frozenset[int]]  # its bus, letter, ID, and the item's other buses


def split_at_open_switches(grid: CaseBuilder, sections: Sections) -> None:
    """Give a bus of its own to each group of nodes that open switches part from the rest."""
    buses = {row.integer("I"): row for row in sections["bus"]}
    moved: dict[_Terminal, int] = {}
    nodes: dict[tuple[int, int], int] = {}  # (bus, node) -> its new bus
    last = max(buses, default=0)
    for station in sections["substation"]:
        try:
            parted = list(_cut_off_groups(station, buses))
        except InputError:
            sentence = "Buses are taken as listed where the node data cannot be read: {}."
            grid.add_to_note(sentence, "substation", excerpt(station.text("IS")))
            continue
        for bus, members, terminals in parted:
            last += 1
            generates = any(row.text("TYPE").upper() == "M" for row in terminals)
            kind = buses[bus].integer("IDE", 1)
            if kind != BusType.ISOLATED:
                kind = min(kind, BusType.GENERATOR if generates else BusType.LOAD)
            sections["bus"].append(buses[bus].changed(I=last, IDE=int(kind)))
            moved |= {_terminal(row): last for row in terminals}
            nodes |= {(bus, node): last for node in members}
            sentence = "Added for the parts of buses that open substation switches cut off: {}."
            grid.add_to_note(sentence, "bus", f"{last} (from {bus})")
    if sections["substation"]:
        grid.notes.append("Substation nodes that closed switches join are one bus.")
    if moved:
        _reconnect(sections, moved, nodes)
    for bus, letter, name, _ in moved:
        sentence = "Open substation switches cut off equipment that the file does not list: {}."
        grid.add_to_note(sentence, "terminal", f"{excerpt(letter)} {excerpt(name)!r} at bus {bus}")


def _cut_off_groups(
    station: Record, buses: dict[int, Record]
) -> Iterator[tuple[int, list[int], list[Record]]]:
    """The bus, nodes and terminals of each group but the one that keeps its bus's number."""
    nodes = {row.integer("NI"): row for row in station.parts["node"]}
    live = {node for node, row in nodes.items() if row.integer("STATUS", 1)}
    ends = (
        (r.integer("NI"), r.integer("NJ"))
        for r in station.parts["switch"]
        if r.integer("STATUS", 1)
    )
    label = connected_groups(nodes, [pair for pair in ends if live.issuperset(pair)])
    by_bus: dict[int, dict[int, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for row in station.parts["terminal"]:
        if (node := row.integer("NI")) not in nodes:
            raise row.error(f"the substation has no node {node}.")
        by_bus[row.integer("I")][label[node]].append(row)
    for bus, parts in by_bus.items():
        if bus not in buses:
            continue
        swing = buses[bus].integer("IDE", 1) == BusType.SLACK
        kinds = {group: Counter(r.text("TYPE").upper() for r in on) for group, on in parts.items()}
        main = max(parts, key=lambda group: (swing and kinds[group]["M"], kinds[group].total()))
        for group, terminals in parts.items():
            if group != main:
                yield bus, [node for node in nodes if label[node] == group], terminals


def _terminal(row: Record) -> _Terminal:
    letter = row.text("TYPE").upper()
    others = {abs(row.integer(end, 0)) for end in "JK"} - {0} if letter in ("B", "2", "3") else ()
    return row.integer("I"), letter, row.text("ID", "1").upper(), frozenset(others)


def _reconnect(
    sections: Sections, moved: dict[_Terminal, int], nodes: dict[tuple[int, int], int]
) -> None:
    """Change the bus numbers of the equipment whose terminals have `moved`, and take those out."""
    for section, (letters, label) in _EQUIPMENT.items():
        for index, row in enumerate(sections[section]):
            ends = {end: bus for end in "IJK" if (bus := abs(row.integer(end, 0)))}
            changes = {}
            for end, bus in ends.items():
                others = frozenset(ends.values() if label == "CKT" else ()) - {bus}
                for letter in letters:
                    if new := moved.pop((bus, letter, row.text(label, "1").upper(), others), 0):
                        changes[end] = new
            if "I" in changes:
                changes[SOURCE_BUS] = ends["I"]
            if section == "generator":
                target, node = row.integer("IREG", 0), row.integer("NREG", 0)
                own = target == ends.get("I") and not node
                changes["IREG"] = 0 if own else nodes.get((target, node), target)
            sections[section][index] = row.changed(**changes)
    for section, (letter, part, column) in _DC_LINES.items():
        for line in sections[section]:
            for index, row in enumerate(line.parts[part]):
                if new := moved.pop(
                    (row.integer(column), letter, line.text("NAME").upper(), frozenset()), 0
                ):
                    line.parts[part][index] = row.changed(**{column: new})
