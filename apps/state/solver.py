"""A solve as the page sees it: a stream of states, of the newest request only."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import camplace
from camplace.camera import Camera
from camplace.errors import InputError, UnreachableError
from camplace.plan import Plan
from camplace.settings import CONTROLS, SETTINGS, Settings
from camplace.site import Site
from camplace.summary import coverage_words
from camplace.support.stored_notes import CONTINUED

from .outlay import LEAST_BUDGET, price
from .scheduler import SCHEDULER, Job, step_back
from .visit import CHORES, Newest, Visit, explain

FIRST_LOOK_SECONDS = 0.5
DRAWING_SECONDS = 0.06  # for which a solve leaves Python's lock to the drawing of its first plan
WAITING = "Waiting for a free core."
FIRST_LOOK = "Waiting for a free core. Until then, this is the greedy plan."
GAVE_WAY = "Stopped early, because another visitor was waiting for a core."
CANCELLED = "Cancelled. This is the best plan found until then."
BY_HAND = "These are your own cameras. The controls change only how they are scored."
REPEATED = "The link's search was repeated up to its last gain. “Search longer” goes on from there."
LONGEST = CONTROLS["time_limit"].most
EMPTY = "The site is empty. Under “Your site”, draw its ground, or give its file and its scale."
MANY = 60  # cameras, beyond which an edit gets its grid coverage first, and the rest after a pause
PAUSE_SECONDS = 0.35


@dataclass(frozen=True, eq=False)
class Request:
    site: Site
    settings: dict[str, Any]

    def but(self, **changes: Any) -> Request:
        """With some settings changed; None takes one out."""
        settings = self.settings | changes
        return Request(self.site, {k: v for k, v in settings.items() if v is not None})

    def checked(self) -> Settings:
        return settings_on(self.site, self.settings)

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
    continues: bool = False  # it is a later part of the same drag
    counted: str = ""  # its grid coverage in words, ahead of the plan
    rounds: int | None = None  # after which a new solve of the request has this plan, if it would
    is_replay: bool = False  # of a search, up to those rounds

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
        self._scorer = Newest(visit, self._refuse)
        self._answer: State | None = None  # the last that had any plan
        self.state: State | None = None
        self.solved: State | None = None  # the last that had a plan of the solver's
        self.placed: tuple[Camera, ...] | None = None  # by hand; the state may lag behind them

    def start(
        self, request: Request, beyond: Plan | None = None, rounds: int | None = None
    ) -> None:
        """Solve the request; or search on `beyond` a plan for it; or repeat a search's `rounds`."""
        self.drop()
        rounds = rounds if request.settings.get("method") == "search" else None
        first = State(request, busy=True, rounds=rounds, is_replay=rounds is not None)
        job = Job(self._visit.document, lambda stop: self._solve(job, first, stop, beyond))
        self._job = job
        at_once = SCHEDULER.submit(job)
        self._tell(replace(first, remark="" if at_once else WAITING))
        if beyond is not None:  # so that Cancel has a plan to keep
            self._tell(State(request, busy=True, plan=beyond))
        elif self._first_look and not at_once:
            CHORES.submit(self._look, job, first)

    def place(
        self, request: Request, cameras: tuple[Camera, ...], continues: bool, remark: str = ""
    ) -> None:
        """End any solve, and score cameras that were placed by hand."""

        def score() -> None:
            if self.placed is cameras:
                self._scorer.submit(partial(scored, request, cameras), partial(self._score, remark))

        def counted(coverage: str) -> None:
            self._tell(State(request, busy=True, by_hand=True, counted=coverage))
            self._visit.later(PAUSE_SECONDS, score)

        before = self._answer.plan if self._answer and self._answer.request is request else None
        if self.placed is None or self.state is None or self.state.request is not request:
            self.drop()
        self.placed = cameras
        self._tell(State(request, busy=True, by_hand=True, continues=continues))
        if before is not None and len(cameras) > MANY:
            self._scorer.submit(partial(_grid_coverage, before, cameras), counted)
        else:
            score()

    def cancel(self) -> None:
        """End the solve, and keep the best plan that it has reported."""
        if self.state is not None and self.state.busy and self.placed is None:
            plan = self.state.plan and replace(self.state.plan, ended="stopped")
            rounds = repeating_rounds(plan) if plan and self.state.remark != FIRST_LOOK else None
            self.adopt(
                State(self.state.request, plan=plan, remark=CANCELLED * bool(plan), rounds=rounds)
            )

    def adopt(self, state: State) -> None:
        """End any solve, and take a state that came from elsewhere."""
        self.drop()
        self.placed = state.plan.cameras if state.by_hand and state.plan else None
        self._tell(state)

    def drop(self) -> None:
        """End any solve without a word."""
        if self._job is not None:
            SCHEDULER.cancel(self._job)
        self._job = self.placed = None
        self._scorer.forget()
        if self.state is not None and self.state.busy:
            self.state = None

    def _score(self, remark: str, plan: Plan) -> None:
        assert self.state is not None
        self._tell(State(self.state.request, plan=plan, remark=remark or BY_HAND, by_hand=True))

    def _refuse(self, message: str) -> None:
        assert self.state is not None
        self._tell(State(self.state.request, error=message, by_hand=True))

    def _solve(self, job: Job, first: State, told: Callable[[], bool], beyond: Plan | None) -> None:
        newest, request = list[State](), first.request
        settings = request.settings if beyond is None else _longer(request, beyond)
        if first.is_replay:  # however slow this machine is
            settings = settings | {"iterations": first.rounds, "time_limit": LONGEST}

        def noted(plan: Plan) -> Plan:
            if first.is_replay:
                asked: Any = {"iterations": None, "time_limit": request.settings["time_limit"]}
                return replace(plan, settings=replace(plan.settings, **asked))
            if beyond is None:
                return plan
            return replace(plan, notes=(CONTINUED, *plan.notes), is_continued=True)

        def stop() -> bool:
            return told() or self._visit.gone()

        def post(state: State) -> None:
            newest[:] = [state]
            self._visit.call(partial(self._deliver, job, newest))

        def progress(plan: Plan) -> None:
            is_first = not newest
            post(replace(first, plan=noted(plan)))
            if is_first and hurried:
                step_back()
                time.sleep(min(DRAWING_SECONDS, settings.get("time_limit", LONGEST) / 10))

        # A search's first plan is awaited. A BIP starts its process before it has one.
        hurried = settings.get("method") not in ("bip", "two-phase")
        if not hurried:
            step_back()
        if stop():
            post(State(request))
            return
        try:
            plan = camplace.solve(request.site, stop=stop, progress=progress, **settings)
            if is_unmeasured(early := replace(plan, ended="running")) and not newest:
                progress(early)  # greedy reports nothing on its way
            if not job.cancelled:
                _ = plan.area_coverage  # worked out here, so that the page's thread need not
            remark = GAVE_WAY if job.gave_way else REPEATED * (plan.ended == "iterations")
            state = State(
                request, plan=(plan := noted(plan)), remark=remark, rounds=repeating_rounds(plan)
            )
        except UnreachableError as error:
            # Its traceback would keep the whole problem alive.
            state = State(request, error=explain(error), unreachable=error.with_traceback(None))
        except Exception as error:
            state = State(request, error=explain(error) if request.site.features else EMPTY)
        post(state)

    def _look(self, job: Job, first: State) -> None:
        """A quick plan for a visitor who has to wait."""
        request = first.request
        deadline = time.monotonic() + FIRST_LOOK_SECONDS  # a time limit would let greedy finish

        def needless() -> bool:
            return job.cancelled or job.started is not None or time.monotonic() > deadline

        quick = request.but(method="greedy", time_limit=None).settings
        with suppress(InputError, UnreachableError):  # the solve itself will explain
            if not needless() and (plan := camplace.solve(request.site, stop=needless, **quick)):
                state = replace(first, plan=plan, remark=FIRST_LOOK)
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
        if state.plan is not None:
            self._answer, self.solved = state, self.solved if state.by_hand else state
        self._listener(state)


