"""The search for fine grids and for true area, which stores no full matrix.

Greedy on a sample gives the start. Each worker then anneals on a rough raster, where moves are
cheap, and polishes on the fine one, where the goal is judged.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...camera import Camera
from ...covering.greedy import greedy_starts
from ...covering.instance import Score
from ...problem import Problem
from ...support.stopping import Stop
from ...support.workers import in_turn, rounds
from ..shared_kernels import best_score
from . import area_check
from .bound import SampledBound
from .chain import Chain
from .moves import CameraRows, from_cameras, from_candidates, mounting_area, to_cameras
from .moves_kernels import MountingArea
from .sample import cells_for, coarser, sample

ROUGH_CELLS = 600  # in a typical footprint
HOT, WARM, COLD = 0.025, 0.001, 0.0001  # as shares of what a camera sees
FIRST_SWEEPS, GROWTH, POLISH_SHARE = 300, 2.0, 0.1


class Found(NamedTuple):
    cameras: tuple[Camera, ...]
    bound: float | None  # least cost (MIN) or most weight (FIX)
    rounds: int


class Result(NamedTuple):
    score: Score  # on the fine raster
    cameras: CameraRows


class Worker:
    """A series of attempts. `result` is its best, checked on the polygons if need be."""

    def __init__(
        self, problem: Problem, mounts: MountingArea, rasters: list[Problem], *seed: int
    ) -> None:
        self._problem, self._probes = problem, np.empty((0, 2))
        self._rough = Chain(problem, mounts, rasters[0], *seed, 0) if rasters[1:] else None
        self._fine = Chain(problem, mounts, rasters[-1], *seed, 1)
        if problem.settings.area and area_check.is_strict(problem):
            self._fine.count_on(rasters[-1], area_check.MARGIN * rasters[-1].grid.size)
        self.demand, self.budget = rasters[-1].demand, problem.demand.budget
        self.result: Result | None = None
        self.has_tried = False  # whether it has had a fair try at a first plan
        self._examined: Score | None = None

    def attempts(self, start: CameraRows) -> Iterator[None]:
        """Meet the goal quickly, then anneal again and again, more slowly each time."""
        yield from self._polish(start, 0)
        self.has_tried = not self.demand.is_min
        sweeps, minimise = float(FIRST_SWEEPS), True
        while True:
            cameras = self._fine.cameras
            if self._rough is None:
                yield from self._follow(self._fine.cool(sweeps, HOT, WARM / 2, minimise=True))
            else:
                yield from self._rough.load(cameras, self.budget)
                has_goal = minimise or self._problem.site.doors
                self._rough.goal = self._rough.raster.demand.goal if has_goal else math.inf
                yield from self._rough.cool(sweeps, HOT, WARM, minimise)
                yield from self._polish(self._rough.cameras, sweeps * POLISH_SHARE)
            sweeps, minimise, self.has_tried = sweeps * GROWTH, False, True

    def _polish(self, cameras: CameraRows, sweeps: float) -> Iterator[None]:
        yield from self._fine.load(cameras, self.budget)
        yield from self._follow(self._fine.move(WARM, minimise=True, work=0))
        if sweeps:
            yield from self._follow(self._fine.cool(sweeps, WARM, COLD, minimise=True))
        size = -1
        while self.budget == math.inf and self._fine.totals.cameras > size:  # still short: add more
            size = self._fine.totals.cameras
            yield from self._follow(self._fine.move(WARM, minimise=True))

    def _follow(self, work: Iterator[None]) -> Iterator[None]:
        """Run the fine raster's work, taking up its best plan after each round."""
        for _ in work:
            yield from self._take_best()
            yield
            totals = self._fine.totals
            totals.budget = min(totals.budget, self.budget * (1 + 1e-12))
        yield from self._take_best()

    def _take_best(self) -> Iterator[None]:
        fine, rank = self._fine, self.demand.rank
        score = best_score(fine.totals)
        if score == self._examined or not math.isfinite(fine.totals.best_missing):
            return
        self._examined, cameras = score, fine.best
        if self.result is not None and rank(score) >= rank(self.result.score):
            return
        met = score.missing == 0 and (score.seen >= fine.goal or not self.demand.is_min)
        settings = self._problem.settings
        as_short = Score(score.cost, score.seen - fine.raster.total, score.missing + 1)
        if met and settings.area and (settings.coverage or area_check.is_strict(self._problem)):
            verdict = yield from area_check.examine(
                self._problem, to_cameras(self._problem, cameras)
            )
            shortfall = (settings.coverage or 0) * (1 - 1e-10) - verdict.share
            if shortfall > 0 or len(verdict.probes):
                self._keep(cameras, as_short)
                yield from self._refine(cameras, score.seen, shortfall, verdict)
                return
        elif not met and score.seen >= self.demand.goal:  # the raster's goal has had to be raised
            score = as_short
        self._keep(cameras, score)

    def _keep(self, cameras: CameraRows, score: Score) -> None:
        if self.result is None or self.demand.rank(score) < self.demand.rank(self.result.score):
            self.result = Result(score, cameras)
            if self.demand.is_min and self.demand.is_feasible(score):
                self.budget = min(self.budget, score.cost * (1 - 1e-9))

    def _refine(
        self, cameras: CameraRows, seen: float, shortfall: float, verdict: area_check.Verdict
    ) -> Iterator[None]:
        """The polygons disagree: ask for more on the raster, and sample what it overlooked."""
        goal, raster = self._fine.goal, self._fine.raster
        if len(verdict.probes):
            self._probes = np.r_[self._probes, verdict.probes]
            raster = area_check.fine_raster(self._problem, self._probes)
            self._fine.count_on(raster, area_check.MARGIN * raster.grid.size)
        if shortfall > 0:
            goal = min(seen + 1.2 * shortfall * raster.total + 1, raster.demand.open_weight.sum())
        self._fine.goal = max(goal, raster.demand.goal)
        yield from self._fine.load(cameras, self.budget)


