"""One annealing chain that needs no stored matrix."""

from collections.abc import Iterator

import numpy as np

from ...footprint import EDGE
from ...problem import Problem
from ...sight.visibility_kernels import NEAREST, REACH, SPREAD
from ...support import workers
from ..shared_kernels import first_penalties, new_rng, new_totals
from . import chain_kernels as kernels
from .moves import CameraRows
from .moves_kernels import CAMERA_SIZE, MountingArea
from .separation_kernels import CROWD

ROUND_WORK = workers.ROUND_WORK / 2  # this kernel's accesses branch more
RUNS_PER_ROW = 24  # room for a footprint that obstacles or zones cut up
STEP_SHARE = 2.0  # the widest step is this × the footprint's width × √temperature


class Chain:
    """Places the cameras of `problem`, and counts their coverage on the grid of `raster`."""

    def __init__(self, problem: Problem, mounts: MountingArea, raster: Problem, *seed: int) -> None:
        self._problem, self._mounts, self._rng = problem, mounts, new_rng(*seed)
        self.count_on(raster)

    def count_on(self, raster: Problem, margin: float = -EDGE) -> None:
        """Count on this grid from the next `load` on, with footprints shrunk by `margin`."""
        self.raster, problem = raster, self._problem
        demand, scene = raster.demand, raster.new_sight.scene
        shapes = raster.sight.shapes(problem.poses.mountings, margin)
        rows = min(2 * int(shapes[..., REACH].max()) + 2, raster.grid.shape[0])
        separation = problem.candidates.separation
        pieces, loose = len(scene.barriers.pieces), len(raster.targets.loose)
        self._raster = kernels.Raster(
            scene,
            shapes,
            raster.grid.cells / problem.grid.cells,
            demand.need,
            demand.weight,
            demand.required,
            not (demand.required.any() or demand.several_views or (demand.weight != 1).any()),
            demand.several_views,
            bool(raster.site.doors),
            separation.distance / problem.grid.size if separation else 0.0,
            100.0 + loose + (60 * rows + 2 * len(scene.barriers.low) if pieces else 0),
        )
        cut_up = pieces or len(scene.density) or len(scene.taken.cameras)
        cut_up = cut_up or shapes.shape[1] > 1 or bool(shapes[..., [NEAREST, SPREAD]].any())
        self._most_runs = rows * (RUNS_PER_ROW if cut_up else 1) + loose
        self._penalty = first_penalties(demand).astype(np.float32)
        if raster.site.doors:  # together they are worth as much as all else
            self._penalty[demand.required] *= len(demand.need) / (demand.required.sum() or 1)
        self._lists = np.empty((kernels.LISTS, len(demand.need) // 2 + 2, 2), np.int32)
        self._unseen = np.zeros(len(demand.need) + 1, np.int32)
        self._scratch = raster.sight.scratch()
        self._required = int((demand.required & (demand.need > 0)).sum())
        self.goal = demand.goal

    def load(self, cameras: CameraRows, budget: float) -> Iterator[None]:
        """Start afresh from these cameras, a round's work at a time."""
        self.totals = new_totals(self.goal, budget, self._required)
        capacity = 2 * len(cameras) + 64
        self._state = kernels.State(
            self.totals,
            self._rng,
            np.zeros((capacity, CAMERA_SIZE)),
            np.zeros((capacity, CAMERA_SIZE)),
            np.empty((capacity, self._most_runs, 2), np.int32),
            np.zeros(capacity, np.int64),
            self._problem.candidates.room.copy(),
            self._raster.need.astype(np.int16),
            self._penalty,
            self._unseen,
            np.zeros((2, CAMERA_SIZE)),
            self._lists,
            np.zeros(kernels.LISTS, np.int64),
            self._scratch,
            np.zeros((2, CROWD), np.int64),
        )
        self._since = 0.0
        for camera in np.ascontiguousarray(cameras):
            kernels.add(self._raster, self._mounts, self._state, camera)
            self.totals.work += 20_000  # for the call
            yield from self._end_of_round()

    @property
    def cameras(self) -> CameraRows:
        return self._state.cameras[: int(self.totals.cameras)].copy()

    @property
    def best(self) -> CameraRows:
        return self._state.best[: int(self.totals.best_cameras)].copy()

    def move(
        self, temperature: float, minimise: bool, work: float = ROUND_WORK / 2
    ) -> Iterator[None]:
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
        kernels.anneal(
            self._raster, self._mounts, self._state, temperature, step_share, rate, work, minimise
        )
        yield from self._end_of_round()

    def cool(self, sweeps: float, hot: float, cold: float, minimise: bool) -> Iterator[None]:
        """Anneal once, with `sweeps` moves for each camera, a round's work at a time."""
        done = 0.0
        while done < 1:
            moves = self.totals.moves
            yield from self.move(hot * (cold / hot) ** done, minimise)
            done += max(self.totals.moves - moves, 100) / (sweeps * (self.totals.cameras + 1))

    def _end_of_round(self) -> Iterator[None]:
        if self.totals.work - self._since >= ROUND_WORK:
            self._since = self.totals.work
            yield
