"""A helper thread that takes one half of each job in a large grid's step.

A job is `int job(void *data, intptr_t task)`. The main thread offers the second task, does the
first, and does the second too if the helper has not taken it by then. So results never depend on
the helper, and a helper that gets no core holds nothing up. Both threads wait by spinning, since
a job lasts only microseconds.
"""

import functools
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np

from fluxsync._engine import native
from fluxsync._engine.native import OPTIONS, call, pause, read_shared, replace_shared, write_shared
from fluxsync._engine.records import aligned_zeros
from fluxsync._errors import InputError
from fluxsync._numba_cache import cached
from fluxsync._processes import usable_cores

SLICE = 256  # steps, after which the helper's worth is judged again
_STATE, _JOB, _DATA, _TASK, _RESULT, _DISMISSED = range(6)  # the places in the mailbox
_IDLE, _OFFERED, _TAKEN, _DONE = range(4)
_FEWEST_STEPS = 8  # that repay waking the helper
_LEAST_SHARE = 0.8  # of a core; if either thread gets less, they are in each other's way
_LONGEST_REST = 64  # slices
_WORDS = numba.types.CPointer(numba.intp)


class Sharing(NamedTuple):
    """The addresses of `int share(mailbox, job, data, first_task)` and of its mailbox."""

    share: int = 0
    mailbox: int = 0


def _share(mailbox: Any, job: int, data: int, first: int) -> int:
    mailbox[_JOB], mailbox[_DATA], mailbox[_TASK] = job, data, first + 1
    write_shared(mailbox, _STATE, _OFFERED)
    result = call(job, (data, first))
    if replace_shared(mailbox, _STATE, _OFFERED, _IDLE):
        return result | call(job, (data, first + 1))
    while read_shared(mailbox, _STATE) != _DONE:
        pause()
    return result | mailbox[_RESULT]


def _assist(mailbox: Any) -> int:
    """Take what is offered, until dismissed. Return the number of tasks done."""
    done = 0
    while not read_shared(mailbox, _DISMISSED):
        is_offered = read_shared(mailbox, _STATE) == _OFFERED
        if is_offered and replace_shared(mailbox, _STATE, _OFFERED, _TAKEN):
            mailbox[_RESULT] = call(mailbox[_JOB], (mailbox[_DATA], mailbox[_TASK]))
            write_shared(mailbox, _STATE, _DONE)
            done += 1
        else:
            pause()
    return done


@functools.cache
def _compiled(function: Callable[..., int], *arguments: Any) -> Any:
    sources = [Path(file).read_bytes() for file in (__file__, native.__file__)]
    signature = numba.int32(_WORDS, *arguments)
    return cached(
        function.__name__.lstrip("_"),
        sources,
        lambda cache: numba.cfunc(signature, cache=cache, **OPTIONS)(function),
        "the sharing of a step",
    )


class Helper:
    """Calls the helper in for a slice of steps, unless the machine has proved too busy for it."""

    def __init__(self) -> None:
        self._mailbox = aligned_zeros(8).view(np.intp)
        self._assist = _compiled(_assist).ctypes  # which releases the GIL
        share = _compiled(_share, numba.intp, numba.intp, numba.intp)
        self.sharing = Sharing(share.address, self._mailbox.ctypes.data)
        self.tasks_done = 0
        self._is_allowed = min(_thread_limit(), usable_cores()) > 1
        self._thread = ThreadPoolExecutor(1, "fluxsync-step")
        self._rest, self._next_rest = 0, 1

    def beside(self, work: Callable[[], int], steps: int) -> int:
        """Do `work`, which takes so many steps."""
        if steps < _FEWEST_STEPS or not self._is_allowed:
            return work()
        if self._rest:
            self._rest -= 1
            return work()
        self._mailbox[_DISMISSED] = 0
        try:
            helping = self._thread.submit(self._help)
            began, used = time.perf_counter(), time.thread_time()
            outcome = work()
            lasted, used = time.perf_counter() - began, time.thread_time() - used
        finally:
            self._mailbox[_DISMISSED] = 1
        if min(used, helping.result()) < _LEAST_SHARE * lasted:
            self._rest, self._next_rest = self._next_rest, min(2 * self._next_rest, _LONGEST_REST)
        else:
            self._next_rest = 1
        return outcome

    def _help(self) -> float:
        """Assist, and return the CPU time that it took."""
        began = time.thread_time()
        self.tasks_done += self._assist(self._mailbox.ctypes.data_as(self._assist.argtypes[0]))
        return time.thread_time() - began


def _thread_limit() -> int:
    text = os.environ.get("FLUXSYNC_THREADS", "").strip() or "2"
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise InputError(f"FLUXSYNC_THREADS must be a whole number from 1 on, not {text!r}.")
    return int(text)
