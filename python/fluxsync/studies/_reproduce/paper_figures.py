"""Every panel that the captions of the paper's figures 5 to 9 list, with ours beside them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from matplotlib.figure import Figure

from fluxsync.studies._reproduce import charts
from fluxsync.studies._reproduce.charts import Panel, phases, trends
from fluxsync.studies._reproduce.claims import START_ANGLES
from fluxsync.studies._reproduce.closest import closest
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
    Run,
    Settings,
)
from fluxsync.studies._reproduce.waves import Waves, largest

_AROUND_STEP = (1.95, 2.15)
_AROUND_FAULT = (3.06, 3.3)
_AFTER_FAULT = (3.0, 3.8)
_NO_LOAD = (0.0, 0.5)
FURTHER_RUNS = (closest(ENERGIZE_FAULT.with_overrides(AVSCM)),)  # which no claim needs

Laws = Mapping[str, Settings]


@dataclass(frozen=True)
class Gallery:
    title: str
    note: str
    panels: list[Panel]
    columns: int = 3


@dataclass(frozen=True)
class _Closest(Evidence):
    """Answers for a run of our defaults with the same run under the closest reading."""

    def __getitem__(self, wanted: Run) -> Waves:
        return self.waves[closest(wanted).key]


def _load_step(evidence: Evidence, laws: Laws) -> Iterator[Panel]:
    run = evidence[LOAD_STEP]
    chart = phases(run, "bus9.v", _AROUND_STEP, "Voltage")
    yield Panel("Voltages at bus 9", chart, "5(a)", "step voltage")
    yield _step_currents("NFSCM", run, "5(b)")
    yield _step_currents("AVSCM", evidence[OFFSET.with_overrides(AVSCM)], "6")
    for letter, name, quantity in (
        ("c", "wpg1.p", "Active power"),
        ("d", "wpg3.p", "Active power"),
        ("e", "wpg1.vdc", "DC voltage"),
        ("f", "wpg3.vdc", "DC voltage"),
    ):
        traces = {law: (evidence[LOAD_STEP.with_overrides(laws[law])], name) for law in laws}
        chart = trends(traces, (1.5, LOAD_STEP.duration), quantity)
        yield Panel(f"{quantity} of {name[:4].upper()}", chart, f"5({letter})", f"step {quantity}")


def _step_currents(law: str, run: Waves, number: str = "") -> Panel:
    chart = phases(run, "wpg3.i", _AROUND_STEP, "Current")
    return Panel(f"Currents at bus 3: {law}", chart, number, "step current")


def _wpg1(evidence: Evidence, law: str, settings: Settings, number: str) -> list[Panel]:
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
    return [
        Panel(f"{caption}: {law}", chart, number and f"{number}({letter})", caption)
        for letter, (caption, chart) in zip("abcdefg", rows, strict=True)
    ]


def _worst_start(evidence: Evidence, law: str, settings: Settings) -> Panel:
    def peak(angle: int) -> float:
        return largest(
            evidence[INRUSH.with_overrides(AVSCM, {"start_angle": angle})].phases("wpg1.i")
        )

    angle = max(START_ANGLES, key=lambda angle: round(peak(angle), 2))
    run = evidence[INRUSH.with_overrides(settings, {"start_angle": angle})]
    chart = phases(run, "wpg1.i", (0, INRUSH.duration), "Current")
    return Panel(
        f"The same from a starting angle of {angle}°: {law}", chart, "", "Currents at no load"
    )


def _in_fault(run: Waves, name: str, unit: str) -> str:
    """A signal's mean before the fault and during it."""
    if run.diverged:
        return "diverges"
    before = run.before(run[name])
    return f"goes from {before:.0f} to {before + run.rise(run[name], 0, FAULT_LENGTH):.0f} {unit}"


