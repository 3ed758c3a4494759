"""Why setting a signal of a running scenario would do nothing."""

from collections.abc import Callable

from fluxsync._engine.signals import Tap
from fluxsync.control._inspection import fields_read
from fluxsync.scenarios import UnitSetup
from fluxsync.scenarios._unused import SWITCHED_OFF

_SET_POINTS = {"p_ref": "power", "q_ref": "reactive power", "v_ref": "voltage"}
# The measurements that a sensor's error reaches.
_SENSED = {"v_offset": {"v", "p", "q"}, "i_offset": {"i", "il", "p", "q"}}


def why_unheeded(unit: UnitSetup, tap: Tap, present: Callable[[str], float]) -> str:
    """The reason, if no controller acts on the signal. `present` reads a parameter of the unit."""
    key = tap.name.removeprefix(f"{unit.name}.")
    built_in = {block.name for block in unit.blocks if not block.files}
    if key == "q_ref" and "mvar_hold" in built_in:
        return ""
    if key == "v_ref" and "mvar_hold" in built_in and present("ki_mvar"):
        return f"{unit.name} holds its Mvar, which soon undoes it; set hold_mvar = false"
    if key == "v_ref" and "machine_exciter" in built_in and not present("k_avr"):
        return f"{unit.name} has k_avr = 0"
    users = {name for block in unit.blocks if block.files for name in block.parameters}
    for block, switch, off, keys in SWITCHED_OFF:
        if block in built_in and key in keys and key not in users and present(switch) == off:
            return f"{unit.name} has {switch} = {str(off).lower()}"
    readers = [b for b in unit.blocks if b.files or b.name != "sensor_errors" or key not in _SENSED]
    read = [fields_read(block) for block in readers if block.files or block.name != "sensors"]
    if any(fields is None or fields & _SENSED.get(key, {key}) for fields in read):
        return ""
    law = unit.inverter.control if unit.inverter else unit.generator.kind
    if key in _SET_POINTS:
        remedy = {
            "q_ref": "set its voltage instead, or give it hold_mvar = true",
            "v_ref": "set its Mvar instead, or choose a grid-forming law",
        }
        reason = f"{unit.name} runs {law}, which follows no {_SET_POINTS[key]} set-point"
        return f"{reason}; {remedy[key]}" if key in remedy else reason
    what = "that measurement" if key in _SENSED else "it"
    return f"no controller of {unit.name} reads {what} once the run has started"
