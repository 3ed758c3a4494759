"""Newton's method for the bus voltages, with buses that may be regulated from afar."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fluxsync.grid._network import Network

_TOLERANCE = 1e-10  # pu of power, at every bus
_ITERATIONS = 30
_STAGE_ITERATIONS = 6
_SHORTEST_STAGE = 1 / 64
_DIVERGED = 100.0  # pu of voltage
_HEALTHY = 0.15  # pu from 1


@dataclass(frozen=True)
class Regulation:
    """A bus held at `voltage` by some buses, whose reactive powers are in the ratio `weights`."""

    row: int
    voltage: float
    weights: Mapping[int, float]


def find_voltages(
    network: Network,
    injection: NDArray,
    regulations: Sequence[Regulation],
    stored: NDArray | None,
    nearby: NDArray | None = None,
) -> NDArray | None:
    """Solve for the complex voltages by row, or return None if no first guess converges.

    `stored` holds a file's voltages, and `nearby` the solution of almost the same problem. The
    equations have several solutions, so one far from 1 pu is kept only if no other guess leads to
    a nearer one.
    """
    held = {regulation.row: regulation.voltage for regulation in regulations}
    healthy = _HEALTHY if nearby is None else max(_HEALTHY, _distance_from_1_pu(nearby) + 0.05)

    def aligned(guess: NDArray) -> NDArray:
        magnitude, angle = np.abs(guess), np.angle(guess)
        magnitude[list(held)] = list(held.values())
        angle += network.rotation_to_slack(angle)
        angle[list(network.slack_angle)] = list(network.slack_angle.values())
        return magnitude * np.exp(1j * angle)

    def attempts() -> Iterator[NDArray | None]:
        equations = _Equations(network, regulations)
        for known in (nearby, stored):
            if known is not None:
                yield equations.iterate(injection, aligned(known), _ITERATIONS)
        magnitude = network.no_load_magnitudes(held)
        # The lossless flow sends all the losses to the slack, which misleads on a large grid.
        for power in (injection.real, np.zeros(len(injection))):
            guess = aligned(magnitude * np.exp(1j * network.linear_angles(power)))
            yield equations.iterate(injection, guess, _ITERATIONS)
        if not solutions:
            yield equations.solve_in_stages(injection, guess if nearby is None else aligned(nearby))

    solutions: list[NDArray] = []
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a singular Jacobian ends the iteration
        for voltage in attempts():
            if voltage is None or np.abs(voltage).min() < 1e-3:  # zero balances an unloaded bus
                continue
            if _distance_from_1_pu(voltage) < healthy:
                return voltage
            solutions.append(voltage)
    return min(solutions, key=_distance_from_1_pu, default=None)


def _distance_from_1_pu(voltage: NDArray) -> float:
    return float(np.abs(np.abs(voltage) - 1).max())


class _Equations:
    """The balances of power that must hold, and the angles and magnitudes that are free."""

    def __init__(self, network: Network, regulations: Sequence[Regulation]) -> None:
        from scipy.sparse import csr_matrix

        self._admittance = network.admittance
        size = len(network.row)
        self._free_angles = np.setdiff1d(np.arange(size), list(network.slack_angle))
        self._free_magnitudes = np.setdiff1d(np.arange(size), [each.row for each in regulations])
        weights, equations, buses = _reactive_equations(size, regulations)
        shape = len(self._free_magnitudes), size
        self._reactive = csr_matrix((weights, (equations, buses)), shape=shape)
        # Very short lines put a floor of rounding error under the mismatch at their ends.
        floor = np.maximum(_TOLERANCE, 4e-15 * (abs(self._admittance) @ np.ones(size)))
        self._tolerance = np.r_[floor[self._free_angles], abs(self._reactive) @ floor]

    def iterate(self, injection: NDArray, voltage: NDArray, iterations: int) -> NDArray | None:
        """Take Newton steps from `voltage`, and return None unless they converge."""
        from pypower.dSbus_dV import dSbus_dV
        from scipy.sparse import bmat
        from scipy.sparse.linalg import spsolve

        angles, magnitudes = self._free_angles, self._free_magnitudes
        for _ in range(iterations + 1):
            excess = self._power(voltage) - injection
            mismatch = np.r_[excess.real[angles], self._reactive @ excess.imag]
            if (np.abs(mismatch) <= self._tolerance).all():
                return voltage
            if not np.abs(voltage).max() < _DIVERGED:
                break
            by_magnitude, by_angle = dSbus_dV(self._admittance, voltage)
            slope = bmat([[by_angle[:, angles], by_magnitude[:, magnitudes]]], format="csr")
            jacobian = bmat([[slope.real[angles]], [self._reactive @ slope.imag]], format="csc")
            step = spsolve(jacobian, -mismatch)
            magnitude, angle = np.abs(voltage), np.angle(voltage)
            angle[angles] += step[: len(angles)]
            magnitude[magnitudes] += step[len(angles) :]
            voltage = magnitude * np.exp(1j * angle)
        return None

    def solve_in_stages(self, injection: NDArray, voltage: NDArray) -> NDArray | None:
        """Move in stages from the powers that `voltage` balances to `injection`."""
        start, done, stage = self._power(voltage), 0.0, 0.25
        while done < 1 and stage >= _SHORTEST_STAGE:
            goal = min(done + stage, 1.0)
            found = self.iterate(start + goal * (injection - start), voltage, _STAGE_ITERATIONS)
            if found is None:
                stage /= 2
            else:
                voltage, done = found, goal
        return voltage if done == 1 else None

    def _power(self, voltage: NDArray) -> NDArray:
        return voltage * np.conj(self._admittance @ voltage)


def _reactive_equations(
    size: int, regulations: Sequence[Regulation]
) -> tuple[list[float], list[int], list[int]]:
    """The entries, rows and columns of the sums of reactive mismatch that must be zero.

    An ordinary bus balances alone. A regulating bus keeps its ratio to the first of its group.
    """
    regulating = {row for regulation in regulations for row in regulation.weights}
    sums = [{row: 1.0} for row in range(size) if row not in regulating]
    for regulation in regulations:
        (first, unit), *others = regulation.weights.items()
        sums += [{row: unit / (unit + w), first: -w / (unit + w)} for row, w in others]
    return (
        [weight for terms in sums for weight in terms.values()],
        [index for index, terms in enumerate(sums) for _ in terms],
        [row for terms in sums for row in terms],
    )
