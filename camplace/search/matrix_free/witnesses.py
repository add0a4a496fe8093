"""The cheapest candidates that see all of the true area, by adding blind points as targets.

A full cover sees any set of points in the area, so the cheapest plan for those points, the
witnesses, gives a bound. If that plan leaves nothing blind it is optimal; otherwise points of what
is blind become witnesses too (Couto, de Rezende and de Souza 2011).
"""

from collections.abc import Callable, Generator

import numpy as np
import shapely
from numpy.typing import NDArray

from ...covering.instance import Demand, Instance
from ...footprint import EDGE
from ...parameters import PROVING
from ...problem import Problem
from ...support.work import ROUND, Work
from ..scheduler import Found, Search
from ..stored.search import StoredSearch
from . import area_check

Steps = Generator[float | Found, None, list[int] | None]
MOST_WITNESSED = 50_000  # candidates
FIRST_WITNESSES = 500  # spread over the area, beside one in each of its triangles
THINNEST = 100 * EDGE  # in a thinner sliver, rounding could decide who sees a point


class Witnesses:
    """Its bounds hold for the problem's candidates. `prove` settles each smaller problem."""

    def __init__(
        self, problem: Problem, search: Search, prove: Callable[[StoredSearch], Work]
    ) -> None:
        self._problem, self._seed, self._stop, self._prove = (
            problem,
            search.seed,
            search.stop,
            prove,
        )
        self._random = np.random.default_rng(search.seed)
        self._points, self._bound = np.empty((0, 2)), 0.0

    def steps(self) -> Steps:
        """The candidates of an optimal plan, or None when more witnesses would tell no more."""
        problem, chosen = self._problem, list[int]()
        while True:
            verdict = yield from area_check.examine(problem, problem.cameras(chosen))
            if not len(verdict.slivers):
                return chosen
            new = self._inside(verdict.slivers, 0 if len(self._points) else FIRST_WITNESSES)
            self._points = np.r_[self._points, new]
            instance = self._instance()
            yield ROUND
            if instance.demand.is_feasible(instance.recount(instance.rows_of(chosen))):
                return None  # what the polygons call blind is too thin to hold a witness
            if (found := (yield from self._cheapest(instance))) is None:
                return None
            chosen = found

    def _cheapest(self, instance: Instance) -> Steps:
        search = StoredSearch(instance, self._seed, self._stop, PROVING)
        search.begin()
        search.prepare()
        if not search.is_feasible:
            return None
        search.prover.tighten(self._bound)  # more witnesses make no plan cheaper
        for work in self._prove(search):
            self._bound = search.prover.bound
            yield Found(bound=self._bound)
            yield work
        return search.plan.tolist()

    def _instance(self) -> Instance:
        """Cells' centres are no witnesses: in a drawing in whole metres many lie on sight lines."""
        raster = Problem(self._problem.site, self._problem.settings, probes=self._points)
        need = raster.demand.need
        wanted = raster.targets.required & ~raster.targets.on_grid & (need > 0)
        demand = Demand(wanted.astype(float), need * wanted, wanted, float(wanted.sum()))
        return raster.matrix.whole(demand, self._stop.check).on_targets(wanted, self._stop.check)

    def _inside(self, slivers: NDArray[np.object_], more: int) -> NDArray[np.float64]:
        """A random point in each triangle of the slivers, and `more` spread over all by area."""
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(slivers))
        triangles = triangles[shapely.area(triangles) > THINNEST * shapely.length(triangles)]
        if len(triangles) and more:
            area = shapely.area(triangles)
            triangles = np.r_[triangles, self._random.choice(triangles, more, p=area / area.sum())]
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        return np.einsum("tc,tcx->tx", self._random.dirichlet([2] * 3, len(corners)), corners)
