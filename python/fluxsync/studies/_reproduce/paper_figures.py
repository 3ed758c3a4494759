"""Every panel that the captions of the paper's figures 5 to 9 list, with ours beside them."""

from collections.abc import Iterator
from dataclasses import dataclass

from matplotlib.figure import Figure

from fluxsync.studies._reproduce import charts
from fluxsync.studies._reproduce.charts import Panel, phases, trends
from fluxsync.studies._reproduce.claims import START_ANGLES
from fluxsync.studies._reproduce.runs import (
    AVSCM,
    BARE,
    ENERGIZE_FAULT,
    EVEN_CARRIER,
    FAULT,
    FAULT_LENGTH,
    FAULT_TIME,
    INRUSH,
    LOAD_STEP,
    OFFSET,
    Evidence,
    Settings,
)
from fluxsync.studies._reproduce.waves import Waves, largest

_AROUND_STEP = (1.95, 2.15)
_AROUND_FAULT = (3.06, 3.3)
_AFTER_FAULT = (3.0, 3.8)
_NO_LOAD = (0.0, 0.5)


@dataclass(frozen=True)
class Gallery:
    title: str
    note: str
    panels: list[Panel]


def _load_step(evidence: Evidence) -> Iterator[Panel]:
    laws = {
        "NFSCM": LOAD_STEP,
        "bare law": LOAD_STEP.with_overrides(BARE),
        "AVSCM": LOAD_STEP.with_overrides(AVSCM),
    }
    run = evidence[LOAD_STEP]
    yield Panel("Voltages at bus 9", phases(run, "bus9.v", _AROUND_STEP, "Voltage"), "5(a)")
    yield Panel("Currents at bus 3", phases(run, "wpg3.i", _AROUND_STEP, "Current"), "5(b)")
    for letter, name, quantity in (
        ("c", "wpg1.p", "Active power"),
        ("d", "wpg3.p", "Active power"),
        ("e", "wpg1.vdc", "DC voltage"),
        ("f", "wpg3.vdc", "DC voltage"),
    ):
        traces = {label: (evidence[law], name) for label, law in laws.items()}
        caption = f"{quantity} of {name[:4].upper()}"
        yield Panel(caption, trends(traces, (1.5, LOAD_STEP.duration), quantity), f"5({letter})")


def _baseline_currents(evidence: Evidence) -> Iterator[Panel]:
    for number, law, run in (
        ("6", "AVSCM", LOAD_STEP.with_overrides(AVSCM)),
        ("", "AVSCM with a 3000 Hz carrier", OFFSET.with_overrides(AVSCM, EVEN_CARRIER)),
        ("", "bare law", LOAD_STEP.with_overrides(BARE)),
    ):
        chart = phases(evidence[run], "wpg3.i", _AROUND_STEP, "Current")
        yield Panel(f"Currents at bus 3: {law}", chart, number)


def _wpg1(evidence: Evidence, law: str, settings: Settings, number: str) -> Iterator[Panel]:
    whole, fine = (
        evidence[ENERGIZE_FAULT.with_overrides(settings)],
        evidence[FAULT.with_overrides(settings)],
    )
    rows = (
        ("Core flux at no load", phases(whole, "wpg1.flux", _NO_LOAD, "Flux")),
        ("Currents at no load", phases(whole, "wpg1.i", _NO_LOAD, "Current")),
        ("Voltages in the fault", phases(whole, "wpg1.v", _AROUND_FAULT, "Voltage")),
        ("Currents in the fault", phases(fine, "wpg1.i", _AROUND_FAULT, "Current")),
        ("Active power", trends({law: (whole, "wpg1.p")}, _AFTER_FAULT, "Active power")),
        ("DC voltage", trends({law: (whole, "wpg1.vdc")}, _AFTER_FAULT, "DC voltage")),
        ("Reactive power", trends({law: (whole, "wpg1.q")}, _AFTER_FAULT, "Reactive power")),
    )
    for letter, (caption, chart) in zip("abcdefg", rows, strict=True):
        yield Panel(f"{caption}: {law}", chart, number and f"{number}({letter})")
        if letter == "b":
            yield _worst_start(evidence, law, settings)


def _worst_start(evidence: Evidence, law: str, settings: Settings) -> Panel:
    def peak(angle: int) -> float:
        return largest(
            evidence[INRUSH.with_overrides(AVSCM, {"start_angle": angle})].phases("wpg1.i")
        )

    angle = max(START_ANGLES, key=lambda angle: round(peak(angle), 2))
    run = evidence[INRUSH.with_overrides(settings, {"start_angle": angle})]
    chart = phases(run, "wpg1.i", (0, INRUSH.duration), "Current")
    return Panel(f"The same from a starting angle of {angle}°: {law}", chart)


def _in_fault(run: Waves, name: str, unit: str) -> str:
    """A signal's mean before the fault and during it."""
    if run.diverged:
        return "diverges"
    before = run.before(run[name])
    return f"goes from {before:.0f} to {before + run.rise(run[name], 0, FAULT_LENGTH):.0f} {unit}"


