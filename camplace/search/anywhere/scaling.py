"""Good prices for the true area, from a pool of poses that is renewed as they change.

A share of a camera is built in each pose of the pool, the larger the more that it earns. A piece's
price then rises if it is seen too little, and falls if too much. That is iterative scaling (Darroch
and Ratcliff 1972), with momentum. It solves the linear relaxation with a little entropy added,
which, like an interior point, keeps the prices steady and fair to poses that are not in the pool.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...parameters import Parameters
from ...support.work import CALL, LOOP, SORT, STEP, TEST, Work
from .earnings import Earnings, Poses

CHEAPEST = 1e-3  # of a typical price: from any lower, one would take too long to recover
WORTH_KEEPING = 0.8  # of the rate, for a new pose


class Scaling:
    def __init__(self, width: float, seed: int, parameters: Parameters) -> None:
        """`width` is that of a typical footprint."""
        self._width, self._parameters = width, parameters
        self._random, self._level = np.random.default_rng(seed), 0.0
        self._poses: Poses | None = None

    def start(self, earnings: Earnings, prices: NDArray[np.float64]) -> Work:
        """Go on from these prices of a square metre, on new pieces."""
        self._earnings, self.prices, ground = earnings, prices, earnings.ground
        self._trend = np.zeros(len(prices))
        self._count = int(self._parameters.new_poses * (ground.area.sum() / self._width**2 + 5))
        poses = self._scattered(4 * self._count) if self._poses is None else self._poses
        self._poses, self._seen = yield from earnings.rows(poses, prices, 0.0)
        self._level = self._level or float(self._earned().max(initial=0.0))
        self.rate = self._level  # what the poses that are built earn for their cost

    def steps(self, softness: float, more: Poses | None = None) -> Work:
        """A pose that earns less by the share `softness` is built e times less."""
        parameters = self._parameters
        for _ in range(parameters.renewals):
            yield from self._renew(more)
            cost, seen, more = self._cost(), self._seen.T, None
            for _ in range(parameters.scalings):
                self._scale(softness, cost, seen)
                yield 12 * CALL + TEST * seen.nnz + SORT * len(self.prices)

    def _cost(self) -> NDArray[np.float64]:
        assert self._poses is not None
        return self._earnings.ground.cost[self._poses["mounting"]]

    def _earned(self) -> NDArray[np.float64]:
        return self._seen @ self.prices.astype(np.float32) / self._cost()

    def _scale(self, softness: float, cost: NDArray[np.float64], seen: sparse.csc_array) -> None:
        ground, before = self._earnings.ground, self.prices
        demand, area = ground.demand, ground.area
        is_full = ground.problem.settings.coverage == 1
        # A piece that may stay blind is worth its weight at most, and any other a whole camera.
        camera = self._level * ground.cost.max()
        most = np.where(demand.required | is_full, camera, demand.weight / demand.need) / area
        self.prices = np.minimum(before * np.exp(self._parameters.momentum * self._trend), most)
        earned = self._earned()
        built = np.exp(((earned / self._level - 1) / softness).clip(-40, 40))
        views = seen @ built.astype(np.float32) / (area * demand.need)
        # A new pose may be far too rich. That is for its own pieces to mend, not for the level.
        paid = cost * built.clip(max=1)
        income = float((paid * earned).sum())
        self.rate = income / paid.sum()
        if demand.is_min:
            spare = min(demand.weight.sum() - demand.goal, demand.weight[~demand.required].sum())
            due = (self.prices * area * demand.need).sum() - spare
        else:
            due = self.rate * demand.budget
        self._level *= (income / np.clip(due, income / 3, income * 3)) ** softness
        least = CHEAPEST * self._level * ground.cost.min() / self._width**2
        self.prices = np.minimum((self.prices / views.clip(min=0.3) ** softness).clip(least), most)
        self._trend = np.log(self.prices / before).clip(-5 * softness, 5 * softness)

    def _scattered(self, count: int) -> Poses:
        return self._varied(self._earnings.scattered(self._random, count), 1.0)

    def _varied(self, poses: Poses, finest: float) -> Poses:
        """By steps of all sizes, down to this share of the largest."""
        sizes = self._parameters.widest_step * finest ** self._random.random((len(poses), 1))
        steps = sizes * self._random.normal(size=(len(poses), 3))
        return self._earnings.moved(poses, steps[:, :2] * self._width, steps[:, 2])

    def _renew(self, more: Poses | None) -> Work:
        """Try poses near the rich ones, and anywhere. Of any that are alike, the richest stays."""
        assert self._poses is not None
        parameters, random, count = self._parameters, self._random, self._count
        odds = np.exp((np.minimum(self._earned() / self.rate, 1) - 1) / parameters.parent_softness)
        parents = self._poses[random.choice(len(odds), count, p=odds / odds.sum())]
        new = np.r_[self._varied(parents, 0.05), self._scattered(count // 4)]
        new = new if more is None else np.r_[new, random.permutation(more)[: 4 * count]]
        yield 2 * STEP + 30 * SORT * count
        new, seen = yield from self._earnings.rows(new, self.prices, WORTH_KEEPING * self.rate)
        self._poses = np.r_[self._poses, new]
        self._seen = sparse.vstack([self._seen, seen], format="csr")
        order = np.argsort(-self._earned(), kind="stable")
        poses, alike = self._poses[order], parameters.alike_poses
        cells = np.floor(np.c_[poses["xy"] / self._width, poses["pan"]] / alike).astype(np.int64)
        keys = (cells * [1, 2**18, 2**36]).sum(axis=1) + (poses["mounting"] << 46)
        unlike = np.sort(np.unique(keys, return_index=True)[1])
        kept = order[unlike[: parameters.pool_poses * count]]
        self._poses, self._seen = self._poses[kept], self._seen[kept]
        yield STEP + LOOP * self._seen.nnz / 2 + 3 * SORT * len(order)
