"""The comparison as CSV, with a row for each law, and as Markdown, with a column for each."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from pathlib import PurePath
from typing import Any

from fluxsync._tables import as_csv, markdown_table, markdown_text
from fluxsync.studies._compare.measures import LONGEST_FAULT, RATIOS, SLOW_HZ
from fluxsync.studies._compare.row import ComparisonRow

Row = Mapping[str, Any]

TESTS = {
    "island": "Loss of the last machine",
    "frequency_ramp": "Frequency ramps",
    "phase_jump": "Phase jumps",
    "weak_grid": "Falling SCR with faults",
}
COLUMNS = tuple(ComparisonRow.__annotations__)
UNKNOWN = "no figure"


def labels(rows: Sequence[Row]) -> list[str]:
    """The laws' names and forms. A file goes without its folder, unless that tells it apart."""
    forms = [f", {row['form']}" if row["form"] else "" for row in rows]
    whole = [row["control"] + form for row, form in zip(rows, forms, strict=True)]
    short = [PurePath(label).name for label in whole]
    return short if len(set(short)) == len(short) else whole


def spans(ratios: Sequence[float]) -> list[tuple[float, float]]:
    """The first and last of each run of neighbours among `RATIOS`."""
    runs = [list(run) for stable, run in groupby(RATIOS, ratios.__contains__) if stable]
    return [(run[0], run[-1]) for run in runs]


def compare_csv(rows: Sequence[Row]) -> str:
    def cell(value: Any) -> Any:
        if isinstance(value, dict):
            return " ".join(f"{title}: {reason}" for title, reason in value.items())
        if isinstance(value, list):
            return " ".join(f"{scr:g}" for scr in value) or "none"
        return value

    return as_csv([COLUMNS, *([cell(row[key]) for key in COLUMNS] for row in rows)])


def markdown(rows: Sequence[Row]) -> str:
    names = labels(rows)
    heading = [f"Limiter: {PurePath(rows[0]['limiter']).name}", *names]
    cells = ([title, *map(describe, rows)] for title, describe in _LINES.items())
    lines = markdown_table([heading, *cells])
    notes = [
        f"- {markdown_text(name)}, {title}: {markdown_text(reason)}"
        for name, row in zip(names, rows, strict=True)
        for title, reason in row["notes"].items()
    ]
    return "\n".join([*lines, *([""] if notes else []), *notes]) + "\n"


def _test(key: str) -> Callable[[Row], str]:
    return lambda row: "pass" if row[key] else f"FAIL: {row[f'{key}_fails_at']}"


def _stable(key: str) -> Callable[[Row], str]:
    def describe(row: Row) -> str:
        if row[key] is None:
            return UNKNOWN
        parts = (f"{a:g}" if a == b else f"{a:g} to {b:g}" for a, b in spans(row[key]))
        return ", ".join(parts) or "none"

    return describe


def _mode(name: str) -> Callable[[Row], str]:
    def describe(row: Row) -> str:
        hertz, damping = row[f"{name}_mode_hz"], row[f"{name}_mode_damping"]
        return UNKNOWN if hertz is None else f"{100 * damping:.3g} % at {hertz:.3g} Hz"

    return describe


def clearing(row: Row, key: str) -> str:
    kept, lost = row[key], row[key.replace("kept", "lost")]
    if kept is None:
        return UNKNOWN if lost is None else f"under {lost:g}"
    return f"over {LONGEST_FAULT:g}" if lost is None else f"{kept:.2f}"


def current(row: Row, key: str) -> str:
    if row[key] is not None:
        return f"{row[key]:.2f}"
    return "stays dead" if key.startswith("inrush") and "Inrush" not in row["notes"] else UNKNOWN


_LINES: dict[str, Callable[[Row], str]] = {
    **{title: _test(key) for key, title in TESTS.items()},
    "Stable SCR, half power": _stable("stable_scr_half"),
    "Stable SCR, full power": _stable("stable_scr_full"),
    f"Least damping below {SLOW_HZ:g} Hz": _mode("slow"),
    f"Least damping above {SLOW_HZ:g} Hz": _mode("fast"),
    "Critical clearing time, s": lambda row: clearing(row, "clearing_kept"),
    "Clearing time, no limiter, s": lambda row: clearing(row, "clearing_unlimited_kept"),
    "Peak fault current, pu": lambda row: current(row, "fault_peak"),
    "Peak current, no limiter, pu": lambda row: current(row, "fault_peak_unlimited"),
    "Inrush, remanence known, pu": lambda row: current(row, "inrush"),
    "Inrush, remanence unknown, pu": lambda row: current(row, "inrush_unknown"),
}
