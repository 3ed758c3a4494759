"""Check the combinations of a sweep before any of them runs."""

import json
import random
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fluxsync._errors import InputError
from fluxsync.grid import Case
from fluxsync.io._python import case_label
from fluxsync.results._synchronism import SIGNALS
from fluxsync.scenarios import ScenarioSource
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._setup import Setup
from fluxsync.studies._sweep.bundle import Bundle, Packer, digest

_TRIED = 200  # if so many combinations, picked at random, are all wrong, so is the sweep


@dataclass(frozen=True)
class Run:
    """One combination, with either its scenario or the reason why it has none."""

    number: int  # from 1
    values: dict[str, Any]  # as the table shows them, so a case from Python by its label
    bundle: Bundle | None
    reason: str = ""


def plan(
    scenario: ScenarioSource, fixed: Mapping[str, Any], combinations: list[dict[str, Any]]
) -> list[Run]:
    """A run for each combination. An error that spoils them all is raised."""
    _require_one_valid(scenario, fixed, combinations)
    packer, runs = Packer(scenario), []
    for number, values in enumerate(combinations, 1):
        shown = {key: case_label(v) if isinstance(v, Case) else v for key, v in values.items()}
        try:
            setup = load_scenario(scenario, {**fixed, **values})
        except InputError as error:
            label = "scenario" if isinstance(scenario, Mapping | Case) else scenario
            runs.append(Run(number, shown, None, str(error).removeprefix(f"{label}: ")))
        else:
            bundle = packer.pack(setup)
            bundle.scenario["record"] = record_for_metrics(setup)
            runs.append(Run(number, shown, bundle))
    return runs


def record_for_metrics(setup: Setup) -> dict[str, Any]:
    """The scenario's `record` table, with all that the metrics need."""
    record = setup.scenario.record
    return record.model_dump() | {"defaults": True, "signals": [*record.signals, *SIGNALS]}


def fingerprint(runs: list[Run]) -> str:
    """Changes with any run's values, scenario or files, but not with where the files are."""
    described = ([run.values, run.bundle and run.bundle.portable()] for run in runs)
    texts = (json.dumps(description, sort_keys=True, default=str) for description in described)
    return digest("".join(digest(text.encode()) for text in texts).encode())


def _require_one_valid(
    scenario: ScenarioSource, fixed: Mapping[str, Any], combinations: list[dict[str, Any]]
) -> None:
    from fluxsync._engine.preparation import prepare

    others = random.Random(0).sample(combinations[1:], min(_TRIED, len(combinations)) - 1)
    errors = []
    for values in (combinations[0], *others):
        try:
            prepare(load_scenario(scenario, {**fixed, **values}))
            return
        except InputError as error:
            errors.append(error)
    raise errors[0]
