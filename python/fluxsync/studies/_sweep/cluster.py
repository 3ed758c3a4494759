"""Runs on a Dask cluster.

Each thread of a Dask worker hands its runs to a process of its own. So a run that crashes takes
no Dask worker with it, and a worker that is lost has its runs made again by the others.
"""

import itertools
import threading
import time
import uuid
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError
from fluxsync._release import release
from fluxsync._scratch import Scratch
from fluxsync.results._failures import SimulationError
from fluxsync.results._files import staged
from fluxsync.results._layout import RESULT_NAME
from fluxsync.studies._sweep.job import Job, Metrics, failure
from fluxsync.studies._sweep.worker import Worker, close_all

_PATIENCE = 60  # s without any worker, after which the sweep stops
_ROLL_CALL = 5  # s between looks at which workers have come and gone
_RUNS_PER_THREAD = 2  # submitted ahead; more would pile waveforms up in the cluster's memory
_IDLE = 5  # s without a run, after which a process on a Dask worker ends
_WATCH = 0.2  # s between looks at whether it is still wanted
_held_workers: dict[tuple[str, int], "_HeldWorker"] = {}  # on a Dask worker, by sweep and thread
_guard = threading.Lock()


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"a scheduler's address is text such as tcp://host:8786, not {address!r}.")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client


def run_on_cluster(jobs: Sequence[Job], client: Any) -> Generator[tuple[int, Metrics], None, None]:
    """Yield each run's number and metrics as it ends. Closing the generator stops the runs."""
    sweep, waiting, news = uuid.uuid4().hex, iter(jobs), threading.Event()
    running: dict[Any, Job] = {}
    try:
        while True:
            room = _RUNS_PER_THREAD * _threads(client) - len(running)
            for job in itertools.islice(waiting, max(room, 0)):
                future = client.submit(_run, job, sweep, release(), key=_key(sweep, job))
                future.add_done_callback(lambda _: news.set())
                running[future] = job
            if not running:
                return
            news.wait(timeout=_ROLL_CALL)
            news.clear()
            for future in [future for future in running if future.done()]:
                job = running.pop(future)
                yield job.number, _collect(future, job)
                future.release()
    except (OSError, RuntimeError) as error:
        raise _lost(error) from error
    finally:
        if client.status == "running":
            with suppress(Exception):  # the cluster may be the reason for ending
                client.cancel(list(running))
                client.run(_finish, sweep, on_error="ignore", callback_timeout=10)


def _threads(client: Any) -> int:
    if client.status != "running":
        raise _lost("the scheduler closed the connection")
    if not (threads := sum(client.nthreads().values())):
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise _lost(f"it has had no workers for {_PATIENCE} s") from None
    return max(threads, 1)


def _lost(cause: object) -> SimulationError:
    return SimulationError(
        f"cannot go on with the Dask cluster: {cause}. The same command resumes the sweep."
    )


def _collect(future: Any, job: Job) -> Metrics:
    if future.cancelled():
        raise _lost("it cancelled the runs")
    try:
        metrics, waveforms = future.result()
    except Exception as error:  # whatever the cluster raises is this run's reason
        return failure("crashed", f"{type(error).__name__} on the cluster: {error}")
    if job.out and waveforms:
        with staged(Path(job.out, RESULT_NAME), overwrite=True) as draft:
            draft.write_bytes(waveforms)
    return metrics


def _run(job: Job, sweep: str, clients_release: str) -> tuple[Metrics, bytes]:
    """On a Dask worker: make one run. Waveforms travel back, since no disk need be shared."""
    if release() != clients_release:
        reason = f"a worker has fluxsync {release()}, but the sweep needs {clients_release}."
        return failure("crashed", reason), b""
    with _held_worker(sweep, _key(sweep, job)) as worker:
        if not job.out:
            return worker.run(job), b""
        with Scratch() as folder:
            metrics = worker.run(replace(job, out=str(folder)))
            file = folder / RESULT_NAME
            return metrics, file.read_bytes() if file.exists() else b""


def _key(sweep: str, job: Job) -> str:
    return f"fluxsync-{sweep}-{job.number}"


@dataclass
class _HeldWorker:
    """A process on a Dask worker, for as long as a sweep wants it."""

    worker: Worker
    task: str | None = None  # the key of the run in progress
    idle_since: float = 0.0


@contextmanager
def _held_worker(sweep: str, task: str) -> Iterator[Worker]:
    """On a Dask worker: this thread's process for one sweep."""
    import distributed

    place = sweep, threading.get_ident()
    with _guard:
        if (held := _held_workers.get(place)) is None:
            held = _held_workers[place] = _HeldWorker(Worker())
            watched = place, held, distributed.get_worker()
            threading.Thread(target=_watch, args=watched, daemon=True).start()
        held.task = task
    try:
        yield held.worker
    finally:
        with _guard:
            held.task, held.idle_since = None, time.monotonic()


def _watch(place: tuple[str, int], held: _HeldWorker, dask_worker: Any) -> None:
    """A client that is killed cannot call `_finish`, but the scheduler cancels its runs."""
    while True:
        time.sleep(_WATCH)
        with _guard:
            if _held_workers.get(place) is not held:
                return
            if held.task is None:
                unwanted = time.monotonic() - held.idle_since > _IDLE
            else:
                task = dask_worker.state.tasks.get(held.task)
                unwanted = task is None or task.state == "cancelled"
            if unwanted:
                del _held_workers[place]
                break
    held.worker.close()


def _finish(sweep: str) -> None:
    """On a Dask worker: end the processes of one sweep."""
    with _guard:
        ended = [_held_workers.pop(place) for place in list(_held_workers) if place[0] == sweep]
    close_all([held.worker for held in ended])
