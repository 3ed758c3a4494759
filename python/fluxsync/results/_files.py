"""Files that appear whole or not at all, and never replace another unasked."""

import errno
import os
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from fluxsync._errors import FluxSyncError, InputError
from fluxsync._scratch import temporary
from fluxsync.results._failures import StorageError

_STORAGE_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "your disk quota is used up",
    errno.EFBIG: "the limit on the size of a file is reached (see ulimit -f)",
    errno.EIO: "the disk reports an error",
}
_DRAFT = re.compile(r"\.fluxsync-(\d{1,9})-[0-9a-f]{32}\.part")
_sets: dict[Path, list[Path]] = {}  # for each file of a set, the earlier files that are to go


def storage_cause(error: BaseException) -> str | None:
    """What is wrong with the disk, if `error` is the disk's fault."""
    if isinstance(error, OSError) and error.errno in _STORAGE_CAUSES:
        return f"{_STORAGE_CAUSES[error.errno]}: {os.strerror(error.errno)}"
    return None


def write_error(path: object, error: OSError) -> FluxSyncError:
    """The error to raise for a failed write: the disk's fault, or else that of the name given."""
    if cause := storage_cause(error):
        return StorageError(f"cannot write {path}, as {cause}.")
    return InputError(f"cannot write {path}: {error.strerror or error}")


def _taken(path: Path) -> InputError:
    return InputError(f"{path} exists; pass --overwrite (overwrite=True in Python) to replace it")


def check_free(path: Path, overwrite: bool) -> None:
    """Refuse `path` as an output if it cannot be written, or writing it would destroy something."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a directory; give the name of a file")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path} is a device or a pipe; give the name of a regular file")
    if os.path.lexists(path) and not overwrite:
        raise _taken(path)
    folder = next(parent for parent in path.absolute().parents if os.path.lexists(parent))
    if not os.path.isdir(folder):
        raise InputError(f"cannot write {path}: {folder} is not a directory")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {path}: no permission to write in {folder}")


@contextmanager
def staged(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a draft file beside `path`, and move it there if the block succeeds."""
    check_free(path, overwrite)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary(path.with_name(f".fluxsync-{os.getpid()}-{uuid.uuid4().hex}.part")) as draft:
            draft.touch()
            yield draft
            if not overwrite:
                try:
                    path.touch(exist_ok=False)  # of two racing processes, only one gets the name
                except FileExistsError:
                    raise _taken(path) from None
            _remove_rest_of_set(path.absolute())
            draft.replace(path)
    except FileExistsError as error:
        raise InputError(f"cannot write {path}: {error.filename} is not a directory") from error
    except OSError as error:
        raise write_error(path, error) from error


@contextmanager
def replaced_together(paths: Sequence[Path]) -> Iterator[None]:
    """Let the earlier files at `paths` stay until the first new one is whole, and then all go.

    So a failure before that loses nothing, and a kill after it leaves no old file among new ones.
    """
    members = [path.absolute() for path in paths]
    earlier = [path for path in members if os.path.lexists(path)]
    _sets.update(dict.fromkeys(members, earlier))
    try:
        yield
    finally:
        for path in members:
            _sets.pop(path, None)


def remove_dead_drafts(folder: Path) -> None:
    """Remove drafts that outlived their process, as after a power cut."""
    for draft in folder.glob(".fluxsync-*.part"):
        import psutil

        if (name := _DRAFT.fullmatch(draft.name)) and not psutil.pid_exists(int(name[1])):
            with suppress(OSError):
                draft.unlink()


def _remove_rest_of_set(newcomer: Path) -> None:
    earlier = _sets.get(newcomer, [])
    while earlier:
        if (path := earlier.pop()) != newcomer:
            path.unlink(missing_ok=True)
