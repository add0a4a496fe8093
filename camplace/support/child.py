"""A Python child process that exchanges pickled messages with its parent."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from .streams import forgive_streams


class Child(subprocess.Popen[bytes]):
    """Runs a module, and sees the packages that the parent sees."""

    stdin: IO[bytes]
    stdout: IO[bytes]

    def __init__(self, module: str, quiet: bool = False, **environment: str) -> None:
        paths = os.pathsep.join(map(os.path.abspath, sys.path))
        super().__init__(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env=os.environ | environment | {"PYTHONPATH": paths},
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )

    def send(self, message: Any) -> None:
        _send(self.stdin, message)

    def receive(self) -> Any:
        return pickle.load(self.stdout)

    def was_terminated(self) -> bool:
        """Once its pipe has broken: whether by SIGTERM, which a scheduler sends to a whole job."""
        with suppress(subprocess.TimeoutExpired):
            self.wait(1)
        return self.returncode == -signal.SIGTERM

    def end(self) -> None:
        self.kill()
        self.wait()
        for pipe in (self.stdin, self.stdout):
            with suppress(OSError):
                pipe.close()


BROKEN = (EOFError, OSError, ValueError, pickle.UnpicklingError)  # raised once a child has ended


def line_to_parent() -> Callable[[Any], None]:
    """In the child: a function that sends a message. What is printed goes to standard error."""
    forgive_streams()
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return lambda message: _send(outbox, message)


def end_with_parent() -> None:
    """In the child, once it has read all its messages: end as soon as the parent does."""

    def wait() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=wait, daemon=True).start()


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
