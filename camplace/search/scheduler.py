"""The one scheduler. It runs the strategies that support a search, and gathers what they find.

There are two workers. Each runs a local search, and the second shares its time with bounds and
proofs. What a strategy finds is taken up when they meet; until then the `Search` stands still.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ..covering.bound import tighter
from ..covering.instance import Demand, Score
from ..parameters import Parameters
from ..support.stopping import Abandoned, Stop
from ..support.work import Work
from ..support.workers import meetings


class Found(NamedTuple):
    """News from a strategy. It gives what it has, and the search keeps what is better."""

    plan: tuple[NDArray[Any], Score] | None = None  # in the search's own terms
    bound: float | None = None  # least cost (MIN) or most weight (FIX); of the true area, its share
    core: Any = None  # a few candidates among which good plans lie
    notes: Sequence[str] = ()
    is_infeasible: bool = False  # whether it is proved that no plan meets the goal
    prices: Any = None  # behind a bound that holds off the grid too


Job = Iterator[float | Found]  # the work of each small step, and any news


def in_turns(*jobs: Job) -> Job:
    """One job, in which each of these gets as much work as the others until it ends."""
    spent = dict.fromkeys(jobs, 0.0)
    while spent:
        job = min(spent, key=spent.__getitem__)
        if (step := next(job, None)) is None:
            del spent[job]
        else:
            spent[job] += 0.0 if isinstance(step, Found) else step
            yield step


class Search(ABC):
    """A problem as the strategies meet it, and the best that is known of it."""

    demand: Demand
    plan: NDArray[Any]
    score: Score

    def __init__(self, seed: int, stop: Stop, parameters: Parameters) -> None:
        self.seed, self.stop, self.parameters = seed, stop, parameters
        self.bound: float | None = None
        self.core: Any = None
        self.prices: Any = None
        self.notes: Sequence[str] = ()
        self.rounds, self.has_ended, self.is_infeasible = 0, False, False
        self.tried = 0  # plans: the moves of the local searches
        self.finder = "greedy"  # the strategy behind the latest improvement

    @abstractmethod
    def begin(self) -> None:
        """Make a first plan and a first bound, as soon as can be."""

    @abstractmethod
    def prepare(self) -> None:
        """Make what the strategies need. It may improve the plan."""

    def core_for(self, worker: int) -> Any:
        """The core on which a worker's local search should start afresh, if any."""
        return None

    def meet(self) -> None:  # noqa: B027
        """Whatever else has to be done while both workers stand still."""

    def adopt(self, plan: NDArray[Any], score: Score, worker: int) -> None:
        self.plan, self.score = plan, score

    @property
    def is_feasible(self) -> bool:
        return self.demand.is_feasible(self.score)

    @property
    def is_worth_showing(self) -> bool:
        return True

    @property
    def budget(self) -> float:
        """The most that a better plan may cost."""
        if self.demand.is_min and self.is_feasible:
            return self.score.cost * (1 - 1e-9)
        return self.demand.budget

    @property
    def is_proved(self) -> bool:
        return self.demand.proves(self.bound, self.score)


class Strategy(NamedTuple):
    name: str  # as a plan's trace gives it
    kind: type[Search]
    run: Callable[..., Job]  # of the search and, for a local search, the worker's number
    when: Callable[..., bool] = lambda *_: True  # of the same
    share: Callable[[Any], float] = lambda _: 1.0  # of the second worker's time, while it runs
    weight: Callable[[Any], float] = lambda _: 1.0  # against the others that are repeated

    def supports(self, search: Search, *worker: int) -> bool:
        return isinstance(search, self.kind) and self.when(search, *worker)


class Strategies(NamedTuple):
    local: Sequence[Strategy]  # a worker runs the first that fits, anew with each core; none ends
    stages: Sequence[Strategy]  # once each, in order
    repeated: Sequence[Strategy]  # after those, each the more often the more plans it has improved
    final: Sequence[Strategy]  # the first that fits takes over from all others


