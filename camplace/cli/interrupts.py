"""Ctrl-C, and SIGTERM, which counts as one. A KeyboardInterrupt raised inside an import or a
compiler can be swallowed, or come out as another error, so the command handles the signals."""

from __future__ import annotations

import os
import signal
from contextlib import suppress

TYPE_CHECKING = False  # even `typing` takes a moment to import
if TYPE_CHECKING:
    from typing import Any, NoReturn

INTERRUPTED = 130


def listen(handler: Any) -> dict[int, Any]:
    """Set what the signals do, and return what they did."""
    before: dict[int, Any] = {
        each: signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)
    }
    restore(dict.fromkeys(before, handler))
    return before


def restore(handlers: dict[int, Any]) -> None:
    for number, handler in handlers.items():
        with suppress(ValueError, TypeError):  # off the main thread, or no handler of Python's
            signal.signal(number, handler)


def leave(*_: object) -> NoReturn:
    try:
        # The escape brings back the cursor, which a spinner hides.
        os.write(2, b"\x1b[?25h\nInterrupted.\n" if os.isatty(2) else b"Interrupted.\n")
    finally:
        os._exit(INTERRUPTED)


class DeferredInterrupt:
    """While this is open, a first Ctrl-C only sets `pressed`. A second ends the process."""

    pressed = False

    def __enter__(self) -> DeferredInterrupt:
        self._before = listen(self._press)
        return self

    def __exit__(self, *_: object) -> None:
        restore(self._before)

    def _press(self, number: int, _: object) -> None:
        # `timeout` sends SIGTERM twice, and whoever means "at once" follows it with SIGKILL.
        if self.pressed and number == signal.SIGINT:
            leave()
        self.pressed = True
