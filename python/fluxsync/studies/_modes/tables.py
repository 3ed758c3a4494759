"""Modes as CSV, and as a table for the terminal."""

from collections import Counter

from fluxsync.results._output import as_csv
from fluxsync.studies._modes.mode import Mode, Modes

_COLUMNS = ("mode", "freq_hz", "damping", "real", "kind", "phase_hz", "zero_sequence", "states")


def leading(mode: Mode) -> str:
    """Up to three quantities with their shares; the small ones are left out."""
    first, *others = list(mode.participation.items())[:3]
    named = [first, *(item for item in others if item[1] >= 0.05)]
    return ", ".join(f"{name} {share:.0%}" for name, share in named)


def modes_csv(found: Modes) -> str:
    rows = []
    for number, m in enumerate(found.modes, 1):
        figures = m.freq_hz, m.damping, m.eigenvalue.real
        rows.append((number, *figures, m.kind, m.phase_hz, int(m.zero_sequence), leading(m)))
    return as_csv([_COLUMNS, *rows])


def participation_csv(found: Modes) -> str:
    rows = [(n, *item) for n, m in enumerate(found.modes, 1) for item in m.participation.items()]
    return as_csv([("mode", "state", "participation"), *rows])


def format_modes(found: Modes) -> str:
    layout = "{:>4}  {:>10}  {:>8}  {:>11}  {:<8}  {:>11}  {}".format
    lines = [layout("mode", "freq (Hz)", "damping", "real (1/s)", "kind", "phases (Hz)", "states")]
    for number, mode in enumerate(found.modes, 1):
        figures = f"{mode.freq_hz:.3f}", f"{mode.damping:.4f}", f"{mode.eigenvalue.real:.4g}"
        in_phases = "-" if mode.phase_hz is None else f"{mode.phase_hz:.2f}"
        states = "zero sequence: " * mode.zero_sequence + leading(mode)
        lines.append(layout(number, *figures, mode.kind, in_phases, states))
    tally = ", ".join(f"{n} {kind}" for kind, n in Counter(m.kind for m in found.modes).items())
    return "\n".join(
        [
            *lines,
            "",
            "Frequency and damping hold in the frame that turns at the nominal frequency.",
            *found.notes,
            f"{'Stable' if found.stable else 'Not stable'}. Modes: {tally}.",
        ]
    )
