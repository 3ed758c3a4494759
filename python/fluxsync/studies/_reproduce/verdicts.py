"""From measured figures to a verdict, and to the sentences that give its reason."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fluxsync.studies._reproduce.claims import Claim, Trial
from fluxsync.studies._reproduce.judges import Judge, Metric
from fluxsync.studies._reproduce.row import ClaimRow
from fluxsync.studies._reproduce.runs import Evidence
from fluxsync.studies._reproduce.waves import Waves

HOLDS, CONDITIONAL, FAILS = VERDICTS = ("holds", "holds with conditions", "does not hold")


def with_unit(text: str, figure: Metric) -> str:
    return f"{text}{'' if figure.unit in ('', '°') else ' '}{figure.unit}"


def bound(figure: Metric) -> str:
    """A figure's bound in words; empty if it has none."""
    if not figure.bounded:
        return ""
    if math.isinf(figure.most):
        return with_unit(f"at least {figure.least:g}", figure)
    if math.isinf(figure.least):
        return with_unit(f"at most {figure.most:g}", figure)
    return with_unit(f"{figure.least:g} to {figure.most:g}", figure)


def span(figure: Metric, values: Iterable[float]) -> str:
    """One value, or the range of several, with the unit."""
    known = [value for value in values if math.isfinite(value)]
    if not known:
        return "undefined"
    ends = (f"{value:z.{figure.digits}f}" for value in (min(known), max(known)))
    return with_unit(" to ".join(dict.fromkeys(ends)), figure)


def measure(judge: Judge, runs: Sequence[Waves]) -> tuple[float, ...]:
    """A value for each figure. A run that diverged has none, and so keeps no bound."""
    if any(run.diverged for run in runs):
        return (math.nan,) * len(judge.figures)
    return tuple(map(float, judge.measure(*runs)))


@dataclass(frozen=True)
class Outcome:
    """What one trial gave: for each of its cases, a value for each figure."""

    trial: Trial
    figures: tuple[Metric, ...]
    cases: tuple[tuple[float, ...], ...]

    @property
    def met(self) -> int:
        """How many cases keep every bound."""
        return sum(all(map(Metric.admits, self.figures, case)) for case in self.cases)

    @property
    def all_met(self) -> bool:
        return self.met == len(self.cases)

    @property
    def diverged(self) -> int:
        return sum(all(map(math.isnan, case)) for case in self.cases)

    @property
    def columns(self) -> list[tuple[Metric, tuple[float, ...]]]:
        return list(zip(self.figures, zip(*self.cases, strict=True), strict=True))

    @property
    def measured(self) -> str:
        """The figures that decide."""
        return "; ".join(f"{f.name}: {span(f, values)}" for f, values in self.columns if f.bounded)

    def misses(self, figure: Metric) -> list[float]:
        """The figure's values that break its bound, in the cases that ran to their end."""
        index = self.figures.index(figure)
        finished = (case for case in self.cases if not all(map(math.isnan, case)))
        return [case[index] for case in finished if not figure.admits(case[index])]


@dataclass(frozen=True)
class Finding:
    """A claim and the outcomes of its trials: our defaults, the closest reading, and the rest."""

    claim: Claim
    outcomes: tuple[Outcome, ...]

    @property
    def counted(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.trial.counts]

    @property
    def verdict(self) -> str:
        """A claim holds if every counted case keeps the bounds, and does not if none does."""
        if all(outcome.all_met for outcome in self.counted):
            return HOLDS
        return CONDITIONAL if any(outcome.met for outcome in self.counted) else FAILS

    @property
    def criterion(self) -> str:
        figures = self.claim.judge.figures
        return "; ".join(f"{figure.name}: {bound(figure)}" for figure in figures if figure.bounded)

    @property
    def condition(self) -> str:
        """The trials that part from our defaults: where it fails, or else where it is met."""
        counted, by_default = self.counted, self.outcomes[0].all_met
        if self.verdict != CONDITIONAL:
            return f"Met in {'all' if by_default else 'none of'} {len(counted)} trials."
        parts = []
        for outcome in counted:
            total = len(outcome.cases)
            if count := total - outcome.met if by_default else outcome.met:
                share = f" ({count} of {total} cases)" if count < total else ""
                parts.append(outcome.trial.label + share)
        return f"{'Missed' if by_default else 'Met only'} with {'; '.join(parts)}."

    @property
    def reason(self) -> str:
        """Which trials meet the criterion, and by what figures the others miss it."""
        counted = self.counted
        partly = [o for o in counted if o.met and not o.all_met]
        sentences = {
            "Met with": [o.trial.label for o in counted if o.all_met],
            "Met in part with": [f"{o.trial.label} ({o.met} of {len(o.cases)})" for o in partly],
            "A run diverged with": [o.trial.label for o in counted if o.diverged],
        }
        for figure in self.claim.judge.figures:
            sentences[f"Missed: {figure.name} must be {bound(figure)}, but is"] = [
                f"{span(figure, values)} with {o.trial.label}"
                for o in counted
                if (values := o.misses(figure))
            ]
        return " ".join(f"{lead} {'; '.join(rest)}." for lead, rest in sentences.items() if rest)

    def record(self) -> ClaimRow:
        """The claim's entry in claims.json."""
        default, closest = self.outcomes[:2]
        return {
            "id": self.claim.id,
            "claim": self.claim.text,
            "measured": default.measured,
            "criterion": self.criterion,
            "verdict": self.verdict,
            "reason": self.reason,
            "condition": self.condition,
            "met": default.all_met,
            "closest_measured": closest.measured,
            "closest_met": closest.all_met,
        }


def examine(claim: Claim, evidence: Evidence) -> Finding:
    outcomes = []
    for trial in claim.trials:
        judge = trial.judge or claim.judge
        cases = tuple(measure(judge, [evidence[run] for run in case]) for case in trial.cases)
        outcomes.append(Outcome(trial, judge.figures, cases))
    return Finding(claim, tuple(outcomes))


def tally(verdicts: Sequence[str]) -> dict[str, int]:
    return {verdict: verdicts.count(verdict) for verdict in VERDICTS}
