"""Run a plant that release 0.1.0 exported, which turned some cases into other circuits.

It made a unit's only line its step-up transformer, left no negative leg in a star, did not fit the
stray capacitances to the grid, and measured every inverter's power at the filter bus.
"""

import math
from dataclasses import replace

from fluxsync._assembly.model import Plant, scalars
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.preparation import Preparation, prepare
from fluxsync._errors import InputError
from fluxsync.grid._messages import listed
from fluxsync.scenarios._setup import Setup
from fluxsync.scenarios._windings import unwound

_NEWER_VARIABLES = (".generator.field_current",)  # a pattern in the record may now find these
_NOTE = (
    "The FMU holds the circuit that release 0.1.0 made of this case, so the run follows that. "
    "Export the plant again to get today's lines, star legs, stray capacitances and meters."
)


def fitted_to(fmu: PlantInstance, setup: Setup, ready: Preparation) -> tuple[Setup, Preparation]:
    """The scenario as the FMU can run it."""
    setup, ready = _with_best_circuit(fmu, *_with_known_windings(fmu, setup, ready))
    ready = replace(ready, notes=[*ready.notes, *_rectifier_notes(fmu, setup, ready.plant)])
    newer = [
        t
        for t in ready.recorded
        if t.variable.endswith(_NEWER_VARIABLES) and t.variable not in fmu.variables
    ]
    if not newer:
        return setup, ready
    note = f"Not recorded, being newer than the FMU: {listed('signal', (t.name for t in newer))}."
    recorded = [tap for tap in ready.recorded if tap not in newer]
    return setup, replace(ready, recorded=recorded, notes=[*ready.notes, note])


def _rectifier_notes(fmu: PlantInstance, setup: Setup, plant: Plant) -> list[str]:
    """A note if the FMU has switched rectifiers of which the scenario does not know."""
    names = [
        unit.name
        for unit in setup.units
        if not unit.averaged_kind
        if f"{plant.units[unit.name].name}.rectifier_tail" in fmu.variables
    ]
    if not names:
        return []
    return [
        f"The FMU has a switched rectifier on {listed('unit', names)}, which the start and the "
        'step do not allow for. The results may be wrong; set rectifier = "switched".'
    ]


def _with_known_windings(
    fmu: PlantInstance, setup: Setup, ready: Preparation
) -> tuple[Setup, Preparation]:
    """The scenario without its vector groups, if the FMU is from before they were read."""
    case, parts = setup.case, ready.plant.branches.values()
    wound = [part.name for part in parts if "i_from" in part.variables]
    if not wound or any(f"{name}.i_from[1]" in fmu.variables for name in wound):
        return setup, ready
    shunts = tuple(replace(shunt, grounded=True) for shunt in case.shunts)
    case = replace(case, branches=tuple(map(unwound, case.branches)), shunts=shunts)
    note = "The FMU knows no vector groups, so its transformers are YNyn0. Export the plant again."
    setup = replace(setup, case=case, notes=(*setup.notes, note))
    return setup, prepare(setup)


def _with_best_circuit(
    fmu: PlantInstance, setup: Setup, ready: Preparation
) -> tuple[Setup, Preparation]:
    """The scenario under that release's rules if they fit the FMU better, and else as it is."""
    meters = (name for name in fmu.variables if name.endswith(".meter_at_grid"))
    is_later = any(float(fmu.variables[name].start or 0) for name in meters)
    if is_later or (misfit := _misfit(fmu, ready.plant)) == (0, 0):
        return setup, ready
    units = tuple(unit.without_mvar_order() for unit in setup.units)
    earlier = replace(setup, units=units, notes=(*setup.notes, _NOTE), earlier_circuit=True)
    try:
        prepared = prepare(earlier)
    except InputError:
        return setup, ready
    return (earlier, prepared) if _misfit(fmu, prepared.plant) < misfit else (setup, ready)


def _misfit(fmu: PlantInstance, plant: Plant) -> tuple[int, int]:
    """How many of the plant's design parameters the FMU lacks, and how many it has otherwise."""
    missing = different = 0
    for component in plant.components:
        for key, values in component.design.items():
            for name, value in scalars(f"{component.name}.{key}", values):
                if name not in fmu.variables:
                    missing += 1
                elif (start := fmu.variables[name].start) is not None:
                    different += not math.isclose(float(start), value, rel_tol=1e-6)
    return missing, different
