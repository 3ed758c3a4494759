"""Take a case that a program has built or changed, as if it had been read from a file."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace

from fluxsync._errors import InputError, error_context, unknown
from fluxsync._records import typed_copy
from fluxsync._text import excerpt, folded_key
from fluxsync.grid._branches import with_circuits
from fluxsync.grid._case import Case
from fluxsync.grid._solver import solve
from fluxsync.io._draft import Draft, finish, fixed_mvar_notes


def checked_case(given: Case, reactive_limits: bool) -> Case:
    """A checked and tidied copy. A case that was read from a file comes back as it is."""
    source = f"Case {excerpt(str(given.name))!r}"
    with error_context(source):
        case = typed_copy(Case, given, "case")
        _check_regulated_buses(case)
    units = tuple(replace(unit, name=folded_key(unit.name)) for unit in case.generators)
    case = replace(case, generators=units, branches=with_circuits(case.branches))
    case = finish(Draft(case), source, reactive_limits)
    if any(unit.role == "pv" and unit.mvar_min == unit.mvar_max for unit in case.generators):
        with suppress(InputError):  # whoever needs the power flow reports that it has no solution
            flow = solve(case, reactive_limits=reactive_limits)
            case = case.noting(*fixed_mvar_notes(case, flow))
    return replace(case, notes=tuple(dict.fromkeys(case.notes)))


def case_label(case: Case) -> str:
    """The name of a case, with a digest that changes with any of its data.

    It stands where a file's name would. The name alone could be taken for a built-in case, from
    which this one may differ.
    """
    name = excerpt(str(case.name), 40)
    try:
        data = json.dumps(case.to_dict(), sort_keys=True)
    except InputError:
        return f"{name} (invalid Case)"
    return f"{name} (Case {hashlib.sha256(data.encode()).hexdigest()[:12]})"


def _check_regulated_buses(case: Case) -> None:
    numbers = dict.fromkeys(bus.number for bus in case.buses)
    for place, unit in enumerate(case.generators):
        if unit.held_bus != unit.bus and unit.held_bus not in numbers:
            missing = unknown("bus", unit.regulated_bus, numbers)
            raise InputError(f"case.generators[{place}].regulated_bus: {missing}")
