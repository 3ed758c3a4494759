"""Short scenarios of one averaged converter on a source."""

from pathlib import Path

DATA = Path(__file__).parent / "data"


def converter(duration, *events, **keys):
    scenario = {"case": "single-converter", "duration": duration, "model": "averaged"}
    return scenario | {"events": list(events), **keys}


def event(kind, time=0.01, **keys):
    return {"kind": kind, "time": time, **keys}


def notes_with(words, result):
    return [note for note in result.metadata["notes"] if words in note]
