"""Find the periodic steady state, and test that it stands still in the rotating frame."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import splu

from fluxsync._errors import InputError
from fluxsync.grid._messages import listed
from fluxsync.studies._linear.differences import NUDGE, Slopes, scales
from fluxsync.studies._linear.groups import by_blocks, submatrix
from fluxsync.studies._linear.loop import ClosedLoop

# A rate is judged against the sum of its terms, so these are shares of the states' scales.
_STEADY, _NEARLY_STEADY, _BALANCED = 1e-8, 1e-5, 1e-4
_NEWTON_STEPS = 12
_SINGULAR = 1e-7  # Newton's method leaves alone the directions that move the rates less than this
_TEST_CYCLES = (0.137, 0.419, 60.771)  # at which the frame is tested; no harmonic hides from all


@dataclass(frozen=True)
class Orbit:
    """The motion dz/dt = rotation_generator z + drift, on which the `live` states are to stay."""

    loop: ClosedLoop
    rotation_generator: sparse.csr_array
    drift: np.ndarray
    live: np.ndarray

    def settle(self, found: Slopes) -> tuple[np.ndarray, Slopes]:
        """Newton's method, for a controller whose `start` does not give its steady state."""
        z, live = self.loop.start.copy(), self.live
        residual = at_start = self._residual(z, found.matrix)
        for _ in range(_NEWTON_STEPS):
            if abs(residual).max() < _STEADY:
                break
            matrix = submatrix(found.matrix - self.rotation_generator, live) * scales(z)[live]
            change = _least_squares(matrix / self._term_sizes(z, found.matrix)[:, None], -residual)
            if abs(change).max() < _STEADY:
                break
            z[live] += change * scales(z)[live] / max(1, 4 * abs(change).max())
            found = self.loop.jacobian(0.0, z)
            residual = self._residual(z, found.matrix)
        if not abs(residual).max() <= _NEARLY_STEADY:
            raise InputError(
                "no balanced steady state at the nominal frequency lies near the power flow: "
                f"{self._name_of_largest(at_start)} is not steady. A controller's `start` must "
                "make the operating point steady, and its law must treat the three phases alike."
            )
        return z, found

    def verify(self, z: np.ndarray, jacobian: sparse.csr_array) -> None:
        """Later on, and rotated with the frame, nearby states must have the same rates rotated."""
        loop, live = self.loop, self.live
        random = np.random.default_rng(0)
        for cycles in _TEST_CYCLES:
            time = cycles * 2 * np.pi / loop.omega
            turn = by_blocks(expm, time * self.rotation_generator)
            nudge = NUDGE * live * scales(z) * random.uniform(-1, 1, z.size)
            steady, nudged = (
                loop.rates(time, turn @ each + time * self.drift) - turn @ loop.rates(0.0, each)
                for each in (z, z + nudge)
            )
            term_sizes = abs(submatrix(turn, live)) @ self._term_sizes(z, jacobian)
            misfit = np.maximum(abs(steady), abs(nudged - steady) / NUDGE)[live] / term_sizes
            if not misfit.max() < _BALANCED:
                raise InputError(
                    f"the rate of {self._name_of_largest(misfit)} depends on the time in a way "
                    "that no rotating frame removes. Small-signal studies need controllers that "
                    "treat the three phases alike, and that are steady at the operating point."
                )

    def notes(self, z: np.ndarray, found: Slopes) -> list[str]:
        notes, live = [], self.live
        moved = abs(z - self.loop.start) / scales(z)
        for controller, place in self.loop.controllers:
            moved[place.states[controller.block_states :]] = 0  # the filters of its sampling
        # A sampled law starts steady to the second order in the angle between its samples. That is
        # judged by the controllers' states alone, as some of the plant's are in megawatts.
        periods = (controller.slowest_sample for controller, _ in self.loop.controllers)
        if turn := self.loop.omega * max(periods, default=0.0):
            moved[: self.loop.plant_size] = 0
        if (moved := moved[live]).max() > max(1e-3, turn**2):
            notes.append(
                "The power flow is not a steady state of the controllers. The study is of the "
                f"nearest one, in which {self._name_of_largest(moved)} has moved most."
            )
        bend = (abs(found.bend) @ (live * scales(z)))[live] / self._term_sizes(z, found.matrix)
        names = np.array(self.loop.names)[live]
        if at_corners := list(dict.fromkeys(names[bend > 0.02].tolist())):
            notes.append(
                f"The operating point is on a limit or corner of {listed('state', at_corners)}; "
                "the slope is the mean of both sides."
            )
        return notes

    def _term_sizes(self, z: np.ndarray, jacobian: sparse.csr_array) -> np.ndarray:
        """For each live state, the sum of the sizes of the terms in its rate."""
        sizes = (abs(jacobian) + abs(self.rotation_generator)) @ (self.live * scales(z))
        return sizes[self.live]

    def _residual(self, z: np.ndarray, jacobian: sparse.csr_array) -> np.ndarray:
        rates = self.loop.rates(0.0, z) - self.rotation_generator @ z - self.drift
        return rates[self.live] / self._term_sizes(z, jacobian)

    def _name_of_largest(self, values: np.ndarray) -> str:
        return self.loop.names[np.flatnonzero(self.live)[np.argmax(abs(values))]]


def _least_squares(matrix: sparse.sparray, wanted: np.ndarray) -> np.ndarray:
    """The solution of a square system that neutral modes make singular, with a penalty on its size.

    The augmented system gives it without squaring the matrix.
    """
    penalty = _SINGULAR * sparse.eye_array(wanted.size)
    augmented = sparse.block_array([[penalty, matrix], [matrix.T, -penalty]], format="csc")
    return splu(augmented).solve(np.pad(wanted, (0, wanted.size)))[wanted.size :]