class Scheduler:
    def __init__(self, search: Search, strategies: Strategies) -> None:
        self._search, self._strategies = search, strategies
        self._news: list[list[tuple[str, Found]]] = [[], []]  # of each worker, since they last met
        self._spent, self._improved = defaultdict[str, float](float), Counter[str]()

    def improvements(self) -> Iterator[None]:
        """Yield with the search's first plan and each better plan or bound, until it must stop."""
        search, has_shown = self._search, False
        for _ in self._changes():
            if search.is_worth_showing:
                has_shown = True
                yield
        if not has_shown:
            yield

    def proofs_alone(self) -> Work:
        """For a strategy that has a small problem of its own to settle, begun and prepared."""
        for strategy in self._proofs():
            for work in self._run(strategy, 1):
                for _ in self._take_news():
                    pass
                yield work
                if self._search.is_proved:
                    return

    def _changes(self) -> Iterator[None]:
        search, stop = self._search, self._search.stop
        search.begin()
        yield
        if search.is_proved or stop.spent(0):
            return
        with suppress(Abandoned):
            first = search.plan
            search.prepare()
            if search.plan is not first:
                search.finder, search.rounds = "presolve", 1
                yield
            for done in meetings([self._local(0), self._shared()], stop, self._rounds_apart):
                search.rounds = done
                yield from self._take_news()
                search.meet()
                if search.is_proved or self._final():
                    break
            search.has_ended = True
            if not search.is_proved and (strategy := self._final()) and not stop():
                for _ in self._run(strategy, 0):
                    yield from self._take_news()

    def _rounds_apart(self, done: int) -> int:
        """Meetings get rarer, and are rarer still where a large plan is slow to recount."""
        search, parameters = self._search, self._search.parameters
        cameras = len(search.plan) if done and search.is_feasible else 0  # a first plan is urgent
        rounds = max(done * parameters.meeting_gap, cameras / parameters.cameras_per_round)
        return min(int(rounds) + 1, parameters.most_rounds_apart)

    def _local(self, worker: int) -> Work:
        search = self._search

        def choice() -> tuple[Strategy, int]:
            fitting = (each for each in self._strategies.local if each.supports(search, worker))
            return next(fitting), id(search.core_for(worker))

        while True:
            chosen, met = choice(), search.rounds
            for work in self._run(chosen[0], worker, worker):
                yield work
                if met != (met := search.rounds) and choice() != chosen:
                    break

    def _shared(self) -> Work:
        """The second worker's: each proof has its share, and the local search the rest."""
        local, owed = self._local(1), 0.0
        for strategy in self._proofs():
            proof = self._run(strategy, 1)
            while True:
                if not (share := strategy.share(self._search)) or owed > 0:
                    owed -= (work := next(local)) * bool(share)
                elif (work := next(proof, math.nan)) >= 0:
                    owed += work * (1 - share) / share
                else:
                    break
                yield work
        yield from local

    def _proofs(self) -> Iterator[Strategy]:
        search = self._search

        def served(each: Strategy) -> float:
            return self._spent[each.name] / (each.weight(search) * (1 + self._improved[each.name]))

        yield from (each for each in self._strategies.stages if each.supports(search))
        while fitting := [each for each in self._strategies.repeated if each.supports(search)]:
            yield min(fitting, key=served)

    def _final(self) -> Strategy | None:
        return next((each for each in self._strategies.final if each.supports(self._search)), None)

    def _run(self, strategy: Strategy, worker: int, *arguments: int) -> Work:
        for step in strategy.run(self._search, *arguments):
            if isinstance(step, Found):
                self._news[worker].append((strategy.name, step))
                yield 0.0
            else:
                self._spent[strategy.name] += step * (not arguments)
                yield step

    def _take_news(self) -> Iterator[None]:
        """Yield once if the plan is better, and once if more is known beside that."""
        search, rank = self._search, self._search.demand.rank
        news = [(*item, worker) for worker, items in enumerate(self._news) for item in items]
        self._news = [[], []]
        before = search.plan
        for name, found, worker in news:
            if found.plan is not None and rank(found.plan[1]) < rank(search.score):
                self._improved[name] += rank(found.plan[1])[:3] < rank(search.score)[:3]
                search.adopt(*found.plan, worker)
                search.finder = name
        if search.plan is not before:
            yield
        known = search.bound, search.notes, search.is_infeasible, search.prices
        for name, found, _ in news:
            bound = tighter(search.demand, found.bound, search.bound)
            if bound != search.bound or found.notes or found.is_infeasible or found.prices:
                search.bound, search.finder = bound, name
                search.notes = found.notes or search.notes
                search.is_infeasible |= found.is_infeasible
            search.core = found.core or search.core
            search.prices = found.prices or search.prices
        if (search.bound, search.notes, search.is_infeasible, search.prices) != known:
            yield
