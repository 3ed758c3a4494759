"""Read and set parts of a matrix by MATLAB's rules. An index of None stands for a lone colon."""

import numpy as np
from numpy.typing import NDArray

from fluxsync.io._matpower.values import checked_shape


def _positions(index: NDArray | None, length: int, may_grow: bool = False) -> NDArray:
    """Turn one of MATLAB's indices into positions that count from zero."""
    if index is None:
        return np.arange(length)
    flat = np.flatnonzero(index.T) + 1.0 if index.dtype == bool else index.T.ravel()
    if not (np.isfinite(flat) & (flat == np.floor(flat)) & (flat >= 1)).all():
        raise ValueError("an index is not a whole number above zero")
    checked_shape(flat.max(initial=0))
    if not may_grow and flat.max(initial=0) > length:
        raise ValueError(f"index {flat.max():g} is beyond the size, {length}")
    return flat.astype(int) - 1


def select(array: NDArray, indices: list[NDArray | None]) -> NDArray:
    """The part of a matrix that one or two indices name."""
    if len(indices) == 2:
        rows, columns = map(_positions, indices, array.shape)
        checked_shape(len(rows), len(columns))
        return array[np.ix_(rows, columns)]
    if len(indices) != 1:
        raise ValueError("a matrix takes one or two indices")
    (index,) = indices
    picked = array.T.ravel()[_positions(index, array.size)]
    if index is None:
        return picked[:, None]
    if index.dtype != bool and not (min(index.shape) == 1 == min(array.shape) < array.size):
        return picked.reshape(index.shape, order="F")
    return picked[None, :] if len(array) == 1 else picked[:, None]


def assigned(array: NDArray, indices: list[NDArray | None], value: NDArray) -> NDArray:
    """Set a part of a matrix, which grows to hold it. The value [] deletes rows or columns."""
    if len(indices) == 1:
        (index,) = indices
        if min(array.shape) > 1:
            flat = assigned(array.reshape(-1, 1, order="F"), [index, None], value.T.reshape(-1, 1))
            if flat.size != array.size:
                raise ValueError("one index cannot change the size of a matrix")
            return flat.reshape(array.shape, order="F")
        first = None if value.shape == (0, 0) else np.ones((1, 1))
        indices = [index, first] if len(array) > 1 else [first, index]
    if value.shape == (0, 0):
        if indices[0] is not None and indices[1] is not None:
            raise ValueError("only whole rows or columns can be deleted")
        axis = int(indices[1] is not None)
        return np.delete(array, _positions(indices[axis], array.shape[axis]), axis)
    lengths = array.shape if array.size else value.shape
    rows, columns = (_positions(i, n, may_grow=True) for i, n in zip(indices, lengths, strict=True))
    shape = checked_shape(len(rows), len(columns))
    if value.size != 1 and [n for n in value.shape if n != 1] != [n for n in shape if n != 1]:
        raise ValueError("the two sides of = differ in size")
    whole = checked_shape(
        *np.maximum(array.shape, (rows.max(initial=-1) + 1, columns.max(initial=-1) + 1))
    )
    if whole != array.shape:
        array = np.pad(array, [(0, new - old) for new, old in zip(whole, array.shape, strict=True)])
    array[np.ix_(rows, columns)] = value if value.size == 1 else value.reshape(shape)
    return array
