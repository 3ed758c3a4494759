"""A lock on a folder, which the system releases when its process ends.

It is held on a file in the folder, so that it also works over NFS. Unlike those of `filelock`,
the file goes with the lock, and a finished run's folder holds only its results.
"""

import errno
import os
import sys
import weakref
from contextlib import suppress
from pathlib import Path

LOCK_NAME = ".fluxsync.lock"
_CONTENDED = (errno.EACCES, errno.EAGAIN)
_NOTE_BYTES = 256
_ATTEMPTS = 20
_held: "weakref.WeakSet[FolderLock]" = weakref.WeakSet()


class Busy(Exception):
    """Another process holds the lock. The argument is the note that it left."""


class FolderLock:
    """Makes `folder` if need be, and removes it again on release if nothing was put into it."""

    def __init__(self, folder: Path, note: str) -> None:
        self._file = folder / LOCK_NAME
        self._made = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
        self._descriptor: int | None = None
        for remaining in reversed(range(_ATTEMPTS)):
            try:
                self._acquire()
                break
            except FileNotFoundError:  # its last holder has just removed the file or the folder
                if not remaining:
                    raise
        _held.add(self)
        with suppress(OSError):  # a full disk takes no note
            assert self._descriptor is not None
            os.ftruncate(self._descriptor, 0)
            os.write(self._descriptor, note.encode())

    def is_intact(self) -> bool:
        """False once the folder has been removed or renamed."""
        try:
            return self._descriptor is not None and os.path.samestat(
                os.fstat(self._descriptor), os.stat(self._file)
            )
        except OSError:
            return False

    def release(self) -> None:
        if not self.is_intact():
            self._close()
            return
        if sys.platform == "win32":  # it removes no file that is open, here or in another process
            self._close()
        with suppress(OSError):
            self._file.unlink()
        self._close()
        with suppress(OSError):
            for folder in self._made:
                folder.rmdir()

    def _acquire(self) -> None:
        self._file.parent.mkdir(parents=True, exist_ok=True)
        no_links = getattr(os, "O_NOFOLLOW", 0)
        try:
            self._descriptor = os.open(self._file, os.O_RDWR | os.O_CREAT | no_links, 0o666)
        except PermissionError:
            if not self._file.exists():
                raise
            self._descriptor = os.open(self._file, os.O_RDONLY | no_links)  # another user's
        try:
            if not _try_lock(self._descriptor):
                raise Busy(os.read(self._descriptor, _NOTE_BYTES).decode(errors="replace"))
            if not self.is_intact():
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
        except BaseException:
            self._close()
            raise

    def _close(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)


def _try_lock(descriptor: int) -> bool:
    """On a file system without locks, the work goes on unprotected."""
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, _NOTE_BYTES, os.SEEK_SET)  # others cannot read a locked byte
            try:
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            finally:
                os.lseek(descriptor, 0, os.SEEK_SET)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _CONTENDED
    return True


def _leave_to_parent() -> None:
    """A forked process would hold the lock beyond its parent's end."""
    for lock in list(_held):
        lock._close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
