"""Words to the terminal: results on standard output, everything else on standard error."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager

from ..support.progress import progress_line
from ..support.words import printable


def say(text: str) -> None:
    print(text, flush=True)


def complain(text: str) -> None:
    """A note or an error, which may quote a user's file."""
    print("\n".join(map(printable, text.splitlines())), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    """Each is set apart from the notes by an empty line."""
    for note in warnings:
        complain(f"\n{note}")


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
