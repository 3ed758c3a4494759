"""From the keys that a device is given to the values of its blocks' parameters."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from fluxsync._errors import InputError
from fluxsync._validation import checked, require_order
from fluxsync.control._arrays import Array, frozen, number_of, split_element
from fluxsync.control._blocks import Block
from fluxsync.control._inspection import fields_read
from fluxsync.scenarios._devices import Device

Target = tuple[Block, str]  # a block and one of its parameters


@functools.cache
def targets(blocks: tuple[Block, ...]) -> Mapping[str, list[Target]]:
    """For each key in lower case, the parameters that it sets. Only a flat key can set several."""
    found: dict[str, list[Target]] = {}
    for block in blocks:
        for parameter in block.parameters:
            for key in dict.fromkeys((block.key(parameter), f"{block.scope}.{parameter}")):
                found.setdefault(key.casefold(), []).append((block, parameter))
    return found


def block_values(blocks: tuple[Block, ...], given: Mapping[str, Any], where: str) -> dict[str, Any]:
    """The values that differ from a block's own default, each under its shortest true key.

    A flat key that two blocks share has the default of the first, so a law can retune another.
    """
    keys = targets(blocks)
    values: dict[Target, Any] = {}
    for key, value in given.items():
        whole, index = split_element(key)
        for block, parameter in keys.get(whole, ()):
            kind, place = block.parameters[parameter], f"{where}.{key}"
            if not index:
                values[block, parameter] = checked(kind, value, place)
            elif isinstance(kind, Array):
                array = _with_element(block, parameter, values, index, place)
                array[index] = checked(kind.element, value, place)
                values[block, parameter] = frozen(array)
            else:
                raise InputError(f"{place}: {whole} is a single number, and has no elements.")
    for (first, name), *others in _shared(blocks):
        value = first.defaults[name]
        if (first, name) in values and name not in (fields_read(first) or {name}):
            value = values[first, name]  # it has the parameter only to pass it on
        for block, parameter in others:
            if value != block.defaults[parameter]:
                values.setdefault((block, parameter), value)
    for block in blocks:
        if not all(array.is_sized for array in block.arrays):
            block.sized(_all_of(block, values), f"{where}.")
        for smaller, larger in block.model.ordered:
            pair = {
                block.key(name): values.get((block, name), block.defaults[name])
                for name in (smaller, larger)
            }
            require_order(pair, where)
    named = {}
    for (block, parameter), value in values.items():
        sharing = keys[block.key(parameter).casefold()]
        alike = all(values.get(each, each[0].defaults[each[1]]) == value for each in sharing)
        named[block.key(parameter) if alike else f"{block.scope}.{parameter}"] = value
    return named


def sized_fields(device: Device, block: Block) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
    """The fields of a block's `p` and `x`, with the shapes that its arrays have on this device."""
    if all(array.is_sized for array in block.arrays):
        return block.memory, block.states
    return block.sized({name: device.value(block, name) for name in block.parameters})


def _all_of(block: Block, values: Mapping[Target, Any]) -> dict[str, Any]:
    return {name: values.get((block, name), block.defaults[name]) for name in block.parameters}


def _with_element(
    block: Block, parameter: str, values: Mapping[Target, Any], index: tuple[int, ...], where: str
) -> np.ndarray:
    """An array parameter as the keys so far have left it. It must have an element at `index`."""
    known = _all_of(block, values)
    kind, value = block.parameters[parameter], known[parameter]
    shape = np.shape(value) or kind.sized(value, known, where).shape
    if len(index) != len(shape) or not all(-n <= k < n for k, n in zip(index, shape, strict=True)):
        raise InputError(
            f"{where}: there is no such element. {parameter} has {' by '.join(map(str, shape))} "
            "values, which are counted from 0."
        )
    return np.full(shape, value, number_of(kind))


@functools.cache
def _shared(blocks: tuple[Block, ...]) -> list[list[Target]]:
    return [sharing for sharing in targets(blocks).values() if len(sharing) > 1]
