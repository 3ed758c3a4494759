"""The figures of a sweep and of a search for the critical clearing time."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fluxsync._text import excerpt
from fluxsync.results import _traces as traces
from fluxsync.results._settling import VERDICTS
from fluxsync.results._synchronism import POLE_SLIP
from fluxsync.studies._sweep.clearing_time import ClearingTime
from fluxsync.studies._sweep.table import HEADLINES, SweepRow, as_text, varied_keys

_OUTCOMES = {  # marker and colour
    "kept": ("o", "#0072b2"),
    "undecided": ("s", "#999999"),
    "lost": ("X", "#d55e00"),
    "no verdict": ("D", "#000000"),
}
_ENDINGS = (*VERDICTS, None)
_PANELS = {
    "Swing (deg)": (lambda row: row["swing"],),
    "Peak filter\ncurrent (pu)": (HEADLINES[0].of,),
    "DC voltage,\nextremes (V)": (HEADLINES[1].of, HEADLINES[2].of),
    "Frequency,\nextremes (Hz)": (HEADLINES[3].of, HEADLINES[4].of),
}
_MOST_KEYS = 4
_MOST_SERIES = 8
_MOST_TICKS = 12
_LARGEST_DRAWN = 1e12


def sweep_figure(rows: Sequence[SweepRow]) -> Figure:
    """The outcome and the worst unit's figures against each key. A few series get a line each."""
    keys = varied_keys(rows[0])
    keys = [key for key in keys if _levels(rows, [key]) > 1] or keys[:1]
    along = max(keys, key=lambda key: (_is_numeric(rows, key), _levels(rows, [key])))
    others = [key for key in keys if key != along]
    lines = _is_numeric(rows, along) and _levels(rows, others) <= min(_MOST_SERIES, len(rows) / 2)
    shown = [along] if lines else keys[:_MOST_KEYS]
    series: dict[str, list[SweepRow]] = defaultdict(list)
    for row in rows:
        series[", ".join(_setting(row, key) for key in others) if lines else ""].append(row)

    drawn = {
        label: measures
        for label, measures in _PANELS.items()
        if any(measures[0](row) is not None for row in rows)
    }
    heights = [0.6, 0.7, *[1] * len(drawn)]
    size = max(8, 3.4 * len(shown)), 1.3 + 1.8 * sum(heights)
    figure = Figure(figsize=size, dpi=130, layout="constrained")
    grid = figure.subplots(
        len(heights), len(shown), sharex="col", sharey="row", squeeze=False, height_ratios=heights
    )
    colours = [colormaps["tab10"](n) for n in range(len(series))] if len(series) > 1 else [None]
    for panels, key in zip(grid.T, shown, strict=True):
        place = _axis(panels[-1], rows, key)
        for n, (members, colour) in enumerate(zip(series.values(), colours, strict=True)):
            members = sorted(members, key=place)
            xs = [place(row) for row in members]
            lift = 0.7 * ((n + 0.5) / len(series) - 0.5)
            levels = [list(_OUTCOMES).index(_outcome(row)) + lift for row in members]
            _mark(panels[0], xs, levels, members, colour)
            levels = [_ENDINGS.index(row["settling"]) + lift for row in members]
            _mark(panels[1], xs, levels, members, colour)
            for panel, measures in zip(panels[2:], drawn.values(), strict=True):
                for measure in measures:
                    ys = [_drawable(measure(row)) for row in members]
                    if lines:
                        panel.plot(xs, ys, color=colour or "0.7", linewidth=0.9)
                    _mark(panel, xs, ys, members, colour)
    for panel in grid.flat:
        panel.grid(color="0.9", linewidth=0.6)
    grid[0, 0].set_yticks(range(len(_OUTCOMES)), list(_OUTCOMES))
    grid[0, 0].set(ylim=(len(_OUTCOMES) - 0.4, -0.6), ylabel="Synchronism")
    endings = [(name or "no verdict").replace("_", " ") for name in _ENDINGS]
    grid[1, 0].set_yticks(range(len(endings)), endings)
    grid[1, 0].set(ylim=(len(endings) - 0.4, -0.6), ylabel="Settling")
    for panel, label in zip(grid[2:, 0], drawn, strict=True):
        panel.set_ylabel(label)
        panel.ticklabel_format(axis="y", useOffset=False)
        if len(drawn[label]) == 1:  # a magnitude, not a pair of extremes
            panel.set_ylim(0, 1.08 * max(panel.get_ylim()[1], 0.1))
    if any((row["swing"] or 0) > POLE_SLIP for row in rows):
        _swing_axis(list(grid[2]))
    figure.align_ylabels()
    left_out = "" if lines or len(keys) <= _MOST_KEYS else f"; the first {_MOST_KEYS} keys"
    figure.suptitle(f"{len(rows)} runs, extremes over all units{left_out}")
    if len(series) > 1:
        handles = [Line2D([], [], color=colour) for colour in colours]
        labels = [f" {name}" for name in series]  # a leading underscore would hide a label
        columns = 1 if max(map(len, labels)) > 45 else 2
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
    return figure


