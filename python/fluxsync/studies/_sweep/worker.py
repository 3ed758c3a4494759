"""A process that makes one run after another, so that a crash costs one row and no more.

Neither `multiprocessing` nor a pool built on it would do. It runs a script without a `__main__`
guard again, fails all pending work when one process dies, and may not be used by a Dask worker.
"""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import IO, NoReturn

from fluxsync._interrupts import interruptible
from fluxsync._processes import Child
from fluxsync._progress import Report, reported_to
from fluxsync._scratch import Scratch
from fluxsync.results._files import storage_cause
from fluxsync.studies._sweep.job import Job, Metrics, execute, failure

UNWRITTEN = "unwritten"  # the status of a run whose disk took no more
_PROGRAM = f"import sys, {__name__} as worker; worker.serve(sys.argv[1])"
_READY = b"fluxsync worker ready\n"
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


class Worker:
    """Starts its process when there is work, and again after a crash.

    One thread calls `run`; any thread may call `close`.
    """

    def __init__(self) -> None:
        self._child: Child | None = None
        self._scratch: Scratch | None = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, job: Job) -> Metrics:
        if (idle := self._child) and idle.process.poll() is not None:
            self._stop()  # it died while idle, which is not this job's fault
        try:
            process = (self._child or self._start()).process
        except OSError as error:
            status = UNWRITTEN if storage_cause(error) else "crashed"
            return failure(status, f"cannot start a worker process: {error}")
        assert process.stdin and process.stdout
        try:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            while isinstance(reply := pickle.load(process.stdout), Report):
                reply.log()
            return reply
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout=5)
            self._stop()
            return failure("crashed", f"the worker process {_ending(process.returncode)}.")

    def close(self) -> None:
        """End the process now, even in the middle of a run."""
        self._closed = True
        self._stop()

    def _start(self) -> Child:
        with self._lock:
            if self._closed:
                raise OSError("the sweep has ended")
            self._scratch = Scratch()
            search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
            environment = os.environ | dict.fromkeys(_THREAD_LIMITS, "1")
            child = self._child = Child(
                [sys.executable, "-P", "-c", _PROGRAM, self._scratch.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment | {"PYTHONPATH": search_path},
            )
        with suppress(ValueError):  # closed meanwhile
            for line in child.process.stdout or ():  # whatever Python's start-up prints comes first
                if line.endswith(_READY):
                    break
        return child

    def _stop(self) -> None:
        with self._lock:
            child, scratch = self._child, self._scratch
            self._child = self._scratch = None
            if child:
                child.close()
            if scratch:
                scratch.remove()


def close_all(workers: Sequence[Worker]) -> None:
    """Close workers side by side, since each may take a second."""
    with ThreadPoolExecutor(len(workers) or 1) as threads:
        list(threads.map(Worker.close, workers))


def _ending(code: int | None) -> str:
    with suppress(ValueError):
        if code is not None and code < 0:
            return f"was ended by {signal.Signals(-code).name}"
    return f"exited with code {code}"


def serve(scratch: str) -> None:
    """The worker's side. The pipes are moved aside, so that a controller's `print` is harmless."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    silence = os.open(os.devnull, os.O_RDWR)
    os.dup2(silence, 0)
    os.dup2(2 if sys.stderr else silence, 1)
    tempfile.tempdir = scratch
    if hasattr(signal, "SIGTTOU"):  # it prints to the terminal from outside the foreground
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()

    def send(reply: Metrics | Report) -> None:
        pickle.dump(reply, replies)
        replies.flush()

    # SIGTERM ends a run as Ctrl-C does, so that waveforms which are kept say "interrupted".
    with interruptible(), suppress(KeyboardInterrupt, BrokenPipeError), reported_to(send):
        replies.write(_READY)
        replies.flush()
        for job in iter(jobs.get, None):
            metrics = execute(job)
            sys.stdout.flush()
            send(metrics)
    _leave(scratch)


def _listen(requests: IO[bytes], jobs: queue.SimpleQueue[Job | None]) -> None:
    """Pass jobs on. The pipe closes when the sweep is killed, and then the worker goes too."""
    try:
        with suppress(EOFError):
            while True:
                jobs.put(pickle.load(requests))
    finally:
        jobs.put(None)


def _leave(scratch: str) -> NoReturn:
    """Clear up, as the sweep may be gone, and end without waiting for a controller's threads."""
    shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        os.rmdir(os.path.dirname(scratch))
    signal.raise_signal(signal.SIGTERM)
    os._exit(1)
