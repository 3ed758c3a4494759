"""The comparison as a figure: a panel for each kind of work, and a line for each law."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fluxsync.studies._compare import tables
from fluxsync.studies._compare.measures import POWERS, RATIOS, SLOW_HZ
from fluxsync.studies._compare.tables import Row

_COLOURS = ("#0072b2", "#e69f00")
_PASS, _FAIL = "#bfe6d8", "#f5c9a8"
_BAR = 0.38  # height of one of two bars on a law's line
_LONGEST_LABEL = 24


def draw(rows: Sequence[Row]) -> Figure:
    figure = Figure(figsize=(12, 2.6 + 0.7 * len(rows)), dpi=100, layout="constrained")
    panels = figure.subplots(2, 3, sharey=True)
    tests, stable, damping, clearing, fault, inrush = panels.flat
    _tests(tests, rows)
    _stable(stable, rows)
    modes = {"slow_mode_damping": "below", "fast_mode_damping": "above"}
    modes = {key: f"{word} {SLOW_HZ:g} Hz" for key, word in modes.items()}
    _bars(damping, rows, modes, _percent, 100)
    limiter = f"limiter: {PurePath(rows[0]['limiter']).name}"
    times = {"clearing_kept": limiter, "clearing_unlimited_kept": "no limiter"}
    _bars(clearing, rows, times, tables.clearing)
    peaks = {"fault_peak": limiter, "fault_peak_unlimited": "no limiter"}
    _bars(fault, rows, peaks, tables.current)
    _bars(inrush, rows, {"inrush": "remanence known", "inrush_unknown": "unknown"}, tables.current)
    titles = (
        "Grid-forming tests",
        "Stable short-circuit ratios",
        "Least damping (%)",
        "Critical clearing time (s)",
        "Peak fault current (pu)",
        "Inrush (pu)",
    )
    for axes, title in zip(panels.flat, titles, strict=True):
        axes.set_title(title)
        if axes.get_legend_handles_labels()[1]:
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2, frameon=False)
    tests.set_yticks(range(len(rows)), [name[-_LONGEST_LABEL:] for name in tables.labels(rows)])
    tests.set_ylim(len(rows) - 0.5, -0.5)
    return figure


def _tests(axes: Axes, rows: Sequence[Row]) -> None:
    for y, row in enumerate(rows):
        for x, key in enumerate(tables.TESTS):
            axes.barh(y, 0.94, 0.88, left=x - 0.47, color=_PASS if row[key] else _FAIL)
            axes.text(x, y, "pass" if row[key] else "FAIL", ha="center", va="center")
    axes.set_xticks(range(len(tables.TESTS)), [key.replace("_", "\n") for key in tables.TESTS])
    axes.set_xlim(-0.5, len(tables.TESTS) - 0.5)


def _stable(axes: Axes, rows: Sequence[Row]) -> None:
    for k, (power, colour) in enumerate(zip(POWERS, _COLOURS, strict=True)):
        axes.plot([], [], "o-", color=colour, markersize=4, label=f"{power} power")
        for line, row in enumerate(rows):
            y, ratios = line + (k - 0.5) * _BAR, row[f"stable_scr_{power}"]
            for first, last in tables.spans(ratios or []):
                run = [scr for scr in ratios if first <= scr <= last]
                axes.plot(run, [y] * len(run), "o-", color=colour, markersize=4)
            if not ratios:
                text = tables.UNKNOWN if ratios is None else "none"
                axes.text(RATIOS[0], y, f"{power} power: {text}", va="center", fontsize=8)
    axes.set_xscale("log")
    axes.set_xlim(1, 1.1 * RATIOS[-1])
    axes.set_xticks([1, 2, 3, 5, 10, 20, 50, 100])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()


def _percent(row: Row, key: str) -> str:
    return tables.UNKNOWN if row[key] is None else f"{100 * row[key]:.3g}"


def _bars(
    axes: Axes,
    rows: Sequence[Row],
    series: Mapping[str, str],
    describe: Callable[[Row, str], str],
    scale: float = 1.0,
) -> None:
    for k, (key, label) in enumerate(series.items()):
        places = [line + (k - 0.5) * _BAR for line in range(len(rows))]
        lengths = [scale * (row[key] or 0) for row in rows]
        axes.barh(places, lengths, _BAR, color=_COLOURS[k], label=label)
        for y, length, row in zip(places, lengths, rows, strict=True):
            axes.text(max(length, 0), y, f" {describe(row, key)}", va="center", fontsize=8)
    axes.margins(x=0.18)