def _other_units(evidence: Evidence, laws: Laws) -> Iterator[Panel]:
    chart = phases(evidence[ENERGIZE_FAULT], "wpg2.v", _AROUND_FAULT, "Voltage")
    yield Panel("Voltages at bus 2", chart, "9(a)", "Voltages in the fault")
    rows = [("wpg2.p", "Active power", _AFTER_FAULT), ("wpg2.q", "Reactive power", _AFTER_FAULT)]
    rows += [(f"wpg{n}.vdc", "DC voltage", (0.0, ENERGIZE_FAULT.duration)) for n in "1234"]
    for letter, (name, quantity, span) in zip("bcdefg", rows, strict=True):
        traces = {law: (evidence[ENERGIZE_FAULT.with_overrides(laws[law])], name) for law in laws}
        chart = trends(traces, span, quantity)
        yield Panel(f"{quantity} of {name[:4].upper()}", chart, f"9({letter})", f"9 {quantity}")


def _galleries(evidence: Evidence, with_variations: bool) -> list[Gallery]:
    """One reading's figures. Our defaults also have the bare law, and other variations."""
    baseline, ours = evidence[ENERGIZE_FAULT.with_overrides(AVSCM)], evidence[ENERGIZE_FAULT]
    bare = {"bare law": BARE} if with_variations else {}
    step = [*_load_step(evidence, {"NFSCM": {}, **bare, **({"AVSCM": AVSCM} if bare else {})})]
    laws = {"AVSCM": AVSCM, "NFSCM with LBFC": {}, **bare}
    columns = [
        _wpg1(evidence, law, laws[law], number)
        for law, number in zip(laws, ("7", "8", ""), strict=False)
    ]
    if with_variations:
        even = evidence[OFFSET.with_overrides(AVSCM, EVEN_CARRIER)]
        step.append(_step_currents("AVSCM with a 3000 Hz carrier", even))
        step.append(_step_currents("bare law", evidence[LOAD_STEP.with_overrides(BARE)]))
        for column, (law, settings) in zip(columns, laws.items(), strict=True):
            column.insert(2, _worst_start(evidence, law, settings))
    return [
        Gallery(
            "Figures 5 and 6: 400 MW more at bus 9",
            "The load is added at 2 s. Claim 5 measures the DC component of the currents.",
            step,
        ),
        Gallery(
            "Figures 7 and 8: WPG1 energizes its transformer, then meets a fault",
            "WPG1 runs at no load until 0.5 s. Bus 5 is shorted from 3.1 s for five cycles. The "
            "paper's text has WPG1's active power rise in the fault under AVSCM, and its reactive "
            f"power fall. Here the mean of the first {_in_fault(baseline, 'wpg1.p', 'MW')}, and "
            f"that of the second {_in_fault(baseline, 'wpg1.q', 'Mvar')}.",
            [panel for row in zip(*columns, strict=True) for panel in row],
            len(columns),
        ),
        Gallery(
            "Figure 9: the other units in that run, under NFSCM with LBFC",
            "Three units cannot carry the whole load, so bus 7 starts light. That load and "
            "WPG1's set-point rise together from 0.6 s; its output follows with a lag. "
            f"In the fault its mean {_in_fault(ours, 'wpg1.p', 'MW')}. Only WPG1 has a limiter. "
            "The paper's text has WPG2's active power rise a little in the fault; here its mean "
            f"{_in_fault(ours, 'wpg2.p', 'MW')}.",
            list(_other_units(evidence, {"NFSCM with LBFC": {}, **bare})),
        ),
    ]


def galleries(evidence: Evidence) -> dict[str, list[Gallery]]:
    """The figures of both readings. Panels that pair, by law or by reading, have one scale."""
    both = {
        "closest": _galleries(_Closest(evidence.waves, evidence.metadata), with_variations=False),
        "defaults": _galleries(evidence, with_variations=True),
    }
    charts.share_scales(p for found in both.values() for gallery in found for p in gallery.panels)
    return both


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
