"""What is asked of the true area, piece by piece, and the bound that prices on it prove."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ...covering.bound import SLACK, Certificate
from ...covering.instance import Demand, common_unit, round_bound
from ...problem import Problem
from ...sight.criteria import Criteria, at_most
from ...sight.true_area import SPECK, TrueArea
from .pieces import Shapes, cut

SHORTFALL = 2e-10  # of all weight: a plan that misses its goal by half of this has met it


@dataclass(frozen=True)
class Ground:
    """What the installed cameras leave of the target. A *patch* has the same demands all over."""

    problem: Problem
    total: float  # the weight of all the target, seen or not
    criteria: list[Criteria]  # of each patch
    asked: Demand  # of a square metre of each patch
    shapes: Shapes
    patch: NDArray[np.intp]  # of each shape

    @classmethod
    def of(cls, problem: Problem) -> Ground:
        site, settings, total = problem.site, problem.settings, 0.0
        shapes, criteria, asked = [], [], []
        for demands, patch, blind in TrueArea(site, settings.installed, settings).patches:
            total += demands.worth * patch.area
            if blind.area and (demands.worth or demands.required):
                own = demands.criteria.within(Criteria.of(settings))
                helping = sum(at_most(site, c, own).intersects(blind) for c in settings.installed)
                shapes.append(blind)
                criteria.append(own)
                asked.append((demands.worth, max(demands.views - helping, 1), demands.required))
        weight, need, required = np.reshape(asked, (-1, 3)).T
        demand = Demand(weight, need.astype(np.int32), required > 0)
        return cls(problem, total, criteria, demand, np.array(shapes), np.arange(len(shapes)))

    def cut(self, sizes: ArrayLike) -> Generator[float, None, tuple[Ground, NDArray[np.intp]]]:
        """In convex pieces of at most these sizes; and the shape that each was part of."""
        shapes, source = yield from cut(self.shapes, sizes)
        return replace(self, shapes=shapes, patch=self.patch[source]), source

    @cached_property
    def area(self) -> NDArray[np.float64]:
        return shapely.area(self.shapes)

    @cached_property
    def cost(self) -> NDArray[np.float64]:
        """Of each mounting. Poles are left out, which can only lower a bound on cost."""
        return self.problem.candidates.pose_cost[:: len(self.problem.poses.pans)].copy()

    @cached_property
    def demand(self) -> Demand:
        """With a target for each shape. Unlike a grid's, it may be seen in part."""
        asked, patch, coverage = self.asked, self.patch, self.problem.settings.coverage
        demand = Demand(asked.weight[patch] * self.area, asked.need[patch], asked.required[patch])
        if coverage is not None:
            spare = (1 - coverage + SHORTFALL) * self.total
            return replace(demand, goal=max(float(demand.weight.sum()) - spare, 0.0))
        budget, unit = self.problem.demand.budget * (1 + 1e-9), common_unit(self.cost)
        return replace(demand, budget=math.floor(budget / unit) * unit if unit else budget)

    def proved(self, prices: NDArray[np.float64], rate: float) -> float:
        """The least cost, or the most coverage, if no camera earns over `rate` for its cost.

        The prices are those of a square metre.
        """
        demand = self.demand
        prices = prices * (self.area - SPECK * demand.required).clip(min=0)
        if demand.is_min:
            certificate = Certificate(demand, prices, rate)
            certificate.pass_over(1.0)
            return certificate.raw()
        # What is seen is worth its price, which the cameras earn, and a profit on top.
        profit = demand.weight - prices * demand.need
        seen = np.where(demand.required, profit, profit.clip(min=0)).sum() + rate * demand.budget
        already = self.total - demand.weight.sum()
        return float(np.clip((already + seen) * (1 + SLACK) / self.total, 0, 1))

    def rounded(self, bound: float) -> float:
        """A cost goes up to one that cameras can have."""
        return round_bound(bound, self.demand, self.cost, SLACK) if self.demand.is_min else bound
