"""The figure of the modes."""

import numpy as np
from matplotlib.figure import Figure

from fluxsync.studies._modes.mode import Modes
from fluxsync.studies._modes.tables import listing, region_words

_STYLES = {
    "damped": ("o", "#0072b2"),
    "neutral": ("s", "#777777"),
    "undamped": ("D", "#e69f00"),
    "unstable": ("X", "#d55e00"),
}
_BARS, _STATES = 4, 6


def draw(found: Modes) -> Figure:
    """The eigenvalues, and beside them who takes part in the modes that are listed first."""
    figure = Figure(figsize=(12, 7), dpi=110, layout="constrained")
    grid = figure.add_gridspec(_BARS, 2, width_ratios=(3, 1))
    plane = figure.add_subplot(grid[:, 0])
    for kind, (marker, colour) in _STYLES.items():
        if chosen := [mode for mode in found.modes if mode.kind == kind]:
            places = [m.eigenvalue.real for m in chosen], [m.freq_hz for m in chosen]
            plane.plot(*places, marker, color=colour, label=kind, markersize=5, alpha=0.8)
    plane.set_xscale("symlog", linthresh=0.01)
    plane.set_yscale("symlog", linthresh=0.1)
    for axis in (plane.xaxis, plane.yaxis):
        axis.set_major_formatter("{x:g}")
    hertz = np.geomspace(1e-3, max([1.0, *(mode.freq_hz for mode in found.modes)]), 200)
    plane.plot(-0.05 / np.sqrt(1 - 0.05**2) * 2 * np.pi * hertz, hertz, "k:", label="5 % damping")
    plane.axvline(0, color="black", linewidth=0.8)
    plane.set(xlabel="Real part (1/s)", ylabel="Frequency in the rotating frame (Hz)")
    plane.grid(alpha=0.3)
    plane.legend(loc="upper right")
    shown = [(n, mode) for n, mode in listing(found) if mode.group not in ("network", "neutral")]
    for row, (number, mode) in enumerate(shown[:_BARS]):
        names, shares = zip(*list(mode.participation.items())[:_STATES], strict=True)
        bars = figure.add_subplot(grid[row, 1])
        bars.barh(range(len(names)), shares, color=_STYLES[mode.kind][1])
        bars.set_yticks(range(len(names)), [name[-40:] for name in names], fontsize=8)
        bars.invert_yaxis()
        title = f"Mode {number}: {mode.freq_hz:.3g} Hz, {mode.damping:.1%}"
        bars.set_title(title, fontsize=9)
    figure.suptitle(f"The closed loop: {region_words(found.region)}")
    return figure
