"""Standard output and error that cannot end a run, be they full, closed or in a poor encoding."""

from __future__ import annotations

import io
import os
import sys
from contextlib import suppress

TYPE_CHECKING = False  # even `typing` takes a moment to import
if TYPE_CHECKING:
    from typing import Any


class _Forgiving:
    """A text stream that drops all that follows its first failure."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", line_buffering=True)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try("write", text)
        return len(text)

    def flush(self) -> None:
        self._try("flush")

    def _try(self, action: str, *arguments: str) -> None:
        try:
            getattr(self._stream, action)(*arguments)
        except OSError as error:
            # Python flushes the stream once more as it ends, and child processes inherit it.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self is sys.stdout and not isinstance(error, BrokenPipeError):  # as after `| head`
                print(f"Note: standard output is lost: {error.strerror}.", file=sys.stderr)


def forgive_streams() -> None:
    # The next file to be opened would take a closed stream's number, and get what is printed.
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(number, True)
    os.close(number)
    for name in ("stdout", "stderr"):
        setattr(sys, name, _Forgiving(getattr(sys, name) or open(os.devnull, "w")))  # noqa: SIM115