def _other_units(evidence: Evidence) -> Iterator[Panel]:
    laws = {"NFSCM with LBFC": ENERGIZE_FAULT, "bare law": ENERGIZE_FAULT.with_overrides(BARE)}
    chart = phases(evidence[ENERGIZE_FAULT], "wpg2.v", _AROUND_FAULT, "Voltage")
    yield Panel("Voltages at bus 2", chart, "9(a)")
    rows = [("wpg2.p", "Active power", _AFTER_FAULT), ("wpg2.q", "Reactive power", _AFTER_FAULT)]
    rows += [(f"wpg{n}.vdc", "DC voltage", (0.0, ENERGIZE_FAULT.duration)) for n in "1234"]
    for letter, (name, quantity, span) in zip("bcdefg", rows, strict=True):
        traces = {label: (evidence[law], name) for label, law in laws.items()}
        caption = f"{quantity} of {name[:4].upper()}"
        yield Panel(caption, trends(traces, span, quantity), f"9({letter})")


def galleries(evidence: Evidence) -> list[Gallery]:
    baseline, ours = evidence[ENERGIZE_FAULT.with_overrides(AVSCM)], evidence[ENERGIZE_FAULT]
    columns = (
        _wpg1(evidence, "AVSCM", AVSCM, "7"),
        _wpg1(evidence, "NFSCM with LBFC", {}, "8"),
        _wpg1(evidence, "bare law", BARE, ""),
    )
    return [
        Gallery(
            "Figure 5: 400 MW more at bus 9, under NFSCM",
            "The load is added at 2 s. The slow quantities are drawn for all three laws.",
            list(_load_step(evidence)),
        ),
        Gallery(
            "Figure 6: the same step under AVSCM",
            "Claim 5 measures the DC component of these currents.",
            list(_baseline_currents(evidence)),
        ),
        Gallery(
            "Figures 7 and 8: WPG1 energizes its transformer, then meets a fault",
            "WPG1 runs at no load until 0.5 s. Bus 5 is shorted from 3.1 s for five cycles. "
            "Each quantity is shown under AVSCM, NFSCM and the bare law, each on its own scale. "
            "Energizing is repeated at the angle that gives AVSCM its largest inrush. The paper's "
            "text has WPG1's reactive power fall in the fault under AVSCM; here its mean "
            f"{_in_fault(baseline, 'wpg1.q', 'Mvar')}.",
            [panel for row in zip(*columns, strict=True) for panel in row],
        ),
        Gallery(
            "Figure 9: the other units in that run, under NFSCM with LBFC",
            "Three units cannot carry the whole load, so bus 7 starts 700 MW light. That load "
            "and WPG1's set-point rise together from 0.6 to 3 s; its output follows with a lag. "
            f"In the fault its mean {_in_fault(ours, 'wpg1.p', 'MW')}. Only WPG1 has a limiter. "
            "The paper's text has WPG2's active power rise a little in the fault; here its mean "
            f"{_in_fault(ours, 'wpg2.p', 'MW')}.",
            list(_other_units(evidence)),
        ),
    ]


def headline(evidence: Evidence) -> Figure:
    """WPG1 through the fault under both controllers, on common scales."""
    figure = Figure(figsize=(11, 5.5), dpi=100, layout="constrained")
    grid = figure.subplots(3, 2, sharex=True, sharey="row", height_ratios=(2.3, 1, 1))
    laws = {"AVSCM (the baseline)": AVSCM, "NFSCM with LBFC": {}}
    for (current, voltage, link), (law, settings) in zip(grid.T, laws.items(), strict=True):
        whole, fine = (
            evidence[ENERGIZE_FAULT.with_overrides(settings)],
            evidence[FAULT.with_overrides(settings)],
        )
        charts.draw_phases(current, fine, "wpg1.il", _AROUND_FAULT)
        charts.draw_phases(voltage, whole, "wpg1.v", _AROUND_FAULT)
        charts.trace(link, whole, whole["wpg1.vdc"], _AROUND_FAULT, color="#333333", linewidth=1.3)
        peak = largest(fine.phases("wpg1.il"))
        current.set_title(f"{law}: peak {peak:.2f} pu", loc="left", fontsize=11)
        link.set_xlabel("Time (s)")
        for axes in (current, voltage, link):
            charts.style(axes)
            fault = axes.axvspan(FAULT_TIME, FAULT_TIME + FAULT_LENGTH, color="#00000012", lw=0)
    labels = ("Bridge current (pu)", "Voltage (pu)", "DC link (V)")
    for axes, label in zip(grid[:, 0], labels, strict=True):
        axes.set_ylabel(label)
    handles = [*grid[0, 1].lines, fault]
    grid[0, 1].legend(handles, [*"abc", "fault"], ncols=4, frameon=False, loc="upper right")
    figure.align_ylabels()
    figure.suptitle("Wind farm 1 through a five-cycle three-phase fault at bus 5", weight="bold")
    return figure
