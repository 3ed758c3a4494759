"""Find a plant's three-phase states, and express its Jacobian in their components."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from fluxsync._engine.implicit_step import components, phases

ALPHA, ZERO, BETA = range(3)
_CLARKE, _CLARKE_BACK = np.array(components(*np.eye(3))), np.array(phases(*np.eye(3)))
_PAIR, _PAIR_BACK = _CLARKE @ [[1, 0, 0], [0, 1, 0], [-1, -1, 0]], _CLARKE_BACK * [1, 0, 1]


def triples_among(position: Mapping[str, int]) -> np.ndarray:
    """The positions of the phases of each three-phase state. A third that is no state is -1.

    They are told by name. That decides only how quick a step is: a wrong guess changes no result.
    """
    found = []
    for name in position:
        if name.endswith("[1]"):
            elements = [position.get(f"{name[:-3]}[{k}]", -1) for k in (1, 2, 3, 4)]
            found += [elements[:3]] if min(elements[:3]) >= 0 > elements[3] else []
        elif name.endswith("_a") and f"{name[:-1]}b" in position:
            found.append([position[name], position[f"{name[:-1]}b"], -1])
    return np.array(found, int).reshape(-1, 3)


class Cells:
    """Where each of `count` states is solved for.

    A triple's components take the numbers of its phases. A third phase that is no state gets a new
    number, so that there are `size` components in all.
    """

    def __init__(self, count: int, triples: np.ndarray) -> None:
        triples, is_pair = triples.copy(), triples[:, 2] < 0
        self.size = size = count + int(is_pair.sum())
        triples[is_pair, 2] = np.arange(count, size)
        tiles, others = _tiles(triples, count)
        in_tiles = (tiles[:, None] + np.arange(4)[:, None]).reshape(-1, 3)
        self.triples = np.concatenate([in_tiles, others])
        first_cell = -(-count // 8) * 8
        self.spare = first_cell + 4 * len(triples)  # a cell that belongs to no state
        self.shadow = 8 * (len(triples) // 2 + 1)  # how far after each cell its shadow lies
        self.work_size = self.spare + self.shadow + 4
        self.tiled = in_tiles[:, 0].reshape(-1, 4)  # the leaders in each tile
        self.slot, self.lane = np.arange(size), np.zeros(size, int)
        self.slot[self.triples] = first_cell + 4 * np.arange(len(triples))[:, None] + np.arange(3)
        self.lane[self.triples] = np.arange(3)
        self.has_cell = self.slot >= first_cell
        self.leader = np.arange(size)  # of each component's cell; one without a cell leads itself
        self.leader[self.triples] = self.triples[:, :1]
        self.tiles, self.others = (
            np.ascontiguousarray(np.c_[table, self.slot[table[:, 0]]], np.uint32)
            for table in (tiles, others)
        )
        self.last_order = b"", np.arange(size)  # of elimination, after the pattern that it is for
        on_three_wires = (self.triples[:, 2] >= count)[:, None, None]
        self._forth = self._transform(np.where(on_three_wires, _PAIR, _CLARKE))[:, :count]
        self._back = self._transform(np.where(on_three_wires, _PAIR_BACK, _CLARKE_BACK))[:count]

    def in_components(self, matrix: sparse.csc_array) -> sparse.coo_array:
        return (self._forth @ matrix @ self._back).tocoo()

    def blocks(
        self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Entries between cells as 3 by 3 blocks, after the states of their rows and columns."""
        size = self.size
        keys, which = np.unique(
            self.leader[rows] * size + self.leader[columns], return_inverse=True
        )
        blocks = np.zeros((keys.size, 3, 3))
        blocks[which, self.lane[rows], self.lane[columns]] = values
        members = np.zeros((size, 3), int)
        members[self.triples[:, 0]] = self.triples
        return members[keys // size], members[keys % size], blocks

    def _transform(self, blocks: np.ndarray) -> sparse.csr_array:
        plain = np.flatnonzero(~self.has_cell)
        rows, columns, values = entries(self.triples, self.triples, blocks)
        places = np.r_[plain, rows], np.r_[plain, columns]
        return sparse.csr_array((np.r_[np.ones(plain.size), values], places), (self.size,) * 2)


def entries(
    rows: np.ndarray, columns: np.ndarray, blocks: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The reverse of `Cells.blocks`, without the zeros."""
    block, i, j = np.nonzero(blocks)
    return rows[block, i], columns[block, j], blocks[block, i, j]


def balanced(weights: np.ndarray) -> np.ndarray:
    """Blocks from two weights each: one for alpha and beta, and one for zero."""
    return weights[:, [0, 1, 0], None] * np.eye(3)


def balanced_weights(blocks: np.ndarray) -> np.ndarray:
    return np.c_[(blocks[:, ALPHA, ALPHA] + blocks[:, BETA, BETA]) / 2, blocks[:, ZERO, ZERO]]


def largest(blocks: np.ndarray) -> np.ndarray:
    return abs(blocks).max(axis=(1, 2), initial=0)


def _tiles(triples: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The first of every four triples that lie side by side, and the triples that are left."""
    follows = (np.diff(triples, axis=0) == 1).all(axis=1) & (triples[1:, 2] != count)
    firsts: list[int] = []
    others: list[int] = []
    k = 0
    while k < len(triples):
        is_tile = follows[k : k + 3].sum() == 3
        (firsts if is_tile else others).append(k)
        k += 4 if is_tile else 1
    return triples[firsts], triples[others]
