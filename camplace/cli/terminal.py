"""Words to the terminal: results on standard output, everything else on standard error."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TextIO

from ..support.progress import progress_line
from ..support.words import printable


def say(text: str) -> None:
    _write(sys.stdout, text)


def complain(text: str) -> None:
    """A note or an error, which may quote a user's file."""
    _write(sys.stderr, "\n".join(map(printable, text.splitlines())))


def forgive_encoding() -> None:
    """A name that the terminal's encoding lacks must not end a run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


@contextmanager
def busy(state: str) -> Iterator[None]:
    """On a terminal, a spinner for one step that has no progress to tell."""
    with progress_line() as show:
        show(state)
        yield


def compile_note() -> AbstractContextManager[None]:
    from ..support.compiling import on_compile

    words = "Compiling the kernels that no earlier run has needed. They are kept for later runs."
    return on_compile(lambda: complain(words))


def _write(stream: TextIO, text: str) -> None:
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:  # as after `| head`: the files are still to be written
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
