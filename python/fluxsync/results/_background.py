"""One piece of work at a time on a second thread, whose error reaches whoever waits for it."""

import threading
from collections.abc import Callable


class Background:
    """Unlike an executor, it keeps no thread between tasks, and so needs no closing."""

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None
        self._error: BaseException | None = None

    def start(self, work: Callable[[], None]) -> None:
        """Begin `work`. The work before it must have been waited for."""

        def run() -> None:
            try:
                work()
            except BaseException as error:
                self._error = error

        thread = threading.Thread(target=run, name="fluxsync-writer")
        try:
            thread.start()
        except RuntimeError:  # the system allows no further thread
            run()
        else:
            self._thread = thread

    def wait(self) -> None:
        """Return once the work has ended, or raise its error. An error is raised only once."""
        if self._thread:
            self._thread.join()
        error, self._thread, self._error = self._error, None, None
        if error:
            raise error
