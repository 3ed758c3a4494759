"""What `modes` returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["unstable", "undamped", "damped", "neutral"]


@dataclass(frozen=True)
class Mode:
    """A real eigenvalue, or a conjugate pair.

    `eigenvalue` (1/s) holds in the frame that turns at the nominal frequency; a `zero_sequence`
    mode has no such frame, and holds in the phases. `phase_hz` is the frequency in the phases of
    a mode that lives mostly in AC quantities, and otherwise None. `participation` maps quantities
    to their shares, which sum to 1, the largest first.
    """

    eigenvalue: complex
    kind: Kind
    zero_sequence: bool
    phase_hz: float | None
    participation: Mapping[str, float] = field(repr=False)

    @property
    def freq_hz(self) -> float:
        return self.eigenvalue.imag / math.tau

    @property
    def damping(self) -> float:
        """The damping ratio: 1 for a plain decay, 0 for a neutral mode, negative if it grows."""
        return -self.eigenvalue.real / abs(self.eigenvalue) if self.eigenvalue.real else 0.0


@dataclass(frozen=True)
class Modes:
    """All modes: the least damped first, and the neutral ones last."""

    modes: tuple[Mode, ...]
    notes: tuple[str, ...]

    @property
    def stable(self) -> bool:
        """Whether every mode that is not neutral decays."""
        return all(mode.kind in ("damped", "neutral") for mode in self.modes)

    def least_damped(self, below_hz: float = math.inf) -> Mode | None:
        """The mode with the lowest damping ratio up to that frequency, the neutral ones aside."""
        return next((m for m in self.modes if m.kind != "neutral" and m.freq_hz <= below_hz), None)
