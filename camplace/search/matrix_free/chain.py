"""One annealing chain that needs no stored matrix."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...covering.limits import Limits
from ...footprint import EDGE
from ...problem import Problem
from ...sight.visibility import Reach
from ...support.work import CALL, SLICE, Work
from ..shared_kernels import first_penalties, new_rng, new_totals
from . import chain_kernels as kernels
from .moves import CameraRows
from .moves_kernels import CAMERA_SIZE, MountingArea
from .sample import subject_zones
from .separation_kernels import CROWD

BRANCHING = 2  # how much longer this kernel's accesses take than others'
CACHED, MOST_CACHED_RUNS = 500, 4_000_000  # candidates for each camera; and their runs in all
MOST_CACHED_CELLS = 2000  # in a footprint: on a finer grid, few candidates are tried twice
STEP_SHARE = 2.0  # the widest step is this × the footprint's width × √temperature


class Chain:
    """Places the cameras of `problem`, and counts their coverage on the grid of `raster`."""

    def __init__(self, problem: Problem, mounts: MountingArea, raster: Problem, *seed: int) -> None:
        self._problem, self._mounts, self._rng = problem, mounts, new_rng(*seed)
        self.tried = 0  # moves, over all its plans
        self.count_on(raster)

    def count_on(self, raster: Problem, margin: float = -EDGE) -> None:
        """Count on this grid from the next `load` on, with footprints shrunk by `margin`."""
        self.raster, problem = raster, self._problem
        demand, targets, mountings = raster.demand, raster.targets, problem.poses.mountings
        viewer, self._most_runs, look_work = raster.new_sight.compiled(mountings, margin)
        separation, limits = problem.candidates.separation, problem.candidates.limits
        facings = [
            np.radians(each.facings[0] if each.facings else (0, 0)) for each in targets.criteria
        ]
        has_subjects = bool(subject_zones(raster.site))
        self._raster = kernels.TargetGrid(
            viewer,
            look_work,
            np.ascontiguousarray(targets.cells, float),
            targets.group,
            np.array(facings),
            Reach(*(each.copy() for each in raster.sight.reach(mountings))),
            raster.grid.cells / problem.grid.cells,
            Limits(
                np.c_[limits.row[1:], limits.row[1:, self._mounts.like]].copy(),
                limits.amount[1:, :: len(problem.poses.pans)].copy(),
                limits.most,
            ),
            not problem.candidates.are_all_offered,
            demand.need,
            demand.weight,
            demand.required,
            not (demand.required.any() or demand.several_views or (demand.weight != 1).any()),
            demand.several_views,
            has_subjects,
            separation.distance / problem.grid.size if separation else 0.0,
        )
        self._penalty = first_penalties(demand).astype(np.float32)
        if has_subjects:  # together they are worth as much as all else
            self._penalty[demand.required] *= len(demand.need) / (demand.required.sum() or 1)
        self._cache = _empty_cache(problem, 2 * int(self._raster.reach.furthest.max()) + 8)
        self._lists = np.empty((kernels.LISTS, len(demand.need) // 2 + 2, 2), np.int32)
        self._unseen = np.zeros(len(demand.need) + 1, np.int32)
        self._required = int((demand.required & (demand.need > 0)).sum())
        self.goal = demand.goal

    def load(self, cameras: CameraRows, budget: float, movable: int = 0) -> Work:
        """Start afresh from these cameras. If only the first are `movable`, none comes or goes."""
        self.totals = new_totals(self.goal, budget, self._required)
        capacity = 2 * len(cameras) + 64
        self._state = kernels.State(
            self.totals,
            self._rng,
            np.zeros((capacity, CAMERA_SIZE)),
            np.zeros((capacity, CAMERA_SIZE)),
            np.empty((capacity, self._most_runs, 2), np.int32),
            np.zeros(capacity, np.int64),
            self._problem.candidates.limits.most.copy(),
            self._raster.need.astype(np.int16),
            self._penalty,
            self._unseen,
            np.zeros((2 + kernels.MOST_SHIFTED, CAMERA_SIZE)),
            self._lists,
            np.zeros(kernels.LISTS, np.int64),
            *self._cache,
            np.zeros((2, CROWD), np.int64),
            np.zeros(kernels.MOST_SHIFTED, np.int64),
            movable,
        )
        for camera in np.ascontiguousarray(cameras):
            yield self._work_of(kernels.add, camera)

    @property
    def cameras(self) -> CameraRows:
        return self._state.cameras[: int(self.totals.cameras)].copy()

    @property
    def best(self) -> CameraRows:
        return self._state.best[: int(self.totals.best_cameras)].copy()

    def move(self, temperature: float, minimise: bool, work: float = SLICE) -> Work:
        """Some moves at one temperature, which is a share of what a camera sees."""
        totals = self.totals
        if totals.cameras == len(self._state.cameras):
            yield from self.load(self.cameras, totals.budget / (1 + 1e-12))
            totals = self.totals
        seen = self._raster.weight.size * totals.seen / self.raster.total + 1
        rate = 0.5 * seen / (totals.cost or 1)
        step_share = STEP_SHARE * temperature**0.5
        temperature = temperature * seen / (totals.cameras or 1)
        totals.goal = self.goal
        yield self._work_of(kernels.anneal, temperature, step_share, rate, work, minimise)

    def cool(self, sweeps: float, hot: float, cold: float, minimise: bool) -> Work:
        """Anneal once, with `sweeps` moves for each camera."""
        done = 0.0
        while done < 1:
            moves = self.totals.moves
            yield from self.move(hot * (cold / hot) ** done, minimise)
            done += max(self.totals.moves - moves, 100) / (sweeps * (self.totals.cameras + 1))

    def _work_of(self, kernel: Callable[..., None], *arguments: object) -> float:
        before, moves = self.totals.work, self.totals.moves
        kernel(self._raster, self._mounts, self._state, *arguments)
        self.tried += int(self.totals.moves - moves)
        return BRANCHING * (float(self.totals.work - before) + 2 * CALL)


def _empty_cache(problem: Problem, runs: int) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    typical = problem.matrix.size.typical
    if problem.settings.area or typical > MOST_CACHED_CELLS:
        return np.full(1, np.nan), np.empty((1, 0, 2), np.int32)
    lines = int(min(CACHED * len(problem.targets) / typical, MOST_CACHED_RUNS / runs)) + 1
    return np.zeros(lines), np.empty((lines, runs, 2), np.int32)
