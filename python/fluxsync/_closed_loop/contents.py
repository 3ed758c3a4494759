"""What goes into a closed loop: a whole scenario, or what of it concerns one unit."""

from dataclasses import dataclass, replace
from typing import Any

from fluxsync._assembly.model import Plant, bus_name
from fluxsync._assembly.terminal import alone
from fluxsync._engine.actions import Action
from fluxsync._engine.preparation import prepare
from fluxsync._engine.remote import remote_variables
from fluxsync._engine.signals import SignalTable
from fluxsync._engine.taps import Tap
from fluxsync._errors import InputError
from fluxsync.scenarios import Overrides
from fluxsync.scenarios import _events as events
from fluxsync.scenarios._load import BARE_CASE_DURATION, NotAScenarioError, load_scenario
from fluxsync.scenarios._setup import Setup


@dataclass(frozen=True)
class Contents:
    setup: Setup
    plant: Plant
    table: SignalTable
    taps: list[Tap]  # all its signals
    recorded: list[Tap]
    actions: list[tuple[float, float, Action]]  # each with its starting time and its event's
    interval: float  # between the scenario's samples
    notes: list[str]
    terminal: str = ""  # the component through which a unit alone meets its grid


def closed_loop_setup(source: Any, overrides: Overrides) -> Setup:
    """That of a scenario. A case in its place runs undisturbed."""
    try:
        return load_scenario(source, overrides)
    except NotAScenarioError:
        scenario = {"case": source, "duration": BARE_CASE_DURATION}
        return load_scenario(scenario, overrides, label=str(source))


def contents_of(setup: Setup, unit: str | None) -> Contents:
    """Check the scenario as a run does, and refuse what no FMU can carry."""
    for device in setup.devices if unit is None else [setup.unit(unit)]:
        for block in (block for block in device.blocks if block.hosted):
            raise InputError(
                f"{device.name}.{block.scope} is {block.files[0].name}, which is compiled already "
                "and cannot go inside a closed loop. Export the plant, and join them in your tool."
            )
    ready, scenario = prepare(setup), setup.scenario
    whole = Contents(
        setup,
        ready.plant,
        ready.signals,
        taps=[ready.signals.find(name) for name in ready.signals.names()],
        recorded=ready.signals.select(scenario.record.signals, defaults=True),
        actions=[
            (start, event.time, action)
            for event, (start, action) in zip(scenario.events, ready.actions, strict=True)
        ],
        interval=ready.every * setup.step,
        notes=ready.notes,
    )
    return whole if unit is None else _of_unit(whole, unit)


def _of_unit(whole: Contents, name: str) -> Contents:
    # The terminal has its bus's name, by which the synchro-check and the blocks read its voltage.
    terminal, unit = bus_name(whole.plant.units[name].pins["grid"]), whole.setup.unit(name)
    plant = alone(whole.plant, name, terminal)
    inside = {port for _, port, _ in remote_variables(unit, plant)}
    for variable, port, _ in remote_variables(unit, whole.plant):
        if port not in inside:
            raise InputError(
                f"a block of {name} measures {variable.partition('[')[0]}, which lies beyond its "
                "terminal. Export the whole scenario, or let the block measure at the unit."
            )
    if any(message.receiver == name for message in whole.setup.messages):
        raise InputError(
            f"{name} takes part in secondary control, whose links lie beyond its terminal. Export "
            f"the whole scenario, or set units.{name}.secondary = false."
        )
    actions, notes = [], list(whole.notes)
    for event, action in zip(whole.setup.scenario.events, whole.actions, strict=True):
        if _happens_in(event, name, plant):
            actions.append(action)
        else:
            notes.append(f"The {event.kind} event at {event.time:g} s is outside {name}: left out.")
    notes += [
        f"The block {block.scope} of {device.name} is outside {name}: left out."
        for device in whole.setup.network
        for block in device.blocks
        if block.files
    ]

    def own(taps: list[Tap]) -> list[Tap]:
        return [tap for tap in taps if tap.name.startswith(f"{name}.")]

    return replace(
        whole,
        setup=replace(whole.setup, units=(unit,), network=(), messages=()),
        plant=plant,
        taps=own(whole.taps),
        recorded=own(whole.recorded),
        actions=actions,
        notes=notes,
        terminal=terminal,
    )


def _happens_in(event: events.Timed, unit: str, plant: Plant) -> bool:
    if isinstance(event, events.SetSignal):
        return event.signal.casefold().startswith(f"{unit.casefold()}.")
    if isinstance(event, events.Fault) and event.bus in plant.inner_buses:
        return True
    return (getattr(event, "unit", None) or "").casefold() == unit.casefold()
