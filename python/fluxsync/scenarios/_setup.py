"""A scenario joined to its case: every name resolved and every value checked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from fluxsync._errors import InputError, error_context, unknown
from fluxsync.control._arrays import whole_key
from fluxsync.grid import Case
from fluxsync.io import load_case
from fluxsync.scenarios._arresters import with_arresters
from fluxsync.scenarios._attachments import Attachment, attachments, demands, network_devices
from fluxsync.scenarios._detail import faulted_filters
from fluxsync.scenarios._devices import Device, NetworkDevice
from fluxsync.scenarios._events import AtUnit, Fault, signals_set
from fluxsync.scenarios._layout import Demands, lay_out
from fluxsync.scenarios._lines import with_line_models
from fluxsync.scenarios._loads import changed_loads, unused_load_keys, with_later_loads
from fluxsync.scenarios._messages import Message
from fluxsync.scenarios._planning_defaults import with_planning_defaults
from fluxsync.scenarios._sampling import fitting_step, sampling_notes
from fluxsync.scenarios._schema import ALL_UNITS, Scenario
from fluxsync.scenarios._secondary import secondary_control
from fluxsync.scenarios._swap import Swapped, swapped
from fluxsync.scenarios._units import UnitSetup, built_in_keys, set_up_unit
from fluxsync.scenarios._unused import unused_settings

SWITCHED_STEP = 5e-6
AVERAGED_STEP = 5e-5
WAVE_STEP = 1e-5  # each crossing of a line smears a front by up to a step
MIN_STEPS_PER_CARRIER = 4
MAX_STEPS = 10**11


@dataclass(frozen=True)
class Setup:
    """Everything that a run needs to know before its plant is built."""

    scenario: Scenario
    label: str  # names the scenario in messages
    case: Case  # with the scenario's dispatch and loads
    units: tuple[UnitSetup, ...]
    step: float
    notes: tuple[str, ...]
    earlier_circuit: bool = False  # lay it out as release 0.1.0 did, for an FMU from then
    network: tuple[NetworkDevice, ...] = ()  # the buses and branches that carry blocks
    demands: Demands = field(default_factory=Demands)
    swapped: frozenset[str] = frozenset()  # the names of the units that the key `swap` has changed
    small_signal: bool = False  # its plant is to be linearised, and so may hold no delay
    messages: tuple[Message, ...] = ()  # between the blocks of different devices

    @property
    def devices(self) -> tuple[Device, ...]:
        return (*self.units, *self.network)

    def unit(self, name: str) -> UnitSetup:
        for unit in self.units:
            if unit.name.casefold() == name.casefold():
                return unit
        raise InputError(unknown("unit", name, [unit.name for unit in self.units]))


def set_up(scenario: Scenario, label: str, folder: Path, notes: list[str]) -> Setup:
    with error_context(label):
        case = _case(scenario, folder)
        given, scenario = scenario, with_planning_defaults(scenario, case, notes)
        if scenario.reactive_limits != given.reactive_limits:
            case = _case(scenario, folder)
        case = with_line_models(scenario, case)
        case = with_arresters(scenario, case)
        attached = attachments(scenario.blocks, folder)
        swap = swapped(scenario, replace(case, loads=changed_loads(scenario, case)), folder)
        units = _units(scenario, swap, folder, attached)
        case = replace(swap.case, generators=tuple(unit.generator for unit in units))
        needs = demands(attached, case)
        case = with_later_loads(scenario, case, needs.loads)
        layout = lay_out(case, scenario.events, demands=needs)
        if faulted := faulted_filters(scenario.events, case, layout):
            units = _units(scenario, swap, folder, attached, faulted)
        units = tuple(u if u.name in layout.step_ups else u.behind_added_step_up() for u in units)
        secondary = secondary_control(scenario, units, layout, notes)
        units, metered = secondary.units, layout.case if secondary.meters else case
        network = tuple(network_devices([*attached, *secondary.meters], metered, layout, notes))
        step = _step(scenario, (*units, *network), case, notes)
        notes += sampling_notes((*units, *network), step, case.frequency)
    notes += [*swap.notes, *unused_settings(scenario, units, swap.keys)]
    notes += unused_load_keys(scenario, case)
    late = [event for event in scenario.events if event.time > scenario.duration]
    notes += [f"The {e.kind} event at {e.time:g} s comes after the run's end." for e in late]
    return Setup(
        scenario,
        label,
        case,
        units,
        step,
        tuple(notes),
        network=network,
        demands=needs,
        swapped=frozenset(swap.keys),
        messages=secondary.messages,
    )


def _case(scenario: Scenario, folder: Path) -> Case:
    return load_case(
        scenario.case,
        folder=folder,
        reactive_limits=scenario.reactive_limits,
        dynamics=scenario.dynamics,
        unknown_models=scenario.unknown_models,
        sequence_data=scenario.sequence_data,
        zero_sequence=scenario.zero_sequence,
    )


def _units(
    scenario: Scenario,
    swap: Swapped,
    folder: Path,
    attached: list[Attachment],
    needed: Sequence[str] = (),
) -> tuple[UnitSetup, ...]:
    """Set up the generators in service, and those out of service that the scenario names.

    They get the signals that are `needed`, beside those that events set.
    """
    generators = swap.case.generators
    names = [generator.name.casefold() for generator in generators]
    for name in scenario.units:
        if name not in (*names, ALL_UNITS):
            raise InputError(f"units: {unknown('unit', name, [*names, ALL_UNITS])}")
    for_all = scenario.keys_for_all()
    named = {*scenario.units, *(e.unit for e in scenario.events if isinstance(e, AtUnit | Fault))}
    for each in attached:
        for name in each.table.unit or ():
            if name not in (*names, ALL_UNITS):
                raise InputError(f"{each.where}: {unknown('unit', name, [*names, ALL_UNITS])}")
            named.add(name)
    signals = [*needed, *(signal for event in scenario.events for signal in signals_set(event))]
    units = tuple(
        set_up_unit(
            generator,
            *swap.keys.get(name, (for_all, scenario.units.get(name, {}))),
            folder,
            [each for each in attached if {name, ALL_UNITS} & set(each.table.unit or ())],
            [signal.removeprefix(f"{name}.") for signal in signals],
        )
        for name, generator in zip(names, generators, strict=True)
        if generator.in_service or name in named
    )
    for each in attached:
        if each.table.unit and not any(unit.block(each.name) for unit in units):
            raise InputError(f"{each.where}: no unit has all the fields that the block uses.")
    accepted = dict.fromkeys(key for unit in units for key in unit.accepted_keys())
    for key in scenario.units.get(ALL_UNITS, {}):
        is_taken = whole_key(key) in accepted or whole_key(key) in swap.accepted
        if not is_taken and key not in built_in_keys():
            raise InputError(f"units.{ALL_UNITS}: {unknown('key', key, accepted)}")
    return units


def _step(scenario: Scenario, devices: Sequence[Device], case: Case, notes: list[str]) -> float:
    carriers = [
        device.value(block, "carrier_hz")
        for device in devices
        for block in device.blocks
        if block.scope == "modulator" and "carrier_hz" in block.parameters
    ]
    has_waves = any(branch.model == "wave" for branch in case.branches)
    unswitched = WAVE_STEP if has_waves else AVERAGED_STEP
    usual = SWITCHED_STEP if carriers else unswitched
    limits = (d.kind.step_limit(d.plant_settings)[0] for d in devices if isinstance(d, UnitSetup))
    if (longest := min(limits, default=math.inf) * 1.001) < usual:
        usual, without = fitting_step((), longest), usual
        if not scenario.step:
            notes.append(f"The step is {usual:g} s, not {without:g} s, for the switched rectifier.")
    step = scenario.step or fitting_step(devices, usual)
    if not scenario.step and step != usual:
        notes.append(f"The step is {step:g} s, not {usual:g} s, to suit the sample rates.")
    if carriers and step * max(carriers) * MIN_STEPS_PER_CARRIER > 1:
        raise InputError(
            f"step: {step:g} s is too long for a {max(carriers):g} Hz carrier, which needs "
            f'{MIN_STEPS_PER_CARRIER} steps a period. Shorten it, or set model = "averaged".'
        )
    steps = scenario.duration / step
    if not 1 <= steps <= MAX_STEPS or not math.isfinite(steps):
        raise InputError(
            f"duration: {scenario.duration:g} s is {steps:.3g} steps of {step:g} s; "
            f"a run takes from 1 to {MAX_STEPS:.0e}."
        )
    return step
