"""The proved bound, by Lagrangian relaxation (Fisher 1981). docs/proofs.md has a worked example.

Give each target any price u ≥ 0 for a view, and let a camera earn the prices of what it sees. A
plan that meets the goal must earn at least the prices of the cheapest targets that make up the
goal, and no camera earns more for its cost than the best one. That limits the plan's cost from
below. Good prices come from the linear relaxation, but any prices give a valid bound.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .instance import Demand
from .spans import Spans, prefix_sums
from .spans_kernels import note_peaks, row_sums

SLACK = 2e-10  # far more than the rounding in the few sums that are not exact
PEAK_LEVELS, MOST_RISE = 6, 1.15  # of `Certificate.levelled`
# A peak is one integer: a row's earnings in steps of the rate, and below them the row's number.
ROW_BITS, STEPS, MOST_STEPS = 36, 2**16, 2**26


class Certificate:
    """The bound that some prices prove, once every candidate has been added.

    `rate` is what a unit of cost is held to earn, and `best_rate` the most that one does.
    """

    def __init__(self, demand: Demand, prices: NDArray[np.float64], rate: float) -> None:
        self._demand, self.rate = demand, rate
        prices = prices.clip(min=0) * (demand.need > 0)
        # Nobody pays more for a target than it is worth, so a higher price only adds to earnings.
        self.worth = worth_of_weight(demand, prices)
        most = self.worth * demand.open_weight / np.maximum(demand.need, 1)
        prices = np.where(demand.required, prices, np.minimum(prices, most))
        # With 26 bits to a price, the prefix sums behind the earnings are exact.
        quantum = 2.0 ** (math.frexp(prices.max(initial=0.0))[1] - 26)
        self.prices = np.floor(prices / quantum) * quantum
        self.prefix = prefix_sums(self.prices)
        self._peaks = np.zeros((PEAK_LEVELS, len(prices)), np.int64)
        self.best_rate, self._excess, self._rows, self._passed = 0.0, 0.0, 0, 0.0

    def afresh(self) -> Certificate:
        """The same prices, with no row added yet."""
        return Certificate(self._demand, self.prices, self.rate)

    def add(self, spans: Spans, cost: NDArray[np.float64]) -> NDArray[np.float64]:
        """Count more rows in, and return what each earns for its cost, as a share of the rate."""
        earnings = np.empty(len(spans))
        row_sums(spans.ranges, spans.runs, self.prefix, earnings)
        self.add_earnings(earnings, cost)
        share = earnings / cost / (self.rate or 1.0)
        rich = np.flatnonzero(share > 1 / MOST_RISE)
        steps = np.ceil(share[rich] * STEPS).clip(max=MOST_STEPS).astype(np.int64)
        keys = steps << ROW_BITS | self._rows + rich
        note_peaks(spans.ranges[rich], spans.runs, keys, self._peaks)
        self._rows += len(spans)
        return share

    def pass_over(self, share: float) -> None:
        """Count in all rows that earn no more than this share of the rate, 1 at most, unseen."""
        self.best_rate, self._passed = max(self.best_rate, share * self.rate), share

    def add_earnings(self, earnings: NDArray[np.float64], cost: NDArray[np.float64]) -> None:
        self.best_rate = max(self.best_rate, (earnings / cost).max(initial=0.0))
        self._excess += (earnings - self.rate * cost).clip(min=0).sum()

    def raw(self) -> float:
        """The bound before rounding: least cost (MIN) or most weight (FIX)."""
        demand = self._demand
        if demand.is_min:
            least = _cheapest(demand, self.prices)[0]
            scaled = least / self.best_rate if self.best_rate else 0.0
            return float(max(scaled, (least - self._excess) / self.rate))
        profit = (demand.open_weight - self.prices * demand.need).sum()
        paid = min(self.best_rate * demand.budget, self.rate * demand.budget + self._excess)
        return float(profit + paid)

    def richest(self) -> NDArray[np.int64]:
        """The rows that earn the most of all that see some target, numbered as they were added."""
        return np.unique(self._peak[self._peak > 0] & (1 << ROW_BITS) - 1)

    def levelled(self) -> Certificate:
        """Better prices: each is scaled until the richest row that sees it earns the rate.

        Then no row earns more than the rate, so they prove a bound with no row added again.
        """
        steps = self._peak >> ROW_BITS
        most_rise = 1 / max(1 / MOST_RISE, self._passed)
        scale = np.minimum(STEPS / steps.clip(min=1), most_rise) * (steps < MOST_STEPS)
        levelled = Certificate(self._demand, self.prices * scale, self.rate or 1.0)
        levelled.best_rate = levelled.rate
        return levelled

    @cached_property
    def _peak(self) -> NDArray[np.int64]:
        peaks = self._peaks
        for level in range(PEAK_LEVELS - 1, 0, -1):
            half = 1 << (level - 1)
            np.maximum(peaks[level - 1], peaks[level], out=peaks[level - 1])
            np.maximum(peaks[level - 1, half:], peaks[level, :-half], out=peaks[level - 1, half:])
        return peaks[0]


def tighter(demand: Demand, one: Any, other: Any) -> Any:
    """Of two bounds, either of which may be None."""
    known = [bound for bound in (one, other) if bound is not None]
    return (max if demand.is_min else min)(known, default=None)


def looser(demand: Demand, one: float, other: float) -> float:
    return (min if demand.is_min else max)(one, other)


def worth_of_weight(demand: Demand, prices: NDArray[np.float64]) -> float:
    """What the goal's last unit of weight costs at these prices. With a budget, it is the unit."""
    return _cheapest(demand, prices)[1] if demand.is_min else 1.0


def _cheapest(demand: Demand, prices: NDArray[np.float64]) -> tuple[float, float]:
    """The least that the goal costs at these prices, and what its last unit of weight does."""
    charge, weight = prices * demand.need, demand.open_weight
    optional = np.flatnonzero(~demand.required & (weight > 0))
    weights, rates = weight[optional], charge[optional] / weight[optional]
    if (weights == weights[:1]).all():  # sorting alone is ten times as quick
        rates = np.sort(rates)
    else:
        weights, rates = np.stack([weights, rates])[:, np.argsort(rates)]
    gained, charged = prefix_sums(weights), prefix_sums(rates * weights)
    rest = demand.goal - weight[demand.required].sum()
    least = charge[demand.required].sum() + np.interp(rest, gained, charged)
    if rest <= 0 or not len(optional):
        return least, 0.0
    return least, rates[min(np.searchsorted(gained, rest), len(optional)) - 1]
