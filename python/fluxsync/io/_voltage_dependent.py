"""Replace imported equipment whose power depends on the voltage by loads of the solved power."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from fluxsync._errors import InputError
from fluxsync._text import printable
from fluxsync.grid import _topology as topology
from fluxsync.grid._case import Case, Generator, Load, PowerFlow
from fluxsync.grid._messages import listed, with_notes
from fluxsync.grid._solver import solve, stores_solution

STORED_GAP = 0.005  # pu; well above the rounding in a saved solution
_OWN_BUS_RANGE = 0.15  # pu from 1; a unit would starve or saturate beyond it
_ROUNDS = 40


@dataclass(frozen=True)
class VoltageDependent:
    """Equipment that becomes plain loads once the voltages are known."""

    # Constant-current loads, as their power at 1 pu. They are the last of the case's loads.
    current_loads: tuple[Load, ...]
    compensators: tuple[Generator, ...]


def fix_voltage_dependent(
    case: Case, pending: VoltageDependent, limits: bool
) -> tuple[Case, PowerFlow]:
    """Fix the equipment at its solved power, and drop remote control that has no sound solution.

    Without its limits, a small unit can drive its own bus to any voltage for a distant set point.
    """
    remote = [unit for unit in case.generators if unit.regulates and unit.held_bus != unit.bus]
    try:
        settled, flow = _fix_powers(case, pending, limits)
    except InputError as error:
        if not remote:
            raise
        with suppress(InputError):
            return _fix_powers(
                _with_local_control(case, remote, "has no solution"), pending, limits
            )
        raise error from None
    stored = _stored_magnitudes(case)
    strained = {}
    for unit in remote:
        own = abs(flow.voltage[unit.bus])
        if unit.bus in stored:
            too_far = abs(own - 1) > max(_OWN_BUS_RANGE, abs(stored[unit.bus] - 1) + STORED_GAP)
        else:
            too_far = not 0.5 <= own <= 1.5
        if too_far:
            strained[unit.bus] = own
    if not strained:
        return settled, flow
    worst = max(strained, key=lambda bus: abs(strained[bus] - 1))
    reason = f"would take bus {worst} to {strained[worst]:.3g} pu"
    units = [unit for unit in remote if unit.bus in strained]
    return fix_voltage_dependent(_with_local_control(case, units, reason), pending, limits)


def _stored_magnitudes(case: Case) -> dict[int, float]:
    """The voltages of the solution that the file stores, if it stores one."""
    buses = case.buses if stores_solution(case.buses) else ()
    return {bus.number: abs(bus.stored_voltage) for bus in buses if bus.stored_voltage}


def _with_local_control(case: Case, units: list[Generator], reason: str) -> Case:
    """Let `units` hold their own bus, at its stored voltage if there is one."""
    stored = _stored_magnitudes(case)
    local = {
        unit.name: replace(unit, regulated_bus=None, voltage=stored.get(unit.bus, unit.voltage))
        for unit in units
    }
    return replace(case, generators=tuple(local.get(u.name, u) for u in case.generators)).noting(
        f"Remote voltage control {reason}. Holding their own bus instead, at "
        f"{'its stored voltage' if stored else 'their set point'}: {listed('generator', local)}."
    )


def _fix_powers(case: Case, pending: VoltageDependent, limits: bool) -> tuple[Case, PowerFlow]:
    """Solve, and fix current loads and compensators at the power that they then draw."""
    stored = {bus.number: abs(bus.stored_voltage or 1) for bus in case.buses}
    currents = [load for load in pending.current_loads if load.bus in stored]
    fixed = case.loads[: len(case.loads) - len(currents)]
    compensators = _compensators(case, pending.compensators)
    units = case.generators
    if compensators and not limits:  # the limits of the compensators apply all the same
        units = tuple(replace(unit, mvar_min=-math.inf, mvar_max=math.inf) for unit in units)
    volts = {load.bus: stored[load.bus] for load in currents}
    flow, notes = None, case.notes
    for _ in range(_ROUNDS):
        drawn = (replace(i, mw=i.mw * volts[i.bus], mvar=i.mvar * volts[i.bus]) for i in currents)
        case = replace(case, loads=(*fixed, *drawn))
        whole = replace(case, generators=(*units, *compensators))
        flow = solve(whole, reactive_limits=limits or bool(compensators), near=flow)
        before, volts = volts, {bus: abs(flow.voltage[bus]) for bus in volts}
        if all(abs(volts[bus] - before[bus]) < 1e-9 for bus in volts):
            break
    else:
        with with_notes(lambda: notes):
            raise InputError(f"{printable(case.name)}: the constant-current loads do not settle.")
    if not compensators:
        return case, flow
    given = [(unit, flow.power[unit.name].imag) for unit in compensators]
    sizes = (f"{unit.name} ({mvar:z.4g} Mvar)" for unit, mvar in given)
    loads = (Load(unit.bus, 0.0, -mvar) for unit, mvar in given if mvar)
    case = replace(case, loads=(*case.loads, *loads)).noting(
        "Fixed at the reactive power that they supply in the power flow, so they do not regulate "
        f"in a run: {listed('converter', sizes)}."
    )
    return case, solve(case, reactive_limits=limits, near=flow)


def _compensators(case: Case, converters: tuple[Generator, ...]) -> list[Generator]:
    """The converters on live buses. They leave a bus that generators hold to those generators."""
    island = topology.islands(case)
    taken = {bus for u in case.generators if u.regulates for bus in (u.bus, u.held_bus)}
    first: dict[int, Generator] = {}
    found = []
    for unit in converters:
        if unit.bus not in island:
            continue
        if island.get(unit.held_bus) != island[unit.bus]:
            unit = replace(unit, regulated_bus=None)
        if taken & {unit.bus, unit.held_bus}:
            unit = replace(unit, role="pq")
        else:
            leader = first.setdefault(unit.bus, first.get(unit.held_bus, unit))
            first.setdefault(leader.held_bus, leader)
            unit = replace(unit, voltage=leader.voltage, regulated_bus=leader.held_bus)
        found.append(unit)
    return found
