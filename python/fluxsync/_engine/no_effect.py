"""Why setting a signal of a running scenario would do nothing."""

from collections.abc import Callable

from fluxsync._engine.taps import Tap
from fluxsync.control._blocks import Block
from fluxsync.control._inspection import fields_read
from fluxsync.models._units import MVAR_HOLD
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._units import UnitSetup
from fluxsync.scenarios._unused import why_switched_off

_SET_POINTS = {"p_ref": "power", "q_ref": "reactive power", "v_ref": "voltage"}
_REMEDIES = {
    "q_ref": "; set its voltage instead, or give it hold_mvar = true",
    "v_ref": "; set its Mvar instead, or choose a grid-forming law",
}
# The measurements that a sensor's error reaches.
_SENSED = {"v_offset": {"v", "p", "q"}, "i_offset": {"i", "il", "p", "q"}}


def why_unheeded(device: Device, tap: Tap, present: Callable[[str], float]) -> str:
    """The reason, if no block acts on the signal. `present` reads another signal of the device."""
    name = device.name

    def switched_off(block: Block, key: str) -> str:
        return why_switched_off(block, key, lambda switch: present(f"{block.scope}.{switch}"))

    if tap.parameters:
        scopes = dict(tap.parameters)
        uses = [(block, scopes[block.scope]) for block in device.blocks if block.scope in scopes]
        key = uses[0][1]
        if uses[0][0].model.role == "sensors" and key in _SENSED:
            later = (block for block in device.blocks if block.model.role != "sensors")
            if not any(_reads(block, field) for block in later for field in _SENSED[key]):
                return f"no controller of {name} reads that measurement once the run has started"
    else:
        key = "q_ref" if tap.field == "q_order" else tap.field
        if device.block(MVAR_HOLD.scope):
            if key == "q_ref":
                return ""
            if key == "v_ref" and present(f"{MVAR_HOLD.scope}.ki_mvar"):
                return f"{name} holds its Mvar, which soon undoes it; set hold_mvar = false"
        uses = [(block, key) for block in device.blocks]
    if reasons := [switched_off(block, each) for block, each in uses if _reads(block, each)]:
        return f"{name} {reasons[0]}" if all(reasons) else ""
    if isinstance(device, UnitSetup) and key in _SET_POINTS and not tap.parameters:
        if not device.inverter:
            return f"no controller of {name} follows a {_SET_POINTS[key]} set-point"
        reason = f"{name} runs {device.inverter.control}, which follows no {_SET_POINTS[key]}"
        return f"{reason} set-point{_REMEDIES.get(key, '')}"
    return f"no controller of {name} reads it once the run has started"


def _reads(block: Block, attribute: str) -> bool:
    read = fields_read(block)
    return read is None or attribute in read
