"""What `scan` returns."""

from dataclasses import dataclass, field

import numpy as np

from fluxsync.studies._scan.passivity import least_resistance

_TO_SEQUENCES = np.array([[1, 1j], [1, -1j]])


@dataclass(frozen=True, eq=False)
class Scan:
    """A unit's impedance at its grid terminal, per unit of its rating.

    Attributes:
        unit: The unit's name.
        freq_hz: The frequencies, in the frame that rotates at the nominal frequency.
        impedance: For each frequency, the complex 2x2 matrix from the d and q current into the
            unit to the d and q voltage.
        non_passive: The lower and upper edge, in Hz, of each band in which the unit can feed an
            oscillation.
        stable: Whether the unit is stable on an ideal voltage source. Only then does passivity
            prove anything.
        notes: What was left out or approximated, and the settings that have no effect.
        case_notes: How the plant departs from its case, as the notes of a run say it.
    """

    unit: str
    freq_hz: np.ndarray = field(repr=False)
    impedance: np.ndarray = field(repr=False)
    non_passive: tuple[tuple[float, float], ...]
    stable: bool
    notes: tuple[str, ...]
    case_notes: tuple[str, ...] = field(repr=False)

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
