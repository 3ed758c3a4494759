"""The readings that a search tried: as rows, and as text for the terminal."""

from collections.abc import Iterable, Sequence

from fluxsync._tables import text_table
from fluxsync.studies._closest.probes import STATEMENTS, Score
from fluxsync.studies._closest.search import neighbours, rank
from fluxsync.studies._reproduce.claims import CLAIMS
from fluxsync.studies._reproduce.open_points import POINTS
from fluxsync.studies._sweep.table import SweepRow


def rows_of(best: Score, others: Iterable[Score]) -> list[SweepRow]:
    """The best reading first, then those that were tested on the most statements."""
    rest = (score for score in others if score.reading != best.reading)
    return [_row(s) for s in (best, *sorted(rest, key=lambda s: (-len(s.figures), rank(s))))]


def _row(score: Score) -> SweepRow:
    tested, missed = len(score.figures), score.missed
    row = {**score.reading, "tested": tested, "met": tested - len(missed), "missed": missed}
    for number, statement in STATEMENTS.items():
        for metric in statement.judge.figures:
            values = [value for own, value in score.figures.get(number, ()) if own == metric]
            # Claim 12 has several runs, and only upper bounds.
            row[f"{number}: {metric.name}"] = max(values, default=None)
    return row


def format_readings(rows: Sequence[SweepRow]) -> str:
    """The best reading, how far each point can move from it, and what it misses."""
    best = rows[0]
    reading = {point.name: best[point.name] for point in POINTS}
    by_values = {tuple(row[name] for name in reading): row for row in rows}
    around = [by_values[tuple(other.values())] for other in neighbours(reading)]
    lines = [["point", "value", "as good", "worse, with the statements lost"]]
    for name, value in reading.items():
        moved = [row for row in around if row[name] != value]
        same = (str(row[name]) for row in moved if row["met"] == best["met"])
        worse = (
            f"{row[name]} ({' '.join(str(n) for n in row['missed'] if n not in best['missed'])})"
            for row in moved
            if row["met"] < best["met"]
        )
        lines.append([name, str(value), ", ".join(same) or "-", ", ".join(worse) or "-"])
    claims = len(CLAIMS) - sum(number <= len(CLAIMS) for number in best["missed"])
    return "\n".join(
        [
            *text_table(lines, "<<<<"),
            "",
            f"Of {len(rows)} readings tried, this one meets the most: {claims} of {len(CLAIMS)} "
            f"claims and {best['met'] - claims} of {len(STATEMENTS) - len(CLAIMS)} other "
            "statements. It is fitted to the paper's text.",
            *(f"Missed: {number}. {STATEMENTS[number].text}" for number in best["missed"]),
        ]
    )
