"""What annealing and the population methods share: a first plan, a budget, and when to shed.

Each of them only moves a fixed number of cameras to see more, as phase 2 does. For a coverage
goal, the least useful camera goes whenever the goal is met, and the rest try to make up for it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..covering.greedy import greedy_rows
from ..covering.instance import Score
from ..covering.limits import COST, Limits
from ..covering.tally import Tally
from ..problem import Problem
from ..support.stopping import Stop
from .judging import Answer, Progress

DEFAULT_TRIALS = 20_000  # when there is neither a time limit nor an iteration budget
CACHED_TARGETS = 30_000_000  # entries of the candidates' target lists that are kept
REPORT_SECONDS = 0.1


class Trials:
    """The problem, with random numbers and a count of the plans tried: one is an iteration."""

    def __init__(self, problem: Problem, seed: int, stop: Stop) -> None:
        self.problem, self.random, self._stop = problem, np.random.default_rng(seed), stop
        self.trials, self._most = 0, stop.iterations
        if self._most is None and math.isinf(stop.seconds):
            self._most = DEFAULT_TRIALS
        size = problem.matrix.size.entries / (len(problem.candidates))
        self.sees = lru_cache(int(CACHED_TARGETS / (size + 100)))(problem.matrix.row_reader())

    def exhausted(self) -> bool:
        return self._stop.spent(self.trials) or self.share_spent() >= 1

    def share_spent(self) -> float:
        if self._most is not None:
            return self.trials / self._most if self._most else 1.0
        return min(self._stop.elapsed / self._stop.seconds, 1 - 1e-9)

    def tally(self, cameras: Sequence[int]) -> Tally:
        return Tally(self.problem.demand, self.sees, self.problem.candidates.place, cameras)

    def limits(self, cameras: Sequence[int]) -> Limits:
        """Those that hold as these cameras move: for a coverage goal, they may get no dearer."""
        offer, is_min = self.problem.candidates, self.problem.demand.is_min
        return offer.limits.with_budget(offer.cost(cameras)) if is_min else offer.limits

    def score(self, cameras: Sequence[int]) -> Score:
        tally = self.tally(cameras)
        return Score(self.problem.candidates.cost(cameras), tally.seen, tally.missing)

    def without_weakest(self, cameras: list[int]) -> list[int]:
        """Without the camera that adds the least for its price."""
        tally, losses = self.tally(cameras), []
        left, seen = self.problem.candidates.limits.after(cameras), tally.seen
        for candidate in cameras:
            tally.remove(candidate)
            left.take(candidate, -1)
            saved = left.cost([candidate])
            left.take(candidate)
            losses.append((tally.missing, (seen - tally.seen) / saved))
            tally.add(candidate)
        weakest = losses.index(min(losses))
        return cameras[:weakest] + cameras[weakest + 1 :]


# Yields ever better plans with as many cameras, and the weight they see, until the budget is spent.
Mover = Callable[[Trials, list[int]], Iterator[tuple[list[int], float]]]


def improve(move: Mover, problem: Problem, seed: int, stop: Stop, progress: Progress) -> Answer:
    run, demand = Trials(problem, seed, stop), problem.demand
    best = cameras = _first_plan(run, stop)
    progress(Answer(problem.cameras(best)))
    reported = stop.elapsed
    everything = float(demand.open_weight.sum()) * (1 - 1e-12)

    while cameras and not run.exhausted():
        if demand.is_min and demand.is_feasible(run.score(cameras)):
            cameras = run.without_weakest(cameras)
        else:
            for moved, seen in move(run, cameras):
                cameras = moved
                if seen >= min(demand.goal, everything) and not run.tally(moved).missing:
                    break
                if not demand.is_min and stop.elapsed > reported + REPORT_SECONDS:
                    progress(Answer(problem.cameras(moved)))
                    reported = stop.elapsed
        if demand.rank(run.score(cameras)) < demand.rank(run.score(best)):
            best = cameras
            progress(Answer(problem.cameras(best)))
        if not demand.is_min:
            break
    return Answer(problem.cameras(best))


def _first_plan(run: Trials, stop: Stop) -> list[int]:
    """The start, if there is one, cut down to the budget or made up greedily to the goal."""
    problem, demand, offer = run.problem, run.problem.demand, run.problem.candidates
    cameras = problem.snap(problem.start)
    while not offer.limits.allow(cameras):
        cameras = run.without_weakest(cameras)
    tally, left = run.tally(cameras), offer.limits.after(cameras)
    if left.most[COST] < offer.pose_cost.min() or (tally.seen >= demand.goal and not tally.missing):
        return cameras
    need = tally.lacking.clip(min=0).astype(np.int32)
    rest = replace(demand, need=need, goal=max(demand.goal - tally.seen, 0.0))
    instance = replace(problem.instance(stop.check), demand=rest, limits=left)
    if demand.several_views:  # a second camera at a position would be taken for a view from another
        instance = instance.only(~np.isin(instance.position, [*map(offer.place, cameras)]))
    return cameras + instance.candidates[greedy_rows(instance, stop)].tolist()
