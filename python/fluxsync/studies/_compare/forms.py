"""The forms in which the rival laws are compared, and the rule that names the strongest."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from fluxsync._errors import InputError, unknown
from fluxsync.studies._compare.tables import TESTS, Row

PLAIN, STRONGEST, ALL = "plain", "strongest", "all"

# The hold and the ramp have the hardened law's figures, and the inductance is that of PSCAD's sets.
_HELD = {"hold_voltage": 0.85, "voltage_ramp": 0.4}
_CASCADED = {**_HELD, "inner_loops": True, "virtual_inductance": 0.2, "virtual_power": 1.0}
_FORMING: dict[str, dict[str, Any]] = {
    PLAIN: {},
    "held": _HELD,
    "cascaded": _CASCADED,
    "admittance": {**_CASCADED, "virtual_admittance": True},
}
_RIDE_THROUGH = {"inner_loops": True, "hold_voltage": 0.5, "reactive_priority": True}
_RIDE_THROUGH |= {"k_positive": 2.0, "k_negative": 2.0}
_SUPPORT = {"power_loops": True, "frequency_support": 20.0, "voltage_support": 5.0}
_FOLLOWING: dict[str, dict[str, Any]] = {
    PLAIN: {},
    "ride-through": _RIDE_THROUGH,
    "supporting": {**_RIDE_THROUGH, **_SUPPORT},
}
FORMS = {"vsg": _FORMING, "droop": _FORMING, "dvoc": _FORMING, "gfl": _FOLLOWING}
# Fitted: each has the highest `strength` in `fluxsync compare --form all`, as a slow test checks.
STRONGEST_FORMS = {**dict.fromkeys(("vsg", "droop", "dvoc"), "admittance"), "gfl": "supporting"}


def strength(row: Row) -> tuple[float, ...]:
    """What ranks the forms of a law. Each figure only breaks the ties of those before it."""
    stable = sum(len(row[key] or ()) for key in ("stable_scr_half", "stable_scr_full"))
    passed = sum(row[key] for key in TESTS)
    return passed, stable, row["clearing_kept"] or 0.0, -(row["fault_peak"] or math.inf)


def columns(controls: Sequence[str], wanted: str | Sequence[str]) -> list[tuple[str, str | None]]:
    """Each law in those of the wanted forms that it has. A law without forms has None."""
    words = [wanted] if isinstance(wanted, str) else list(wanted)
    known = list(dict.fromkeys([STRONGEST, ALL, *_FORMING, *_FOLLOWING]))
    for word in words:
        if not isinstance(word, str) or word.casefold() not in known:
            raise InputError(unknown("form", str(word), known))
    if not words:
        raise InputError("there is no form to compare.")
    words = [word.casefold() for word in words]
    found = [(control, form) for control in controls for form in _forms_of(control, words)]
    for word in set(words) - {STRONGEST, ALL, PLAIN, *(form for _, form in found)}:
        having = ", ".join(law for law, forms in FORMS.items() if word in forms)
        raise InputError(f"none of these laws has the form {word!r}, which is for {having}.")
    return found


def _forms_of(control: str, words: Sequence[str]) -> Sequence[str | None]:
    """A rival that has none of the wanted forms takes its strongest."""
    if (law := _law(control)) not in FORMS:
        return [None]
    meanings = {ALL: list(FORMS[law]), STRONGEST: [STRONGEST_FORMS[law]]}
    forms = (form for word in words for form in meanings.get(word, [word]) if form in FORMS[law])
    return list(dict.fromkeys(forms)) or meanings[STRONGEST]


def settings(control: str, form: str | None) -> Mapping[str, Any]:
    """The unit's keys that give a law this form."""
    keys = FORMS[_law(control)][form] if form else {}
    return {f"control.{key}": value for key, value in keys.items()}


def _law(control: str) -> str:
    return control.strip().casefold()
