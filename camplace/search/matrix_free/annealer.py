"""One worker's annealing with no stored matrix.

It cools on a rough raster, where moves are cheap, or on a core's matrix. It then polishes on the
fine raster, where the goal is judged. For true area, the polygons have the last word.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ...covering.greedy import greedy_rows
from ...covering.instance import Score
from ...problem import Problem
from ...support.work import ROUND, Work
from ..scheduler import Found, Job, Search
from ..shared_kernels import best_score
from ..stored import chain as stored
from ..stored.subproblem import Subproblem
from . import area_check
from .chain import Chain
from .halves import Halves
from .moves import CameraRows, from_candidates, to_cameras
from .moves_kernels import MountingArea
from .polish import Polisher
from .sample import subject_zones


class Annealer:
    def __init__(
        self,
        search: Search,
        problem: Problem,
        mounts: MountingArea,
        rasters: list[Problem],
        worker: int,
    ) -> None:
        self._search, self._problem, self._parameters = search, problem, search.parameters
        self._seed, self._probes = (search.seed, worker), np.empty((0, 2))
        self._rough = Chain(problem, mounts, rasters[0], *self._seed, 0) if rasters[1:] else None
        self._fine = Chain(problem, mounts, rasters[-1], *self._seed, 1)
        if problem.settings.area and area_check.is_strict(problem):
            self._fine.count_on(rasters[-1], area_check.MARGIN * rasters[-1].grid.size)
        has_polygons = area_check.has_polygons(problem)
        self._is_most_area = has_polygons and not problem.demand.is_min
        self._polisher = Polisher(problem, mounts, self._parameters) if has_polygons else None
        self.has_tried = False  # whether it has had a fair try at a first plan
        self.cooled: CameraRows | None = None  # its plan at the end of the latest cooling
        self.has_used_core, self._core_moves = False, 0
        self._examined: Score | None = None
        self._own_budget = math.inf  # below its own best, of which the search hears a round later

    @property
    def tried(self) -> int:
        return self._core_moves + self._fine.tried + (self._rough.tried if self._rough else 0)

    @property
    def _budget(self) -> float:
        return min(self._own_budget, self._search.budget)

    @property
    def _heats(self) -> Iterator[float]:
        return itertools.cycle(self._parameters.limited_heats if self._problem.limits[1:] else [1])

    def anneal(self, start: CameraRows) -> Job:
        """Meet the goal quickly, then anneal again and again, more slowly each time."""
        parameters = self._parameters
        yield from self._polish(start, 0)
        self.has_tried = not self._search.demand.is_min
        sweeps, minimise = parameters.free_first_sweeps, True
        for heat in self._heats:
            yield from self._cool(self._fine.cameras, sweeps, parameters.free_hot * heat, minimise)
            sweeps, minimise = sweeps * parameters.free_sweeps_growth, False
            self.has_tried, self.cooled = True, self._fine.cameras

    def anneal_on_cores(self) -> Job:
        """Anneal among the newest core's candidates, and polish among all."""
        parameters, sweeps = self._parameters, self._parameters.core_sweeps
        core: Subproblem | None = None
        for heat in self._heats:
            if core is None or core is not self._search.core:
                core = self._search.core
                chain = stored.Chain(core, parameters, *self._seed)
                yield from chain.load(greedy_rows(chain.instance, guided_cost=core.guided_cost))
            if not core.rigs:
                sweeps = max(sweeps, parameters.core_moves / (chain.totals.cameras + 1))
            moves = chain.totals.moves
            yield from chain.cool(sweeps, parameters.hot * heat)
            self._core_moves += int(chain.totals.moves - moves)
            cameras = from_candidates(self._problem, core.candidates(chain.rows))
            if core.rigs:
                again = sweeps * parameters.rig_sweeps, parameters.free_held * heat
                yield from self._cool(cameras, *again, minimise=False)
            else:
                yield from self._polish(cameras, sweeps * parameters.core_polish_share)
            sweeps *= parameters.core_sweeps_growth
            self.cooled, self.has_used_core = self._fine.cameras, True

    def anneal_half(self, halves: Halves) -> Job:
        """Hold a large plan just below melting, so that its districts improve and none is lost.

        Now and then a copy of the whole is cooled, to see what it is worth.
        """
        parameters, chain, worker = self._parameters, self._rough or self._fine, self._seed[1]
        while True:
            held = 0.0
            while held < parameters.held_sweeps:
                whole, (cameras, own) = halves.cameras, halves.of(worker)
                yield from chain.load(cameras, self._budget, movable=own)
                chain.totals.budget = (chain.totals.budget + chain.totals.cost) / 2  # half the rest
                while halves.cameras is whole:
                    for work in chain.move(parameters.free_held, minimise=False):
                        halves.moved[worker] = chain.cameras[:own]
                        yield work
                held += chain.totals.moves / len(cameras)
            cameras, budget = halves.of(worker)[0].copy(), self._search.budget
            yield from self._cool(cameras, parameters.quench_sweeps, parameters.free_held, False)
            # It met the goal, or the other worker did. Over its budget, a half could not move.
            if self._own_budget < budget or self._fine.totals.cameras < len(cameras):
                halves.offered[worker] = self._fine.cameras

    def _cool(self, cameras: CameraRows, sweeps: float, hot: float, minimise: bool) -> Job:
        rough, warm = self._rough, self._parameters.free_warm
        yield from (rough or self._fine).load(cameras, self._budget)
        if rough is None:
            yield from self._follow(self._fine.cool(sweeps, hot, warm / 2, minimise=True))
            return
        has_goal = minimise or subject_zones(self._problem.site)
        rough.goal = rough.raster.demand.goal if has_goal else math.inf
        yield from rough.cool(sweeps, hot, warm, minimise)
        yield from self._polish(rough.cameras, sweeps * self._parameters.polish_share)

    def _polish(self, cameras: CameraRows, sweeps: float) -> Job:
        fine, warm, cold = self._fine, self._parameters.free_warm, self._parameters.free_cold
        yield from fine.load(cameras, self._budget)
        yield from self._follow(fine.move(warm, minimise=True, work=0.0))
        if sweeps:
            yield from self._follow(fine.cool(sweeps, warm, cold, minimise=True))
        size = -1
        while self._budget == math.inf and fine.totals.cameras > size:  # still short: add more
            size = fine.totals.cameras
            yield from self._follow(fine.move(warm, minimise=True))
        if sweeps and self._is_near:
            yield from self._tell_polished(fine.cameras, fine.totals.cost)

    @property
    def _is_near(self) -> bool:
        """Whether the fine raster's plan nearly meets the goal, or nearly is the best."""
        totals, search = self._fine.totals, self._search
        lack = (search.demand.goal if search.demand.is_min else search.score.seen) - totals.seen
        is_close = lack * totals.cameras <= self._parameters.polish_reach * totals.seen
        return is_close and totals.cost <= self._budget * (1 + 1e-12)

    def _tell_polished(self, rows: CameraRows, cost: float) -> Job:
        if self._polisher is None or not len(rows):
            return
        problem, demand = self._problem, self._search.demand
        rows = yield from self._polisher.polished(rows)
        verdict = yield from area_check.examine(problem, cameras := to_cameras(problem, rows))
        if verdict.shortfall > 0 or len(verdict.probes) or problem.recount(cameras).missing:
            return
        seen = self._on_raster(verdict.share)
        if demand.is_min:
            seen = max(seen, demand.goal)
            self._own_budget = min(self._own_budget, cost * (1 - 1e-9))
        yield Found((rows, Score(cost, seen, 0)))

    def _on_raster(self, share: float) -> float:
        """The weight that new cameras would see there, for such a coverage."""
        raster = self._fine.raster
        return float(raster.demand.open_weight.sum() - (1 - share) * raster.total)

    def _follow(self, job: Work) -> Job:
        """Run the fine raster's work, and tell of its best plan after each step."""
        untold = 0.0
        for work in job:
            # For the most area, nearly every step gains, and each gain would need the polygons.
            is_held = self._is_most_area and self._search.is_feasible
            untold += work
            if not is_held or untold > ROUND * (5 + self._fine.totals.cameras / 5):
                untold = 0.0
                yield from self._tell_best()
            yield work
            totals = self._fine.totals
            totals.budget = min(totals.budget, self._budget * (1 + 1e-12))
        yield from self._tell_best()

    def _tell_best(self) -> Job:
        fine, problem, demand = self._fine, self._problem, self._search.demand
        score = best_score(fine.totals)
        if score == self._examined or not math.isfinite(score.missing):
            return
        self._examined, cameras = score, fine.best
        if demand.rank(score) >= demand.rank(self._search.score):
            return
        met = score.missing == 0 and (score.seen >= fine.goal or not demand.is_min)
        as_short = Score(score.cost, score.seen - fine.raster.total, score.missing + 1)
        settings, is_strict = problem.settings, area_check.is_strict(problem)
        if met and settings.area and (settings.coverage or is_strict or self._is_most_area):
            verdict = yield from area_check.examine(problem, to_cameras(problem, cameras))
            if verdict.shortfall > 0 or len(verdict.probes):
                yield Found((cameras, as_short))
                if len(verdict.probes) and self._search.is_feasible:
                    yield from self._tell_polished(cameras, score.cost)
                yield from self._refine(cameras, score.seen, verdict)
                return
            if self._is_most_area:
                score = score._replace(seen=self._on_raster(verdict.share))
        elif not met and score.seen >= demand.goal:  # the raster's goal has had to be raised
            score = as_short
        if demand.is_min and demand.is_feasible(score):
            self._own_budget = min(self._own_budget, score.cost * (1 - 1e-9))
        yield Found((cameras, score))

    def _refine(self, cameras: CameraRows, seen: float, verdict: area_check.Verdict) -> Work:
        """The polygons disagree: ask for more on the raster, and sample what it overlooked."""
        goal, raster, shortfall = self._fine.goal, self._fine.raster, verdict.shortfall
        if len(verdict.probes):
            self._probes = np.r_[self._probes, verdict.probes]
            raster = area_check.fine_raster(self._problem, self._parameters, self._probes)
            self._fine.count_on(raster, area_check.MARGIN * raster.grid.size)
        if shortfall > 0:
            goal = min(seen + 1.2 * shortfall * raster.total + 1, raster.demand.open_weight.sum())
        self._fine.goal = max(goal, raster.demand.goal)
        yield from self._fine.load(cameras, self._budget)
