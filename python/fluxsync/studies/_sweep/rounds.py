"""A sweep in rounds, for a search whose next runs depend on what the earlier ones gave."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fluxsync._compilers import check_name, choose
from fluxsync._errors import BuildError, InputError
from fluxsync._interrupts import interrupt_deferred, interruptible
from fluxsync._release import release
from fluxsync.results import Result
from fluxsync.results._failures import SimulationError, StorageError
from fluxsync.scenarios import ScenarioSource
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._sweep import cluster, folder, local
from fluxsync.studies._sweep.bundle import Packer, digest
from fluxsync.studies._sweep.design import MAX_RUNS
from fluxsync.studies._sweep.job import Job, Metrics
from fluxsync.studies._sweep.study import worker_count
from fluxsync.studies._sweep.worker import UNWRITTEN, Worker, close_all

# These say nothing of the scenario, so a search must not take them for a poor result.
_FAULTS_OF_THE_MACHINE = {
    "crashed": SimulationError,
    "unbuilt": BuildError,
    UNWRITTEN: StorageError,
}


@dataclass(frozen=True)
class Request:
    """A run that is wanted. A worker must be able to unpickle `measure`, and its repr names it."""

    scenario: ScenarioSource
    overrides: Mapping[str, Any]
    measure: Callable[[Result], Metrics]


class Rounds:
    """Makes each distinct run once, and keeps its metrics in a sweep's journal."""

    def __init__(
        self,
        runner: Callable[[Sequence[Job]], Any],
        compiler: str,
        journal: folder.Journal | None,
        progress: Callable[[float, float], None] | None,
    ) -> None:
        self._runner, self._compiler, self._journal = runner, compiler, journal
        self._report = progress or (lambda done, total: None)
        rows = journal.rows if journal else {}
        self._ended = {row["key"]: row for row in rows.values() if "key" in row}
        self._last_number = max(rows, default=0)

    def run(self, requests: Sequence[Request]) -> list[Metrics]:
        """The metrics of each request, in their order."""
        planned = [self._planned(request) for request in requests]
        new = {key: job for key, job in planned if key not in self._ended}
        keys = dict(enumerate(new, self._last_number + 1))
        self._last_number += len(keys)
        if self._last_number > MAX_RUNS:
            raise InputError(f"the search needs more than {MAX_RUNS:,} runs, which is the limit.")
        if keys:
            total = len(self._ended) + len(keys)
            jobs = [replace(new[key], number=number) for number, key in keys.items()]
            with closing(self._runner(jobs)) as ends:
                for number, metrics in ends:
                    self._keep(number, metrics | {"key": keys[number]})
                    self._report(len(self._ended), total)
        return [self._ended[key] for key, _ in planned]

    def _planned(self, request: Request) -> tuple[str, Job]:
        bundle = Packer(request.scenario).pack(load_scenario(request.scenario, request.overrides))
        text = json.dumps([bundle.portable(), repr(request.measure)], sort_keys=True, default=str)
        return digest(text.encode()), Job(0, bundle, self._compiler, None, measure=request.measure)

    def _keep(self, number: int, metrics: Metrics) -> None:
        if error := _FAULTS_OF_THE_MACHINE.get(metrics["status"]):
            raise error(f"run {number}: {metrics['reason']}")
        with interrupt_deferred():
            self._ended[metrics["key"]] = metrics
            if self._journal:
                self._journal.add({number: metrics})


@contextmanager
def rounds(
    name: str,
    out: Path | None,
    *,
    compiler: str,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
    progress: Callable[[float, float], None] | None,
) -> Iterator[Rounds]:
    """Hold the folder and the workers for the search `name`. The rest is as for `sweep`."""
    count = worker_count(workers, scheduler)
    check_name(compiler)
    if scheduler is None:
        choose(compiler)
    identity = {"keys": [name], "runs": MAX_RUNS, "compiler": compiler}
    with interruptible(), ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connected(scheduler))
        claim = out and folder.claimed(out, identity | {"fluxsync_version": release()}, overwrite)
        journal = stack.enter_context(claim) if claim else None
        kept = [Worker() for _ in range(count)]  # each starts its process at its first run
        stack.callback(close_all, kept)

        def runner(jobs: Sequence[Job]) -> Any:
            return cluster.run_on_cluster(jobs, client) if client else local.run_on(kept, jobs)

        yield Rounds(runner, compiler, journal, progress)
