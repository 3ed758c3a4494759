"""Progress on standard error: a bar for a command's work, and the stages of its builds."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from logging import INFO
from typing import TYPE_CHECKING

from fluxsync._progress import Report, reported_to

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID


class _Display:
    """The rows that a terminal shows. It is live only while there are any."""

    def __init__(self) -> None:
        self._bars: Progress | None = None
        self._stages: dict[str, TaskID] = {}

    def bars(self) -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        if self._bars is None:
            console = Console(stderr=True)
            text = TextColumn("{task.description}", markup=False)  # it may name a user's file
            columns = (text, BarColumn(), "{task.fields[count]}", TimeElapsedColumn())
            # Standard output is left alone, so that a debugger in a controller keeps its prompt.
            self._bars = Progress(
                *columns, console=console, disable=not console.is_terminal, redirect_stdout=False
            )
            self._bars.start()
        return self._bars

    def close(self, erase: bool = False) -> None:
        bars, self._bars, self._stages = self._bars, None, {}
        if bars is not None:
            bars.live.transient = erase
            with suppress(OSError):  # the terminal may have closed, which is why the work ended
                bars.stop()

    def show(self, report: Report) -> None:
        """A stage has a row on a terminal while it lasts. In a log it has a line now and then."""
        with suppress(OSError):
            if self.bars().console.is_interactive:
                self._draw(report)
            elif report.level >= INFO:
                self.bars().console.out(str(report), highlight=False)

    def _draw(self, report: Report) -> None:
        bars = self.bars()
        if report.stage not in self._stages:
            self._stages[report.stage] = bars.add_task(report.stage, total=None, count="")
        if report.has_ended:
            bars.remove_task(self._stages.pop(report.stage))
            if not bars.tasks:
                self.close(erase=True)
        elif report.total:
            count = f"{report.done} of {report.total}"
            row = self._stages[report.stage]
            bars.update(row, completed=report.done, total=report.total, count=count)


_display = _Display()


@contextmanager
def stages_shown() -> Iterator[None]:
    """Show the stages of any build in this block."""
    try:
        with reported_to(_display.show):
            yield
    finally:
        _display.close(erase=True)


@contextmanager
def progress_bar(before: str, during: str, unit: str) -> Iterator[Callable[[float, float], None]]:
    """Yield a function of the work done and the work in all. Off a terminal it shows nothing."""
    bars = _display.bars()
    task = bars.add_task(before, total=None, count="")

    def show(done: float, total: float) -> None:
        count = f"{done:.4g} of {total:g} {unit}"
        bars.update(task, description=during, completed=done, total=total, count=count)

    try:
        yield show
    finally:
        _display.close()
