"""Run a scenario for many values of its keys."""

import os
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from fluxsync._compilers import check_name, choose
from fluxsync._errors import InputError
from fluxsync._interrupts import interrupt_deferred, interruptible
from fluxsync._processes import usable_cores
from fluxsync._release import release
from fluxsync.results._failures import StorageError
from fluxsync.results._output import save
from fluxsync.scenarios import Overrides, ScenarioSource
from fluxsync.studies._sweep import cluster, design, folder, local, table
from fluxsync.studies._sweep.job import RETRIED, RUN_COLUMNS, Job, Metrics, failure
from fluxsync.studies._sweep.plan import Run, fingerprint, plan
from fluxsync.studies._sweep.worker import UNWRITTEN

MAX_WORKERS = 1024
_TABLE_SHARE = 0.02  # of the time may go into keeping summary.csv up to date


def sweep(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    sample: Mapping[str, Any] | None = None,
    samples: int | None = None,
    seed: int = 0,
    overrides: Overrides = None,
    compiler: str = "auto",
    workers: int | None = None,
    scheduler: str | None = None,
    waveforms: bool = False,
    modes: bool = False,
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> list[table.SweepRow]:
    """Run a scenario once for each combination of values, and return a row of metrics for each.

    A run that fails is a row with its status and reason.

    Args:
        scenario: A built-in name, a TOML file, a dictionary or a `Case`.
        out: The folder for summary.csv, a figure, and the journal from which the same call resumes.
        vary: Dotted keys, each with a list of values. Several keys make a grid.
        sample: Dotted keys, each with a range `(low, high)` or with `{"choices": [...]}`.
        samples: How many random samples to take at each point of the grid.
        seed: The same seed gives the same samples.
        overrides: Dotted keys with the value that they have in every run.
        compiler: "auto", "openmodelica" or "embedded".
        workers: How many local processes to use; by default one for each core.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        waveforms: Keep each run's result file, in `out`/runs/NUMBER.
        modes: Also find the least damped mode at each run's operating point.
        overwrite: Discard the sweep that is in `out`, and start afresh.
        progress: Called with the number of runs ended and the number in all.
    """
    for name, keys in (("vary", vary), ("sample", sample), ("overrides", overrides)):
        if not isinstance(keys, Mapping | None):
            raise InputError(f"{name} should be a dictionary with dotted scenario keys.")
    combinations = design.combinations(vary or {}, sample or {}, samples, seed, overrides or {})
    if waveforms and out is None:
        raise InputError("keeping waveforms needs a folder; give `out`.")
    count = worker_count(workers, scheduler)
    check_name(compiler)
    runs = plan(scenario, overrides or {}, combinations)
    if scheduler is None:
        choose(compiler)  # a missing compiler would fail every run
    place = None if out is None else Path(out)
    with interruptible(), ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connected(scheduler))
        record = _EndedRuns(runs)
        if place is not None:
            identity = _identity(runs, compiler, waveforms) | ({"modes": True} if modes else {})
            record.keep_in(place, stack.enter_context(folder.claimed(place, identity, overwrite)))
            stack.callback(record.write_table)
        record.add({r.number: failure("invalid", r.reason) for r in record.open() if not r.bundle})
        jobs = [
            Job(
                run.number,
                run.bundle,
                compiler,
                _waveform_folder(place, run) if waveforms else None,
                bool(modes),
            )
            for run in record.open()
            if run.bundle
        ]
        report = progress or (lambda done, total: None)
        report(len(record.ended), len(runs))
        if jobs:
            if place is not None:
                folder.remove_figure(place)
            ends = (
                cluster.run_on_cluster(jobs, client) if client else local.run_locally(jobs, count)
            )
            for number, metrics in stack.enter_context(closing(ends)):
                if metrics["status"] == UNWRITTEN:
                    again = " Once there is room, the sweep resumes." if place else ""
                    raise StorageError(f"run {number}: {metrics['reason']}{again}")
                record.add({number: metrics})
                report(len(record.ended), len(runs))
        rows = table.rows_of(runs, record.ended)
        if place is not None:
            from fluxsync.studies._sweep import figures

            save(lambda: figures.sweep_figure(rows), place / folder.FIGURE)
    return rows


class _EndedRuns:
    """The runs that have ended, in memory and, if there is a folder, on disk."""

    def __init__(self, runs: list[Run]) -> None:
        self.ended: dict[int, Metrics] = {}
        self._runs = runs
        self._journal: folder.Journal | None = None
        self._table = Path()
        self._table_due = 0.0

    def keep_in(self, place: Path, journal: folder.Journal) -> None:
        self._journal, self._table = journal, place / folder.TABLE
        self.ended = {n: row for n, row in journal.rows.items() if row["status"] not in RETRIED}

    def open(self) -> list[Run]:
        return [run for run in self._runs if run.number not in self.ended]

    def add(self, rows: dict[int, Metrics]) -> None:
        with interrupt_deferred():
            self.ended |= rows
            if self._journal and rows:
                self._journal.add(rows)
                if time.monotonic() >= self._table_due:
                    self.write_table()

    def write_table(self) -> None:
        began = time.monotonic()
        rows = table.rows_of(self._runs, self.ended)
        columns = list(rows[0]) if rows else ["run", *self._runs[0].values, *RUN_COLUMNS]
        table.write_csv(self._table, columns, rows)
        self._table_due = began + (time.monotonic() - began) / _TABLE_SHARE


def worker_count(workers: int | None, scheduler: str | None) -> int:
    if workers is None:
        return usable_cores()
    if scheduler is not None:
        raise InputError("give --workers or --scheduler, not both: a cluster has its own workers.")
    if design.whole_number("workers", workers, least=1) > MAX_WORKERS:
        raise InputError(f"workers is {workers}; the limit is {MAX_WORKERS}.")
    return int(workers)


def _identity(runs: list[Run], compiler: str, waveforms: bool) -> dict[str, Any]:
    """What must be the same for a sweep to resume."""
    return {
        "keys": list(runs[0].values),
        "runs": len(runs),
        "compiler": compiler,
        "waveforms": bool(waveforms),
        "fluxsync_version": release(),
        "fingerprint": fingerprint(runs),
    }


def _waveform_folder(place: Path | None, run: Run) -> str | None:
    return None if place is None else str(folder.run_folder(place, run.number).absolute())