def improvements(problem: Problem, seed: int, stop: Stop) -> Iterator[Found]:
    """The first plan that meets the goal, each better one, and at the end the best there is."""
    area = problem.settings.area
    instance, raster = sample(problem, stop.check)
    mounts = mounting_area(problem)
    greedy = greedy_starts(instance, stop)
    warm, first = (from_candidates(problem, instance.candidates[rows]) for rows in greedy)
    if problem.start:
        warm = from_cameras(problem, mounts, problem.start)
    bound = None if area else SampledBound(problem)

    def answer(cameras: CameraRows, done: int) -> Found:
        return Found(to_cameras(problem, cameras), bound.bound if bound else None, done)

    if stop():
        yield answer(warm, 0)
        return
    fine = area_check.fine_raster(problem) if area else problem
    rough = coarser(fine, cells_for(problem, ROUGH_CELLS))
    rasters = [rough, fine] if rough.grid.cells * 1.5 < fine.grid.cells else [fine]
    workers = [Worker(problem, mounts, rasters, seed, number) for number in range(2)]
    work = [workers[0].attempts(warm), workers[1].attempts(first)]
    if bound:
        proving = in_turn(bound.slices(instance, raster, stop.check), work[1], 3)
        work[1] = itertools.chain(itertools.islice(work[1], 3), proving)  # a first plan first

    rank, shown, done = fine.demand.rank, None, 0
    best = Result(Score(0.0, -math.inf, len(fine.targets) + 2), warm)
    for done in rounds(work, stop):
        results = [best, *(worker.result for worker in workers if worker.result)]
        best = min(results, key=lambda result: rank(result.score))
        for worker in workers:
            worker.budget = min(each.budget for each in workers)
        proved = bound.bound if bound else None
        latest = best.score, proved
        if latest != shown and fine.demand.is_feasible(best.score):
            shown = latest
            yield answer(best.cameras, done)
        if fine.demand.proves(proved, best.score):
            return
        if any(worker.has_tried for worker in workers):
            stop.enforce()  # though the plan may be short
    if shown is None:
        yield answer(best.cameras, done)
