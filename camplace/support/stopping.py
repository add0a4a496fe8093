"""The stopping rule. Its clock stands still while kernels compile and solvers are imported."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError
from .compiling import compiler

Checkpoint = Callable[[], None]  # called between slices of long work; it may raise to abandon it


def no_checkpoint() -> None:
    """The checkpoint of work that is never abandoned."""


class Abandoned(Exception):
    """Raised by `Stop.check`, to leave preparation that there is no time to finish."""


class Stop:
    """Call it to learn whether to stop: at the time limit, or when `told` says so."""

    def __init__(
        self,
        seconds: float | None = None,
        iterations: int | None = None,
        told: Callable[[], bool] | None = None,
    ) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self.iterations = iterations  # counted by the method, in its own unit
        self.tried = 0  # plans, for a method that counts them apart from its iterations
        self.counted = self.asked = 0  # the iterations that it has told of; how often it has asked
        self.reason = "finished"
        self.overran = False  # whether the time ran out while the limit was deferred
        self._told, self._start, self._deferred = told, compiler.now(), False

    def defer(self) -> None:
        """Let the time limit wait, as there is no plan yet. Being told to stop never waits."""
        self._deferred = True

    def enforce(self) -> None:
        self.overran |= self._deferred and self.remaining == 0
        self._deferred = False

    @property
    def elapsed(self) -> float:
        return compiler.now() - self._start

    @property
    def remaining(self) -> float:
        return max(self.seconds - self.elapsed, 0.0)

    def told(self) -> bool:
        """Whether someone has asked to stop, whatever the time."""
        if self._told is not None and self._told():
            self.reason = "stopped"
        return self.reason == "stopped"

    def __call__(self) -> bool:
        self.asked += 1
        return self._is_due()

    def _is_due(self) -> bool:
        if self.told():
            return True
        if late := self.remaining == 0 and not self._deferred:
            self.reason = "time limit"
        return late

    def spent(self, iterations: int) -> bool:
        """Whether to stop, after so many iterations."""
        self.counted = max(self.counted, int(iterations))
        if self.iterations is not None and iterations >= self.iterations:
            self.reason = "iterations"
            return True
        return self()

    def check(self) -> None:
        if self._is_due():
            raise Abandoned

    @contextmanager
    def paused(self) -> Iterator[None]:
        since = compiler.now()
        try:
            yield
        finally:
            self._start += compiler.now() - since


@contextmanager
def interruptible(stop: Callable[[], bool] | None) -> Iterator[Callable[[], bool]]:
    """A `stop` that also answers to Ctrl-C. A second Ctrl-C raises, as usual."""
    if not (stop is None or callable(stop)):
        raise InputError(f"stop must be a function that returns true to stop, not {stop!r:.60}")
    pressed: list[bool] = []

    def on_interrupt(*_: Any) -> None:
        if pressed or compiler.busy:
            raise KeyboardInterrupt
        pressed.append(True)

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield lambda: bool(pressed or (stop is not None and stop()))
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
