"""The public `comply` function."""

import os
from collections.abc import Callable
from functools import partial
from types import ModuleType

import numpy as np

from fluxsync._errors import InputError
from fluxsync.results import _output as output
from fluxsync.results._folder_claims import claimed
from fluxsync.scenarios import Overrides, ScenarioSource
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._comply import bench, island, jumps, ramps, tables, weak_grid
from fluxsync.studies._comply.trial import Plan, Trial
from fluxsync.studies._comply.unit_under_test import UnitUnderTest, extract_unit
from fluxsync.studies._comply.verdicts import Check, Compliance, Verdict
from fluxsync.studies._comply.waves import Waves, measure

TESTS: dict[str, ModuleType] = {
    "island": island,
    "frequency-ramp": ramps,
    "phase-jump": jumps,
    "weak-grid": weak_grid,
}
_TABLES = ("comply.csv", "comply.json")


def comply(
    scenario: ScenarioSource = "single-converter",
    out: str | os.PathLike[str] | None = None,
    *,
    unit: str = "wpg1",
    overrides: Overrides = None,
    compiler: str = "auto",
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> Compliance:
    """Put one inverter through four grid-forming tests: a screen, not a certificate.

    Args:
        scenario: A built-in name, a TOML file, a dictionary or a `Case`. Only the unit's settings,
            the nominal frequency and the step are taken from it.
        out: The folder for comply.csv, comply.json and a figure of each test.
        unit: The name of the unit under test.
        overrides: Dotted scenario keys with new values.
        compiler: "auto", "openmodelica" or "embedded".
        overwrite: Replace files that exist.
        progress: Called with the number of tests done and the number in all.
    """
    subject = extract_unit(load_scenario(scenario, overrides), unit)
    with claimed(out, [*_TABLES, *(f"{name}.png" for name in TESTS)], overwrite):
        found, recorded = run_all_tests(subject, compiler, progress)
        if out is not None:
            from fluxsync.studies._comply.figures import draw

            texts = tables.comply_csv(found), tables.comply_json(found, subject)
            output.write(out, dict(zip(_TABLES, texts, strict=True)), overwrite)
            for name, test in TESTS.items():
                figure = partial(draw, name, test.TITLE, found.tests[name], recorded[name])
                output.write(out, {f"{name}.png": figure}, overwrite)
    return found


def run_all_tests(
    subject: UnitUnderTest, compiler: str, progress: Callable[[float, float], None] | None = None
) -> tuple[Compliance, dict[str, dict[str, Waves]]]:
    """The verdicts, and the waveforms by test and run. If no run can start, the input is wrong."""
    verdicts: dict[str, Verdict] = {}
    recorded = {}
    for name, test in TESTS.items():
        if progress:
            progress(len(verdicts), len(TESTS))
        verdicts[name], recorded[name] = run_test(subject, test.plan(subject), compiler)
    if progress:
        progress(len(TESTS), len(TESTS))
    if not any(recorded.values()):
        raise InputError(verdicts["frequency-ramp"].notes[-1])
    return Compliance(verdicts), recorded


def run_test(subject: UnitUnderTest, plan: Plan, compiler: str) -> tuple[Verdict, dict[str, Waves]]:
    """Make the runs of one test. A run that cannot start or go on fails it, with the reason."""
    checks, notes, recorded = [], list(plan.notes), {}
    for trial in plan.trials:
        try:
            waves = recorded[trial.name] = record(subject, trial, compiler)
        except InputError as error:  # such as too little wind for full power
            checks.append(Check(trial.name, "run_time", 0.0, "s", lower=trial.bench.duration))
            notes.append(f"The {trial.name} run cannot start: {error}")
            continue
        with np.errstate(all="ignore"):  # a diverged run overflows
            checks += trial.judge(waves)
        notes += [note for note in waves.notes if note not in notes]
        if waves.ended:
            notes.append(f"The {trial.name} run ended early: {waves.ended}")
    return Verdict(tuple(checks), tuple(notes)), recorded


def record(subject: UnitUnderTest, trial: Trial, compiler: str) -> Waves:
    return measure(bench.simulate(bench.scenario(subject, trial.bench), compiler), subject)
