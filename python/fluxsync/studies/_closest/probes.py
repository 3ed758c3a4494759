"""The runs that test a reading, and the score that their figures give it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from fluxsync.results import Result
from fluxsync.studies._reproduce import judges, runs
from fluxsync.studies._reproduce.claims import CLAIMS, OTHER_STATEMENTS
from fluxsync.studies._reproduce.judges import Metric
from fluxsync.studies._reproduce.open_points import Reading, under
from fluxsync.studies._reproduce.runs import Run
from fluxsync.studies._reproduce.verdicts import measure
from fluxsync.studies._sweep.job import Metrics, failure
from fluxsync.studies._sweep.rounds import Request, Rounds

STATEMENTS = {statement.id: statement for statement in (*CLAIMS, *OTHER_STATEMENTS)}
_OVER_RMS = "9 over RMS"


@dataclass(frozen=True)
class Probe:
    """A run of our defaults, and the statements that it tests under any reading."""

    run: Run
    statements: tuple[int, ...]

    def __call__(self, result: Result) -> Metrics:
        """In a worker: the statements' figures. A judge of two runs gets this one for both."""
        metrics = failure(result.status, result.message)
        if result.status == "complete":
            waves = self.run.waves(result)
            for number in self.statements:
                statement = STATEMENTS[number]
                places = len(statement.trials[0].cases[0])
                metrics[str(number)] = measure(statement.judge, [waves] * places)
            if 9 in self.statements:
                metrics[_OVER_RMS] = measure(judges.fault_current_over_rms, [waves])
        return metrics

    def figures(self, number: int, reading: Reading, row: Metrics) -> list[tuple[Metric, float]]:
        """The figures that this run gives for a statement. One that did not finish gives NaN."""
        metrics = STATEMENTS[number].judge.figures
        over_rms = number == 9 and reading["ten_times"] == "rated RMS"
        values = row.get(_OVER_RMS if over_rms else str(number), [math.nan] * len(metrics))
        pairs = list(zip(metrics, values, strict=True))
        if number == 5:  # each of its two runs has a bound of its own
            return pairs[:1] if self.run.settings.get("control") == "avscm" else pairs[1:2]
        return pairs


def _full_probes() -> tuple[Probe, ...]:
    """The runs on which `reproduce` judges a reading."""
    probes: dict[str, Probe] = {}
    for number, statement in STATEMENTS.items():
        for run in (run for case in statement.trials[0].cases for run in case):
            earlier = probes[run.key].statements if run.key in probes else ()
            probes[run.key] = Probe(run, (*earlier, number))
    return tuple(probes.values())


def _averaged(run: Run) -> Run:
    return replace(run, interval=5e-5).with_overrides({"model": "averaged"})


FULL = _full_probes()
# Averaged bridges cost a tenth, but cannot show LBFC's funnel or a carrier's sidebands.
FAULT_SCREEN = (
    Probe(_averaged(runs.FAULT.with_overrides(runs.AVSCM)), (9, 14)),
    Probe(_averaged(runs.ENERGIZE_FAULT), (11, 15, 16)),
)
LOAD_SCREEN = (
    Probe(replace(runs.SETTLING, duration=runs.LOAD_STEP.duration), (1, 2, 3)),
    *(probe for probe in FULL if probe.run.key == runs.SETTLING.key),
)


def cheapest(statements: Iterable[int]) -> list[Probe]:
    """The screens that test these statements, and the full runs for those that have no screen."""
    wanted = set(statements)
    screens = [probe for probe in (*FAULT_SCREEN, *LOAD_SCREEN) if wanted & {*probe.statements}]
    wanted -= {number for probe in screens for number in probe.statements}
    return [*screens, *(probe for probe in FULL if wanted & {*probe.statements})]


@dataclass(frozen=True)
class Score:
    """A reading, with the figures of the statements that it was tested on."""

    reading: Reading
    figures: Mapping[int, Sequence[tuple[Metric, float]]]

    @property
    def missed(self) -> list[int]:
        return sorted(
            number
            for number, pairs in self.figures.items()
            if not all(metric.admits(value) for metric, value in pairs)
        )

    @property
    def shortfall(self) -> float:
        """How far the figures are from their bounds. None counts for more than 1."""
        return sum(min(_distance(*pair), 1) for pairs in self.figures.values() for pair in pairs)

    def distance(self, statements: Iterable[int]) -> float:
        """The same for some statements, without that limit."""
        return sum(_distance(*pair) for number in statements for pair in self.figures[number])


def _distance(metric: Metric, value: float) -> float:
    """From a figure to the bound that it breaks, as a share of that bound."""
    if metric.admits(value):
        return 0.0
    bound = metric.least if value < metric.least else metric.most
    return abs(value / bound - 1) if bound and math.isfinite(value) else math.inf


def scores(sweep: Rounds, readings: Sequence[Reading], probes: Sequence[Probe]) -> list[Score]:
    """Test each reading with each probe, in one round of the sweep."""
    wanted = [(under(reading, probe.run), probe) for reading in readings for probe in probes]
    rows = iter(sweep.run([Request(run.scenario, run.overrides, probe) for run, probe in wanted]))
    found = []
    for reading in readings:
        figures: dict[int, list[tuple[Metric, float]]] = {}
        for probe, row in zip(probes, rows, strict=False):
            for number in probe.statements:
                figures.setdefault(number, []).extend(probe.figures(number, reading, row))
        found.append(Score(reading, figures))
    return found
