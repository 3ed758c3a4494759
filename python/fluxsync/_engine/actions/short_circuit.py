"""The course of a fault, wherever it lies."""

from collections.abc import Mapping, Sequence

from fluxsync._engine.actions.event_context import Action, following
from fluxsync._engine.actions.orders import Say, Switch, Wait
from fluxsync.scenarios._events import Fault


def short_circuit(
    event: Fault, place: str, poles: Sequence[str], circuit: Mapping[str, float], grounded: bool
) -> Action:
    """Strike the FMU's inputs `poles` with the values of `circuit`, and later clear them."""
    return following(
        Say(f"{place} fault on {event.phases}{' to ground' * grounded}"),
        Switch({**circuit, **dict.fromkeys(poles, 1.0)}),
        Wait(event.time + event.duration),
        Say(f"{place} fault clears at its next current zeros"),
        Switch(dict.fromkeys(poles, 0.0)),
    )
