"""The waveforms of one test, with the limits that apply to them."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fluxsync.results._traces import decimate
from fluxsync.studies._comply import criteria, island, jumps, weak_grid
from fluxsync.studies._comply.tables import decisive_checks, pass_or_fail
from fluxsync.studies._comply.verdicts import Verdict
from fluxsync.studies._comply.waves import UnitWaves, Waves

_BLUE, _ORANGE, _GREEN, _RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
_BINS = 2500
_LARGEST = 1e3  # a diverging run's last samples would flatten the rest
# Each row: its label, and the least height of its axis, so that rounding does not look like noise.
_ROWS = (
    ("Power (pu)", 0.1),
    ("Phase voltages (pu)", 0.1),
    ("Frequency (Hz)", 0.1),
    ("Bridge current (pu)", 0.1),
    ("DC voltage (pu)", 0.1),
)


def draw(name: str, title: str, verdict: Verdict, recorded: dict[str, Waves]) -> Figure:
    """A column for each run; beside the phase jumps, their first milliseconds."""
    figure = Figure(figsize=(12, 9), dpi=110, layout="constrained")
    failed = ", ".join(check.criterion for check in decisive_checks(verdict) if not check.passed)
    figure.suptitle(
        textwrap.fill(f"{title}: {pass_or_fail(verdict.passed)} {failed and f'({failed})'}", 120)
    )
    if not recorded:
        figure.text(0.05, 0.5, "\n".join(textwrap.fill(note, 120) for note in verdict.notes))
        return figure
    body = figure.add_gridspec(1, 2, width_ratios=(3, 1)) if name == "phase-jump" else None
    shape = len(_ROWS), len(recorded)
    grid = body[0].subgridspec(*shape) if body else figure.add_gridspec(*shape)
    columns = grid.subplots(sharex=True, squeeze=False).T
    for column, (label, waves) in zip(columns, recorded.items(), strict=True):
        _column(column, waves)
        if name == "island":
            column[0].set_title(f"{label.capitalize()} case")
            _limits(column[1], island.VOLTAGE_BAND)
        elif name == "weak-grid":
            _limits(column[0], [weak_grid.REDUCED])
            ticks = [time + criteria.HOLD / 2 for time, _, _ in weak_grid.STEPS]
            above = column[0].secondary_xaxis("top")
            above.set_xticks(ticks, [f"SCR {scr:g}" for _, _, scr in weak_grid.STEPS])
        elif body:
            side = body[1].subgridspec(2, 1)
            _jumps([figure.add_subplot(cell) for cell in (side[0], side[1])], waves)
    return figure


def _column(column: Sequence[Axes], waves: Waves) -> None:
    power, voltage, frequency, current, dc = column

    def line(axes: Axes, values: np.ndarray, colour: str, label: str = "") -> None:
        shown = np.where(abs(values) < _LARGEST, values, np.nan)
        time, shown = decimate([(waves.time, shown)], max(len(shown) // _BINS, 1))
        axes.plot(time, shown, color=colour, label=label, linewidth=1)

    def inverter(unit: UnitWaves, colour: str, label: str) -> None:
        line(power, unit.power, colour, label)
        line(current, unit.current, colour)
        line(dc, unit.dc_voltage, colour)

    line(power, waves.unit.reactive, _GREEN, "reactive")
    if waves.twin:
        inverter(waves.twin, _ORANGE, "twin's active")
    inverter(waves.unit, _BLUE, "active")
    for phase, colour in zip(waves.voltage, (_BLUE, _ORANGE, _GREEN), strict=True):
        line(voltage, phase, colour)
    line(frequency, waves.frequency, _BLUE)
    _limits(dc, criteria.DC_BAND)
    power.legend(ncols=3, fontsize=8, loc="best")
    dc.set_xlabel("Time (s)")
    for axes, (label, least) in zip(column, _ROWS, strict=True):
        low, high = axes.get_ylim()
        spare = max(least - (high - low), 0) / 2
        axes.set(ylabel=label, ylim=(low - spare, high + spare))
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.grid(alpha=0.3)


def _jumps(panels: Sequence[Axes], waves: Waves) -> None:
    small = [jump for jump in jumps.JUMPS if abs(jump[1]) == jumps.SMALL]
    for axes, (start, degrees) in zip(panels, small, strict=True):
        time, change = jumps.opposing_power(waves, start, degrees)
        axes.plot(1e3 * time, change, color=_BLUE, linewidth=1)
        _limits(axes, [jumps.LEAST_STEP])
        axes.axvline(1e3 * jumps.RESPONSE_TIME, color=_RED, linestyle="--", linewidth=0.8)
        axes.set(title=f"{degrees:+g}°", xlabel="Time since the jump (ms)")
        axes.set_ylabel("Instantaneous power against the jump (pu)")
        axes.grid(alpha=0.3)


def _limits(axes: Axes, levels: Sequence[float]) -> None:
    for level in levels:
        axes.axhline(level, color=_RED, linestyle="--", linewidth=0.8)
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, min(levels) - 0.03), max(high, max(levels) + 0.03))
