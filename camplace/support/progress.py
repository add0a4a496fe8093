"""How far some work has come: one line that changes or, in a log, a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_LONGEST_PAUSE = 30.0  # seconds between two lines of a log


class News:
    """Words on work that holds up all other work, for whoever shows progress. Empty if none."""

    def __init__(self) -> None:
        self.words = ""
        self.listeners: list[Callable[[], None]] = []

    def tell(self, words: str) -> None:
        if words != self.words:
            self.words = words
            for listener in list(self.listeners):
                listener()


compiling = News()


def notebook_kernel() -> Any:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(shell, "kernel", None)


@contextmanager
def progress_line(quiet_seconds: float = 2.0) -> Iterator[Callable[[str], None]]:
    """A function to call often with the state of the work.

    A log hears nothing of work that ends within `quiet_seconds`, and then less and less often. With
    none, it gets every line. While kernels compile, the line says how far that has got.
    """
    latest = ""

    def show(state: str | None = None) -> None:
        nonlocal latest
        latest = latest if state is None else state
        write(compiling.words or latest)

    with _line(quiet_seconds) as write:
        compiling.listeners.append(show)
        try:
            yield show
        finally:
            compiling.listeners.remove(show)


@contextmanager
def _line(quiet_seconds: float) -> Iterator[Callable[[str], None]]:
    began, due = time.monotonic(), quiet_seconds

    def timed(state: str) -> str:
        seconds = time.monotonic() - began
        return state if seconds < 1 else f"{seconds:.0f} s: {state}"

    def log(state: str) -> None:
        nonlocal due
        if (seconds := time.monotonic() - began) >= due:
            with suppress(OSError):
                print(timed(state), file=sys.stderr, flush=True)
            due = quiet_seconds and seconds + min(seconds, _LONGEST_PAUSE)

    if notebook_kernel() is not None:
        shown = sys.modules["IPython.display"].display(
            {"text/plain": ""}, raw=True, display_id=True
        )
        yield lambda state: shown.update({"text/plain": timed(state)}, raw=True)
        shown.update({"text/plain": ""}, raw=True)
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("") as status:
            yield lambda state: status.update(Text(timed(state)))
    else:
        yield log
