"""The tables with which the FMU finds and factorises the Jacobian, as `_engine.factors` does."""

from collections.abc import Sequence

import numpy as np

from fluxsync._closed_loop.structs import Packer
from fluxsync._closed_loop.tables import Node, Solver, StepData
from fluxsync._colouring import column_colours
from fluxsync._compilers.embedded.solver_tables import elimination_places, filled_pattern
from fluxsync._engine import factors, three_phase
from fluxsync._engine.implicit_step import (
    Branches,
    Continuous,
    Factors,
    Half,
    Operations,
    Places,
    task_data,
)
from fluxsync._engine.records import aligned_zeros
from fluxsync._engine.three_phase import Cells


def solver(
    dependencies: Sequence[Sequence[int]], cells: Cells, state: Continuous, h: float, packer: Packer
) -> Solver:
    """`dependencies` are the states that each derivative follows."""
    count = state.x.size
    rows = np.repeat(np.arange(count), [len(each) for each in dependencies])
    columns = np.fromiter((k for each in dependencies for k in each), int, len(rows))
    colours = column_colours(count, rows, columns)
    by_colour = np.argsort(colours[columns], kind="stable")
    rows, columns = rows[by_colour], columns[by_colour]
    entries = {pair: k for k, pair in enumerate(zip(rows.tolist(), columns.tolist(), strict=True))}

    leaders, node = np.unique(cells.leader[:count], return_inverse=True)
    rank = elimination_places(leaders.size, node[rows], node[columns])
    node = rank[node]
    nodes, keys = _nodes(leaders[np.argsort(rank)], node[rows], node[columns], cells, count)
    blocks = np.searchsorted(keys, node[rows] * len(nodes) + node[columns])
    whole, half = (
        packer.address(StepData(*task_data(state, room, length)[0]))
        for room in [_room_for_factors(cells, count, keys.size + len(nodes))]
        for length in (h, h / 2)
    )
    shades = int(colours.max(initial=-1)) + 1
    return Solver(
        nudged=np.argsort(colours, kind="stable").astype(np.int32),
        nudged_ends=np.cumsum(np.bincount(colours, minlength=shades)),
        entry_ends=np.cumsum(np.bincount(colours[columns], minlength=shades)),
        rows=rows.astype(np.int32),
        columns=columns,
        opposites=np.array([entries.get((column, row), -1) for row, column in entries]),
        places=9 * blocks + 3 * cells.lane[rows] + cells.lane[columns],
        has_cell=cells.has_cell[:count].astype(np.int32),
        nodes=nodes,
        sources=keys % len(nodes),
        forth=np.array([np.eye(3), three_phase._PAIR, three_phase._CLARKE]),
        back=np.array([np.eye(3), three_phase._PAIR_BACK, three_phase._CLARKE_BACK]),
        drops_saliency=cells.size >= factors._MANY,
        whole_step=whole,
        half_step=half,
        slopes=np.zeros(rows.size),
        blocks=np.zeros(9 * keys.size),
        row=np.zeros(3 * len(nodes)),
        point=np.zeros(count),
        base=np.zeros(count),
        moved=np.zeros(max(count, state.indicators.size)),
        traits=np.zeros(count, np.int32),
    )


def _nodes(
    leaders: np.ndarray, rows: np.ndarray, columns: np.ndarray, cells: Cells, count: int
) -> tuple[list[Node], np.ndarray]:
    """The nodes, and for each block that the factors can have its row * size + its column."""
    size = leaders.size
    later = [i * size + j for i, js in enumerate(filled_pattern(size, rows, columns)) for j in js]
    upper, diagonal = np.array(later, int), np.arange(size) * (size + 1)
    keys = np.sort(np.r_[upper, diagonal, upper % size * size + upper // size])
    starts = np.searchsorted(keys, np.arange(size + 1) * size)
    middles = np.searchsorted(keys, diagonal)
    triples = {triple[0]: triple for triple in cells.triples.tolist()}
    nodes = []
    for k, leader in enumerate(leaders.tolist()):
        members = triples.get(leader, [leader] * 3)
        wires = 1 if leader not in triples else 2 if members[2] >= count else 3
        own_blocks = starts[k], middles[k], starts[k + 1]
        nodes.append(Node._make([wires, cells.slot[leader], *members, *own_blocks]))
    return nodes, keys


def _room_for_factors(cells: Cells, count: int, blocks: int) -> Factors:
    """Factors in one half and without branches, with room for the operations of so many blocks."""
    none, nothing = np.zeros(0, np.uint32), np.zeros(0)
    ranges = (np.zeros(count + 1, np.uint32) for _ in range(2))
    idle = Operations(np.zeros(0, np.int32), none, nothing)
    branches = Branches(none, 0, none, nothing, none, nothing)
    half = Half(Places(cells.tiles, cells.others, *ranges), branches, none, idle, idle)
    joint = Operations(
        np.zeros(2 * blocks, np.int32), np.zeros(6 * blocks, np.uint32), aligned_zeros(12 * blocks)
    )
    return Factors((half, half), joint, none, aligned_zeros(cells.size))
