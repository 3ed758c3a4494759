"""One run of a test, with its judge."""

from collections.abc import Callable
from dataclasses import dataclass

from fluxsync.studies._comply.bench import Bench
from fluxsync.studies._comply.verdicts import Check
from fluxsync.studies._comply.waves import Waves


@dataclass(frozen=True)
class Trial:
    """A bench, and the function that judges what is measured on it."""

    name: str
    bench: Bench
    judge: Callable[[Waves], list[Check]]


@dataclass(frozen=True)
class Plan:
    """The runs of one test, and what is known of it before any is made."""

    trials: list[Trial]
    notes: tuple[str, ...] = ()
