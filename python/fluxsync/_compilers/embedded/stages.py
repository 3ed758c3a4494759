"""Writes the stages of a whole model: the calls of its classes, and the moves between them.

Nodes hold the voltages as states. A step gives each pin its node's voltage, runs the other classes,
adds their currents up at the nodes, and then runs the nodes.
"""

from collections.abc import Callable, Iterator

from .compiled import Stage
from .layout import LISTS, Group, Layout
from .operations import c_table


def stages_source(layout: Layout) -> str:
    """The C file that defines `model_stages`."""
    declarations = [
        f"STAGE({_function(group, stage)});"
        for group in layout.groups
        for stage in sorted(group.type.stages)
    ]
    tables = [table for group in _joined(layout) for table in _pin_tables(layout, group)]
    stages = [
        f"static void run_{stage.name.lower()}(double *r) {{\n"
        + "".join(f"    {line}\n" for line in [*_statements(layout, stage)] or ["(void)r;"])
        + "}\n"
        for stage in Stage
    ]
    entry = c_table("const Routine model_stages", (f"run_{s.name.lower()}" for s in Stage), "0")
    head = '#include "model.h"\n#include "moves.h"\n'
    return "\n".join([head, *declarations, "", *tables, *stages, entry])


def _nodes(layout: Layout) -> list[Group]:
    return [group for group in layout.groups if group.type.pins.is_node]


def _others(layout: Layout) -> list[Group]:
    return [group for group in layout.groups if not group.type.pins.is_node]


def _joined(layout: Layout) -> list[Group]:
    return [group for group in _others(layout) if group.type.pins.count]


def _pin_tables(layout: Layout, group: Group) -> Iterator[str]:
    """For each block, pin and lane: where its node's voltage is, and where its node's current."""

    def slots(of_node: Callable[[Group, int], int], spare: int) -> Iterator[int]:
        lanes, members = group.type.lanes, group.members
        for first in range(0, len(members), lanes):
            for pin in range(group.type.pins.count):
                block = members[first : first + lanes]
                yield from (of_node(*layout.nodes[member.nodes[pin]]) for member in block)
                yield from [spare] * (lanes - len(block))

    def voltage(node: Group, instance: int) -> int:
        block, lane = divmod(instance, node.type.lanes)
        return _states_of(node, block) + node.type.pins.voltage_state * node.type.lanes + lane

    def current(node: Group, instance: int) -> int:
        return node.slot("PINS", instance)

    name = group.type.symbol
    anywhere = voltage(*next(iter(layout.nodes.values())))
    yield c_table(f"static const int {name}_voltages", slots(voltage, anywhere), "0")
    yield c_table(f"static const int {name}_currents", slots(current, layout.spare_at), "0")


def _states_of(group: Group, block: int, rows: str = "STATES") -> int:
    """A full block works on the FMU's own list. The last one may need rows of its own."""
    if block < group.full_blocks:
        return group.lists[rows] + block * group.type.lanes * len(group.type.states)
    return group.slot(rows, block * group.type.lanes)


def _function(group: Group, stage: Stage) -> str:
    return f"{group.type.symbol}_{stage.name.lower()}"


def _statements(layout: Layout, stage: Stage) -> Iterator[str]:
    """The body of one stage of the whole model."""
    everything, nodes, others = layout.groups, _nodes(layout), _others(layout)
    match stage:
        case Stage.DISCRETE:
            yield from _move("unpack", everything, "MEMORY")
            yield from _calls(everything, stage)
        case Stage.SHARED:
            yield from _move("unpack", everything, "STATES", last_only=True)
            for group in _joined(layout):
                yield _over_pins("read_voltages", group, "PINS", "voltages")
            yield from _calls(everything, stage)
        case Stage.DERIVATIVES:
            yield from _calls(others, stage)
            for node in nodes:
                sizes = f"{node.block_size}, {len(node.members)}"
                yield f"clear_currents(r + {node.slot('PINS')}, {sizes});"
            for group in _joined(layout):
                yield _over_pins("add_currents", group, "CURRENTS", "currents")
            yield from _calls(nodes, stage)
            yield from _move("pack", everything, "DERIVATIVES", last_only=True)
        case Stage.INITIAL if nodes:  # the others may start from their nodes' voltages
            yield from _calls(nodes, stage)
            yield from _move("pack", nodes, "INITIAL_STATES", to="STATES")
            yield "run_shared(r);"
            yield from _calls(others, stage)
        case _:
            yield from _calls(everything, stage)
    if stage != Stage.DERIVATIVES:
        for rows in LISTS.get(stage.name, ()):
            yield from _move("pack", everything, rows)


def _calls(groups: list[Group], stage: Stage) -> Iterator[str]:
    for group in (group for group in groups if stage in group.type.stages):
        runs = ((0, group.full_blocks, group.type.lanes), (group.full_blocks, 1, group.rest))
        for first, blocks, live in (run for run in runs if run[1] and run[2]):
            slots = [group.blocks_at + first * group.block_size]
            slots += [_states_of(group, first, rows) for rows in ("STATES", "DERIVATIVES")]
            areas = ", ".join(f"r + {slot}" for slot in (*slots, "SCRATCH_AT"))
            yield f"{_function(group, stage)}({areas}, r[TIME_AT], {blocks}, {live});"


def _move(
    way: str, groups: list[Group], rows: str, last_only: bool = False, to: str = ""
) -> Iterator[str]:
    """Pack some rows into their list, or into that of the rows `to`; or unpack them."""
    for group in groups:
        size = len(group.type.rows[rows])
        first = len(group.members) - group.rest if last_only else 0
        packed, block = group.lists[to or rows] + first * size, group.slot(rows, first)
        if size and first < len(group.members) and packed != block:
            sizes = f"{group.block_size}, {size}, {len(group.members) - first}"
            yield f"{way}(r + {packed}, r + {block}, {sizes});"


def _over_pins(function: str, group: Group, rows: str, table: str) -> str:
    sizes = f"{group.block_size}, {group.type.pins.count}, {len(group.members)}"
    return f"{function}(r + {group.slot(rows)}, {sizes}, r, {group.type.symbol}_{table});"
