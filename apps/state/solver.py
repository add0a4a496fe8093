"""A solve as the page sees it: a stream of states, of the newest request only."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import camplace
from camplace.errors import InputError, UnreachableError
from camplace.plan import Plan
from camplace.site import Site

from .scheduler import SCHEDULER, Job, step_back
from .visit import CHORES, Visit, explain

FIRST_LOOK_SECONDS = 0.5
WAITING = "Waiting for a free core."
FIRST_LOOK = "Waiting for a free core. Until then, this is the greedy plan."
GAVE_WAY = "Stopped early, because another visitor was waiting for a core."
CANCELLED = "Cancelled. This is the best plan found until then."


@dataclass(frozen=True, eq=False)
class Request:
    site: Site
    settings: dict[str, Any]

    def but(self, **changes: Any) -> Request:
        """With some settings changed; None takes one out."""
        settings = self.settings | changes
        return Request(self.site, {k: v for k, v in settings.items() if v is not None})

    def same_as(self, other: Request | None) -> bool:
        return other is not None and self.site is other.site and self.settings == other.settings


@dataclass(frozen=True, eq=False)
class State:
    request: Request
    busy: bool = False
    plan: Plan | None = None
    error: str = ""
    unreachable: UnreachableError | None = None
    remark: str = ""
    by_hand: bool = False

    @property
    def answered(self) -> bool:
        return self.plan is not None or bool(self.error)


class Solver:
    """Its methods and its listener run on the page's thread."""

    def __init__(
        self, visit: Visit, listener: Callable[[State], None], first_look: bool = False
    ) -> None:
        self._visit, self._listener, self._first_look = visit, listener, first_look
        self._job: Job | None = None
        self.state: State | None = None

    def start(self, request: Request) -> None:
        self.drop()
        job = Job(self._visit.document, lambda stop: self._solve(job, request, stop))
        self._job = job
        at_once = SCHEDULER.submit(job)
        self._tell(State(request, busy=True, remark="" if at_once else WAITING))
        if self._first_look and not at_once:
            CHORES.submit(self._look, job, request)

    def cancel(self) -> None:
        """End the solve, and keep the best plan that it has reported."""
        if self.state is not None and self.state.busy:
            plan = self.state.plan and replace(self.state.plan, ended="stopped")
            self.adopt(State(self.state.request, plan=plan, remark=CANCELLED if plan else ""))

    def adopt(self, state: State) -> None:
        """End any solve, and take a state that came from elsewhere."""
        self.drop()
        self._tell(state)

    def drop(self) -> None:
        """End any solve without a word."""
        if self._job is not None:
            SCHEDULER.cancel(self._job)
        self._job = None
        if self.state is not None and self.state.busy:
            self.state = None

    def _solve(self, job: Job, request: Request, told: Callable[[], bool]) -> None:
        newest: list[State] = []

        def stop() -> bool:
            return told() or self._visit.gone()

        def post(state: State) -> None:
            newest[:] = [state]
            self._visit.call(partial(self._deliver, job, newest))

        def progress(plan: Plan) -> None:
            first = not newest
            post(State(request, busy=True, plan=plan))
            if first and hurried:
                step_back()

        # A search's first plan is awaited. A BIP starts its process before it has one.
        hurried = request.settings.get("method") not in ("bip", "two-phase")
        if not hurried:
            step_back()
        if stop():
            post(State(request))
            return
        try:
            plan = camplace.solve(request.site, stop=stop, progress=progress, **request.settings)
            if not job.cancelled:
                _ = plan.area_coverage  # worked out here, so that the page's thread need not
            state = State(request, plan=plan, remark=GAVE_WAY if job.gave_way else "")
        except UnreachableError as error:
            # Its traceback would keep the whole problem alive.
            state = State(request, error=explain(error), unreachable=error.with_traceback(None))
        except Exception as error:
            state = State(request, error=explain(error))
        post(state)

    def _look(self, job: Job, request: Request) -> None:
        """A quick plan for a visitor who has to wait."""
        deadline = time.monotonic() + FIRST_LOOK_SECONDS  # a time limit would let greedy finish

        def needless() -> bool:
            return job.cancelled or job.started is not None or time.monotonic() > deadline

        quick = request.but(method="greedy", time_limit=None).settings
        with suppress(InputError, UnreachableError):  # the solve itself will explain
            if not needless() and (plan := camplace.solve(request.site, stop=needless, **quick)):
                state = State(request, busy=True, plan=plan, remark=FIRST_LOOK)
                self._visit.call(partial(self._offer, job, state))

    def _offer(self, job: Job, state: State) -> None:
        wanted = job is self._job and self.state is not None and not self.state.answered
        if wanted and state.plan is not None and state.plan.cameras:
            self._tell(state)

    def _deliver(self, job: Job, newest: list[State]) -> None:
        if job is self._job and newest[0] is not self.state:
            self._tell(newest[0])

    def _tell(self, state: State) -> None:
        self.state = state
        self._listener(state)
