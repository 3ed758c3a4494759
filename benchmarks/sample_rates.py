"""The slowest sample rates at which NFSCM and LBFC do their jobs, with 0 and 1 samples of delay.

Each bound but that on distortion is one that `fluxsync reproduce` or the bridge's relay already
has. A job's slowest rate is the last, going down the list, before the first at which it fails.
"""

import argparse
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fluxsync._tables import text_table
from fluxsync.models.protection import bridge_relays
from fluxsync.studies._reproduce import judges, runs
from fluxsync.studies._reproduce.judges import Metric
from fluxsync.studies._reproduce.runs import Run, Settings, for_all, for_wpg1
from fluxsync.studies._reproduce.waves import CYCLE, HZ, Waves, largest

PEAKS = 6120  # of the default carrier, in a second
LAW_RATES = [PEAKS / n for n in (1, 2, 3, 4, 5, 6, 8, 10, 12, 16)]
LIMITER_RATES = [PEAKS * n for n in (48, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1)]
ALONE = for_wpg1(limiter="none")
STEADY = Run({"case": "single-converter"}, 0.5, 0.0, 1e-5, ("wpg1.i_?",))


class Job(NamedTuple):
    name: str
    figures: tuple[Metric, ...]


def simulated(run: Run, *settings: Settings) -> Waves:
    changed = run.with_overrides(*settings)
    return runs.simulate([changed], "embedded")[changed]


def worst(measure: Callable[..., Sequence[float]], *cases: Sequence[Waves]) -> list[float]:
    """The largest value of each figure. A run that diverges fails every bound."""
    if any(run.diverged for case in cases for run in case):
        return [math.inf] * 3
    return np.max([measure(*case) for case in cases], axis=0).tolist()


def distortion(run: Waves) -> list[float]:
    """All but the fundamental up to its 50th harmonic, in % of rated current, over 12 cycles."""
    current = run.final(run.phases("wpg1.i"), 12 * CYCLE)
    lines = 2 * abs(np.fft.rfft(current)[:, 1 : 12 * 50 + 1]) / current.shape[1]
    return [100 * np.linalg.norm(np.delete(lines, 11, axis=1), axis=1).max()]


def direct_current(run: Waves) -> list[float]:
    return [judges._offset(run, 0.5, 1)]


def error_from_power_flow(*grids: Waves) -> list[float]:
    """The judged error is against the power at 0.5 s, which still holds a slow law's start."""
    finals = (run.final(run.smooth(run["wpg1.p"]), 2) / run["wpg1.p"][0] for run in grids)
    return [100 * max(largest(final - 1) for final in finals)]


def limited(run: Waves) -> list[float]:
    current = run.phases("wpg1.il")
    take_over, funnel = judges.funnel.measure(run)[:2]
    return [largest(current), take_over, funnel]


# Added once the results were known, to explain them. It has no bound, and decides nothing.
FROM_POWER_FLOW = Metric("error from the power flow", "%", 2)
LAW_JOBS = (
    Job("no inrush", judges.no_inrush.figures),
    Job("no DC", judges.dc_component.figures[1:2]),
    Job("weak and strong grids", (*judges.grid_strength.figures, FROM_POWER_FLOW)),
    Job("clean current", (Metric("distortion", "%", 1, most=5),)),
)
LIMITER_JOBS = (
    Job("relay stays quiet", (Metric("peak", "pu", 2, most=bridge_relays.Parameters.overcurrent),)),
    Job("take-over", judges.funnel.figures[:1]),
    Job("funnel", judges.funnel.figures[1:2]),
)


def law_figures(keys: Settings) -> Iterator[float]:
    """NFSCM alone, on every unit."""
    settings = (for_all(**keys), ALONE)
    angles = ({"start_angle": angle} for angle in range(0, 360, 60))
    energized = ([simulated(runs.INRUSH, *settings, angle)] for angle in angles)
    yield from worst(judges.no_inrush.measure, *energized)[:2]
    yield from worst(direct_current, [simulated(runs.OFFSET, *settings)])[:1]
    grids = [simulated(runs.PHASE_STEP, *settings, {"units.grid.scr": scr}) for scr in (1.5, 30)]
    yield from worst(judges.grid_strength.measure, grids)
    yield from worst(error_from_power_flow, grids)[:1]
    yield from worst(distortion, [simulated(STEADY, *settings)])[:1]


def limiter_figures(keys: Settings) -> Iterator[float]:
    """LBFC and its law on WPG1, in the paper's fault and the three cycles after it."""
    step = 5e-6 if not keys or keys["sample_hz"] < 1e5 else 1e-6
    fault = Run(runs.STEADY_FAULT.scenario, 0.1 + 8 * CYCLE, 0.1, step, runs.FAULT.signals)
    angles = ({"start_angle": angle} for angle in range(0, 60, 10))
    cases = ([simulated(fault, for_wpg1(**keys), {"step": step}, angle)] for angle in angles)
    yield from worst(limited, *cases)


def report(
    title: str,
    jobs: Sequence[Job],
    measure: Callable[[Settings], Iterator[float]],
    rates: list[float],
) -> None:
    figures = [(job, figure) for job in jobs for figure in job.figures]
    heads = [f"{figure.name}, {figure.unit}" for _, figure in figures]
    rows = [["Hz", "delay", *heads], ["at most", "", *(f"{f.most:.3g}" for _, f in figures)]]
    slowest = [["Slowest rate, Hz", *(job.name for job in jobs), "all"]]

    def add(label: str, delay: str, keys: Settings) -> set[str]:
        """Add a row to the table, and return the jobs that fail."""
        values = list(zip(figures, measure(keys), strict=True))
        cells = (f"{value:.{f.digits}f}" + " *"[not f.admits(value)] for (_, f), value in values)
        rows.append([label, delay, *cells])
        return {job.name for (job, figure), value in values if not figure.admits(value)}

    add("continuous", "", {})
    for delay in (0, 1):
        found, failed = dict.fromkeys(slowest[0][1:], "none"), set[str]()
        for rate in rates:
            failed |= add(f"{rate:.0f}", str(delay), {"sample_hz": rate, "sample_delay": delay})
            failed |= {"all"} if failed else set()
            found |= {name: f"{rate:.0f}" for name in found if name not in failed}
            if len(failed) > len(jobs):
                break
        slowest.append([f"delay {delay}", *found.values()])
    print(title, *text_table(rows), "", *text_table(slowest), "", sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=("nfscm", "lbfc"))
    only = parser.parse_args().only
    if only != "lbfc":
        report(f"NFSCM at {HZ:g} Hz; * fails", LAW_JOBS, law_figures, LAW_RATES)
    if only != "nfscm":
        report("LBFC; * fails", LIMITER_JOBS, limiter_figures, LIMITER_RATES)


if __name__ == "__main__":
    main()
