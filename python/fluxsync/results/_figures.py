"""Draw a run. Figures are plain objects, so nothing here touches pyplot or its backend."""

from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fluxsync._text import printable
from fluxsync.results import _traces as traces
from fluxsync.results._envelopes import Envelope, envelope
from fluxsync.results._quantities import power_scale
from fluxsync.results._reader import Result
from fluxsync.results._ripple import Ripple
from fluxsync.results._settling import judge_ending
from fluxsync.results._zooms import Zoom, describe, scenario_events

# Name, unit, and the least span of the axis as a share of the values, so that steady looks steady.
_TRENDS: dict[traces.Trend, tuple[str, str, float]] = {
    "vdc": ("DC-link voltage", "V", 0.02),
    "p": ("Active power", "MW", 0.05),
    "q": ("Reactive power", "Mvar", 0.1),
    "v": ("Voltage magnitude", "pu", 0.04),
    "frequency": ("Controller frequency", "Hz", 0.002),
}
_WAVEFORMS = {
    "v": "Terminal voltage (pu)",
    "il": "Filter current (pu)",
    "i": "Output current (pu)",
    "flux": "Transformer flux (pu)",
}
_PHASE_COLOURS = {"a": "#0072b2", "b": "#d55e00", "c": "#009e73"}
_DASHES = ("-", "--", ":", "-.")
_STYLES = 10 * len(_DASHES)  # beyond so many units, a legend could not tell their lines apart
_BINS = 1500
_LARGEST_DRAWN = 1e12


def overview(result: Result) -> Figure | None:
    """The slow quantities of all units over the whole run; None if none was recorded."""
    units = traces.unit_names(result)
    trends = [t for t in _TRENDS if any(traces.sources(result, unit, t) for unit in units)]
    end = traces.end_time(result)
    if not trends or not end:
        return None
    case = PureWindowsPath(str(result.metadata.get("scenario", {}).get("case", "Run"))).name
    ending = "" if result.status == "complete" else f" ({result.status} at {end:g} s)"
    figure, panels = _panels(f"{_short(case, 60)}{ending}", len(trends), 0.0, end)
    scale, handles, shaded = power_scale(result), {}, False
    ripple = Ripple.of(result.metadata["units"].values(), traces.nominal_frequency(result))
    islands = judge_ending(result).islands
    restless = {
        unit for names, found in islands if found.verdict == "oscillating" for unit in names
    }
    for panel, trend in zip(panels, trends, strict=True):
        noun, symbol, least_span = _TRENDS[trend]
        is_power = trend in ("p", "q")
        factor = scale.factor if is_power else 1.0
        for index, unit in enumerate(units):
            if not traces.sources(result, unit, trend):
                continue
            pieces = traces.trend_pieces(result, unit, trend)
            time, values = traces.decimate(pieces, _stride(result._samples))
            colour, dashes = colormaps["tab10"](index % 10), _DASHES[index // 10 % len(_DASHES)]
            handles[unit] = _draw(panel, (time, factor * values), color=colour, linestyle=dashes)
            if trend in traces.AVERAGED:
                found = envelope(result, unit, trend, 0 if unit in restless else ripple.typical)
                shaded |= _shade(panel, found, factor, colour)
        panel.autoscale_view(scalex=False)
        panel.set_ylabel(f"{noun} ({scale.unit(symbol) if is_power else symbol})")
        _widen(panel, least_span, 10 * scale.smallest if is_power else 0.01)
    _mark_events(result, panels, 0.0, end)
    if len(handles) <= _STYLES:
        _legend(figure, {unit: handles[unit] for unit in units if unit in handles})
    else:
        figure.supxlabel(f"A line for each of {len(handles)} units", fontsize=9)
    if set(traces.AVERAGED) & set(trends):
        label = "Time (s); powers and voltage magnitude are one-cycle means"
        panels[-1].set_xlabel(label + ", shaded over their range where they oscillate" * shaded)
    return figure


def close_up(result: Result, zoom: Zoom) -> Figure:
    """The three-phase waveforms of one unit, shaded while its limiter acts."""
    stems = [stem for stem in _WAVEFORMS if traces.phases(result, f"{zoom.unit}.{stem}")]
    title = f"{_short(zoom.unit, 30)}: {_short(zoom.title, 70)}"
    figure, panels = _panels(title, len(stems), zoom.start, zoom.stop)
    first, last = result._index(zoom.start) - 1, result._index(zoom.stop) + 1
    handles = {}
    for panel, stem in zip(panels, stems, strict=True):
        for name in traces.phases(result, f"{zoom.unit}.{stem}"):
            time, values = result._read(["time", name], first, last)
            piece = traces.decimate([(time, values)], _stride(len(time)))
            handles[f"phase {name[-1]}"] = _draw(panel, piece, color=_PHASE_COLOURS[name[-1]])
        panel.set_ylabel(_WAVEFORMS[stem])
        reach = max(*np.abs(panel.get_ylim()), 0.1)
        panel.set_ylim(-reach, reach)
    if f"{zoom.unit}.limiting" in result:
        time, limiting = result._read(["time", f"{zoom.unit}.limiting"], first, last)
        edges = np.flatnonzero(np.diff(limiting > 0.5, prepend=False, append=False))
        spans = [(on, off - on) for on, off in time.take(edges, mode="clip").reshape(-1, 2)]
        for panel in panels if spans else ():
            handles["limiter active"] = panel.broken_barh(
                spans, (0, 1), transform=panel.get_xaxis_transform(), color="#fbe8b5", zorder=0
            )
    _mark_events(result, panels, zoom.start, zoom.stop)
    _legend(figure, handles)
    return figure


def _panels(title: str, count: int, start: float, stop: float) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(10, 1.2 + 1.9 * count), dpi=130, layout="constrained")
    figure.suptitle(title, parse_math=False)
    panels = list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])
    for panel in panels:
        panel.grid(color="0.9", linewidth=0.6)
        panel.ticklabel_format(useOffset=False)
        panel.yaxis.label.set_fontsize(9)
    panels[-1].set(xlabel="Time (s)", xlim=(start, stop))
    figure.align_ylabels(panels)
    return figure, panels


