"""What `scan` returns."""

from dataclasses import dataclass, field

import numpy as np

from fluxsync.studies._scan.passivity import least_resistance

_TO_SEQUENCES = np.array([[1, 1j], [1, -1j]])


@dataclass(frozen=True, eq=False)
class Scan:
    """A unit's impedance at its grid terminal, per unit of its rating.

    `freq_hz` holds in the frame that turns at the nominal frequency. `impedance[k]` is the 2x2
    matrix from the d and q current into the unit to the d and q voltage. `non_passive` lists the
    bands, in Hz, in which the unit can feed an oscillation. `stable` says whether the unit is
    stable on an ideal voltage source; only then does passivity prove anything.
    """

    unit: str
    freq_hz: np.ndarray = field(repr=False)
    impedance: np.ndarray = field(repr=False)
    non_passive: tuple[tuple[float, float], ...]
    stable: bool
    notes: tuple[str, ...]

    @property
    def sequence(self) -> np.ndarray:
        """The same matrices between two space vectors of the phases.

        The first turns at the nominal frequency plus `freq_hz`. The second is the conjugate of
        its mirror, which turns at the nominal frequency less `freq_hz`.
        """
        return _TO_SEQUENCES @ self.impedance @ np.linalg.inv(_TO_SEQUENCES)

    @property
    def passivity(self) -> np.ndarray:
        """The smallest eigenvalue of each matrix's Hermitian part: the least resistance, pu."""
        return least_resistance(self.impedance)
