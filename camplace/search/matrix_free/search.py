"""A search for fine grids and for true area, which stores no full matrix.

Greedy on a sample gives the start. Its plans are `CameraRows`, scored on a fine raster.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...covering.greedy import greedy_starts
from ...covering.instance import Score
from ...covering.presolve import presolve
from ...covering.rig_sifting import RigSifting
from ...parameters import Parameters
from ...problem import Problem
from ...support.stopping import Stop
from ...support.work import Work
from ..anywhere.pricing import AreaPricing
from ..scheduler import Found, Job, Search, in_turns
from ..stored.search import StoredSearch
from . import area_check
from .annealer import Annealer
from .halves import Halves
from .moves import from_cameras, from_candidates, mounting_area
from .pricing import Pricing, core_of_rigs
from .sample import cells_for, coarser, leading_poses, sample
from .witnesses import MOST_WITNESSED, Witnesses


class MatrixFreeSearch(Search):
    def __init__(self, problem: Problem, seed: int, stop: Stop, parameters: Parameters) -> None:
        super().__init__(seed, stop, parameters)
        self.problem, self.demand = problem, problem.demand
        self._halves, self._area_pricing = Halves(seed), AreaPricing(problem, seed, parameters)

    def begin(self) -> None:
        problem, leading = self.problem, leading_poses(self.problem)
        instance = sample(problem, leading, self.parameters, self.stop.check)
        self.mounts = mounting_area(problem)
        self._sample = instance if instance.poles else None
        greedy = greedy_starts(instance, self.stop)
        self._starts = [from_candidates(problem, instance.candidates[rows]) for rows in greedy]
        if problem.start:
            self._starts[0] = from_cameras(problem, self.mounts, problem.start)
        # It has yet to be counted on the fine raster.
        self.plan, self.score = self._starts[0], Score(0.0, -math.inf, np.iinfo(int).max)
        self.pricing = None if problem.settings.area else Pricing(problem, leading, self.parameters)
        self.bound = self.pricing.first_bound if self.pricing else None
        if self.has_witnesses():
            self.bound = 0.0

    def prepare(self) -> None:
        problem, parameters = self.problem, self.parameters
        fine = area_check.fine_raster(problem, parameters) if problem.settings.area else problem
        rough = coarser(fine, cells_for(problem, parameters.rough_cells))
        rasters = [rough, fine] if rough.grid.cells * 1.5 < fine.grid.cells else [fine]
        self.demand, self._fine = fine.demand, fine
        self._annealers = [Annealer(self, problem, self.mounts, rasters, n) for n in range(2)]

    @property
    def is_worth_showing(self) -> bool:
        return self.is_feasible

    @property
    def is_proved(self) -> bool:
        if self.problem.settings.area and self.bound is not None and self.is_feasible:
            return self._gap <= 1e-9
        return super().is_proved

    @property
    def _gap(self) -> float:
        """For the true area, where a bound is on cost or on the share that is seen."""
        assert self.bound is not None
        if self.demand.is_min:
            return 1 - self.bound / self.score.cost if self.score.cost else 0.0
        return 1 - self._fine.coverage(self.score.seen) / self.bound if self.bound else 0.0

    def is_halved(self, _: int) -> bool:
        return self._halves.cameras is not None

    def meet(self) -> None:
        self.tried = sum(each.tried for each in self._annealers)
        if any(each.has_tried for each in self._annealers):
            self.stop.enforce()  # the time limit waits no longer, though the plan may be short
        if self._suits_halves and not self.is_halved(0):
            self._halves.offered[0] = self._annealers[0].cooled
        self._halves.meet()

    @property
    def _suits_halves(self) -> bool:
        """Among walls, a start from a core pays. With prices, only a core changes the types."""
        if len(self.plan) < self.parameters.fewest_halved or self.demand.required.any():
            return False
        if self.problem.candidates.limits.poles:  # a half would end in the middle of one
            return False
        if self.pricing and self.pricing.gives_cores:
            return self._annealers[0].has_used_core and not self.core.instance.priced
        return self.is_feasible

    def has_core(self, _: int) -> bool:
        return self.core is not None and self.is_feasible

    def anneal(self, worker: int) -> Job:
        return self._annealers[worker].anneal(self._starts[worker])

    def anneal_on_core(self, worker: int) -> Job:
        return self._annealers[worker].anneal_on_cores()

    def anneal_half(self, worker: int) -> Job:
        return self._annealers[worker].anneal_half(self._halves)

    @property
    def proof_share(self) -> float:
        if self.has_witnesses():
            return self.parameters.witness_share
        if self.pricing is None:
            return self._area_share
        if self.is_halved(1) and self.pricing.share < 1:
            return self.parameters.minor_share
        return self.pricing.share if self.is_feasible or self._annealers[1].has_tried else 0.0

    @property
    def _area_share(self) -> float:
        """A first bound takes no time. Then a plan is urgent; and on open ground, better plans."""
        parameters = self.parameters
        if self.bound is None or not self.is_feasible:
            return parameters.proof_share * (self.bound is None)
        is_even = self._area_pricing.is_even and self._gap <= parameters.area_margins[0]
        return parameters.minor_share if is_even or self.is_halved(1) else parameters.proof_share

    def needs_rigs(self) -> bool:
        return self._sample is not None and not (self.pricing and self.pricing.gives_cores)

    def rig_sample(self) -> Job:
        """Moves of single cameras seldom change how many share a pole, so a core must."""
        assert self._sample is not None
        sifting = RigSifting(presolve(self._sample, self.stop.check), self.parameters)
        yield from sifting.steps(self.parameters.pricing_precisions[1])
        yield from core_of_rigs(sifting, self.parameters)

    def price(self) -> Job:
        assert self.pricing is not None
        return self.pricing.steps()

    def has_area_prices(self) -> bool:
        return area_check.has_polygons(self.problem) and not self.has_witnesses()

    def price_area(self, prove: Callable[[StoredSearch], Work]) -> Job:
        pricing = self._area_pricing.steps()
        if not (self.parameters.witnesses_off_grid and self._suits_witnesses):
            return pricing
        steps = self.witness(prove)
        plans = (each._replace(bound=None) if isinstance(each, Found) else each for each in steps)
        return in_turns(pricing, plans)

    def has_witnesses(self) -> bool:
        """Their bound is for the candidates, so it counts only if cameras cannot leave those."""
        return self._suits_witnesses and self._is_fixed

    @cached_property
    def _is_fixed(self) -> bool:
        all_round = all(camera.hfov == 360 for camera in self.problem.poses.mountings)
        return all_round and not self.mounts.leaves_grid

    @cached_property
    def _suits_witnesses(self) -> bool:
        problem, offer = self.problem, self.problem.candidates
        if not (area_check.has_polygons(problem) and problem.settings.coverage == 1):
            return False
        return len(offer) <= MOST_WITNESSED and not (offer.left_out.any() or offer.separation)

    def witness(self, prove: Callable[[StoredSearch], Work]) -> Job:
        if (chosen := (yield from Witnesses(self.problem, self, prove).steps())) is not None:
            whole = Score(self.problem.candidates.cost(chosen), self.demand.open_weight.sum(), 0)
            yield Found((from_candidates(self.problem, chosen), whole))
