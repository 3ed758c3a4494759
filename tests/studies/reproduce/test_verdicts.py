"""The rule that turns trials into a verdict, and the reason that goes with it."""

from dataclasses import replace

import numpy as np
import pytest

from fluxsync.studies._reproduce.claims import Claim, Trial
from fluxsync.studies._reproduce.judges import Judge, Metric
from fluxsync.studies._reproduce.runs import PHASE_STEP, Evidence, simulate
from fluxsync.studies._reproduce.verdicts import examine
from fluxsync.studies._reproduce.waves import Waves

PEAK = Judge((Metric("peak", "pu", 1, most=2), Metric("aside", "", 0)), lambda w: (w["x"][0], 99))


def finding(*peaks, uncounted=()):
    """A claim with a trial for each list of peaks; None stands for a run that diverges."""
    waves, trials = {}, []
    for number, values in enumerate([*peaks, *uncounted], 1):
        runs = [PHASE_STEP.with_overrides({"peak": value}) for value in values]
        for run, value in zip(runs, values, strict=True):
            waves[run.key] = Waves(np.zeros(1), {"x": np.array([value])}, diverged=value is None)
        trials.append(Trial(f"trial {number}", tuple((r,) for r in runs), number <= len(peaks)))
    return examine(Claim(1, "It is small.", "", PEAK, tuple(trials)), Evidence(waves, {}))


@pytest.mark.parametrize(
    ("peaks", "verdict"),
    [
        ([[1], [1.5, 2]], "holds"),
        ([[1], [1.5, 3]], "holds with conditions"),
        ([[3], [1]], "holds with conditions"),
        ([[1], [None]], "holds with conditions"),
        ([[3], [4, 5]], "does not hold"),
        ([[None]], "does not hold"),
    ],
)
def test_verdict(peaks, verdict):
    assert finding(*peaks).verdict == verdict


@pytest.mark.parametrize(
    ("peaks", "condition"),
    [
        ([[1], [2]], "Met in all 2 trials."),
        ([[1], [3], [1, 3, 3], [1]], "Missed with trial 2; trial 3 (2 of 3 cases)."),
        ([[3], [4]], "Met in none of 2 trials."),
    ],
)
def test_the_condition_names_the_trials_that_part_from_the_defaults(peaks, condition):
    assert finding(*peaks, uncounted=[[1, 3]]).condition == condition


def test_a_comparison_never_moves_the_verdict():
    assert finding([3], uncounted=[[1]]).verdict == "does not hold"
    assert finding([1], uncounted=[[3]]).verdict == "holds"


def test_the_record_gives_the_figures_behind_the_verdict():
    assert finding([3], [1], [1, 4, 5], [None]).record() == {
        "id": 1,
        "claim": "It is small.",
        "measured": "peak: 3.0 pu",
        "criterion": "peak: at most 2 pu",
        "verdict": "holds with conditions",
        "reason": "Met with trial 2. Met in part with trial 3 (1 of 3). A run diverged with "
        "trial 4. Missed: peak must be at most 2 pu, but is 3.0 pu with trial 1; "
        "4.0 to 5.0 pu with trial 3.",
        "condition": "Met only with trial 2; trial 3 (1 of 3 cases).",
        "met": False,
        "closest_measured": "peak: 1.0 pu",
        "closest_met": True,
    }


def test_a_run_that_diverges_is_kept_and_the_others_go_on():
    sound = replace(PHASE_STEP, duration=1.0)
    unstable = sound.with_overrides({"units.wpg1.c_dc": 1e-6})
    counts = []
    evidence = simulate(
        [unstable, sound, sound.with_overrides()], "embedded", lambda *n: counts.append(n)
    )
    assert evidence[unstable].diverged
    assert not evidence[sound].diverged
    assert evidence[sound].end == pytest.approx(1.0)
    assert counts == [(1, 2), (2, 2)]
