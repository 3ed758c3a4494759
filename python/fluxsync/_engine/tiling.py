"""Where the records of devices and of their blocks lie, so that one call serves many devices.

Devices with the same fields lie in one run of tiles, sorted so that neighbours share blocks. A row
is a run of neighbours that have the same block, with arrays of the same shapes. Its parameters,
states and rates lie in the lanes of its devices.
"""

import functools
import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fluxsync._engine.records import FAILURE, LANES, Layout
from fluxsync._engine.wiring import record_fields
from fluxsync.control import Unit
from fluxsync.control._arrays import Array
from fluxsync.control._blocks import Block
from fluxsync.control._unit import FORMER_NAMES
from fluxsync.models._kind import DeviceKind
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._parameters import sized_fields


@dataclass
class Placed:
    """One block of one device, and the slots at which its records start."""

    device: Device
    block: Block
    parameters: Layout
    states: Layout
    p: int = 0
    x: int = 0
    dx: int = 0

    @property
    def form(self) -> "Form":
        return self.block, self.parameters, self.states


Form = tuple[Block, Layout, Layout]  # what the records in one run of tiles have in common


class Tiling:
    """The devices' records, then all parameters, states and rates, then sampled blocks' rates.

    The scheduler integrates all states at every step, and so must find no rates for sampled ones.
    """

    def __init__(self, devices: Sequence[Device]) -> None:
        self.layouts = {each.name: _device_layout(each.kind, each.blocks) for each in devices}
        self.own = {
            device.name: [
                Placed(device, block, *_layouts(device, block)) for block in device.blocks
            ]
            for device in devices
        }
        self.bases = dict.fromkeys(self.own, 0)
        self.rows: list[list[Placed]] = []  # in running order
        self.size = 0
        for layout in dict.fromkeys(self.layouts.values()):
            self._add_devices(layout, [d for d in devices if self.layouts[d.name] is layout])
        numbered = self._numbered()
        self._allot(numbered, "p")
        first = self.size
        self._allot(numbered, "x")
        self.states = slice(first, self.size)
        self._allot(numbered, "dx")
        self.rates = slice(self.states.stop, self.size)
        self._allot({form: each for form, each in numbered.items() if form[0].period}, "dx")

    def _add_devices(self, layout: Layout, devices: Sequence[Device]) -> None:
        chains = dict.fromkeys(device.blocks for device in devices)
        scopes, stages = _stages(chains)
        ranks: list[dict[Block | None, int]] = [{} for _ in scopes]  # by first appearance
        keys = {
            chain: [
                rank.setdefault(stages[chain].get(stage), len(rank))
                for stage, rank in enumerate(ranks)
            ]
            for chain in chains
        }
        devices = sorted(devices, key=lambda device: (not device.blocks, keys[device.blocks]))
        for number, device in enumerate(devices):
            self.bases[device.name] = self.size + layout.start_of(number)
        self.size += layout.room(len(devices))
        for stage in range(len(scopes)):
            blocks = ((stages[device.blocks].get(stage), device) for device in devices)
            for block, run in itertools.groupby(blocks, key=lambda pair: pair[0]):
                if block:
                    placed = (self.own[d.name][d.blocks.index(block)] for _, d in run)
                    alike = itertools.groupby(placed, key=lambda each: each.form)
                    self.rows += [list(row) for _, row in alike]

    def _numbered(self) -> dict[Form, list[tuple[int, Placed]]]:
        """Each block's records, with their places in its run of tiles."""
        numbered: dict[Form, list[tuple[int, Placed]]] = {}
        for row in self.rows:
            taken = numbered.setdefault(row[0].form, [])
            free = taken[-1][0] + 1 if taken else 0
            taken += enumerate(row, free + (self.bases[row[0].device.name] - free) % LANES)
        return numbered

    def _allot(self, numbered: Mapping[Form, Sequence[tuple[int, Placed]]], record: str) -> None:
        for members in numbered.values():
            last, any_one = members[-1]
            layout = any_one.parameters if record == "p" else any_one.states
            for number, placed in members:
                setattr(placed, record, self.size + layout.start_of(number))
            self.size += layout.room(last + 1)


def _stages(
    chains: Collection[tuple[Block, ...]],
) -> tuple[list[str], dict[tuple[Block, ...], dict[int, Block]]]:
    """An order of scopes that keeps the order of each chain, and each chain's blocks by stage.

    A scope occurs twice in it if two chains run it in different places.
    """
    order: list[str] = []
    for chain in chains:
        reached = 0
        for block in chain:
            if block.scope not in order[reached:]:
                order.insert(reached, block.scope)
            reached = order.index(block.scope, reached) + 1

    def staged(chain: tuple[Block, ...]) -> Iterator[tuple[int, Block]]:
        stage = -1
        for block in chain:
            stage = order.index(block.scope, stage + 1)
            yield stage, block

    return order, {chain: dict(staged(chain)) for chain in chains}


@functools.cache
def _device_layout(kind: DeviceKind, blocks: tuple[Block, ...]) -> Layout:
    return _layout(tuple(record_fields(kind, blocks).items()), issubclass(kind.record, Unit))


@functools.cache
def _layout(members: tuple[tuple[str, Any], ...], is_unit: bool) -> Layout:
    return Layout(dict(members), FORMER_NAMES if is_unit else {})


def _layouts(device: Device, block: Block) -> tuple[Layout, Layout]:
    if all(array.is_sized for array in block.arrays):
        return _block_layouts(block)
    memory, states = sized_fields(device, block)
    return _block_layouts(block, tuple(memory.items()), tuple(states.items()))


@functools.cache
def _block_layouts(
    block: Block, memory: tuple[tuple[str, Any], ...] = (), states: tuple[tuple[str, Any], ...] = ()
) -> tuple[Layout, Layout]:
    """`memory` and `states` replace the block's own fields, to give its arrays their shapes."""
    hidden = {FAILURE: int} if block.files else {}
    counted = {key: int for key in block.integers if not isinstance(block.states[key], Array)}
    return (
        Layout({**block.memory, **dict(memory), **hidden}),
        Layout({**block.states, **dict(states), **counted}),
    )
