"""What `modes` returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

Kind = Literal["unstable", "undamped", "damped", "neutral"]
Group = Literal["not stable", "swing/control", "subsynchronous", "network", "decay", "neutral"]


@dataclass(frozen=True)
class Mode:
    """A real eigenvalue, or a conjugate pair.

    Attributes:
        eigenvalue: In 1/s, in the frame that rotates at the nominal frequency. Of a pair, it is
            the one with the positive frequency.
        kind: Whether the mode grows, lasts or decays. A neutral mode is a shift that stays as it
            is, such as the whole grid's angle.
        zero_sequence: Whether the mode is common to the three phases. Such a mode has no rotating
            frame, so its eigenvalue holds in the phases.
        phase_hz: The frequency in the phases of a mode that lives mostly in AC quantities, and
            otherwise None.
        participation: The share of each quantity that takes part, the largest first. The shares
            sum to 1.
        group: "not stable" for an unstable or undamped mode, and "neutral" for a neutral one. A
            damped mode is a "decay" if it is real, and "swing/control" if it has no `phase_hz`.
            The rest are "subsynchronous" below 90 % of the nominal frequency, and "network" above
            it or in the zero sequence.
    """

    eigenvalue: complex
    kind: Kind
    zero_sequence: bool
    phase_hz: float | None
    participation: Mapping[str, float] = field(repr=False)
    group: Group = field(repr=False)

    @property
    def freq_hz(self) -> float:
        """The frequency in the rotating frame, as active and reactive power show it."""
        return self.eigenvalue.imag / math.tau

    @property
    def damping(self) -> float:
        """The damping ratio: 1 for a plain decay, 0 for a neutral mode, negative if it grows."""
        return -self.eigenvalue.real / abs(self.eigenvalue) if self.eigenvalue.real else 0.0


@dataclass(frozen=True)
class Region:
    """The modes that `modes` looks for. Unstable ones are found outside it too.

    Attributes:
        lower_hz: The lowest frequency, in the rotating frame.
        upper_hz: The highest frequency, which may be infinite.
        max_damping: The highest damping ratio. Only 1 takes in the plain decays.
    """

    lower_hz: float = 0.0
    upper_hz: float = math.inf
    max_damping: float = 1.0

    @property
    def is_everything(self) -> bool:
        """Whether every mode lies in the region."""
        return self == Region()


@dataclass(frozen=True)
class Modes:
    """The modes of a scenario at its operating point.

    Attributes:
        modes: Those in `region`, and every unstable one. The least damped come first, and the
            neutral ones last.
        notes: What was left out or approximated, and the settings that have no effect.
        case_notes: How the plant departs from its case, as the notes of a run say it.
        region: The frequencies and damping ratios that were searched.
        complete: Whether the search is known to have missed nothing. If not, a note says so.
    """

    modes: tuple[Mode, ...]
    notes: tuple[str, ...]
    case_notes: tuple[str, ...] = field(repr=False)
    region: Region
    complete: bool

    @property
    def stable(self) -> bool:
        """Whether no mode grows, at any frequency, and none in the region is undamped."""
        return self.complete and all(mode.kind in ("damped", "neutral") for mode in self.modes)

    @property
    def by_group(self) -> dict[Group, tuple[Mode, ...]]:
        """The modes of every group, in the order in which the command lists them."""
        return {
            group: tuple(mode for mode in self.modes if mode.group == group)
            for group in get_args(Group)
        }

    def least_damped(self, below_hz: float = math.inf) -> Mode | None:
        """The mode with the lowest damping ratio up to that frequency, the neutral ones aside."""
        return next((m for m in self.modes if m.kind != "neutral" and m.freq_hz <= below_hz), None)
