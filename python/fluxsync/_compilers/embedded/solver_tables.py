"""What the FMU's co-simulation solver must know of the Jacobian's pattern."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..._colouring import column_colours
from .operations import c_table


def solver_tables(dependencies: Sequence[Sequence[int]]) -> tuple[list[str], dict[str, int]]:
    """The tables that model.h declares for the solver, and the sizes that go with them."""
    size, lengths = len(dependencies), [len(each) for each in dependencies]
    rows = np.repeat(np.arange(size, dtype=np.int32), lengths)
    columns = np.fromiter((k for each in dependencies for k in each), np.int32, len(rows))
    place = elimination_places(size, rows, columns)
    order = np.argsort(place)
    colour = column_colours(size, rows, columns)[order]
    rows, columns = place[rows], place[columns]
    tables = {
        "order": order,
        "colours": colour,
        "row_starts": np.searchsorted(np.sort(rows), np.arange(size + 1)),
        "columns": columns[np.lexsort((colour[columns], rows))],
    }
    sizes = {
        "COLOUR_COUNT": int(colour.max(initial=-1)) + 1,
        "JACOBIAN_COUNT": len(rows),
        "FACTOR_COUNT": 2 * sum(map(len, filled_pattern(size, rows, columns))),
    }
    return [c_table(f"const int model_{k}", v.tolist(), "0") for k, v in tables.items()], sizes


def elimination_places(size: int, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The place of each state in an order in which factoring adds few nonzeros."""
    if not len(rows):
        return np.arange(size)
    pattern = sparse.csc_array((np.ones(len(rows)), (rows, columns)), shape=(size, size))
    regular = sparse.csc_array(pattern + 2 * size * sparse.eye_array(size))
    lu = splu(regular, permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True})
    return np.asarray(lu.perm_c)


def filled_pattern(size: int, rows: np.ndarray, columns: np.ndarray) -> Iterator[list[int]]:
    """Row by row, the columns after the diagonal in which U can have nonzeros. L mirrors them."""
    later: list[set[int]] = [set() for _ in range(size)]
    pairs = np.minimum(rows, columns).tolist(), np.maximum(rows, columns).tolist()
    for first, second in zip(*pairs, strict=True):
        later[first].add(second)
    for state, neighbours in enumerate(later):
        neighbours.discard(state)
        yield list(neighbours)
        if neighbours:  # eliminating a state joins all its neighbours to the first of them
            later[min(neighbours)] |= neighbours
        neighbours.clear()
