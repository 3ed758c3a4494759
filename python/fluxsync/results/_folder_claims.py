"""One folder takes one run or study at a time."""

import gc
import os
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fluxsync._errors import InputError
from fluxsync._interrupts import interruptible
from fluxsync.results._files import check_free, remove_dead_drafts, replaced_together, write_error
from fluxsync.results._folder_lock import LOCK_NAME, Busy, FolderLock

SIMULATION = "Simulation"
_shared_locks: "weakref.WeakValueDictionary[Path, _SharedLock]" = weakref.WeakValueDictionary()
_guard = threading.RLock()


@contextmanager
def claimed(
    out: str | os.PathLike[str] | None, names: Iterable[str], overwrite: bool, kind: str = "study"
) -> Iterator[None]:
    """Hold the folder `out`, if there is one, for work that writes the files `names` into it.

    A folder that is in use, or whose files are taken, is refused before any work is done. The
    earlier files go together when the first new one is whole. Meanwhile SIGTERM acts as Ctrl-C.
    """
    with interruptible():
        if out is None:
            yield
            return
        paths = [Path(out, name) for name in names]
        for path in paths:
            check_free(path, overwrite=True)
        with closing(Claim(Path(out), kind)):
            for path in paths:
                check_free(path, overwrite)
            with replaced_together(paths if overwrite else []):
                yield


class Claim:
    """A hold on a folder, until `close` or until nothing refers to this object.

    Other processes and threads are kept out. Within a thread, a `Simulation` joins the run that it
    is a part of, and gives way to later work: a notebook leaves many of them unfinished.
    """

    def __init__(self, folder: Path, kind: str) -> None:
        self._kind, self._thread = kind, threading.current_thread()
        place = Path(os.path.realpath(folder))
        with _guard:
            if self._blocking_work(place):
                gc.collect()  # it may be a Simulation that only its own cycles refer to
            if blocking := self._blocking_work(place):
                raise _busy(folder, f"{blocking} in this process")
            shared = _shared_locks.get(place)
            if shared is None or not shared.lock.is_intact():
                try:
                    shared = _shared_locks[place] = _SharedLock(place, kind)
                except Busy as busy:
                    raise _busy(folder, busy.args[0]) from None
                except OSError as error:
                    raise write_error(folder / LOCK_NAME, error) from error
            shared.claims.add(self)
        self._shared: _SharedLock | None = shared

    def close(self) -> None:
        with _guard:
            shared, self._shared = self._shared, None
            if shared:
                shared.claims.discard(self)
                if not shared.claims:
                    shared.end()

    def _blocking_work(self, place: Path) -> str | None:
        shared = _shared_locks.get(place)
        for other in shared.claims if shared and shared.lock.is_intact() else ():
            elsewhere = other._thread is not self._thread and other._thread.is_alive()
            if elsewhere or SIMULATION not in (self._kind, other._kind):
                return other._kind
        return None


class _SharedLock:
    """This process's lock on a folder, and the claims that share it."""

    def __init__(self, place: Path, kind: str) -> None:
        self.lock = FolderLock(place, f"{kind} in process {os.getpid()}")
        self.claims: weakref.WeakSet[Claim] = weakref.WeakSet()
        self.end = weakref.finalize(self, self.lock.release)
        remove_dead_drafts(place)


def _busy(folder: Path, holder: str) -> InputError:
    kind, _, where = holder.partition(" ")
    if not (kind.isalpha() and where.isprintable()):
        kind, where = "run", "in another process"
    remedy = "Close it" if kind == SIMULATION else "Wait until it has ended"
    return InputError(
        f"another {kind} is at work in {folder}, {where}. {remedy}, or choose another folder."
    )
