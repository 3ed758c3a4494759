"""Pick out the notes of a run that a study made of many runs should pass on."""

from fluxsync.results._protection import relay_actions
from fluxsync.results._reader import Result

STEP_NOTE = "The step of"  # how a note on a step that is too long begins
SAYS = "says"  # leads the words of a library or an FMU, in a note or an event


def notes_on_step(result: Result) -> list[str]:
    return [note for note in result.metadata.get("notes", []) if note.startswith(STEP_NOTE)]


def notes_on_trips(result: Result) -> list[str]:
    return [
        f"In some runs {each['relay']} trips {each['unit']}, which then counts for no verdict."
        for each in relay_actions(result)
        if each["action"] == "trips"
    ]
