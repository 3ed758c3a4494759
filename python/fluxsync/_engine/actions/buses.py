"""Load changes and faults."""

from collections.abc import Iterator, Sequence

from fluxsync._assembly.cuts import place_of
from fluxsync._engine.actions import bridges
from fluxsync._engine.actions.event_context import Action, EventContext, Log, action, in_vain
from fluxsync._engine.actions.orders import Add, Say
from fluxsync._engine.actions.ramps import over, ramp_steps
from fluxsync._engine.actions.short_circuit import short_circuit
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._errors import InputError
from fluxsync.grid._branches import find_branch
from fluxsync.grid._messages import branch_name
from fluxsync.scenarios import _events as events

BOLTED = 1e-4  # resistance of a fault that names none, per unit


@action.register
def _load(event: events.LoadChange, context: EventContext) -> Action:
    context.bus(event.bus)
    changes = {f"bus{event.bus}.load_mw": event.mw, f"bus{event.bus}.load_mvar": event.mvar}
    here = [event, *context.others(event, "bus")]
    for name, key, port in zip(changes, ("mw", "mvar"), "gb", strict=True):
        initial = context.signals.find(name).scale * context.plant.loads[event.bus].inputs[port]  # type: ignore[operator]
        if changes[name] < 0 and (left := initial + _lowest_total(here, key)) < -1e-9:
            raise InputError(f"{name} would fall to {left:g}; a load cannot be negative.")
    if not any(changes.values()):
        context.notes.append(in_vain(event, "it gives no 'mw' and no 'mvar'"))
    scale, powers = context.power_scale, {"MW": event.mw, "Mvar": event.mvar}
    sizes = (f"{mega * scale.factor:+g} {scale.unit(each)}" for each, mega in powers.items())
    line = f"bus {event.bus} load {', '.join(sizes)}{over(event.ramp)}"

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        log(line)
        done = 0.0
        for time, share in ramp_steps(event.time, event.ramp):
            yield time
            for name, change in changes.items():
                if change:
                    # A load that is taken off in full may round to just below zero.
                    value = max(0.0, access.get(name) + change * (share - done))
                    access.set(name, value, gradual=event.ramp > 0)
            done = share

    return Action(act, [Say(line), Add(changes, event.ramp)])


def _lowest_total(changes: Sequence[events.LoadChange], key: str) -> float:
    """The lowest that the sum of the changes gets. It is straight between their ends."""

    def share(change: events.LoadChange, time: float, stepped: bool) -> float:
        if change.ramp:
            return min(1.0, max(0.0, (time - change.time) / change.ramp))
        return float(time >= change.time if stepped else time > change.time)

    return min(
        sum(getattr(change, key) * share(change, time, stepped) for change in changes)
        for corner in changes
        for time in (corner.time, corner.time + corner.ramp)
        for stepped in (False, True)
    )


@action.register
def _fault(event: events.Fault, context: EventContext) -> Action:
    if unit := bridges.faulted_unit(event, context):
        return bridges.filter_fault(event, unit, context)
    number, place = _place(event, context)
    name = context.bus(number).name
    for other in context.others(event, "unit"):
        if _place(other, context)[0] != number:
            continue
        if other.time <= event.time <= other.time + other.duration and _clash(event, other):
            raise InputError(
                f"two faults overlap at {place} at {event.time:g} s; "
                "they need separate phases, and one resistance and grounding."
            )
    poles = [f"{name}_fault[{'abc'.index(phase) + 1}]" for phase in event.phases]
    circuit = {
        f"{name}_fault_g": 1 / _resistance(event, context),
        f"{name}_fault_grounded": float(event.grounded),
    }
    return short_circuit(event, place, poles, circuit, event.grounded)


def _place(event: events.Fault, context: EventContext) -> tuple[int, str]:
    """The number of the bus that a fault strikes, which may lie inside a line, and its name."""
    if not event.line:
        assert event.bus is not None
        return event.bus, f"bus {event.bus}"
    line, share = place_of(event, context.setup.case)
    name = branch_name(find_branch(context.setup.case, event.line, event.circuit))
    place = f"line {name} at {100 * share:.4g} % from bus {line[0]}"
    return context.plant.fault_buses[line][share], place


def _clash(one: events.Fault, other: events.Fault) -> bool:
    alike = (one.r, one.ohms, one.grounded) == (other.r, other.ohms, other.grounded)
    return not alike or bool(set(one.phases) & set(other.phases))


def _resistance(event: events.Fault, context: EventContext) -> float:
    if event.ohms is None:
        return event.r or BOLTED
    case, number = context.setup.case, event.line[0] if event.line else event.bus
    kv = next(bus.kv for bus in case.buses if bus.number == number)
    if not kv:
        raise InputError(f"bus {number} has no nominal voltage; give 'r' in place of 'ohms'.")
    return max(event.ohms * case.base_mva / kv**2, 1e-6)
