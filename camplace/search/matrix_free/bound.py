"""The bound for a matrix that is not stored: prices from a sample, checked on every candidate."""

from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from ...covering.bound import SLACK, Certificate, LagrangianBound, tighter
from ...covering.instance import Instance, round_bound
from ...covering.presolve import presolve
from ...problem import Problem
from ...support.stopping import Checkpoint

SAMPLE_ITERATIONS, PASSES = 600, 6
SMOOTHING = 0.8  # cells of the sample; sharp prices would reward candidates between its targets


class SampledBound:
    def __init__(self, problem: Problem) -> None:
        self._problem, demand = problem, problem.demand
        # A convex shape holds at most its area + half its perimeter + 1 points of a unit lattice.
        outlines = shapely.convex_hull(problem.poses.outlines)
        size, loose = problem.grid.size, len(problem.targets.loose)
        most = [1.001 * (each.area / size**2 + each.length / size / 2) + 1 for each in outlines]
        prices = demand.open_weight / np.maximum(demand.need, 1)
        earnings = (np.array(most) + loose) * (prices.max() or 1.0)
        cost = problem.candidates.pose_cost[:: len(problem.poses.pans)]
        # At the best rate no candidate has an excess, so one of each mounting stands for all.
        even = Certificate(demand, prices, float((earnings / cost).max()))
        even.add_earnings(earnings, cost)
        self.bound = self._rounded(even)

    def slices(self, sample: Instance, raster: Problem, checkpoint: Checkpoint) -> Iterator[None]:
        problem, sample = self._problem, presolve(sample, checkpoint)
        relaxed, prices = LagrangianBound(sample), np.zeros(len(raster.targets))
        yield from relaxed.slices(SAMPLE_ITERATIONS)
        prices[sample.targets] = relaxed.prices
        # For FIX, prices and the rate are in weight, of which a finer grid has more.
        scale = 1.0 if problem.demand.is_min else problem.total / raster.total
        prices = self._spread(prices, raster) * scale
        yield
        certificate = Certificate(problem.demand, prices, relaxed.rate * scale)
        for _ in range(PASSES):
            for count, block in enumerate(problem.matrix.blocks(problem.candidates.open_positions)):
                if count % 2 == 0:
                    yield
                certificate.add(
                    block, np.tile(problem.candidates.pose_cost, len(block) // len(problem.poses))
                )
            yield
            self.bound = tighter(problem.demand, self.bound, self._rounded(certificate))
            yield
            certificate = certificate.levelled()

    def _spread(self, prices: NDArray[np.float64], raster: Problem) -> NDArray[np.float64]:
        """Share each coarse target's price among the targets around it."""
        coarse, fine = raster.targets, self._problem.targets
        cell, nearest = raster.grid.cell_of(coarse.xy), raster.grid.cell_of(fine.xy)
        total, weight = np.zeros((2, *raster.grid.shape))
        np.add.at(total, cell, prices)
        np.add.at(weight, cell, raster.demand.open_weight)
        total, weight = (ndimage.gaussian_filter(each, SMOOTHING) for each in (total, weight))
        per_weight = (total / np.maximum(weight, 1e-300))[nearest]
        return per_weight * self._problem.demand.open_weight * raster.total / self._problem.total

    def _rounded(self, certificate: Certificate) -> float:
        return round_bound(
            certificate.raw(), self._problem.demand, self._problem.candidates.pose_cost, SLACK
        )
