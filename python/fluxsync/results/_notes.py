"""Pick out the notes of a run that a study made of many runs should pass on."""

import re

from fluxsync.results._protection import relay_actions
from fluxsync.results._reader import Result

STEP_NOTE = "The step of"  # how a note on a step that is too long begins
SAYS = "says"  # leads the words of a library or an FMU, in a note or an event


def notes_on_step(result: Result) -> list[str]:
    return [note for note in result.metadata.get("notes", []) if note.startswith(STEP_NOTE)]


def notes_on_hosted(result: Result) -> list[str]:
    """How each library or FMU has started, and the first that it has said of each kind."""
    units = result.metadata.get("units", {}).values()
    if not any("hosted" in unit for unit in units):
        return []
    notes = result.metadata.get("notes", [])
    lines: dict[str, str] = {}
    for time, text in result.events:
        if f".control {SAYS} “" in text:
            lines.setdefault(re.sub(r"[-+.\d]", "", text), f"At {time:g} s, {text}")
    return [*(n for n in notes if n.startswith("In the control ")), *lines.values()]


def notes_on_trips(result: Result) -> list[str]:
    return [
        f"In some runs {each['relay']} trips {each['unit']}, which then counts for no verdict."
        for each in relay_actions(result)
        if each["action"] == "trips"
    ]
