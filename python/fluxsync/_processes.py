"""Child programs that end with this process, and take their descendants with them.

On Linux and macOS each child joins the process group of a small shell, which waits on a pipe from
us. However we end, the system closes the pipe, and the shell then ends the group. On Windows a job
object does the same. A child does not hear Ctrl-C itself: the code that waits for it ends it.
"""

import os
import signal
import subprocess
import sys
import weakref
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple, Self

from fluxsync._progress import counted

Command = Sequence[str | os.PathLike[str]]

_GRACE = 1  # s between SIGTERM, on which a compiler removes its temporary files, and SIGKILL
_WATCH = f"trap '' HUP INT TERM; read line; kill -TERM 0; command -p sleep {_GRACE}; kill -KILL 0"
_lifelines: "weakref.WeakSet[Lifeline]" = weakref.WeakSet()
_children: "weakref.WeakSet[Child]" = weakref.WeakSet()


class Finished(NamedTuple):
    """How a program ended."""

    returncode: int  # on Linux and macOS, minus the number of the signal that ended it
    stdout: str
    stderr: str


def usable_cores() -> int:
    """How many cores this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run(
    command: Command,
    *,
    folder: str | os.PathLike[str] | None = None,
    environment: Mapping[str, str] | None = None,
    input: bytes = b"",
    merge: bool = False,
) -> Finished:
    """Run a program in `folder` to its end. `OSError` means that it did not start.

    `environment` is added to ours. With `merge`, standard error goes into `stdout`.
    """
    with _captured(command, folder, environment, merge) as child:
        return _finish(child, input)


def run_all(
    commands: Sequence[Command],
    *,
    folder: str | os.PathLike[str] | None = None,
    environment: Mapping[str, str] | None = None,
    merge: bool = False,
    hear: Callable[[bytes], bool] | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> list[Finished]:
    """Run programs side by side, one for each core. An interrupt of the caller ends them all.

    `hear` gets each line of their merged output as it comes, in another thread, and says whether it
    has taken it. `meanwhile` is called while they run.
    """
    started: list[Child] = []
    abandoned = False

    def run_one(command: Command) -> Finished:
        with _captured(command, folder, environment, merge or bool(hear)) as child:
            started.append(child)
            if abandoned:
                child.end()
            return _overhear(child, hear) if hear else _finish(child, b"")

    threads = ThreadPoolExecutor(usable_cores())
    try:
        endings = threads.map(run_one, commands)
        if meanwhile:
            meanwhile()
        return list(counted(endings, len(commands)))
    finally:
        abandoned = True
        threads.shutdown(wait=False, cancel_futures=True)
        for child in started:
            child.end()
        threads.shutdown()


class Child:
    """A running program. `options` are those of `subprocess.Popen`; any thread may call `end`."""

    def __init__(self, command: Command, **options: Any) -> None:
        if sys.platform == "win32":
            from fluxsync._windows_job import Job as Group
        else:
            Group = _ProcessGroup
        # In a list, so that exactly one of the threads that call `end` gets it.
        self._groups = [Group()]
        try:
            self.process: subprocess.Popen[bytes] = self._groups[0].start(command, options)
        except BaseException:
            self._groups.pop().kill()
            raise
        _children.add(self)

    def end(self) -> None:
        """End the program and whatever it started, if they still run."""
        try:
            group = self._groups.pop()
        except IndexError:
            return
        try:
            if self.process.poll() is None:
                group.terminate()
                with suppress(subprocess.TimeoutExpired):
                    self.process.wait(_GRACE)
        finally:
            group.kill()
            self.process.kill()  # it may have left the group
            self.process.wait()

    def close(self) -> None:
        """End the program, and close the pipes to it."""
        self.end()
        for pipe in (self.process.stdin, self.process.stdout, self.process.stderr):
            with suppress(OSError):
                if pipe:
                    pipe.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Lifeline:
    """A helper program whose standard input ends when this process does, even by SIGKILL."""

    def __init__(self, command: Command) -> None:
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=os.path.abspath(os.sep),
            process_group=None if sys.platform == "win32" else 0,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        _lifelines.add(self)

    def dismiss(self) -> None:
        """End the helper before it acts."""
        self.process.kill()
        self.process.wait()
        self._close_pipe()

    def _close_pipe(self) -> None:
        if self.process.stdin:
            self.process.stdin.close()


class _ProcessGroup:
    """The group exists before its program starts, so there is no moment without a watcher."""

    def __init__(self) -> None:
        self._watcher = Lifeline(["/bin/sh", "-c", _WATCH])

    def start(self, command: Command, options: dict[str, Any]) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(command, process_group=self._watcher.process.pid, **options)

    def terminate(self) -> None:
        self._signal(signal.SIGTERM)

    def kill(self) -> None:
        self._signal(signal.SIGKILL)
        self._watcher.dismiss()

    def _signal(self, number: int) -> None:
        with suppress(OSError):  # macOS refuses to signal a group whose members have all ended
            os.killpg(self._watcher.process.pid, number)


def _captured(
    command: Command,
    folder: str | os.PathLike[str] | None,
    environment: Mapping[str, str] | None,
    merge: bool,
) -> Child:
    return Child(
        command,
        cwd=folder,
        env={**os.environ, **(environment or {})},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT if merge else subprocess.PIPE,
    )


def _finish(child: Child, input: bytes) -> Finished:
    printed = child.process.communicate(input)
    return Finished(child.process.returncode, *(_text(data or b"") for data in printed))


def _overhear(child: Child, hear: Callable[[bytes], bool]) -> Finished:
    rest = [line for line in child.process.stdout or () if not hear(line)]
    return Finished(child.process.wait(), _text(b"".join(rest)), "")


def _text(printed: bytes) -> str:
    return printed.decode(errors="replace").replace("\r\n", "\n")


def _leave_to_parent() -> None:
    """A forked copy of this process must not keep our children alive, nor end them."""
    for lifeline in list(_lifelines):
        lifeline._close_pipe()
    for child in list(_children):
        child._groups.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
