"""Runs on this machine's cores."""

import queue
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from fluxsync.studies._sweep.job import Job, Metrics
from fluxsync.studies._sweep.worker import Worker, close_all


def run_locally(jobs: Sequence[Job], count: int) -> Generator[tuple[int, Metrics], None, None]:
    """Yield each run's number and metrics as it ends. Closing the generator ends the workers."""
    workers = [Worker() for _ in range(min(count, len(jobs)))]
    yield from run_on(workers, jobs)
    close_all(workers)


def run_on(
    workers: Sequence[Worker], jobs: Sequence[Job]
) -> Generator[tuple[int, Metrics], None, None]:
    """The same on the caller's workers, which are ended only if the runs are broken off."""
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(job: Job) -> tuple[int, Metrics]:
        worker = idle.get()
        try:
            return job.number, worker.run(job)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(workers))
    try:
        for future in as_completed([threads.submit(run, job) for job in jobs]):
            yield future.result()
    except BaseException:
        threads.shutdown(wait=False, cancel_futures=True)
        close_all(workers)
        raise
    finally:
        threads.shutdown()
