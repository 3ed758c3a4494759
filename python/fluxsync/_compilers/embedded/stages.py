"""Writes the stages of a whole model: the calls of its classes, and the moves between them.

Nodes hold the voltages as states. A step publishes those, runs the other classes, which add their
currents up at the nodes, and then runs the nodes.
"""

from collections.abc import Iterable, Iterator

from .compiled import Stage
from .layout import LISTS, NODE_CURRENTS, NODE_SIZE, Group, Layout
from .operations import c_table


def stages_source(layout: Layout) -> str:
    """The C file that defines `model_stages`."""
    declarations = [
        f"STAGE({_function(group, stage)});"
        for group in layout.groups
        for stage in sorted(group.type.stages)
    ]
    tables = [_pin_table(layout, group) for group in layout.groups if group.type.pins.count]
    derivatives = _statements(layout, Stage.DERIVATIVES)
    stages = [_routine("void model_derivatives(double *r, double *dx)", derivatives)]
    for stage in Stage:
        own = [f"model_derivatives(r, r + {layout.at['DERIVATIVES']});"]
        body = own if stage == Stage.DERIVATIVES else _statements(layout, stage)
        stages.append(_routine(f"static void run_{stage.name.lower()}(double *r)", body))
    entry = c_table("const Routine model_stages", (f"run_{s.name.lower()}" for s in Stage), "0")
    head = '#include "model.h"\n#include "moves.h"\n'
    return "\n".join([head, *declarations, "", *tables, *stages, entry])


def _routine(head: str, statements: Iterable[str]) -> str:
    return f"{head} {{\n" + "".join(f"    {s}\n" for s in [*statements] or ["(void)r;"]) + "}\n"


def _nodes(layout: Layout) -> list[Group]:
    return [group for group in layout.groups if group.type.pins.is_node]


def _others(layout: Layout) -> list[Group]:
    return [group for group in layout.groups if not group.type.pins.is_node]


def _pin_table(layout: Layout, group: Group) -> str:
    """For each block, pin and lane: where in the nodes' table its values are."""

    def place(instance: int, pin: int) -> int:
        if group.type.pins.is_node:
            return (group.first_node + instance) * NODE_SIZE + NODE_CURRENTS
        if instance >= len(group.members):
            return layout.node_count * NODE_SIZE
        node, number = layout.nodes[group.members[instance].nodes[pin]]
        return (node.first_node + number) * NODE_SIZE

    lanes = group.type.lanes
    places = (
        place(block * lanes + lane, pin)
        for block in range(group.blocks)
        for pin in range(group.type.pins.count)
        for lane in range(lanes)
    )
    return c_table(f"static const int {group.type.symbol}_nodes", places, "0")


def _address(layout: Layout, slot: int) -> str:
    """The list of derivatives is wherever the caller wants it."""
    offset = slot - layout.at["DERIVATIVES"]
    return f"dx + {offset}" if 0 <= offset < layout.counts["DERIVATIVES"] else f"r + {slot}"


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
            yield from _move(layout, "unpack", everything, "MEMORY")
            yield from _calls(layout, everything, stage)
        case Stage.SHARED:
            yield from _move(layout, "unpack", everything, "STATES", last_only=True)
            yield from (line for node in nodes for line in _publish(layout, node))
            yield from _calls(layout, everything, stage)
        case Stage.DERIVATIVES:
            yield f"clear_currents(r + {layout.net_at}, {layout.node_count + 1});"
            yield from _calls(layout, others, stage)
            yield from _calls(layout, nodes, stage)
            yield from _move(layout, "pack", everything, "DERIVATIVES", last_only=True)
        case Stage.INITIAL if nodes:  # the others may start from their nodes' voltages
            yield from _calls(layout, nodes, stage)
            yield from _move(layout, "pack", nodes, "INITIAL_STATES", to="STATES")
            yield "run_shared(r);"
            yield from _calls(layout, others, stage)
        case _:
            yield from _calls(layout, everything, stage)
    if stage != Stage.DERIVATIVES:
        for rows in LISTS.get(stage.name, ()):
            yield from _move(layout, "pack", everything, rows)


def _runs(group: Group) -> list[tuple[int, int, int]]:
    """The full blocks, then a last one that is not: the first, their number, and the live lanes."""
    runs = ((0, group.full_blocks, group.type.lanes), (group.full_blocks, 1, group.rest))
    return [run for run in runs if run[1] and run[2]]


def _calls(layout: Layout, groups: list[Group], stage: Stage) -> Iterator[str]:
    for group in (group for group in groups if stage in group.type.stages):
        pins = group.type.pins.count * group.type.lanes
        for first, blocks, live in _runs(group):
            block, rates = group.blocks_at + first * group.block_size, "r"
            if stage == Stage.DERIVATIVES:
                rates = _address(layout, _states_of(group, first, "DERIVATIVES"))
            areas = f"r + {block}, r + {_states_of(group, first)}, {rates}, "
            areas += f"r + {layout.scratch_at}, r + {layout.net_at}"
            nodes = f"{group.type.symbol}_nodes + {first * pins}" if pins else "0"
            yield f"{_function(group, stage)}({areas}, {nodes}, r[TIME_AT], {blocks}, {live});"


def _publish(layout: Layout, node: Group) -> Iterator[str]:
    lanes = node.type.lanes
    for first, blocks, _ in _runs(node):
        net = layout.net_at + (node.first_node + first * lanes) * NODE_SIZE
        voltages = _states_of(node, first) + node.type.pins.voltage_state * lanes
        stride = len(node.type.states) * lanes
        yield f"publish_voltages(r + {net}, r + {voltages}, {stride}, {blocks});"


def _move(
    layout: Layout, way: str, groups: list[Group], rows: str, last_only: bool = False, to: str = ""
) -> Iterator[str]:
    """Pack some rows into their list, or into that of the rows `to`; or unpack them."""
    for group in groups:
        size = len(group.type.rows[rows])
        for first, blocks, live in _runs(group):
            is_last = first == group.full_blocks
            packed = (group.last_lists if is_last else group.lists)[to or rows]
            block = group.slot(rows, first * group.type.lanes)
            if size and packed != block and (is_last or not last_only):
                place = _address(layout, packed) if rows == "DERIVATIVES" else f"r + {packed}"
                yield f"{way}({place}, r + {block}, {group.block_size}, {size}, {blocks * live});"
