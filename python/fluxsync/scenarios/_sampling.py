"""Which blocks of a unit take their samples together, and how their periods fit the step."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fluxsync._errors import InputError
from fluxsync._validation import validate
from fluxsync.control._blocks import Block
from fluxsync.control._timing import Timing
from fluxsync.grid._messages import listed
from fluxsync.models.modulators import _regular, switched
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._parameters import targets
from fluxsync.scenarios._scopes import PERIOD
from fluxsync.scenarios._unit_keys import SamplingKeys

BRIDGE_COMMANDS = frozenset({"e", "gates_held", "gate_a", "gate_b", "gate_c"})
_ROUNDING = 1e-9  # of a period
_STEPS_PER_SAMPLE = 2  # the fewest of a default step, unless it divides the period
_DEFAULT_STEPS = [float(f"{n}e{power}") for power in range(-5, -10, -1) for n in (5, 2.5, 2, 1)]
_CARRIER_ROUNDING = 1e-6


def sampling_keys(blocks: Sequence[Block], given: Mapping[str, Any]) -> dict[str, Any]:
    """The given keys that time these blocks. A parameter of the same name keeps that name."""
    keys = (*SamplingKeys.model_fields, *(f"{block.scope}.{PERIOD}" for block in blocks))
    return {key: given[key] for key in keys if key in given and key not in targets(tuple(blocks))}


def with_timing(
    blocks: Sequence[Block], given: Mapping[str, Any], where: str
) -> tuple[tuple[Block, ...], list[str]]:
    """An inverter's blocks with the timing that its `sampling_keys` ask for; and notes on those."""
    own = {key: given[key] for key in SamplingKeys.model_fields if key in given}
    keys, scopes = validate(SamplingKeys, own, where), [block.scope for block in blocks]
    chain, first, notes = list(blocks), scopes.index("control"), []
    period = chain[first].period
    if keys.sample_hz and f"control.{PERIOD}" in given:
        notes.append(f"sample_hz has no effect, as control.{PERIOD} replaces it.")
    elif keys.sample_hz:
        period = 1.0 / keys.sample_hz
    if not period:
        if keys.sample_delay:
            notes.append("sample_delay has no effect on a continuous law. Give sample_hz too.")
        return _feeding(chain), notes

    def can_join(block: Block) -> bool:
        if block.period or f"{block.scope}.{PERIOD}" in given:
            return abs(block.period - period) <= _ROUNDING * period
        return bool(own or chain[first].hosted)

    last = scopes.index("limiter") if "limiter" in scopes else first
    last = last if can_join(chain[last]) else first
    if apart := [block.scope for block in chain[first + 1 : last] if not can_join(block)]:
        if own:
            raise InputError(
                f"{where}: {apart[0]} runs between the law and the limiter, which take each sample "
                f"together, and so cannot have a {PERIOD} of its own."
            )
        last = first
    for k in range(first, last + 1):
        timing = Timing(int(keys.sample_delay), joins=k > first, second_order=not chain[k].period)
        chain[k] = _timed(chain[k], period, timing)
    return _feeding(chain), notes


def sample_groups(blocks: Sequence[Block]) -> Iterator[range]:
    """The places of each run of blocks that take a sample together."""
    for first, block in enumerate(blocks):
        if block.period and not block.timing.joins:
            stop = first + 1
            while stop < len(blocks) and blocks[stop].timing.joins:
                stop += 1
            yield range(first, stop)


def in_place_of(block: Block, replaced: Block) -> Block:
    """A block with the timing of the modulator or gate driver whose place it takes."""
    return _timed(block, block.period, replaced.timing)


def unsampled(block: Block) -> Block:
    """The same block, to run at every step."""
    return _timed(block, 0.0, Timing())


def _feeding(chain: list[Block]) -> tuple[Block, ...]:
    """The blocks with a modulator that loads its commands, if sampled blocks give it the last."""
    place = next(k for k, block in enumerate(chain) if block.scope == "modulator")
    writers = [k for k in range(place) if chain[k].outputs & BRIDGE_COMMANDS]
    group = next((each for each in sample_groups(chain) if writers and writers[-1] in each), None)
    if group and not chain[place].period:
        is_regular = any("e" in chain[k].outputs for k in group)
        modulator = _regular_sampled(chain[place]) if is_regular else chain[place]
        chain[place] = _timed(modulator, 0.0, Timing(fed_every=chain[group.start].period))
    return tuple(chain)


@functools.cache
def _regular_sampled(modulator: Block) -> Block:
    return replace(modulator, step=_regular.step) if modulator.step is switched.step else modulator


@functools.cache
def _timed(block: Block, period: float, timing: Timing) -> Block:
    if (period, timing) == (block.period, block.timing):
        return block
    return replace(block, period=period, timing=timing)


def fitting_step(devices: Sequence[Device], default: float) -> float:
    """The default step, or the next shorter round one that suits every sample period."""
    periods = {block.period for device in devices for block in device.blocks if block.period}

    def suits(step: float) -> bool:
        return all(
            period / step >= _STEPS_PER_SAMPLE or abs(period / step - 1) <= _ROUNDING
            for period in periods
        )

    return next(filter(suits, (each for each in _DEFAULT_STEPS if each <= default)), default)


def sampling_notes(devices: Sequence[Device], step: float, frequency: float) -> Iterator[str]:
    """Refuse a period below the step, and give a note on each rate that spoils the waveform."""
    found = defaultdict(list)
    for device in devices:
        for block in device.blocks:
            if 0 < block.period / step < 1 - _ROUNDING:
                raise InputError(
                    f"step: {step:g} s is longer than the sample period of {device.name}."
                    f"{block.scope}. Set step = {block.period:.12g} or less, or leave it out."
                )
            for words in _spoiling(device, block, frequency):
                found[words].append(device.name)
    yield from (f"On {listed('unit', names)}, {words}" for words, names in found.items())


def _spoiling(device: Device, block: Block, frequency: float) -> Iterator[str]:
    if block.scope == "control" and 2 * frequency * block.period >= 1:
        yield (
            f"the law runs at {1 / block.period:.6g} Hz. It needs more than {2 * frequency:g} Hz "
            "to make a rotating voltage, and does not start steady."
        )
    if block.step is _regular.step:
        rate, carrier = 1 / block.timing.fed_every, device.value(block, "carrier_hz")
        flanks = 2 * carrier / rate  # to a sample
        if abs(flanks - round(flanks)) > _CARRIER_ROUNDING * flanks:
            yield (
                f"samples at {rate:.6g} Hz miss the peaks of the {carrier:g} Hz carrier, so the "
                "controller sees the switching ripple, and the duty changes on a flank. Regular "
                "sampling has sample_hz at carrier_hz, or at twice that."
            )
