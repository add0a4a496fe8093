"""A MIP solver in a child process, which can be ended at any moment. Solvers cannot."""

from __future__ import annotations

import queue
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ..errors import InputError
from ..support.child import BROKEN, Child
from ..support.stopping import Stop
from .instance import Instance

POLL_SECONDS = 0.02


class MipJob(NamedTuple):
    instance: Instance
    start: list[int] | None
    literal: bool
    seed: int
    seconds: float = 0.0
    extension: bytes = b""  # a user's constraints and objective, with starts that may break them


class Conflict(NamedTuple):
    """Parts of an extended model that cannot hold together."""

    labels: tuple[str, ...]
    has_goal: bool = True  # whether the goal is one of them
    is_goal_reachable: bool = False  # by itself, as far as is known


class Report(NamedTuple):
    rows: list[int] | None = None  # unchecked: a solver that ran out of time may return anything
    bound: float | None = None
    infeasible: bool = False
    failure: str = ""  # its cause
    last: bool = False
    # Of an extended model:
    values: dict[int, Any] | None = None  # of the user's own variables, by id
    is_optimal: bool = False
    conflict: Conflict | None = None
    refusal: str = ""  # what is wrong with the model


class SolverProcess:
    def __init__(self, solver: str, stop: Stop) -> None:
        self.name, self.stop = solver.upper(), stop
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._child = Child(f"{__package__}.mip_worker", quiet=True)
        self._threads = [threading.Thread(target=self._listen, daemon=True)]
        self._threads[0].start()

    def __enter__(self) -> SolverProcess:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.end()
        for thread in self._threads:
            thread.join()

    def solve(self, job: MipJob, spare_seconds: float) -> Iterator[Report]:
        """Each better plan or bound, until the solver ends or is out of time."""
        stop = self.stop
        with stop.paused():  # the child is importing CVXPY
            installed = self._receive(float("inf"))
        if isinstance(installed, Report):
            yield installed
        if not isinstance(installed, list):
            return
        if self.name not in installed:
            raise InputError(
                f"{self.name!r:.60} is not an installed MIP solver: choose from "
                + ", ".join(installed)
            )
        order = (self.name, job._replace(seconds=max(stop.remaining - spare_seconds, 0.01)))
        self._threads.append(threading.Thread(target=self._send, args=[order], daemon=True))
        self._threads[-1].start()
        # Solvers overrun their limits a little, and most speak only at the end.
        deadline = stop.seconds - spare_seconds + 0.04 * stop.seconds + 0.05
        while (report := self._receive(deadline)) is not None:
            yield report
            if report.last:
                break
        if not stop.told() and stop.remaining <= spare_seconds + 0.05 * min(stop.seconds, 1e9):
            stop.reason = "time limit"

    def _receive(self, deadline: float) -> Any:
        while not self.stop.told() and self.stop.elapsed < deadline:
            with suppress(queue.Empty):
                return self._inbox.get(timeout=POLL_SECONDS)
        return None

    def _send(self, message: Any) -> None:
        with suppress(*BROKEN):
            self._child.send(message)

    def _listen(self) -> None:
        with suppress(*BROKEN):
            while True:
                self._inbox.put(self._child.receive())
        if self._child.was_terminated():  # our own signal may come a moment later
            self.stop.reason = "stopped"
            return
        failure = "its process ended without an answer; it may have run out of memory"
        self._inbox.put(Report(failure=failure, last=True))
