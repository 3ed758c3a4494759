"""The Bode figure of an impedance scan."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from fluxsync.studies._scan.impedance import Scan

_CURVES = (
    ((0, 0), "Zpp: nominal frequency + f", "#0072b2", "-"),
    ((1, 1), "Znn: its mirror", "#009e73", "-"),
    ((0, 1), "Zpn: coupling", "#0072b2", ":"),
    ((1, 0), "Znp: coupling", "#009e73", ":"),
)
_UNCOUPLED = 1e-6  # of the largest entry; a smaller coupling is rounding


def draw(found: Scan) -> Figure:
    """Magnitude, phase and passivity, with the non-passive bands shaded."""
    figure = Figure(figsize=(10, 8), dpi=110, layout="constrained")
    size, phase, passivity = panels = figure.subplots(3, sharex=True)
    hertz, sequence = found.freq_hz, found.sequence
    marker = "." if hertz.size < 30 else ""
    floor = _UNCOUPLED * abs(sequence).max(axis=(1, 2))
    for (row, column), label, colour, dashes in _CURVES:
        z = np.where(abs(sequence[:, row, column]) > floor, sequence[:, row, column], np.nan)
        style = {"color": colour, "linestyle": dashes, "marker": marker}
        size.loglog(hertz, abs(z), label=label, **style)
        if row == column:
            phase.plot(hertz, np.angle(z, deg=True), **style)
    passivity.plot(hertz, found.passivity, color="black", marker=marker)
    passivity.axhline(0, color="black", linewidth=0.6)
    passivity.set_yscale("symlog", linthresh=0.01)
    for panel in panels:
        for k, band in enumerate(found.non_passive):
            label = "_" if k else "not passive"
            panel.axvspan(*band, color="#d55e00", alpha=0.18, label=label)
        panel.grid(alpha=0.3)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
    size.set_ylabel("Impedance (pu)")
    phase.set(ylabel="Phase (degrees)", yticks=range(-180, 181, 90))
    passivity.set(ylabel="Least resistance (pu)", xlabel="f, in the rotating frame (Hz)")
    figure.legend(*size.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    warning = "" if found.stable else " (unstable on an ideal source)"
    figure.suptitle(f"Impedance of {found.unit[:40]} at its terminal{warning}")
    return figure
