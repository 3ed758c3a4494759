"""A note for a record whose samples are too far apart for what the signals hold."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from fluxsync.grid._messages import listed
from fluxsync.results._ripple import FILTER_DESIGN, folded, lines_of
from fluxsync.scenarios._load import plain
from fluxsync.scenarios._setup import Setup
from fluxsync.scenarios._units import UnitSetup

_NOTICEABLE = 2e-3  # pu of rated current, in one line of the spectrum
_HARMONICS = 50  # as far as power quality is measured
_CHOPPED = ("boost_current", "boost_gate", "p_boost", "rectifier_voltage")
_SAMPLES_PER_PULSE = 20


def parameters_of(unit: UnitSetup) -> dict[str, Any]:
    """The parameters of a unit's blocks, those given for its plant, and its filter's design."""
    values = {
        block.key(name): unit.value(block, name)
        for block in unit.blocks
        for name in block.parameters
    }
    settings = unit.plant_settings
    design = {key: settings[key] for key in FILTER_DESIGN if unit.inverter}
    if (modulator := unit.block("modulator")) and "carrier_hz" in modulator.parameters:
        design["carrier_hz"] = unit.value(modulator, "carrier_hz")
    found = {**values, **unit.control_values, **design, **unit.plant_values}
    if "carrier_hz" not in design and unit.block("gate_driver"):
        found.pop("carrier_hz", None)  # Averaged dead time has one, but makes no ripple.
    return {key: plain(value) for key, value in found.items()}


def alias_notes(setup: Setup, every: int) -> list[str]:
    """What a record of one sample in `every` steps shows at a wrong frequency, and what to set."""
    interval, nominal = every * setup.step, setup.case.frequency
    limit = 0.5 / interval
    found = [lines_of(parameters_of(unit), nominal) for unit in setup.units]
    lines = list({id(each): each for each in found if each}.values())
    hertz = np.concatenate([[], *(abs(each.carrier + each.order * nominal) for each in lines)])
    sizes = np.concatenate([[], *(each.inductor for each in lines)])
    lost = (hertz > limit) & (sizes > _NOTICEABLE)
    highest = hertz[lost].max(initial=_HARMONICS * nominal)
    if nominal >= limit:
        effect = f"the {nominal:g} Hz waveforms appear at {folded(nominal, interval):.3g} Hz"
    elif lost.any():
        worst = np.where(lost, sizes, 0).argmax()
        effect = (
            f"switching ripple of about {100 * sizes[worst]:.2g} % of rated current at "
            f"{hertz[worst]:.0f} Hz appears at {folded(hertz[worst], interval):.0f} Hz"
        )
    elif highest > limit and every > 1 and setup.scenario.events:
        effect = f"any transient or harmonic above {limit:.4g} Hz appears at a lower frequency"
    else:
        return []
    steps = math.floor(0.5 / (highest * setup.step))
    advice = f"record.interval = {max(steps, 1) * setup.step:.6g}"
    if not steps:
        advice = f"step and record.interval to {0.49 / highest:.1e}"
    return [
        f"The record aliases: with samples {interval:g} s apart, {effect}. "
        f"For spectra and exports, set {advice} or less."
    ]


def rectifier_alias_notes(setup: Setup, every: int, recorded: Collection[str]) -> list[str]:
    """A note if the record has signals that a boost converter chops, and misses its pulses."""
    carriers = {
        f"{unit.name}.{signal}": unit.plant_settings["boost_hz"]
        for unit in setup.units
        if unit.averaged_kind
        for signal in _CHOPPED
    }
    interval = every * setup.step
    lost = [n for n in recorded if carriers.get(n, 0) * interval * _SAMPLES_PER_PULSE > 1.001]
    if not lost or every == 1:
        return []
    samples = 1 / (interval * max(carriers[name] for name in lost))
    return [
        f"The record has {samples:.2g} samples in a period of the boost converter, so even means "
        f"of {listed('signal', lost)} may be wrong. Set record.interval = {setup.step:g}."
    ]
