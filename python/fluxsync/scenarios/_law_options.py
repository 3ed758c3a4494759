"""The options of the built-in laws leave their names to users' files that had them first."""

from collections.abc import Mapping

from fluxsync.control._blocks import Block
from fluxsync.models._kind import Slot

_SHARED = {"droop", "voltage_droop", "k_e", "r_active", "active_corner"}
_PLL = {"pll_bandwidth", "pll_range"}
# The parameters that each law had before it had options.
_FIRST_PARAMETERS = {
    "droop": {*_SHARED, "power_filter"},
    "vsg": {*_SHARED, *_PLL, "power_filter", "virtual_inertia", "virtual_damping"},
    "dvoc": {*_SHARED, "line_angle"},
    "gfl": {*_PLL, "current_limit", "current_bandwidth", "current_gain"},
}


def sparing_users_names(found: Mapping[Slot, Block | None]) -> dict[Slot, Block | None]:
    """A unit's blocks. An option whose name a user's file has is then only `control.NAME`."""
    files = (block for block in found.values() if block and block.files)
    names = {name.casefold() for block in files for name in (*block.parameters, *block.ports)}

    def sparing(block: Block | None) -> Block | None:
        if block is None or block.files or block.name not in _FIRST_PARAMETERS:
            return block
        if not (spared := names & block.flat.keys() - _FIRST_PARAMETERS[block.name]):
            return block
        flat = {name: key for name, key in block.flat.items() if name not in spared}
        return block.placed(block.scope, block.period, flat)

    return {slot: sparing(block) for slot, block in found.items()}
