"""Reduce a scenario to the one whose operating point is a smooth, balanced steady state."""

import math
from dataclasses import replace

from fluxsync.control._blocks import Block, built_in
from fluxsync.scenarios._setup import Setup
from fluxsync.scenarios._units import UnitSetup
from fluxsync.studies._linear import delay

_DELAY = Block.of(delay, "delay")


def smoothed(setup: Setup) -> tuple[Setup, list[str]]:
    """The same plant with averaged, live units and no sensor errors but delay; and notes on it."""
    notes: list[str] = []
    units = tuple(_smoothed(unit.averaged(), notes) for unit in setup.units)
    return replace(setup, units=units), notes


def _smoothed(unit: UnitSetup, notes: list[str]) -> UnitSetup:
    if unit.inverter and unit.inverter.remanence is not None:
        notes.append(f"{unit.name} starts dead, and is taken as energized with its breaker open.")
        unit = replace(unit, keys=unit.keys.model_copy(update={"remanence": None}))
    errors = built_in("_sensor_errors")
    if errors not in unit.blocks:
        return unit
    values = unit.control_values
    if left := [key for key in ("v_offset", "i_offset", "noise") if values.get(key)]:
        notes.append(f"{unit.name} is taken without its sensors' {' and '.join(left)}.")
    if seconds := values.get("delay"):
        notes.append(
            f"The sensor delay of {unit.name} is a Padé approximant, which holds up to "
            f"{delay.ACCURATE_TO / (math.tau * seconds):.0f} Hz in the phases."
        )
    blocks = (_DELAY if block is errors else block for block in unit.blocks)
    return replace(unit, blocks=tuple(b for b in blocks if seconds or b is not _DELAY))
