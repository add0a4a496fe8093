"""One browser tab's link to the server. Threads reach the page only through it."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from bokeh.document import Document

from camplace.errors import InputError, UnreachableError
from camplace.writers.controls import with_controls

from .scheduler import SCHEDULER

Output = TypeVar("Output")

# Short work, such as drawing and reading files, which must not wait behind solves.
CHORES = ThreadPoolExecutor(8, thread_name_prefix="chore")


class Visit:
    def __init__(self, document: Document) -> None:
        self.document: Document | None = document
        self._connected = False
        # A document that is not being served has no loop, and nobody sees it.
        server = getattr(document.session_context, "server_context", None)
        self._loop = getattr(getattr(server, "application_context", None), "io_loop", None)
        document.on_session_destroyed(lambda _: self.close())

    def call(self, callback: Callable[[], None]) -> None:
        """Run `callback` where the page may be changed. Any thread may ask."""
        # Called from another thread, the document can lose a callback while Panel holds its events.
        if self._loop is not None:
            self._loop.add_callback(self._queue, callback)

    def _queue(self, callback: Callable[[], None]) -> None:
        if self.document is not None:
            self.document.add_next_tick_callback(callback)

    def later(self, seconds: float, callback: Callable[[], None]) -> None:
        if self.document is not None:
            self.document.add_timeout_callback(callback, round(1000 * seconds))

    def gone(self) -> bool:
        """Whether the tab was closed. Bokeh takes up to half a minute to say so itself."""
        context = getattr(self.document, "session_context", None)
        connections = getattr(getattr(context, "session", None), "connection_count", 0)
        self._connected |= connections > 0
        return self.document is None or (self._connected and not connections)

    def close(self) -> None:
        SCHEDULER.cancel_all(self.document)
        self.document = None


class Newest:
    """Does one chore at a time off the page's thread, and skips all but the newest that waits."""

    def __init__(self, visit: Visit, failed: Callable[[str], None], rest: float = 0.0) -> None:
        self._visit, self._failed = visit, failed
        self.rest = rest  # seconds from one delivery to the next chore
        self._waiting: tuple[Callable[[], Any], Callable[[Any], None]] | None = None
        self._working = self._resting = False
        self._era = 0

    def submit(self, work: Callable[[], Output], done: Callable[[Output], None]) -> None:
        self._waiting = work, done
        self._next()

    def forget(self) -> None:
        """Nothing that was submitted so far will be delivered."""
        self._era, self._waiting, self._resting = self._era + 1, None, False

    def _next(self) -> None:
        if self._waiting and not self._working and not self._resting:
            (work, done), self._waiting, self._working = self._waiting, None, True
            CHORES.submit(self._work, work, done, self._era)

    def _work(self, work: Callable[[], Any], done: Callable[[Any], None], era: int) -> None:
        try:
            deliver = partial(done, work())
        except Exception as error:
            deliver = partial(self._failed, explain(error))
        self._visit.call(partial(self._finish, deliver, era))

    def _finish(self, deliver: Callable[[], None], era: int) -> None:
        self._working = False
        try:
            if era == self._era:
                if self.rest:
                    self._resting = True
                    self._visit.later(self.rest, self._wake)
                deliver()
        finally:
            self._next()

    def _wake(self) -> None:
        self._resting = False
        self._next()


class Soon:
    """An update that can wait until the map is drawn. Calls that come close together are one."""

    def __init__(self, visit: Visit, update: Callable[[], None], seconds: float = 0.25) -> None:
        self._visit, self._update, self._seconds, self._due = visit, update, seconds, False

    def __call__(self) -> None:
        if not self._due:
            self._due = True
            self._visit.later(self._seconds, self._run)

    def _run(self) -> None:
        self._due = False
        self._update()


def explain(error: Exception) -> str:
    """An error as a sentence for the page."""
    if isinstance(error, MemoryError):
        return "Out of memory. Try a coarser grid, or larger pan and tilt steps."
    if not isinstance(error, InputError | UnreachableError):
        logging.getLogger(__name__).error("a request failed", exc_info=error)
        return f"Something went wrong ({type(error).__name__}). The server's log has the details."
    text = with_controls(error.message) if isinstance(error, InputError) else str(error)
    # The name of a file keeps its case.
    if not getattr(error, "place", "") and text.split(" ")[0].isalpha():
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?")) else f"{text}."
