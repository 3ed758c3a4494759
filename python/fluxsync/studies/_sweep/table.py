"""A sweep's rows: as dictionaries, as CSV, and as a short table for the terminal."""

import json
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fluxsync._tables import as_csv, text_table
from fluxsync._text import excerpt
from fluxsync.grid._messages import listed
from fluxsync.results._files import staged
from fluxsync.results._number_format import number, significant
from fluxsync.studies._sweep.job import NOTE_BREAK, RUN_COLUMNS, Metrics
from fluxsync.studies._sweep.plan import Run

SweepRow = dict[str, Any]
_ROWS_SHOWN = 60
_REASONS_SHOWN = 10


class WorstUnitMetric(NamedTuple):
    """A unit's metric, for the unit in which it is most extreme."""

    column: str
    pick: Callable[..., Any]
    heading: str
    unit: str
    decimals: int

    def of(self, row: SweepRow) -> float | None:
        metrics = list(row.items())[list(row).index(RUN_COLUMNS[0]) :]
        ending = f".{self.column}"
        found = (value for key, value in metrics if key.endswith(ending) and value is not None)
        return self.pick(found, default=None)


HEADLINES = (
    WorstUnitMetric("il_peak", max, "peak il", "pu", 2),
    WorstUnitMetric("vdc_min", min, "Vdc min", "V", 0),
    WorstUnitMetric("vdc_max", max, "Vdc max", "V", 0),
    WorstUnitMetric("frequency_min", min, "f min", "Hz", 3),
    WorstUnitMetric("frequency_max", max, "f max", "Hz", 3),
)


def rows_of(runs: Sequence[Run], ended: Mapping[int, Metrics]) -> list[SweepRow]:
    """A row for each run that has ended, in order, and all with the same columns."""
    done = [run for run in runs if run.number in ended]
    blank = dict.fromkeys(RUN_COLUMNS) | {key: None for run in done for key in ended[run.number]}
    return [{"run": run.number, **run.values, **blank, **ended[run.number]} for run in done]


def varied_keys(row: SweepRow) -> list[str]:
    return list(row)[1 : list(row).index(RUN_COLUMNS[0])]


def write_csv(path: Path, columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    cells = ([_cell(row[column]) for column in columns] for row in rows)
    text = as_csv([columns, *cells], line_end="\r\n")
    with staged(path, overwrite=True) as draft:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def as_text(value: Any) -> str:
    """A scenario value, much as one would type it."""
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)


def format_sweep(rows: Sequence[SweepRow]) -> str:
    """The first rows with their worst unit's figures, then the reasons and a tally."""
    keys = varied_keys(rows[0])
    headings = [excerpt(key, 40) for key in keys]
    lines = [
        [
            "run",
            *headings,
            "status",
            "synchronism",
            "settling",
            "swing",
            *(h.heading for h in HEADLINES),
        ],
        ["", *[""] * len(keys), "", "", "", "deg", *(h.unit for h in HEADLINES)],
    ]
    has_modes = "mode_damping" in rows[0]
    if has_modes:
        lines[0] += ["damping", "at"]
        lines[1] += ["%", "Hz"]
    for row in rows[:_ROWS_SHOWN]:
        lines.append(
            [
                str(row["run"]),
                *(excerpt(as_text(row[key]), 24) for key in keys),
                row["status"],
                row["synchronism"] or "-",
                row["settling"] or "-",
                number(row["swing"], 1),
                *(significant(worst.of(row), worst.decimals) for worst in HEADLINES),
                *(_least_damped(row) if has_modes else ()),
            ]
        )
    text = [*text_table(lines), *_more(len(rows) - _ROWS_SHOWN, "rows")]
    if reasons := [f"run {row['run']}: {why}" for row in rows if (why := _reason(row))]:
        text += ["", *reasons[:_REASONS_SHOWN], *_more(len(reasons) - _REASONS_SHOWN, "reasons")]
    if notes := _notes(rows):
        text += [
            "",
            "Notes:",
            *notes[:_REASONS_SHOWN],
            *_more(len(notes) - _REASONS_SHOWN, "notes"),
        ]
    tally = f"Runs: {_counted(rows, 'status')}. Synchronism: {_counted(rows, 'synchronism')}."
    tally += f" Settling: {_counted(rows, 'settling')}."
    return "\n".join([*text, "", tally, "Each figure is the extreme over all units."])


def _least_damped(row: SweepRow) -> tuple[str, str]:
    damping = row["mode_damping"]
    return number(None if damping is None else 100 * damping, 1), number(row["mode_hz"], 3)


def _reason(row: SweepRow) -> str:
    """Why a run failed, fell out of step, oscillates or is out of range."""
    unsettled = row["settling"] in ("oscillating", "out_of_range") and row["status"] == "complete"
    parts = (row["reason"], unsettled and row["settling_reason"])
    return "; ".join(excerpt(part, 200) for part in parts if part)


def _notes(rows: Sequence[SweepRow]) -> list[str]:
    """Each note once, with the runs that have it. Those of only some runs come first."""
    runs: dict[str, list[int]] = {}
    for row in rows:
        for note in filter(None, (row["notes"] or "").split(NOTE_BREAK)):
            runs.setdefault(note, []).append(row["run"])
    whose = {note: listed("run", found) for note, found in runs.items() if len(found) < len(rows)}
    whose |= {note: "all runs" for note in runs if note not in whose}
    return [f"  {label}: {excerpt(note, 400)}" for note, label in whose.items()]


def _cell(value: Any) -> Any:
    return value if value is None or type(value) in (int, float) else as_text(value)


def _more(count: int, what: str) -> list[str]:
    return [f"... and {count} more {what}"] if count > 0 else []


def _counted(rows: Sequence[SweepRow], column: str) -> str:
    counts = Counter(row[column] for row in rows if row[column])
    return ", ".join(f"{count} {name}" for name, count in counts.most_common()) or "not judged"
