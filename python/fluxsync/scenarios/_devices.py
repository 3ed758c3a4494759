"""Anything that carries blocks, with its blocks and their values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fluxsync.control._blocks import Block
from fluxsync.grid._branches import BranchKey
from fluxsync.models._kind import DeviceKind

SECONDARY_ROLE = "secondary control"  # of the blocks that the key `secondary` brings


@dataclass(frozen=True)
class Device:
    """A unit, a bus or a branch."""

    name: str  # leads its signals
    kind: DeviceKind
    blocks: tuple[Block, ...]  # in the order in which they run
    control_values: Mapping[str, Any]  # given parameters of its blocks, by key

    def value(self, block: Block, parameter: str) -> Any:
        """What a parameter of one of its blocks starts at."""
        flat = self.control_values.get(block.key(parameter), block.defaults[parameter])
        return self.control_values.get(f"{block.scope}.{parameter}", flat)

    def block(self, scope: str) -> Block | None:
        return next((block for block in self.blocks if block.scope == scope), None)

    @property
    def attached(self) -> tuple[Block, ...]:
        """The blocks that `[blocks]` tables gave it."""
        slots = {slot.scope for slot in self.kind.slots}
        others = (block for block in self.blocks if block.scope not in slots)
        return tuple(block for block in others if block.files or block.model.role != SECONDARY_ROLE)


@dataclass(frozen=True)
class NetworkDevice(Device):
    """A bus, with or without its load, or a branch."""

    place: int | BranchKey
