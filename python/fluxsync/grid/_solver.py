"""The power flow: the search for the reactive limits that bind, and each generator's output."""

import cmath
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from fluxsync._errors import InputError
from fluxsync._text import printable
from fluxsync.grid._case import Bus, Case, Generator, PowerFlow
from fluxsync.grid._messages import listed, with_notes
from fluxsync.grid._network import Network
from fluxsync.grid._newton import find_voltages
from fluxsync.grid._voltage_control import (
    beyond_limits,
    find_stations,
    needlessly_limited,
    regulations,
    share_mvar,
)

_RELEASES = 3  # how often a bus may leave its limit; after that it stays, so that the search ends


def solve(case: Case, *, reactive_limits: bool = False, near: PowerFlow | None = None) -> PowerFlow:
    """Solve the power flow. Units and branches out of service carry nothing.

    With `reactive_limits`, a bus whose units run out of reactive power gives up its voltage.
    Slack buses always hold theirs. Their units keep their dispatch, and share the mismatch.
    `near` is the solution of a similar case with the same buses, and saves iterations.
    """
    with with_notes(lambda: case.notes):
        problem = _Problem(case)
        start = np.array([near.voltage[bus.number] for bus in case.buses]) if near else None
        voltage = problem.voltages({}, start)
        if voltage is None:
            raise _no_convergence(case)
        limited: dict[int, float] = {}
        if reactive_limits:
            voltage, limited = _apply_limits(problem, voltage)
    return PowerFlow(
        {bus: complex(voltage[row]) for bus, row in problem.network.row.items()},
        _outputs(problem, voltage, reactive_limits),
        (*case.notes, *_limit_notes(problem, voltage, limited)),
    )


def stores_solution(buses: Iterable[Bus]) -> bool:
    """Tell stored voltages that once were a solution from a flat start, which has one angle."""
    angles = {round(cmath.phase(bus.stored_voltage), 9) for bus in buses if bus.stored_voltage}
    return len(angles) > 1


class _Problem:
    """A case by rows and per unit."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.network = Network(case)
        self.stations = find_stations(case, self.network)
        self._scheduled = -self.network.demand
        for unit in case.generators:
            self._scheduled[self.network.row[unit.bus]] += _scheduled(unit) / case.base_mva
        self._stored = None
        if stores_solution(case.buses):
            self._stored = np.array([bus.stored_voltage or 1 for bus in case.buses], dtype=complex)

    def voltages(self, limited: Mapping[int, float], nearby: NDArray | None) -> NDArray | None:
        """Solve with the stations of some rows standing at a limit."""
        injection = self._scheduled.copy()
        for row, limit in limited.items():
            injection[row] += 1j * limit
        groups = regulations(self.stations, limited)
        return find_voltages(self.network, injection, groups, self._stored, nearby)

    def balance(self, voltage: NDArray) -> NDArray:
        """The power that each bus gives beyond its schedule."""
        return voltage * np.conj(self.network.admittance @ voltage) - self._scheduled

    def buses(self, rows: Iterable[int]) -> str:
        return listed("bus", (self.case.buses[row].number for row in rows))


def _scheduled(unit: Generator) -> complex:
    """The part of a unit's MW + j Mvar that is known beforehand."""
    return complex(unit.mw, unit.mvar * (unit.role == "pq")) if unit.in_service else 0j


def _apply_limits(problem: _Problem, voltage: NDArray) -> tuple[NDArray, dict[int, float]]:
    """Move stations onto their limits, and off again, until none wants to move."""
    limited: dict[int, float] = {}
    releases: Counter[int] = Counter()
    while True:
        reactive = problem.balance(voltage).imag
        beyond = beyond_limits(problem.stations, limited, reactive)
        needless = needlessly_limited(problem.stations, limited, reactive, voltage)
        freed = {row for row in needless if releases[row] < _RELEASES}
        if not beyond and not freed:
            return voltage, limited
        releases.update(freed)
        kept = {row: limit for row, limit in limited.items() if row not in freed}
        for trial in _limits_to_try(problem, kept, beyond):
            let_go = kept.keys() - trial.keys()
            if trial == limited or any(releases[row] >= _RELEASES for row in let_go):
                continue
            if (found := problem.voltages(trial, voltage)) is not None:
                releases.update(let_go)
                voltage, limited = found, trial
                break
        else:
            if beyond:
                raise InputError(
                    f"{printable(problem.case.name)}: the power flow converges without reactive "
                    f"limits, but not once those of {problem.buses(row for row, _ in beyond)} "
                    "apply. The grid lacks reactive power there; widen the limits, or solve "
                    "without them."
                )


def _limits_to_try(
    problem: _Problem, kept: dict[int, float], beyond: list[tuple[int, float]]
) -> Iterator[dict[int, float]]:
    """The sets of limits to try next, for as long as they have no solution.

    Neighbours that push against each other can all be beyond their limits, and collapse the voltage
    if they all stand on them. So fewer are moved at once, and then those that absorb are let go.
    """
    count = len(beyond)
    while count:
        yield kept | dict(beyond[:count])
        count = 0 if count == 1 else max(count // 4, 1)
    supplying = {row: limit for row, limit in kept.items() if limit == problem.stations[row].high}
    if beyond and supplying != kept:
        yield supplying | dict(beyond[:1])
    yield kept


def _limit_notes(problem: _Problem, voltage: NDArray, limited: Mapping[int, float]) -> list[str]:
    if not limited:
        return []
    notes = [f"Reactive limits, not set points, decide the voltage of {problem.buses(limited)}."]
    reactive = problem.balance(voltage).imag
    if stuck := needlessly_limited(problem.stations, limited, reactive, voltage):
        stations = (problem.stations[row] for row in stuck)
        gap = max(abs(abs(voltage[station.target]) - station.voltage) for station in stations)
        notes.append(
            f"The units at {problem.buses(stuck)} kept leaving and reaching a limit, and were left "
            f"on it, up to {gap:.2g} pu past their set point."
        )
    return notes


def _outputs(problem: _Problem, voltage: NDArray, limits: bool) -> dict[str, complex]:
    balance = problem.balance(voltage) * problem.case.base_mva
    power = {unit.name: _scheduled(unit) for unit in problem.case.generators}
    for row, station in problem.stations.items():
        slack = [unit for unit in station.units if unit.role == "slack"]
        for unit in slack:
            power[unit.name] += float(balance[row].real) * unit.mva / sum(u.mva for u in slack)
        shares = share_mvar(station.units, float(balance[row].imag), limits)
        for unit, mvar in zip(station.units, shares, strict=True):
            power[unit.name] += 1j * mvar
    return power


def _no_convergence(case: Case) -> InputError:
    load = sum((complex(load.mw, load.mvar) for load in case.loads), 0j)
    generation = sum(_scheduled(unit).real for unit in case.generators if unit.role != "slack")
    return InputError(
        f"{printable(case.name)}: the power flow does not converge, so the grid may be unable to "
        f"carry its load ({load.real:.6g} MW and {load.imag:.6g} Mvar, with {generation:.6g} MW "
        "scheduled besides the slack). Check the dispatch, what is in service, and that impedances "
        f"are per unit on {case.base_mva:g} MVA."
    )
