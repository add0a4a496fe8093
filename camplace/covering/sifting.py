"""The linear relaxation of many rows, solved on a few of them: the core.

The core's relaxation gives prices. All rows are then priced, which proves a bound, and the richest
row of each target enters the core, while rows that stay unused leave it. This is column generation
on a stored matrix, known as sifting (Bixby, Gregory, Lustig, Marsten and Shanno 1992).
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..parameters import DEFAULTS, Parameters
from ..support.stopping import no_checkpoint
from ..support.work import LOOP, SORT, STEP, Work
from .bound import SLACK, Certificate, tighter
from .instance import Instance, round_bound
from .relaxation import Relaxation

FIRST_ITERATIONS, GROWTH = 40, 0.08  # between two pricings: so many, and this share of all so far
MOST_ITERATIONS = 60  # over the root of the precision
CHEAP_ENTRIES = 200_000  # of a core's former rows, which a search may have too


class Sifting:
    """`bound` always holds for the rows of `pool`, and `certificate` has the prices behind it.

    With `like`, it goes on from where that got to on another pool, whose core this one has.
    """

    def __init__(
        self, pool: Instance, parameters: Parameters = DEFAULTS, like: Sifting | None = None
    ) -> None:
        self.pool, self._parameters, self._pricings, self._iterations = pool, parameters, 0, 0
        self.relaxation: Relaxation | None = None
        self._used = np.zeros(len(pool.spans), np.int32)  # the last pricing at which each row was
        self._slices = list(pool.spans.slices(no_checkpoint))
        self._costs = pool.price_list
        if like is None:
            self._keep(even := _even_prices(pool), even.raw())
        else:
            self._go_on_from(like)
            self._used[np.searchsorted(pool.candidates, like.pool.candidates[like.core])] = 1

    @property
    def core(self) -> NDArray[np.intp]:
        """The rows of the pool that the relaxation works on."""
        return self._in_core

    @property
    def _in_core(self) -> NDArray[np.intp]:
        return np.flatnonzero(self._used > max(self._pricings - self._parameters.core_patience, 0))

    def guided(self, also: Sequence[int] = ()) -> tuple[Instance, NDArray[np.float64]]:
        """For a search: the core, its latest former rows while they are few, and `also` these.

        And costs for greedy to choose by, which are lower the more of a row the relaxation takes.
        """
        former = np.flatnonzero(self._used)
        former = former[np.argsort(-self._used[former], kind="stable")]
        is_cheap = np.cumsum(self.pool.spans.rows(former).sizes) <= CHEAP_ENTRIES
        rows = np.unique(np.r_[self.core, former[is_cheap], np.array(also, int)])
        core = replace(self.pool.only(rows), separation=None).reachable()
        shares = self.relaxation.shares_of(core.candidates) if self.relaxation else 0.0
        return core, core.cost / (shares + 0.01) ** self._parameters.guidance

    def steps(self, precision: float) -> Work:
        """Improve the bound until three pricings change it by about this share."""
        pool, history = self.pool, [math.inf] * 3
        if self.relaxation is None:  # even prices make a poor first core
            latest = self.certificate
            for _ in range(3):
                latest = yield from self._price(latest.prices, latest.rate)
        elif not self._pricings:
            yield from self._price(self.relaxation.prices, self.relaxation.rate)
        while len(core := self._in_core):
            relaxation = Relaxation(self._columns(core), self.relaxation)
            if self.relaxation is None:
                relaxation.start_at(latest.prices, latest.rate)
            yield relaxation.setup_work
            iterations = int(FIRST_ITERATIONS + GROWTH * self._iterations)
            yield from relaxation.improve(iterations)
            self.relaxation, self._iterations = relaxation, self._iterations + iterations
            self._pricings += 1
            self._used[core[relaxation.shares > 0]] = self._pricings
            history.append((yield from self._price(relaxation.prices, relaxation.rate)).raw())
            is_near = abs(relaxation.value - self.raw) <= 10 * precision * self.raw
            is_still = max(history[-4:]) - min(history[-4:]) <= 2 * precision * self.raw
            is_near &= pool.demand.is_min or relaxation.rate > 0  # else the budget is not felt yet
            if (is_near and is_still) or self._iterations > MOST_ITERATIONS / math.sqrt(precision):
                return

    def _go_on_from(self, like: Sifting) -> None:
        """Its prices prove nothing here until they have met this pool's rows."""
        self.relaxation = like.relaxation
        self._keep(like.certificate, 0.0 if self.pool.demand.is_min else math.inf)

    def _columns(self, numbers: NDArray[np.intp]) -> Instance:
        return self.pool.only(numbers).compact()

    def _keep(self, certificate: Certificate, raw: float) -> None:
        self.certificate, self.raw = certificate, raw
        self.bound = round_bound(raw, self.pool.demand, self._costs, SLACK)

    def _price(
        self, prices: NDArray[np.float64], rate: float
    ) -> Generator[float, None, Certificate]:
        """Let the richest rows enter the core, and keep the bound if it is better."""
        demand, self._pricings = self.pool.demand, max(self._pricings, 1)
        yield from self._admit(certificate := Certificate(demand, prices, rate))
        levelled = certificate.levelled()
        for each in (certificate, levelled):
            if tighter(demand, raw := each.raw(), self.raw) == raw:
                self._keep(each, raw)
        yield SORT * self.pool.spans.width + STEP
        return levelled

    def _admit(self, prices: Certificate) -> Work:
        """Add every row to the certificate, and the richest to the core."""
        pool = self.pool
        yield from self._add_rows(prices, pool.cost)
        if pool.demand.several_views:  # the richest row gives only one of them
            others, second = np.flatnonzero(self._used < self._pricings), prices.afresh()
            second.add(pool.spans.rows(others), pool.cost[others])
            self._used[others[second.richest()]] = self._pricings
        self._used[prices.richest()] = self._pricings

    def _add_rows(self, prices: Certificate, cost: NDArray[np.float64]) -> Work:
        for first, last in self._slices:
            prices.add(part := self.pool.spans.rows(slice(first, last)), cost[first:last])
            yield part.work + LOOP * len(part)


def _even_prices(pool: Instance) -> Certificate:
    """The first bound treats all targets alike."""
    demand = pool.demand
    prices = demand.open_weight / np.maximum(demand.need, 1) + demand.required * 1e-9
    rate = (pool.spans.sums(prices) / pool.cost).max(initial=0.0) or 1.0
    prices, rate = (prices / rate, 1.0) if demand.is_min else (prices, rate)
    certificate = Certificate(demand, prices, rate)
    certificate.add_earnings(pool.spans.sums(certificate.prices), pool.cost)
    return certificate
