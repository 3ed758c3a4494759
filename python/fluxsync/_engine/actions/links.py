"""A link of secondary control is lost, or restored."""

from collections.abc import Iterator

from fluxsync._engine.actions.event_context import Action, EventContext, Log, action, in_vain
from fluxsync._engine.actions.orders import Put, Say
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._errors import InputError
from fluxsync.scenarios import _events as events
from fluxsync.scenarios._secondary import TIES
from fluxsync.scenarios._setup import Setup


@action.register
def _link(event: events.LinkChange, context: EventContext) -> Action:
    setup, weight = context.setup, float(event.kind == "restore_link")
    unit, other = sorted(event.link, key=lambda name: name == TIES)
    unit = setup.unit(unit).name
    if other == TIES:
        signals = [_weight(setup, unit, TIES)]
    else:
        other = setup.unit(other).name
        signals = [_weight(setup, unit, other), _weight(setup, other, unit)]
    line = f"link {unit}-{other} is {'restored' if weight else 'lost'}"

    def act(access: SignalAccess, log: Log) -> Iterator[float]:
        if all(access.get(signal) == weight for signal in signals):
            access.note(in_vain(event, f"the link is {'not' if weight else 'already'} lost"))
        else:
            log(line)
            for signal in signals:
                access.set(signal, weight)
        yield from ()

    return Action(act, [Say(line), *(Put(signal, weight) for signal in signals)])


def _weight(setup: Setup, unit: str, other: str) -> str:
    """The signal that holds the weight with which `unit` hears `other`."""
    if setup.unit(unit).block("secondary") is None:
        raise InputError(f"{unit} takes no part in secondary control, and so has no links.")
    links = {
        each.sender
        if each.element
        else TIES: f"{unit}.{each.scope}.{each.parameter}[{each.element}]"
        for each in setup.messages
        if each.receiver == unit and each.sender
    }
    if other not in links:
        raise InputError(f"{unit} has no link to {other}. Its links: {', '.join(links) or 'none'}")
    return links[other]
