"""Modes as CSV, and as a table for the terminal."""

import math
from collections import Counter
from itertools import islice
from typing import get_args

from fluxsync._tables import as_csv, text_table
from fluxsync.studies._modes.mode import Group, Mode, Modes, Region

_COLUMNS = "mode freq_hz damping real kind phase_hz zero_sequence states group"
_HEADINGS = ("mode", "freq (Hz)", "damping", "real (1/s)", "kind", "group", "phases (Hz)", "states")


def listing(found: Modes) -> list[tuple[int, Mode]]:
    """The modes group by group, each with its number in the CSV."""
    return sorted(enumerate(found.modes, 1), key=lambda row: get_args(Group).index(row[1].group))


def leading(mode: Mode) -> str:
    """Up to three quantities with their shares; the small ones are left out."""
    first, *others = islice(mode.participation.items(), 3)
    named = [first, *(item for item in others if item[1] >= 0.05)]
    return ", ".join(f"{name} {share:.0%}" for name, share in named)


def modes_csv(found: Modes) -> str:
    rows = []
    for number, m in enumerate(found.modes, 1):
        figures = m.freq_hz, m.damping, m.eigenvalue.real
        rows.append(
            (number, *figures, m.kind, m.phase_hz, int(m.zero_sequence), leading(m), m.group)
        )
    return as_csv([_COLUMNS.split(), *rows])


def participation_csv(found: Modes) -> str:
    rows = [(n, *item) for n, m in enumerate(found.modes, 1) for item in m.participation.items()]
    return as_csv([("mode", "state", "participation"), *rows])


def format_modes(found: Modes) -> str:
    """A grid can have hundreds of neutral modes, so the table of a limited region has none."""
    rows: list[tuple[object, ...]] = [_HEADINGS]
    for number, mode in listing(found):
        if mode.kind != "neutral" or found.region.is_everything:
            figures = f"{mode.freq_hz:.3f}", f"{mode.damping:.4f}", f"{mode.eigenvalue.real:.4g}"
            in_phases = None if mode.phase_hz is None else f"{mode.phase_hz:.2f}"
            states = "zero sequence: " * mode.zero_sequence + leading(mode)
            rows.append((number, *figures, mode.kind, mode.group, in_phases, states))
    lines = [
        *text_table(rows, ">>>><<><"),
        "",
        "Frequency and damping hold in the frame that rotates at the nominal frequency.",
        *found.case_notes,
        *found.notes,
        searched(found),
    ]
    if len(rows) <= len(found.modes):
        lines.append("The neutral modes are listed only in the CSV.")
    for mode in found.by_group["swing/control"][:1]:
        lines.append(
            f"The least damped swing or control mode has {100 * mode.damping:.1f} % "
            f"at {mode.freq_hz:.3f} Hz."
        )
    return "\n".join([*lines, _verdict(found)])


def searched(found: Modes) -> str:
    return f"Searched for {region_words(found.region)}."


def region_words(region: Region) -> str:
    if region.is_everything:
        return "all modes"
    upper = f"to {region.upper_hz:g} Hz" if math.isfinite(region.upper_hz) else "Hz upwards"
    damping = f" with up to {100 * region.max_damping:g} % of damping" * (region.max_damping < 1)
    return f"modes from {region.lower_hz:g} {upper}{damping}, and unstable modes at any frequency"


def _verdict(found: Modes) -> str:
    tally = ", ".join(f"{n} {kind}" for kind, n in Counter(m.kind for m in found.modes).items())
    verdict = "Not stable" if found.by_group["not stable"] else "Stability is not proven"
    return f"{'Stable' if found.stable else verdict}. Modes: {tally or 'none'}."
