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
_LEAST_GAIN = 1.2  # in speed, for which a second core is worth keeping busy
_LONGEST_SPELL = 64  # slices of the quicker way, before the other one is tried again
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
def _compiled(function: Callable[..., int], what: str, *arguments: Any) -> Any:
    sources = [Path(file).read_bytes() for file in (__file__, native.__file__)]
    signature = numba.int32(_WORDS, *arguments)
    return cached(
        function.__name__.lstrip("_"),
        sources,
        lambda cache: numba.cfunc(signature, cache=cache, **OPTIONS)(function),
        what,
    )


class Helper:
    """Calls the helper in for a slice of steps, as long as that proves quicker.

    It is not on a busy machine, or where the two cores share no cache.
    """

    def __init__(self) -> None:
        self._mailbox = aligned_zeros(8).view(np.intp)
        self._assist = _compiled(_assist, "the helper thread").ctypes  # which releases the GIL
        share = _compiled(_share, "the sharing of a step", numba.intp, numba.intp, numba.intp)
        self.sharing = Sharing(share.address, self._mailbox.ctypes.data)
        self.tasks_done = 0
        self._is_allowed = min(_thread_limit(), usable_cores()) > 1
        self._thread = ThreadPoolExecutor(1, "fluxsync-step")
        self._paces = {False: 0.0, True: 0.0}  # seconds for a step, without and with the helper
        self._is_better, self._spell, self._left = True, 1, 1

    def beside(self, work: Callable[[], int], steps: Callable[[], int], most: int) -> int:
        """Do `work`, which takes at `most` so many steps. `steps` counts all that were taken."""
        if most < _FEWEST_STEPS or not self._is_allowed:
            return work()
        is_trial = self._left == 0
        is_helped = self._is_better != is_trial
        began, first = time.perf_counter(), steps()
        outcome = self._helped(work) if is_helped else work()
        if steps() - first >= _FEWEST_STEPS:
            self._paces[is_helped] = (time.perf_counter() - began) / (steps() - first)
            self._judge(is_trial)
        return outcome

    def _judge(self, was_trial: bool) -> None:
        is_better = _LEAST_GAIN * self._paces[True] < self._paces[False] or not self._paces[False]
        if is_better != self._is_better:
            self._is_better, self._spell, self._left = is_better, 1, 1
        elif was_trial:
            self._spell = self._left = min(2 * self._spell, _LONGEST_SPELL)
        else:
            self._left -= 1

    def _helped(self, work: Callable[[], int]) -> int:
        self._mailbox[_DISMISSED] = 0
        try:
            mailbox = self._mailbox.ctypes.data_as(self._assist.argtypes[0])
            helping = self._thread.submit(self._assist, mailbox)
            outcome = work()
        finally:
            self._mailbox[_DISMISSED] = 1
        self.tasks_done += helping.result()
        return outcome


def _thread_limit() -> int:
    text = os.environ.get("FLUXSYNC_THREADS", "").strip() or "2"
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise InputError(f"FLUXSYNC_THREADS must be a whole number from 1 on, not {text!r}.")
    return int(text)
