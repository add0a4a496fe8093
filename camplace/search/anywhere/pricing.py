"""The bound for the true area, as a strategy. docs/true-optimum.md has the argument.

First come even prices, at which no camera earns more than its footprint's area. Then each stage
improves the prices, and proves them with a narrower margin than the last.
"""

import math
from collections.abc import Generator

import numpy as np
import shapely
from numpy.typing import NDArray

from ...covering.bound import tighter
from ...parameters import Parameters
from ...problem import Problem
from ...sight.criteria import counted_ahead
from ...sight.true_area import PriceMap
from ...support.work import STEP
from ..scheduler import Found, Job
from .earnings import Earnings
from .ground import Ground
from .pieces import extents, stands
from .scaling import Scaling

MOST_FOOTPRINTS = 800  # in the target or the mounting area: more get even prices only
MOST_PIECES = 40_000  # beyond this, none is cut again
SAG = 4e-5  # of an arc's radius: the most by which it lies outside its polygon


class AreaPricing:
    """Its bounds are on cost, or on the share of the area that is seen."""

    def __init__(self, problem: Problem, seed: int, parameters: Parameters) -> None:
        self._problem, self._seed, self._parameters = problem, seed, parameters
        self._bound: float | None = None  # before rounding
        self.is_even = True  # whether no later prices have beaten the first

    def steps(self) -> Job:
        problem, ground = self._problem, Ground.of(self._problem)
        if not len(ground.shapes):
            yield self._found(ground, np.empty(0), 1.0)
            return
        widest, areas, reach = yield from _footprints(ground)
        prices = yield from self._even(ground, float((widest / ground.cost).max()))
        typical = problem.matrix.size.typical * problem.grid.size**2
        # A patch that asks for many pixels is seen a little at a time, and needs smaller pieces.
        areas = np.where(areas > 0, areas.clip(max=typical), typical)
        if max((ground.area / areas).sum(), problem.site.mount.area / typical) <= MOST_FOOTPRINTS:
            sizes = np.sqrt(areas / self._parameters.first_pieces)
            yield from self._stages(ground, prices, sizes, math.sqrt(typical), reach)

    def _even(self, ground: Ground, most_seen: float) -> Generator[Found, None, NDArray]:
        """One price for all ground, or its worth if that is less. Return the best such prices."""
        best = worth = ground.asked.weight / ground.asked.need
        for level in np.unique(worth[worth > 0])[::-1] if worth.any() else [1.0]:
            prices = np.where(ground.asked.required, level, worth.clip(max=level))
            found = self._found(ground, prices, level * most_seen or 1.0)
            best = prices if found.prices else best
            yield found
        return best

    def _stages(
        self, ground: Ground, prices: NDArray, sizes: NDArray, width: float, reach: float
    ) -> Job:
        parameters, rich = self._parameters, None
        places = yield from stands(self._problem, parameters.stand_size * width)
        scaling = Scaling(width, self._seed, parameters)
        for stage, margin in enumerate(parameters.area_margins if len(places) else ()):
            if not stage or (np.isfinite(sizes).any() and len(ground.shapes) < MOST_PIECES):
                ground, source = yield from ground.cut(sizes)
                earnings = Earnings(ground, places, reach)
                yield from earnings.prepare()
                yield from scaling.start(earnings, prices[source])
            if not scaling.rate:  # no pose was found that sees anything
                return
            yield from scaling.steps(parameters.softness * margin, rich)
            prices, rate, rich = scaling.prices, scaling.rate * (1 + margin), None
            hoped = ground.proved(prices, scaling.rate)
            if stage and not self._is_better(ground, hoped):
                return
            is_worth_proving = ground.rounded(hoped) != ground.rounded(self._bound or 0.0)
            if is_worth_proving and self._is_better(ground, ground.proved(prices, rate)):
                lowered, finest = prices.copy(), parameters.finest_box * math.sqrt(margin)
                rich = yield from earnings.hold_down(lowered, rate, finest)
                found = self._found(ground, lowered, rate)
                self.is_even &= found.prices is None
                yield found
            dear = scaling.rate * ground.cost.min() * parameters.dear_piece * math.sqrt(margin)
            sizes = np.where(prices * ground.area > dear, 0.6 * extents(ground.shapes), math.inf)

    def _is_better(self, ground: Ground, bound: float) -> bool:
        return tighter(ground.demand, self._bound, bound) != self._bound

    def _found(self, ground: Ground, prices: NDArray[np.float64], rate: float) -> Found:
        if not self._is_better(ground, bound := ground.proved(prices, rate)):
            return Found()
        self._bound = bound
        return Found(bound=ground.rounded(bound), prices=PriceMap(ground.shapes, prices / rate))


def _footprints(ground: Ground) -> Generator[float, None, tuple[NDArray, NDArray, float]]:
    """The most area that each mounting sees; that a camera sees of each patch; and their reach."""
    kinds, widest, areas, furthest = list(dict.fromkeys(ground.criteria)), [], [], 0.0
    is_cut = any(each.density or each.steepest < 90 for each in kinds)
    for camera in ground.problem.poses.mountings:
        outlines = [counted_ahead(camera, each) for each in kinds]
        whole = shapely.union_all(outlines)
        reach = float(np.hypot(*shapely.get_coordinates(whole).T).max(initial=0.0))
        has_arcs = is_cut or camera.footprint != "paper"
        widest.append(whole.area + has_arcs * SAG * reach * whole.length)
        areas.append(shapely.area(outlines))
        furthest = max(furthest, reach * (1 + 2 * SAG))
        yield STEP * len(kinds)
    by_kind = dict(zip(kinds, np.max(areas, axis=0), strict=True))
    return np.array(widest), np.array([by_kind[each] for each in ground.criteria]), furthest
