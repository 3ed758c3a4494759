"""The libraries and FMUs that are control laws in one run, from their start to their end."""

import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from fluxsync._engine.controls import ControlSystem
from fluxsync._errors import InputError
from fluxsync.results._notes import SAYS

if TYPE_CHECKING:
    from fluxsync._engine.hosted.host import Host


class Hosts:
    """They are ended by `close`, or else when nothing refers to this object."""

    def __init__(self) -> None:
        self._hosts: list[Host] = []
        self._last_notes: list[str] = []
        self._end = weakref.finalize(self, _close_all, self._hosts, self._last_notes.append)
        self.log: Callable[[float, str], None] = lambda time, text: None

    @contextmanager
    def starting(self, controls: ControlSystem) -> Iterator[None]:
        """Make the instances, which the blocks then start."""
        try:
            for placed in (each for each in controls.placed if each.block.hosted):
                from fluxsync._engine.hosted.host import Host

                self._hosts.append(Host(controls, placed))
            yield
        except BaseException as error:
            self._end()
            refusing = next((host for host in self._hosts if host.refusal), None)
            if refusing and isinstance(error, Exception):
                raise InputError(f"{refusing.label} cannot start: {refusing.refusal}") from None
            raise

    def pass_on(self) -> None:
        """Log what the instances have said since the last call."""
        said = [
            (max(time - host.lead, 0.0), f"{host.unit}.control {SAYS} “{text}”")
            for host in self._hosts
            for time, text in host.instance.journal.news()
        ]
        for time, text in sorted(said, key=lambda line: line[0]):
            self.log(round(time, 12), text)

    def failure(self, unit: str, when: str) -> str:
        host = next(host for host in self._hosts if host.unit == unit)
        return f"{host.label} stopped the run {when}: {host.refusal or host.instance.failure()}"

    def describe(self, units: Mapping[str, dict[str, Any]]) -> None:
        """Add each unit's code to what a result records of that unit."""
        for host in self._hosts:
            units[host.unit]["parameters"] |= host.parameters
            units[host.unit]["hosted"] = {
                **host.hosted.interface.about,
                "sha256": host.hosted.interface.digest,
                "interface": host.hosted.fmi or "IEEE/CIGRE",
                "sample_period": host.block.period,
                "printed": host.instance.printed,
            }

    def close(self) -> list[str]:
        """End them all, and give notes on that and on the messages that the log lacks."""
        self._end()
        self.pass_on()
        notes = self._last_notes
        for host in self._hosts:
            journal = host.instance.journal
            notes += [
                f"{host.label} {SAYS} “{text}”, or the same with other numbers, {count} times. "
                "The events hold only the first."
                for text, count in journal.counts()
            ]
            if journal.unlisted:
                notes.append(f"{host.label} {SAYS} {journal.unlisted} more things than are logged.")
        return notes


def _close_all(hosts: Sequence["Host"], note: Callable[[str], None]) -> None:
    with ExitStack() as stack:
        for host in reversed(hosts):
            stack.callback(host.close, note)
