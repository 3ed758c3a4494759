"""Reduce a scenario to the one whose operating point is a smooth, balanced steady state."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from fluxsync._errors import InputError
from fluxsync.control._blocks import Block
from fluxsync.grid._messages import listed
from fluxsync.models._catalogue import kind_named
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._secondary import DELAY_SCOPE
from fluxsync.scenarios._setup import Setup
from fluxsync.scenarios._units import UnitSetup
from fluxsync.studies._linear import delay, filters, link_delay
from fluxsync.studies._linear.stand_ins import SWITCHES

_DELAY = Block.of(delay, "delay")
_LINK_DELAY = Block.of(link_delay, DELAY_SCOPE)
_Device = TypeVar("_Device", bound=Device)


def smoothed(setup: Setup) -> tuple[Setup, list[str]]:
    """The same plant with averaged, live units and no sensor errors but delay; and notes on it."""
    changes: dict[str, list[str]] = defaultdict(list)  # a note's words, and whom they are about
    units = tuple(_smoothed(unit.averaged(), changes) for unit in setup.units)
    notes = [_about(words, names) for words, names in changes.items()]
    replaced = [u.name for u in setup.units if (b := u.block("modulator")) and b.files]
    if replaced:
        notes.append(f"The averaged modulator replaces that of {listed('unit', replaced)}.")
    discrete = [
        f"{device.name}.{block.scope}"
        for device in setup.devices
        for block in device.blocks
        if block.model.events or SWITCHES & block.outputs
    ]
    if discrete:
        notes.append(f"The events of {listed('block', discrete)} are taken never to occur.")
    units = tuple(_without_relays(unit, setup.label) for unit in units)
    network = tuple(_without_relays(device, setup.label) for device in setup.network)
    notes += _sampling_notes((*units, *network))
    return replace(setup, units=units, network=network, small_signal=True), notes


def _sampling_notes(devices: Sequence[Device]) -> list[str]:
    names = defaultdict(list)
    for device in devices:
        for block in device.blocks:
            if block.period and not block.timing.joins:
                names[block.period, block.timing.delay].append(f"{device.name}.{block.scope}")
    return [
        f"The sampling of {listed('block', each)} at {1 / period:.6g} Hz"
        f"{f', with a delay of {late} sample' + 's' * (late > 1) if late else ''}: the hold, "
        "the delay and the update of the states are Padé approximants, which hold up to "
        f"{filters.reach(period, late):.4g} Hz in the phases. Above that, impedances and modes are "
        "not reliable, and an unstable mode may be missed; confirm by a run."
        for (period, late), each in names.items()
    ]


def _about(words: str, names: list[str]) -> str:
    """One note for all the units that it is true of."""
    each = "Each" if words.startswith("{}") else "each"
    return words.format(f"{each} of {listed('unit', names)}" if names[1:] else names[0])


def _without_relays(device: _Device, label: str) -> _Device:
    """The device without its relays, and without attached blocks that at most switch."""
    idle = [block for block in device.attached if block.outputs <= SWITCHES]
    relays = {slot.scope for slot in device.kind.slots if slot.role.endswith("protection")}
    idle += [block for block in device.blocks if block.scope in relays]
    blocks = tuple(block for block in device.blocks if block not in idle)
    for block in blocks:
        if block.hosted:
            raise InputError(
                f"{label}: {device.name} runs {block.files[0]}, which is machine code. Modes "
                "and scans need a law's equations, and so a built-in law or one in Python."
            )
    return replace(device, blocks=blocks) if idle else device


def _with_averaged_rectifier(unit: UnitSetup) -> UnitSetup:
    averaged = unit.with_averaged_rectifier()
    lost = unit.kind.signal_names - kind_named(unit.generator.kind).fullest.signal_names
    for block in unit.blocks:
        if read := sorted(lost & block.ports.keys()):
            raise InputError(
                f"{unit.name}.{block.scope} reads {', '.join(read)} of the switched rectifier. "
                "Modes and scans take the average-value model, which has no such signal."
            )
    return averaged


def _smoothed(unit: UnitSetup, changes: dict[str, list[str]]) -> UnitSetup:
    if unit.averaged_kind:
        changes["{} is taken with the average-value rectifier and boost converter."].append(
            unit.name
        )
        unit = _with_averaged_rectifier(unit)
    if unit.inverter and unit.inverter.remanence is not None:
        changes["{} starts dead, and is taken as energized with its breaker open."].append(
            unit.name
        )
        unit = replace(unit, keys=unit.keys.model_copy(update={"remanence": None}))
    if (driver := unit.block("gate_driver")) and driver not in unit.attached:
        changes["{} is taken without its dead time."].append(unit.name)
        unit = replace(unit, blocks=tuple(block for block in unit.blocks if block is not driver))
    if (links := unit.block(DELAY_SCOPE)) and links not in unit.attached:
        reach = f"{delay.ACCURATE_TO / (math.tau * unit.value(links, 'delay')):.2g} Hz"
        words = f"The delay on the links of {{}} is a Padé approximant, which holds up to {reach}."
        changes[words].append(unit.name)
        unit = replace(unit, blocks=tuple(_LINK_DELAY if b is links else b for b in unit.blocks))
    if (errors := unit.block("sensor_errors")) is None:
        return unit
    if left := [key for key in ("v_offset", "i_offset", "noise") if unit.value(errors, key)]:
        changes[f"{{}} is taken without its sensors' {' and '.join(left)}."].append(unit.name)
    if seconds := unit.value(errors, "delay"):
        reach = f"{delay.ACCURATE_TO / (math.tau * seconds):.0f} Hz in the phases"
        words = f"The sensor delay of {{}} is a Padé approximant, which holds up to {reach}."
        changes[words].append(unit.name)
    pade = _DELAY.placed(errors.scope, 0.0, _DELAY.flat)
    blocks = (pade if block is errors else block for block in unit.blocks)
    return replace(unit, blocks=tuple(b for b in blocks if seconds or b is not pade))
