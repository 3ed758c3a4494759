"""Running external programs, with their own words in the error if they fail."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from .. import _processes
from .._errors import BuildError
from .._processes import Command

_LAST_CHARACTERS = 4000
_GIST_CHARACTERS = 240
_TELLING = re.compile(r"error\b|undefined|cannot|not found", re.IGNORECASE)


def run(
    label: str,
    command: Command,
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> str:
    """Everything that `command` prints when run in `folder`. `label` names it in errors."""
    return run_all(label, [command], folder, environment, meanwhile)[0]


def run_all(
    label: str,
    commands: Sequence[Command],
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> list[str]:
    """The same for several commands, which run side by side."""
    try:
        ended = _processes.run_all(
            commands, folder=folder, environment=environment, merge=True, meanwhile=meanwhile
        )
    except OSError as error:
        raise BuildError(f"{label} did not start: {error}") from error
    for done in ended:
        if done.returncode:
            printed = done.stdout.strip()[-_LAST_CHARACTERS:]
            raise BuildError(f"{label} failed (status {done.returncode}):\n{printed}".rstrip(":\n"))
    return [done.stdout for done in ended]


def gist(message: str) -> str:
    """A long error in one line: its heading, and the first line that looks like the cause."""
    heading, *lines = [line.strip() for line in message.splitlines() if line.strip()]
    cause = next(filter(_TELLING.search, lines), lines[-1] if lines else "")
    text = f"{heading} {cause}".strip().rstrip(".")
    return text if len(text) <= _GIST_CHARACTERS else f"{text[:_GIST_CHARACTERS]}..."
