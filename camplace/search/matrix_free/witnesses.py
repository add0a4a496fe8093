"""The cheapest candidates that see all of the true area, by adding blind points as targets.

A full cover sees any set of points in the area, so the cheapest plan for those points, the
witnesses, gives a bound. If that plan leaves nothing blind it is optimal; otherwise points of what
is blind become witnesses too (Couto, de Rezende and de Souza 2011).
"""

import itertools
from collections.abc import Generator

import numpy as np
import shapely
from numpy.typing import NDArray

from ...covering.greedy import greedy_rows
from ...covering.instance import Demand, Instance
from ...covering.presolve import presolve
from ...covering.prover import FINE, Prover
from ...footprint import EDGE
from ...problem import Problem
from ...support.stopping import Checkpoint
from ...support.workers import ROUND_WORK, Work
from . import area_check

FIRST_WITNESSES = 500  # spread over the area, beside one in each of its triangles
THINNEST = 100 * EDGE  # in a thinner sliver, rounding could decide who sees a point


class Witnesses:
    """`bound` holds for the problem's candidates. `chosen` become those of an optimal plan."""

    def __init__(self, problem: Problem, seed: int, checkpoint: Checkpoint) -> None:
        self._problem, self._seed, self._checkpoint = problem, seed, checkpoint
        self._random = np.random.default_rng(seed)
        self._points, self.bound = np.empty((0, 2)), 0.0
        self.chosen: list[int] | None = None

    def steps(self) -> Work:
        """Ends with a proof, or when more witnesses would tell no more."""
        problem, chosen = self._problem, list[int]()
        for attempt in itertools.count():
            verdict = yield from area_check.examine(problem, problem.cameras(chosen))
            if attempt and not len(verdict.slivers):
                self.chosen = chosen
                return
            new = self._inside(verdict.slivers, 0 if attempt else FIRST_WITNESSES)
            self._points = np.r_[self._points, new]
            instance = self._instance()
            yield ROUND_WORK
            if attempt and instance.demand.is_feasible(instance.recount(instance.rows_of(chosen))):
                return  # what the polygons call blind is too thin to hold a witness
            if (found := (yield from self._cheapest(instance))) is None:
                return
            chosen = found

    def _cheapest(self, instance: Instance) -> Generator[float, None, list[int] | None]:
        instance = presolve(instance, self._checkpoint)
        prover = Prover(instance, greedy_rows(instance), self._seed)
        if not instance.demand.is_feasible(prover.score):
            return None
        prover.tighten(self.bound)  # more witnesses make no plan cheaper
        for work in itertools.chain(prover.sifting.steps(FINE), prover.close_the_gap(insist=True)):
            self.bound = prover.bound
            if prover.is_proved:
                break
            yield work
        self.bound = prover.bound
        return instance.candidates[prover.rows].tolist()

    def _instance(self) -> Instance:
        """Cells' centres are no witnesses: in a drawing in whole metres many lie on sight lines."""
        raster = Problem(self._problem.site, self._problem.settings, probes=self._points)
        need = raster.demand.need
        wanted = raster.targets.required & ~raster.targets.on_grid & (need > 0)
        demand = Demand(wanted.astype(float), need * wanted, wanted, float(wanted.sum()))
        return raster.matrix.whole(demand, self._checkpoint).on_targets(wanted, self._checkpoint)

    def _inside(self, slivers: NDArray[np.object_], more: int) -> NDArray[np.float64]:
        """A random point in each triangle of the slivers, and `more` spread over all by area."""
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(slivers))
        triangles = triangles[shapely.area(triangles) > THINNEST * shapely.length(triangles)]
        if len(triangles) and more:
            area = shapely.area(triangles)
            triangles = np.r_[triangles, self._random.choice(triangles, more, p=area / area.sum())]
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        return np.einsum("tc,tcx->tx", self._random.dirichlet([2] * 3, len(corners)), corners)
