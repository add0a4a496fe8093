"""The search for fine grids and for true area, which stores no full matrix.

Greedy on a sample gives the start. Each worker then anneals on a rough raster, where moves are
cheap, and polishes on the fine one, where the goal is judged. Once the relaxation has given
a core of candidates, annealing on its stored matrix can take the place of the rough raster.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...camera import Camera
from ...covering.greedy import greedy_rows, greedy_starts
from ...covering.instance import Score
from ...covering.sifting import Core
from ...problem import Problem
from ...support.stopping import Stop, no_checkpoint
from ...support.workers import in_rounds, in_turn, rounds
from ..shared_kernels import best_score
from ..stored import chain as stored
from . import area_check
from .chain import Chain
from .moves import CameraRows, from_cameras, from_candidates, mounting_area, to_cameras
from .moves_kernels import MountingArea
from .pricing import Pricing
from .sample import cells_for, coarser, leading_poses, sample
from .witnesses import Witnesses

ROUGH_CELLS = 600  # in a typical footprint
HOT, WARM, COLD = 0.025, 0.001, 0.0001  # as shares of what a camera sees
FIRST_SWEEPS, GROWTH, POLISH_SHARE = 300, 2.0, 0.1
MOST_WITNESSED = 50_000  # candidates
CORE_MOVES, CORE_SWEEPS = 12_000, 40  # the first cooling on a core has at least so many of each
CORE_GROWTH, CORE_POLISH = 1.7, 2.0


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
        self._seed = seed
        self.core: Core | None = None  # given between rounds

    def attempts(self, start: CameraRows) -> Iterator[None]:
        """It roams until it is given a core, and starts afresh with each better one."""
        core, work = None, self._roam(start)
        while True:
            yield next(work)
            if self.core is not None and self.core is not core:
                core, work = self.core, self._work_on(self.core)

    def _roam(self, start: CameraRows) -> Iterator[None]:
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

    def _work_on(self, given: Core) -> Iterator[None]:
        """Anneal among the core's candidates, and polish among all."""
        core = given.instance
        chain = stored.Chain(core, stored.kernel_matrix(core, no_checkpoint), *self._seed)
        yield
        yield from in_rounds(chain.load(greedy_rows(core, felt_cost=given.felt_cost)))
        sweeps = max(CORE_MOVES / (chain.totals.cameras + 1), CORE_SWEEPS)
        while True:
            yield from in_rounds(chain.cool(sweeps))
            cameras = from_candidates(self._problem, core.candidates[chain.rows])
            yield from self._polish(cameras, sweeps * CORE_POLISH)
            sweeps *= CORE_GROWTH

    def _polish(self, cameras: CameraRows, sweeps: float) -> Iterator[None]:
        yield from self._fine.load(cameras, self.budget)
        yield from self._follow(self._fine.move(WARM, minimise=True, work=0.0))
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
            examining = area_check.examine(self._problem, to_cameras(self._problem, cameras))
            verdict = yield from in_rounds(examining)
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


def _has_witnesses(problem: Problem, mounts: MountingArea, insist: bool) -> bool:
    settings, offer = problem.settings, problem.candidates
    if not (settings.area and settings.coverage == 1 and problem.site.target.area):
        return False
    all_round = all(camera.hfov == 360 for camera in problem.poses.mountings)
    is_fixed = all_round and not len(mounts.boundary.pieces)
    is_plain = not (offer.left_out.any() or offer.separation)
    return (insist or is_fixed) and is_plain and len(offer) <= MOST_WITNESSED


def _with_prices(pricing: Pricing, worker: Worker, attempts: Iterator[None]) -> Iterator[None]:
    """A first plan first, and then the stages of pricing, each with its share of the rounds."""
    while worker.result is None or (worker.budget == math.inf and not worker.has_tried):
        yield next(attempts)
    for stage in pricing.stages():
        steps = (work / stage.haste for work in pricing.steps(stage))
        yield from in_turn(in_rounds(steps), attempts, stage.turns)
    yield from attempts


def improvements(problem: Problem, seed: int, stop: Stop, insist: bool = False) -> Iterator[Found]:
    """The first plan that meets the goal, each better one, and at the end the best there is.

    To `insist` is to bound a full cover of the true area even if cameras may leave the candidates.
    """
    area, leading = problem.settings.area, leading_poses(problem)
    instance = sample(problem, leading, stop.check)
    mounts = mounting_area(problem)
    greedy = greedy_starts(instance, stop)
    warm, first = (from_candidates(problem, instance.candidates[rows]) for rows in greedy)
    if problem.start:
        warm = from_cameras(problem, mounts, problem.start)
    pricing = None if area else Pricing(problem, leading)
    witnesses = (
        Witnesses(problem, seed, stop.check) if _has_witnesses(problem, mounts, insist) else None
    )

    def answer(cameras: CameraRows, done: int) -> Found:
        return Found(to_cameras(problem, cameras), bound, done)

    bound = pricing.bound if pricing else None
    if stop():
        yield answer(warm, 0)
        return
    fine = area_check.fine_raster(problem) if area else problem
    rough = coarser(fine, cells_for(problem, ROUGH_CELLS))
    rasters = [rough, fine] if rough.grid.cells * 1.5 < fine.grid.cells else [fine]
    workers = [Worker(problem, mounts, rasters, seed, number) for number in range(2)]
    work = [workers[0].attempts(warm), workers[1].attempts(first)]
    if pricing:
        work[1] = _with_prices(pricing, workers[1], work[1])
    elif witnesses:
        work[1] = itertools.chain(in_turn(in_rounds(witnesses.steps()), work[1], 9), work[1])

    rank, shown, done = fine.demand.rank, None, 0
    best = Result(Score(0.0, -math.inf, len(fine.targets) + 2), warm)
    for done in rounds(work, stop):
        results = [best, *(worker.result for worker in workers if worker.result)]
        if witnesses and (chosen := witnesses.chosen) is not None:
            whole = Score(problem.candidates.cost(chosen), fine.demand.open_weight.sum(), 0)
            results.append(Result(whole, from_candidates(problem, chosen)))
        best = min(results, key=lambda result: rank(result.score))
        for worker in workers:
            worker.budget = min(each.budget for each in workers)
        if pricing:
            bound = pricing.bound
            for worker in workers if fine.demand.is_feasible(best.score) else ():
                worker.core = pricing.core
        elif witnesses and fine.demand.is_feasible(best.score):
            bound = min(witnesses.bound, best.score.cost)  # off the grid, a plan can be cheaper
        latest = best.score, bound
        if latest != shown and fine.demand.is_feasible(best.score):
            shown = latest
            yield answer(best.cameras, done)
        if fine.demand.proves(bound, best.score):
            return
        if any(worker.has_tried for worker in workers):
            stop.enforce()  # though the plan may be short
    if shown is None:
        yield answer(best.cameras, done)
