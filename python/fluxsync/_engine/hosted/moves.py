"""Copy numbers to and from foreign memory, in any data type of the two interfaces."""

import ctypes
from typing import Any

import numpy as np

from fluxsync._cigre import (
    CHAR,
    DATA_TYPES,
    INT8,
    INT16,
    REAL32,
    REAL64,
    UINT8,
    UINT16,
    UINT32,
)
from fluxsync._engine.hosted.journal import digests, hear
from fluxsync._engine.hosted.plan import MOVE, TEXT, at, jitable
from fluxsync._hosting.interface import BOOLEAN

C_TYPES = {**DATA_TYPES, BOOLEAN: ctypes.c_int32}


@jitable
def _whole(value: float, low: float, high: float) -> int:
    """The nearest whole number that the type can hold, and 0 for a NaN."""
    return int(np.rint(min(max(value, low), high))) if value == value else 0


@jitable
def _store(place: int, data_type: int, value: float) -> None:
    if data_type == REAL64:
        at(place, 1, np.float64)[0] = value
    elif data_type == REAL32:
        at(place, 1, np.float32)[0] = value
    elif data_type in (CHAR, INT8):
        at(place, 1, np.int8)[0] = _whole(value, -128.0, 127.0)
    elif data_type == UINT8:
        at(place, 1, np.uint8)[0] = _whole(value, 0.0, 255.0)
    elif data_type == INT16:
        at(place, 1, np.int16)[0] = _whole(value, -32768.0, 32767.0)
    elif data_type == UINT16:
        at(place, 1, np.uint16)[0] = _whole(value, 0.0, 65535.0)
    elif data_type == UINT32:
        at(place, 1, np.uint32)[0] = _whole(value, 0.0, 2.0**32 - 1)
    elif data_type == BOOLEAN:
        at(place, 1, np.int32)[0] = value != 0
    else:
        at(place, 1, np.int32)[0] = _whole(value, -(2.0**31), 2.0**31 - 1)


@jitable
def _load(place: int, data_type: int) -> float:
    if data_type == REAL64:
        return at(place, 1, np.float64)[0]
    if data_type == REAL32:
        return at(place, 1, np.float32)[0]
    if data_type in (CHAR, INT8):
        return at(place, 1, np.int8)[0]
    if data_type == UINT8:
        return at(place, 1, np.uint8)[0]
    if data_type == INT16:
        return at(place, 1, np.int16)[0]
    if data_type == UINT16:
        return at(place, 1, np.uint16)[0]
    if data_type == UINT32:
        return at(place, 1, np.uint32)[0]
    if data_type == BOOLEAN:
        return at(place, 1, np.int32)[0] != 0
    return at(place, 1, np.int32)[0]


def give(moves: int, count: int) -> int:
    """Store each number that has changed since it was last stored. Return whether one has."""
    changed = 0
    for move in at(moves, count, MOVE):
        number = at(move.number, 1, np.float64)[0]
        if number != move.last:
            _store(move.place, move.data_type, move.gain * number)
            move.last, changed = number, 1
    return changed


jitable(give)


@jitable
def give_inputs(plan: Any) -> None:
    """Store them all, since foreign code may have used their memory for something else."""
    for move in at(plan.inputs, plan.inputs_count, MOVE):
        _store(move.place, move.data_type, move.gain * at(move.number, 1, np.float64)[0])


@jitable
def take_outputs(plan: Any) -> None:
    """An output that is text becomes a message whenever it changes."""
    for move in at(plan.outputs, plan.outputs_count, MOVE):
        at(move.number, 1, np.float64)[0] = _load(move.place, move.data_type) / move.gain
    for text in at(plan.texts, plan.texts_count, TEXT):
        address = at(text.place, 1, np.int64)[0]
        length, digest, _ = digests(address)
        if length and digest != text.digest:
            hear(plan, address)
        text.digest = digest
