"""Events inside an inverter: its bridge is blocked or unblocked, or its filter bus is faulted."""

from collections.abc import Iterator

from fluxsync._engine.actions.event_context import Action, EventContext, Log, action, in_vain
from fluxsync._engine.actions.orders import Put, Say
from fluxsync._engine.actions.short_circuit import short_circuit
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._errors import InputError
from fluxsync.models.inverters._inverter import DIODE_TAIL
from fluxsync.scenarios import _events as events
from fluxsync.scenarios._units import UnitSetup

_BOLTED, _LEAST = 1e-4, 1e-6  # resistances of a fault, per unit of the unit's rating
_FINE_STEP = 5e-6  # s, at which a blocked bridge's currents are within 1 %


@action.register
def _blocking(event: events.Blocking, context: EventContext) -> Action:
    unit, blocks = _inverter(event.unit, context, "bridge"), event.kind == "block"
    signal, law = context.signal(unit, "gates_blocked"), unit.block("control")
    if not blocks and law and "gates_blocked" not in law.inputs:
        text = f"The law of {unit.name} does not read gates_blocked, and may come back out of step."
        _note(context, text)
    if blocks and (step := context.setup.step) > _FINE_STEP:
        _note(
            context,
            f"At this step, a diode's current ends about {DIODE_TAIL * step:g} s late. "
            f"For the waveform of a blocked bridge, set step = {_FINE_STEP:g}.",
        )

    line = f"{unit.name} is {event.kind}ed"

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        if bool(access.get(signal)) == blocks:
            access.note(in_vain(event, f"{unit.name} is {'already' if blocks else 'not'} blocked"))
        else:
            log(line)
            access.set(signal, float(blocks))
        yield from ()

    return Action(act, [Say(line), Put(signal, float(blocks), only_if_new=True)])


def faulted_unit(event: events.Fault, context: EventContext) -> UnitSetup | None:
    """The unit on whose filter bus a fault lies, if it does."""
    name = event.unit or (event.bus is not None and context.plant.inner_buses.get(event.bus))
    return _inverter(name, context, "filter bus; give the fault a 'bus'") if name else None


def filter_fault(event: events.Fault, unit: UnitSetup, context: EventContext) -> Action:
    """The bus has three wires and no ground, so only a fault between phases draws current."""
    place = f"the filter bus of {unit.name}"
    if len(event.phases) == 1:
        reason = f"{place} has no path to ground, so a fault on one phase draws no current"
        context.notes.append(in_vain(event, reason))
        return Action(lambda access, log: iter(()), [])
    for other in context.setup.scenario.events:
        if isinstance(other, events.Fault) and other is not event and len(other.phases) > 1:
            is_on = other.time <= event.time <= other.time + other.duration
            if is_on and (other.unit or other.bus) and faulted_unit(other, context) is unit:
                raise InputError(f"two faults overlap on {place} at {event.time:g} s.")
    if event.grounded and len(event.phases) == 2:
        _note(context, f"As {place} has no path to ground, a fault there only joins its phases.")
    part = context.plant.units[unit.name]
    poles = [part.variable(f"fault[{'abc'.index(phase) + 1}]") for phase in event.phases]
    circuit = {part.variable("fault_g"): 1 / max(_resistance(event, unit, context), _LEAST)}
    return short_circuit(event, f"{unit.name} filter bus", poles, circuit, grounded=False)


def _resistance(event: events.Fault, unit: UnitSetup, context: EventContext) -> float:
    """Per unit of the unit's rating. Ohms refer to the case's voltage, if the event names a bus."""
    case, mva = context.setup.case, unit.generator.mva
    if event.ohms is None:
        return event.r * mva / case.base_mva if event.r else _BOLTED
    kv = next((bus.kv for bus in case.buses if bus.number == event.bus), 0.0)
    return event.ohms * mva / (kv or unit.plant_settings["v_ac"] / 1000) ** 2


def _note(context: EventContext, text: str) -> None:
    if text not in context.notes:
        context.notes.append(text)


def _inverter(name: str, context: EventContext, part: str) -> UnitSetup:
    unit = context.setup.unit(name)
    if not unit.kind.inverter:
        raise InputError(f"{unit.name} is a {unit.generator.kind}, which has no {part}.")
    return unit
