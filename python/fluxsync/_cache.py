"""The cache on disk: folders that are checked before each use, and that make way when it is full.

An entry counts only once it is sealed with the checksums of its files. So a build that was killed
and a file that was cut short look the same, and are both made again.
"""

import hashlib
import json
import math
import os
import re
import shutil
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, get_args

from fluxsync._errors import InputError
from fluxsync._paths import cache_dir
from fluxsync._progress import stage

Kind = Literal["classes", "fmus", "numba", "tools"]

DEFAULT_LIMIT_MB = 2000
_IN_USE = 60  # s after its last use in which an entry stays, as its user may not have loaded it yet
_PATIENCE = 0.5  # s of waiting for another process, after which that is reported
_SEAL = "checksums.json"
# Nothing else is ever removed, as the cache may have been pointed at a folder of the user's.
_OUR_NAME = re.compile(r".*[-_][0-9a-f]{16,64}(\.partial)?")


def digest(*contents: object) -> str:
    """A short name for whatever `contents` print as."""
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:24]


def digest_files(folder: Path, patterns: Iterable[str]) -> str:
    """The digest of the names and contents of the files under `folder` that match a pattern."""
    files = sorted(path for pattern in patterns for path in folder.rglob(pattern))
    return digest([(path.relative_to(folder).as_posix(), path.read_bytes()) for path in files])


class Entry:
    """The folder for one product, named after all the `contents` that decide what it holds."""

    def __init__(self, kind: Kind, name: str, *contents: object) -> None:
        self.path = cache_dir() / kind / f"{name[:40]}-{digest(*contents)}"

    def is_whole(self) -> bool:
        """Whether every file is as it was sealed. This counts as a use of the entry."""
        with suppress(OSError):  # a cache that is only read still serves
            os.utime(self.path)
        try:
            return self._sealed() == self._checksums()
        except (OSError, ValueError):
            return False

    @contextmanager
    def filling(self) -> Iterator[bool]:
        """Keep other processes out, and say whether the entry still needs to be filled.

        If so, the block finds an empty folder. That is sealed after it, or removed if it raises.
        """
        from filelock import FileLock, Timeout

        limit = limit_bytes()
        self.path.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(_lock_file(self.path))
        try:
            held = lock.acquire(timeout=_PATIENCE)
        except Timeout:
            with stage("Waiting for another process that builds the same"):
                held = lock.acquire()
        with held:
            if self.is_whole():
                yield False
                return
            self.remove()
            self.path.mkdir()
            try:
                yield True
                self.seal()
            except BaseException:
                self.remove()
                raise
        _prune(limit)

    def seal(self) -> None:
        """Accept the files as they are now."""
        (self.path / _SEAL).write_text(json.dumps(self._checksums()), encoding="ascii")

    def remove(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)
        with suppress(OSError):
            self.path.unlink()  # a file may stand in the folder's place

    def _sealed(self) -> object:
        return json.loads((self.path / _SEAL).read_bytes())

    def _checksums(self) -> dict[str, int]:
        return {
            file.relative_to(self.path).as_posix(): zlib.crc32(file.read_bytes())
            for file in self.path.rglob("*")
            if file.is_file() and file.name != _SEAL and not file.name.startswith(".")
        }


def limit_bytes() -> float:
    """The size above which entries are removed."""
    text = os.environ.get("FLUXSYNC_CACHE_MB", "").strip()
    try:
        megabytes = float(text or DEFAULT_LIMIT_MB)
    except ValueError:
        megabytes = math.nan
    if not megabytes >= 0:
        raise InputError(f"FLUXSYNC_CACHE_MB is {text!r}; it must be a number of megabytes.")
    return 1e6 * megabytes


def size_bytes() -> int:
    """What all entries take together."""
    return sum(size for _, size, _ in _entries())


def _prune(limit: float) -> None:
    """Remove the entries that were used longest ago, until the rest are within `limit` bytes."""
    from filelock import FileLock

    entries = sorted(_entries())
    total = sum(size for _, size, _ in entries)
    for used, size, folder in entries:
        if total <= limit or time.time() - used < _IN_USE:
            break
        # An entry that is being filled holds its lock, which is a TimeoutError here.
        with suppress(OSError), FileLock(_lock_file(folder), timeout=0):
            shutil.rmtree(folder)
            total -= size
            _lock_file(folder).unlink()


def _entries() -> Iterator[tuple[float, int, Path]]:
    """The time of last use, the size and the folder of each entry."""
    for kind in get_args(Kind):
        for folder in cache_dir().glob(f"{kind}/*"):
            if _OUR_NAME.fullmatch(folder.name) and folder.is_dir():
                with suppress(OSError):  # another process may be removing it
                    size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
                    yield folder.stat().st_mtime, size, folder


def _lock_file(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.lock")