def clearing_figure(
    found: ClearingTime, swings: Mapping[float, traces.Piece], fault_time: float
) -> Figure:
    """The largest swing of every run, and the course of the two runs that bound the answer."""
    figure = Figure(figsize=(10, 4), dpi=130, layout="constrained")
    figure.suptitle(str(found), wrap=True)
    search, course = figure.subplots(1, 2, width_ratios=[2, 3])
    durations = [run["duration"] for run in found.runs]
    _mark(search, durations, [_drawable(run["swing"]) for run in found.runs], found.runs, None)
    search.set(xlabel="Fault duration (s)", ylabel="Largest swing (deg)")
    search.legend(title="Synchronism", loc="best")
    _swing_axis([search])
    for run in found.runs:
        if run["duration"] in (found.kept, found.lost):
            time, swing = swings[run["duration"]]
            label = f"{run['duration']:g} s: {run['reason'] or 'kept'}"
            colour = _OUTCOMES[_outcome(run)][1]
            course.plot(time, swing, color=colour, linewidth=1.1, label=excerpt(label, 70))
    course.axvspan(fault_time, fault_time + (found.kept or found.lost or 0), color="#fbe8b5")
    course.axhline(POLE_SLIP, color="0.4", linestyle=":")
    course.set(xlabel="Time (s); the fault is shaded", ylabel="Swing (deg)", ylim=(0, 270))
    course.legend(loc="upper right", fontsize=9)
    for panel in (search, course):
        panel.grid(color="0.9", linewidth=0.6)
    return figure


def _swing_axis(panels: Sequence[Axes]) -> None:
    """Slipped poles add up to thousands of degrees, which would flatten the runs that held."""
    for panel in panels:
        panel.axhline(POLE_SLIP, color="0.4", linestyle=":")
        panel.set_yscale("symlog", linthresh=POLE_SLIP, linscale=2)
        panel.minorticks_off()
    top = 1.5 * max(POLE_SLIP, *(panel.dataLim.y1 for panel in panels))
    ticks = [tick for tick in (0, 90, 180, 1000, 10_000, 100_000) if tick < top]
    panels[0].set_yticks(ticks, map(str, ticks))
    panels[0].set_ylim(-10, top)


def _outcome(row: Mapping[str, Any]) -> str:
    return row["synchronism"] or "no verdict"


def _mark(
    panel: Axes,
    xs: Sequence[float],
    ys: Sequence[float],
    rows: Sequence[Mapping[str, Any]],
    colour: Any,
) -> None:
    size = 5 if len(rows) < 200 else 2.5
    for outcome, (marker, own) in _OUTCOMES.items():
        if chosen := [n for n, row in enumerate(rows) if _outcome(row) == outcome]:
            points = [xs[n] for n in chosen], [ys[n] for n in chosen]
            panel.plot(*points, marker, color=colour or own, markersize=size, label=outcome)


def _axis(panel: Axes, rows: Sequence[SweepRow], key: str) -> Callable[[SweepRow], float]:
    """Label the horizontal axis, and give each row its place on it."""
    panel.set_xlabel(excerpt(key, 40))
    if _is_numeric(rows, key):
        values = sorted(row[key] for row in rows)
        low, median, high = values[0], values[(len(values) - 1) // 2], values[-1]
        if low > 0 and high >= 100 * low and median < high / 8:
            panel.set_xscale("log")
            panel.xaxis.set_major_formatter("{x:g}")
        return lambda row: row[key]
    names = list(dict.fromkeys(as_text(row[key]) for row in rows))
    ticks = range(0, len(names), math.ceil(len(names) / _MOST_TICKS))
    panel.set_xticks(ticks, [excerpt(names[n], 18) for n in ticks], rotation=30, ha="right")
    panel.set_xlim(-0.5, len(names) - 0.5)
    places = {name: n for n, name in enumerate(names)}
    return lambda row: places[as_text(row[key])]


def _is_numeric(rows: Sequence[SweepRow], key: str) -> bool:
    return all(type(row[key]) in (int, float) and abs(row[key]) < _LARGEST_DRAWN for row in rows)


def _levels(rows: Sequence[SweepRow], keys: Sequence[str]) -> int:
    return len({tuple(as_text(row[key]) for key in keys) for row in rows})


def _setting(row: SweepRow, key: str) -> str:
    return f"{excerpt(key, 30)} = {excerpt(as_text(row[key]), 24)}"


def _drawable(value: float | None) -> float:
    return value if value is not None and abs(value) < _LARGEST_DRAWN else math.nan
