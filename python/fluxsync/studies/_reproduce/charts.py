"""The kinds of chart that the report is made of. Nothing here touches pyplot."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fluxsync.studies._reproduce.waves import Waves

Span = tuple[float, float]  # first and last time shown, s
Curve = tuple[Sequence[float] | np.ndarray, Sequence[float] | np.ndarray]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#7b3294", "#666666")
_MARKERS = "os^vD"
_BINS = 700
# The unit of each slow signal, and the least height of its axis, so that steady looks steady.
_TRENDS = {"p": ("MW", 20.0), "q": ("Mvar", 20.0), "vdc": ("V", 4.0)}


def thinned(time: np.ndarray, values: np.ndarray) -> Curve:
    """Few enough samples to draw, among them the lowest and highest of every stretch."""
    width = len(time) // _BINS
    if width < 3:
        return time, values
    starts = np.arange(0, len(time) - width + 1, width)
    stretches = values[: len(starts) * width].reshape(-1, width)
    kept = np.r_[starts + stretches.argmin(1), starts + stretches.argmax(1), len(time) - 1]
    return time[np.unique(kept)], values[np.unique(kept)]


def style(axes: Axes) -> None:
    axes.grid(color="#e4e4e4", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(useOffset=False)
    axes.tick_params(labelsize=9)


def blank(quantity: str, across: str = "Time (s)") -> Axes:
    axes = Figure(figsize=(4.4, 2.6)).add_axes((0.165, 0.175, 0.795, 0.71))
    style(axes)
    axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
    axes.set(xlabel=across, ylabel=quantity)
    return axes


def legend(axes: Axes, columns: int) -> None:
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        frameon=False,
        fontsize=8.5,
        borderaxespad=0.1,
        handlelength=1.4,
        columnspacing=1,
    )


def trace(axes: Axes, run: Waves, values: np.ndarray, span: Span, **look: object) -> None:
    shown = thinned(run.between(run.time, *span), run.between(values, *span))
    axes.plot(*shown, **{"linewidth": 0.9, **look})  # type: ignore[arg-type]
    axes.set_xlim(*span)


def rule(axes: Axes, *levels: float) -> None:
    for level in levels:
        axes.axhline(level, color="#333333", linewidth=0.7, linestyle=(0, (4, 3)))


def draw_phases(axes: Axes, run: Waves, stem: str, span: Span) -> None:
    for phase, values, colour in zip("abc", run.phases(stem), COLOURS, strict=False):
        trace(axes, run, values, span, color=colour, label=phase)


def phases(run: Waves, stem: str, span: Span, quantity: str, *levels: float) -> Axes:
    """Three phases in per unit, with a dashed rule at plus and minus each level."""
    axes = blank(f"{quantity} (pu)")
    draw_phases(axes, run, stem, span)
    rule(axes, *levels, *(-level for level in levels))
    legend(axes, 3)
    return axes


def trends(traces: Mapping[str, tuple[Waves, str]], span: Span, quantity: str) -> Axes:
    """Slow signals of one kind. A power is drawn as its mean over one cycle."""
    kind = next(iter(traces.values()))[1].partition(".")[2]
    unit, least = _TRENDS[kind]
    axes = blank(f"{quantity} ({unit})")
    for index, (label, (run, name)) in enumerate(traces.items()):
        values = run[name] if kind == "vdc" else run.smooth(run[name])
        look = {"color": COLOURS[index], "zorder": 9 - index, "linewidth": 1.1}
        trace(axes, run, values, span, label=label, **look)
    low, high = axes.get_ylim()
    margin = max(least - (high - low), 0) / 2
    axes.set_ylim(low - margin, high + margin)
    if len(traces) > 1:
        legend(axes, len(traces))
    return axes


def curves(
    lines: Mapping[str, Curve], quantity: str, across: str, *levels: float, marked: bool = True
) -> Axes:
    """Figures against an assumption or against time, with a dashed rule at each level."""
    axes = blank(quantity, across)
    for index, (label, line) in enumerate(lines.items()):
        look = {"marker": _MARKERS[index] if marked else "", "markersize": 3.5, "linewidth": 1.1}
        axes.plot(*line, label=label, color=COLOURS[index], **look)  # type: ignore[arg-type]
    rule(axes, *levels)
    legend(axes, len(lines))
    return axes


@dataclass(frozen=True)
class Panel:
    """A chart with its caption."""

    caption: str
    axes: Axes
    number: str = ""  # in the paper, as in "7(b)"; empty for a panel that the paper lacks
    scale: str = ""  # panels that are to be compared share this name


def share_scales(panels: Iterable[Panel]) -> None:
    """Give the panels of each `scale` one vertical range, which holds all their curves."""
    groups: dict[str, list[Axes]] = {}
    for panel in panels:
        if panel.scale:
            groups.setdefault(panel.scale, []).append(panel.axes)
    for group in groups.values():
        ends = [end for axes in group for end in axes.get_ylim()]
        for axes in group:
            axes.set_ylim(min(ends), max(ends))
