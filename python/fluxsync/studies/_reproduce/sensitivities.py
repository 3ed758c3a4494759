"""Charts of how each verdict moves with the assumptions behind it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fluxsync.studies._reproduce import runs
from fluxsync.studies._reproduce.charts import (
    Curve,
    Panel,
    curves,
    phases,
    share_scales,
    thinned,
    trends,
)
from fluxsync.studies._reproduce.claims import POINTS_ON_WAVE, START_ANGLES
from fluxsync.studies._reproduce.runs import AVSCM, BARE, Evidence, Run, for_wpg1
from fluxsync.studies._reproduce.waves import UNITS, largest


def _units(evidence: Evidence, run: Run, signal: str, quantity: str, caption: str) -> Panel:
    traces = {unit.upper(): (evidence[run], f"{unit}.{signal}") for unit in UNITS}
    return Panel(caption, trends(traces, (run.event - 0.5, run.duration), quantity))


def _sharing(evidence: Evidence) -> Iterator[Panel]:
    for law, run in (
        ("our defaults", runs.LOAD_STEP),
        ("bare law", runs.LOAD_STEP.with_overrides(BARE)),
        ("our defaults, for a minute", runs.SETTLING),
    ):
        yield _units(evidence, run, "p", "Active power", f"Every unit's power: {law}")


def _settling(evidence: Evidence) -> Iterator[Panel]:
    for label, settings in (
        ("our defaults", {}),
        ("half the field time constant", runs.FAST_FIELD),
        ("WPG3 lacking its pitch governor instead", runs.NO_PITCH_GOVERNOR),
    ):
        run = runs.SETTLING.with_overrides(settings)
        yield _units(evidence, run, "vdc", "DC voltage", f"DC voltages: {label}")


def _offsets(evidence: Evidence) -> Iterator[Panel]:
    def offset(run: Run) -> Curve:
        waves = evidence[run]
        return thinned(waves.time, np.abs(waves.smooth(waves.phases("wpg3.i"))).max(axis=0))

    for carrier, settings in (("3060", {}), ("3000", runs.EVEN_CARRIER)):
        run = runs.OFFSET.with_overrides(settings)
        lines = {
            "AVSCM": offset(run.with_overrides(AVSCM)),
            "at half the step": offset(run.with_overrides(AVSCM, runs.HALF_STEP)),
            "NFSCM": offset(run),
        }
        chart = curves(lines, "DC component (pu)", "Time (s)", marked=False)
        chart.lines[1].set_linestyle((0, (3, 3)))  # so that the line beneath it shows
        yield Panel(
            f"Largest one-cycle mean of a current at bus 3, with a {carrier} Hz carrier. "
            "The cycle that contains the step has a mean under any control.",
            chart,
        )


def _oscillation(evidence: Evidence) -> Iterator[Panel]:
    for caption, variations in (
        ("by control law", {"NFSCM": {}, "bare law": BARE, "AVSCM": AVSCM}),
        ("by machine", {"our defaults": {}, "half the field time constant": runs.FAST_FIELD}),
        ("by the governor that it lacks", {"storage": {}, "pitch": runs.NO_PITCH_GOVERNOR}),
    ):
        traces = {
            k: (evidence[runs.SETTLING.with_overrides(v)], "wpg3.p") for k, v in variations.items()
        }
        chart = trends(traces, (0, runs.SETTLING.duration), "Active power")
        yield Panel(f"WPG3's power, {caption}", chart)


def _peaks(evidence: Evidence, run: Run, angles: range) -> Curve:
    turned = (evidence[run.with_overrides({"start_angle": angle})] for angle in angles)
    return angles, [largest(waves.phases("wpg1.i")) for waves in turned]


def _by_angle(evidence: Evidence, caption: str, trials: Mapping[str, Run], level: float) -> Panel:
    lines = {label: _peaks(evidence, run, START_ANGLES) for label, run in trials.items()}
    chart = curves(lines, "Peak current (pu)", "Starting angle (°)", level)
    chart.set_xticks(START_ANGLES[::2])
    chart.set_ylim(bottom=0)
    return Panel(caption, chart)


def _inrush(evidence: Evidence) -> Iterator[Panel]:
    run = runs.INRUSH.with_overrides(AVSCM)
    yield _by_angle(evidence, "Inrush by controller", {"AVSCM": run, "NFSCM": runs.INRUSH}, 2)
    for key, name, values in (
        ("knee", "knee", (1.1, 1.3)),
        ("x_saturated", "saturated reactance", (0.1, 0.4)),
    ):
        trials = {"default": run} | {
            f"{v} pu": run.with_overrides(for_wpg1(**{key: v})) for v in values
        }
        yield _by_angle(evidence, f"Inrush under AVSCM, by {name}", trials, 2)


def _remanence(evidence: Evidence) -> Iterator[Panel]:
    unknown = runs.INRUSH.with_overrides(runs.UNKNOWN_REMANENCE)
    kept = runs.INRUSH.with_overrides(for_wpg1(keep_zero_sequence=True))
    trials = {"default": runs.INRUSH, "unknown": unknown, "zero sequence": kept}
    yield _by_angle(evidence, "Inrush under NFSCM, by remanence", trials, 1)
    for label, run in (("remanence unknown", unknown), ("zero sequence kept", kept)):
        chart = phases(
            evidence[run.with_overrides({"start_angle": 0})], "wpg1.flux", (0, run.duration), "Flux"
        )
        yield Panel(f"Core flux under NFSCM: {label}", chart)


def _fault_current(evidence: Evidence) -> Iterator[Panel]:
    run = runs.STEADY_FAULT.with_overrides(AVSCM)
    angles, peaks = _peaks(evidence, run, POINTS_ON_WAVE)
    lines = {
        "over rated peak": (angles, peaks),
        "over RMS": (angles, np.sqrt(2) * np.array(peaks)),
        "5 ohm": _peaks(evidence, run.with_overrides(runs.FIVE_OHMS), POINTS_ON_WAVE),
    }
    chart = curves(lines, "Peak over rated current", "Point on the wave (°)", 10)
    chart.set_ylim(bottom=0)
    yield Panel("Fault current under AVSCM; the paper has 10", chart)


def _funnel(evidence: Evidence) -> Iterator[Panel]:
    for label, run in (
        ("our defaults", runs.FAULT),
        ("bare law", runs.FAULT.with_overrides(BARE)),
        ("a 5 ohm fault", runs.STEADY_FAULT.with_overrides(runs.FIVE_OHMS, {"start_angle": 0})),
    ):
        span = (run.event - 0.01, run.event + 0.15)
        chart = phases(evidence[run], "wpg1.il", span, "Inductor current", 0.3, 1.75)
        yield Panel(f"The funnel and the threshold: {label}", chart)


def _grids(evidence: Evidence) -> Iterator[Panel]:
    for label, settings in (("NFSCM", {}), ("bare law", BARE), ("AVSCM", AVSCM)):
        run = runs.PHASE_STEP.with_overrides(settings)
        traces = {
            f"SCR {scr}": (evidence[run.with_overrides({"units.grid.scr": scr})], "wpg1.p")
            for scr in (1.2, 3, 50)
        }
        yield Panel(f"A phase jump of 10°: {label}", trends(traces, (0, 6), "Active power"))


_BY_CLAIM = {
    1: _sharing,
    4: _settling,
    5: _offsets,
    6: _oscillation,
    7: _inrush,
    8: _remanence,
    9: _fault_current,
    10: _funnel,
    12: _grids,
}


def panels(claim: int, evidence: Evidence) -> list[Panel]:
    """The charts for one claim; none where the paper's own figures show all there is."""
    drawn = _BY_CLAIM[claim](evidence) if claim in _BY_CLAIM else ()
    found = [replace(panel, scale=panel.axes.get_ylabel()) for panel in drawn]
    share_scales(found)
    return found
