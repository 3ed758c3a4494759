"""Linearise the closed loop about its periodic steady state."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.csgraph import connected_components

from fluxsync._assembly.assemble import assemble
from fluxsync._assembly.model import Plant
from fluxsync._engine import plant_source
from fluxsync._errors import InputError, error_context
from fluxsync.grid._messages import listed
from fluxsync.scenarios import Setup
from fluxsync.studies._linear import frame
from fluxsync.studies._linear.loop import NUDGE, ClosedLoop, Slopes, scales
from fluxsync.studies._linear.sampling import naming
from fluxsync.studies._linear.steady import steadied

RESOLUTION = 2e-5  # 1/s; a slower growth or decay is lost in the finite differences
# A rate is judged against the sum of its terms, so these are shares of the states' scales.
_STEADY, _NEARLY_STEADY, _BALANCED = 1e-8, 1e-5, 1e-4
_NEWTON_STEPS = 12
_TEST_CYCLES = (0.137, 0.419, 60.771)  # at which the frame is tested; no harmonic hides from all


@dataclass(frozen=True)
class Linear:
    """dw/dt = `matrix` w, where a deviation from the steady state is exp(`turning` t) w."""

    plant: Plant
    loop: ClosedLoop
    point: np.ndarray  # the steady state at time zero
    matrix: np.ndarray
    turning: np.ndarray
    constants: np.ndarray  # marks the states that nothing moves
    counters: np.ndarray  # marks the states that move nothing
    notes: tuple[str, ...]

    @property
    def live(self) -> np.ndarray:
        return ~(self.constants | self.counters)


def linearise(setup: Setup, compiler: str) -> Linear:
    """The small-signal model of a scenario before its first event, with averaged units."""
    setup = steadied(setup)
    with error_context(setup.label):
        plant = assemble(setup)
    fmu, _ = plant_source.compiled(plant, compiler)
    with error_context(setup.label):
        loop = ClosedLoop(setup, plant, fmu)
    with error_context(setup.label), naming(loop.sampled):
        of_plant = frame.plant_turning(plant, lambda: plant_source.compiled(plant, compiler)[0])
        found = loop.jacobian(0.0, loop.start)
        constants = _constants(found.matrix, loop.step)
        turning = frame.whole_turning(loop, of_plant, found.matrix, ~constants)
        rates = loop.rates(0.0, loop.start)
        drift = np.where(constants, rates, frame.steady_rates(rates, turning, loop.omega))
        counters = _peeled((found.matrix - turning).T, constants) & ~constants
        orbit = _Orbit(loop, turning, drift, ~(constants | counters))
        point, found = orbit.settle(found)
        orbit.verify(point, found.matrix)
    held = [
        f"{words}; what it holds between samples is taken as constant." for words in loop.sampled
    ]
    notes = (*setup.notes, *held, *orbit.remarks(point, found))
    matrix = found.matrix - turning
    return Linear(plant, loop, point, matrix, turning, constants, counters, notes)


def groups(links: np.ndarray) -> list[np.ndarray]:
    """The sets of states that the non-zero entries of a square matrix join."""
    count, labels = connected_components(sparse.csr_array(links != 0), directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


def _constants(jacobian: np.ndarray, step: float) -> np.ndarray:
    """The states without a rate of their own, and the latches that every step resets."""
    reset = abs(jacobian.diagonal() * step + 1) < 1e-6
    return _peeled(jacobian - np.diag(reset * jacobian.diagonal()), np.zeros_like(reset))


def _peeled(matrix: np.ndarray, gone: np.ndarray) -> np.ndarray:
    """`gone`, and each state whose row is zero once those before it are gone."""
    while (empty := ~gone & ~matrix[:, ~gone].any(axis=1)).any():
        gone = gone | empty
    return gone


@dataclass(frozen=True)
class _Orbit:
    """The motion dz/dt = turning z + drift, on which the `live` states are to stay."""

    loop: ClosedLoop
    turning: np.ndarray
    drift: np.ndarray
    live: np.ndarray

    def settle(self, found: Slopes) -> tuple[np.ndarray, Slopes]:
        """Newton's method, for a controller whose `start` does not give its steady state."""
        z, live = self.loop.start.copy(), self.live
        at_start = self._unrest(z, found.matrix)
        unrest = at_start
        for _ in range(_NEWTON_STEPS):
            if abs(unrest).max() < _STEADY:
                break
            matrix = (found.matrix - self.turning)[np.ix_(live, live)] * scales(z)[live]
            matrix /= self._terms(z, found.matrix)[:, None]
            change = np.linalg.lstsq(matrix, -unrest, rcond=1e-7)[0]
            if abs(change).max() < _STEADY:
                break
            z[live] += change * scales(z)[live] / max(1, 4 * abs(change).max())
            found = self.loop.jacobian(0.0, z)
            unrest = self._unrest(z, found.matrix)
        if abs(unrest).max() > _NEARLY_STEADY:
            raise InputError(
                "no balanced steady state at the nominal frequency lies near the power flow: "
                f"{self._worst(at_start)} is not steady. A controller's `start` must make the "
                "operating point steady, and its law must treat the three phases alike."
            )
        return z, found

    def verify(self, z: np.ndarray, jacobian: np.ndarray) -> None:
        """Later on, and turned with the frame, nearby states must have the same rates turned."""
        loop, live = self.loop, self.live
        random = np.random.default_rng(0)
        for cycles in _TEST_CYCLES:
            time = cycles * 2 * np.pi / loop.omega
            turn = np.eye(z.size)
            for group in groups(self.turning):
                if group.size > 1:
                    turn[np.ix_(group, group)] = expm(time * self.turning[np.ix_(group, group)])
            nudge = NUDGE * live * scales(z) * random.uniform(-1, 1, z.size)
            steady, nudged = (
                loop.rates(time, turn @ each + time * self.drift) - turn @ loop.rates(0.0, each)
                for each in (z, z + nudge)
            )
            terms = abs(turn[np.ix_(live, live)]) @ self._terms(z, jacobian)
            misfit = np.maximum(abs(steady), abs(nudged - steady) / NUDGE)[live] / terms
            if not misfit.max() < _BALANCED:
                raise InputError(
                    f"the rate of {self._worst(misfit)} depends on the time in a way that no "
                    "rotating frame removes. Small-signal studies need controllers that treat "
                    "the three phases alike, and that are steady at the operating point."
                )

    def remarks(self, z: np.ndarray, found: Slopes) -> list[str]:
        notes, live = [], self.live
        moved = abs(z - self.loop.start)[live] / scales(z)[live]
        if moved.max() > 1e-3:
            notes.append(
                "The power flow is not a steady state of the controllers. The study is of the "
                f"nearest one, in which {self._worst(moved)} has moved most."
            )
        bend = found.bend[np.ix_(live, live)] @ scales(z)[live] / self._terms(z, found.matrix)
        names = np.array(self.loop.names)[live]
        if kinked := list(dict.fromkeys(names[bend > 0.02].tolist())):
            notes.append(
                f"The operating point is on a limit or corner of {listed('state', kinked)}; "
                "the slope is the mean of both sides."
            )
        return notes

    def _terms(self, z: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
        block = np.ix_(self.live, self.live)
        return (abs(jacobian[block]) + abs(self.turning[block])) @ scales(z)[self.live]

    def _unrest(self, z: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
        rates = self.loop.rates(0.0, z) - self.turning @ z - self.drift
        return rates[self.live] / self._terms(z, jacobian)

    def _worst(self, values: np.ndarray) -> str:
        return self.loop.names[np.flatnonzero(self.live)[np.argmax(abs(values))]]