def _stride(samples: int) -> int:
    return max(samples // _BINS, 1)


def _draw(panel: Axes, piece: traces.Piece, **style: Any) -> Any:
    time, values = piece
    drawable = np.where(np.abs(values) < _LARGEST_DRAWN, values, np.nan)
    return panel.plot(time, drawable, linewidth=0.9, **style)[0]


def _shade(panel: Axes, found: Envelope, factor: float, colour: Any) -> bool:
    """Fill an envelope, if there is any. Only its lasting parts make the axis longer."""
    limits = factor * np.array([found.low, found.high])
    shown = (np.abs(limits) < _LARGEST_DRAWN).all(axis=0)
    if not shown.any():
        return False
    extent = panel.dataLim.frozen()
    panel.fill_between(
        found.time, *np.where(shown, limits, np.nan), color=colour, alpha=0.25, linewidth=0
    )
    panel.dataLim.set(extent)
    for row in limits:
        panel.update_datalim(np.column_stack([found.time, row])[shown & found.lasting])
    return True


def _widen(panel: Axes, share: float, smallest: float) -> None:
    low, high = panel.dataLim.intervaly
    least = max(share * max(abs(low), abs(high)), smallest)
    if low <= high < low + least:
        panel.set_ylim((low + high - 1.1 * least) / 2, (low + high + 1.1 * least) / 2)


def _mark_events(result: Result, panels: list[Axes], start: float, stop: float) -> None:
    """A line at the start and end of each event, and a label on top where there is room."""
    moments = scenario_events(result)
    ends = {time + (e.get("duration") or 0.0) for time, group in moments.items() for e in group}
    marks = [time for time in {*moments, *ends} if start <= time <= stop]
    for panel in panels:
        across = panel.get_xaxis_transform()
        panel.vlines(marks, 0, 1, transform=across, colors="0.45", linestyles=":", linewidth=0.8)
    free_from = start
    for time, events in moments.items():
        if free_from <= time <= stop:
            text = _short(describe(events), 30)
            width = 0.009 * (len(text) + 1) * (stop - start)
            panels[0].annotate(
                text,
                (time, 1.02),
                xycoords=("data", "axes fraction"),
                ha="left" if time + width <= stop or time - width < free_from else "right",
                va="bottom",
                fontsize=8,
                color="0.25",
                parse_math=False,
            )
            free_from = time + width


def _legend(figure: Figure, handles: dict[str, Any]) -> None:
    # Labels are set afterwards, since matplotlib hides those that start with an underscore.
    legend = figure.legend(
        list(handles.values()),
        ["."] * len(handles),
        loc="outside lower center",
        ncols=min(len(handles), 8 if max(map(len, handles)) <= 10 else 4),
        frameon=False,
        fontsize=9,
    )
    for text, label in zip(legend.get_texts(), handles, strict=True):
        text.set(text=_short(label, 24), parse_math=False)


def _short(text: str, limit: int) -> str:
    text = printable(text)
    return text if len(text) <= limit else f"{text[: limit - 9]}...{text[-6:]}"