def settings_on(site: Site | None, values: Mapping[str, Any]) -> Settings:
    """As a solve of this site takes them: on a terrain, the paper's camera is a pinhole."""
    settings = Settings.from_dict(values)
    return settings.for_terrain() if site and site.terrain else settings


def slope_of(site: Site | None) -> float:
    return site.terrain.slope if site and site.terrain else 0.0


def is_unmeasured(plan: Plan) -> bool:
    """Whether its footprints and true area wait for the solve's end, being slow to trace."""
    return plan.ended == "running" and plan.site.is_uneven and not plan.settings.area


def repeating_rounds(plan: Plan) -> int | None:
    """Of a plan that was solved here. Other methods count none, and repeat unless they were cut."""
    if plan.is_continued:
        return None
    return 0 if plan.iterations is None and plan.ended == "finished" else plan.iterations


def scored(request: Request, cameras: tuple[Camera, ...]) -> Plan:
    """These cameras, held to the request's grid and goal, which counts the locked ones too."""
    asked = request.checked()
    given = {name: getattr(asked, name) for name in SETTINGS.keys() - {"method", "installed"}}
    scoring: dict[str, Any] = {name: given.pop(name) for name in SETTINGS if SETTINGS[name].scoring}
    locked, most, used = [each for each in cameras if each.installed], math.inf, 0.0
    if asked.budget is not None:
        most, used = asked.budget, price(request.site, asked, cameras)
        scoring["budget"] = max(most - price(request.site, asked, locked), LEAST_BUDGET)
    if asked.cameras is not None:
        most, used = asked.cameras, len(cameras)
        scoring["cameras"] = max(asked.cameras - len(locked), 1)
    plan = camplace.evaluate(request.site, cameras, **scoring)
    if used > most * (1 + 1e-9) and plan.status != "short":  # the library takes no limit of 0
        note = f"With the locked cameras, {used:g} is more than the {most:g} allowed."
        plan = replace(plan, status="short", notes=(note, *plan.notes))
    return replace(plan, settings=replace(plan.settings, **given))


def _grid_coverage(plan: Plan, cameras: tuple[Camera, ...]) -> str:
    """What other cameras see of a plan's grid, with no polygon worked out."""
    return coverage_words(plan, replace(plan, cameras=cameras).recount.coverage)


def _longer(request: Request, plan: Plan) -> dict[str, Any]:
    """The settings of a search from this plan: twice its time, and another seed."""
    seconds = 2 * (plan.settings.time_limit or request.settings["time_limit"])
    return request.but(
        method="search",
        coarse=None,
        start=plan,
        seed=plan.settings.seed + 1,
        time_limit=min(seconds, LONGEST),
    ).settings
