"""A proof by listing every partial plan that could still beat the best one.

Take prices at which no row earns more than `rate` for its cost, and no target costs more than
`worth` for its weight. Then for any plan that sees each target or gives it up,

    rate · cost + worth · weight given up = the sum of all prices + waste,

where waste is what its rows earn too little, the prices of targets seen twice, and what a target
given up was worth beyond its price. Waste only grows as a plan is built, and a better plan can
afford little. So few partial plans survive, and those that agree on the frontier are merged, which
solves parts that are independent, or nearly so, one after another. docs/proofs.md explains it.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.work import CALL, LOOP, SLICE, SORT, TEST
from . import frontier_kernels as kernels
from .bound import SLACK, Certificate
from .instance import Instance, Score, common_unit, round_bound

MOST_TARGETS, MOST_ENTRIES = 6000, 3_000_000
MOST_BYTES = 400e6  # for the states of two steps, and again for the way back to a plan
STEP_CALLS = 15  # to NumPy and kernels, for each target
MARGIN = 1e-10  # where values have no common unit, a plan is better only by more than this share


class Outcome(NamedTuple):
    rows: list[int] | None  # a better plan; it may break limits other than the budget
    bound: float


class Allowance:
    """What a plan that beats `score` can afford at some prices, which have seen every row."""

    def __init__(self, instance: Instance, certificate: Certificate, score: Score) -> None:
        demand = instance.demand
        self._instance, self._score, self.prices = instance, score, certificate.prices
        self.rate, self.worth = certificate.best_rate or 1.0, certificate.worth
        self._total = float(demand.open_weight.sum())
        if demand.is_min:
            self.cost = score.cost - max(common_unit(instance.price_list), 2 * MARGIN * score.cost)
            self.cost += MARGIN * score.cost
            self.lost = self._total - demand.goal
        else:
            self.cost = demand.budget * (1 + 1e-12)
            gain = max(common_unit(demand.open_weight), 2 * MARGIN * score.seen)
            self.lost = self._total - score.seen - gain + MARGIN * score.seen
        self._charged = float(self.prices @ demand.need)
        spent = self.rate * self.cost + self.worth * self.lost
        self.waste = spent * (1 + SLACK) - self._charged
        # The reduced cost: what each row earns too little.
        self.row_waste = (self.rate * instance.cost - instance.spans.sums(self.prices)).clip(min=0)

    @property
    def rows(self) -> NDArray[np.intp]:
        """Those that a better plan could have."""
        return np.flatnonzero((self.row_waste <= self.waste) & (self._instance.cost <= self.cost))

    def bound(self, waste: float, score: Score | None = None) -> float:
        """The bound, when no plan with less waste than this beats `score`."""
        instance, demand, score = self._instance, self._instance.demand, score or self._score
        spent = self._charged + waste
        if demand.is_min:
            raw = min((spent - self.worth * self.lost) / self.rate, 2 * score.cost)
            return min(round_bound(raw, demand, instance.price_list, SLACK), score.cost)
        raw = self._total - (spent - self.rate * self.cost) / self.worth
        return max(round_bound(raw, demand, instance.price_list, SLACK), score.seen)


class Frontier:
    """The rows that a better plan could have, and an order of the targets."""

    def __init__(self, instance: Instance, allowance: Allowance) -> None:
        self._allowance, self._rows = allowance, allowance.rows
        self._instance = instance.only(self._rows)
        self._order: kernels.Order | None = None

    @property
    def is_small(self) -> bool:
        """Whether it is worth trying. Views from several positions have no place in a mask."""
        spans, demand = self._instance.spans, self._instance.demand
        fits = spans.width <= MOST_TARGETS and spans.sizes.sum() <= MOST_ENTRIES
        return bool(fits and not demand.several_views)

    def search(self, width: int) -> Generator[float, None, Outcome | None]:
        """Keep at most `width` states, the least wasteful. None if they need too much memory."""
        order = self._order = self._order or (yield from self._ordered())
        instance, allowance, demand = self._instance, self._allowance, self._instance.demand
        words = int(order.slot.max(initial=0)) // 64 + 1
        capacity = 2 * width + int(np.diff(self._starts).max(initial=0)) + 2
        if 3 * capacity * (8 * words + 48) > MOST_BYTES:
            return None
        masks = np.zeros((len(self._rows), words), np.uint64)
        kernels.mark_slots(instance.spans.ranges, instance.spans.runs, order.slot, masks)
        waste, prices = allowance.row_waste[self._rows], np.zeros(64 * words)
        joining = np.argsort(order.joins, kind="stable")
        joined = np.searchsorted(order.joins[joining], np.arange(len(joining) + 1))
        beam, trail, trail_bytes = _Beam(width, capacity, words), [], 0
        for step, target in enumerate(order.targets.tolist()):
            new = joining[joined[step] : joined[step + 1]]
            prices[order.slot[new]] = allowance.prices[new]
            slot, price, weight = (
                order.slot[target],
                allowance.prices[target],
                demand.weight[target],
            )
            rows = self._covering[self._starts[target] : self._starts[target + 1]]
            ranked = rows[np.argsort(waste[rows], kind="stable")]
            ranked = ranked[: kernels.drop_nested(ranked, masks, instance.cost)]
            choices = kernels.Choices(
                ranked, masks, instance.cost, waste, prices, slot,
                math.inf if demand.required[target] else weight,
                max(allowance.worth * weight - price, 0.0), allowance.cost, allowance.lost,
            )  # fmt: skip
            yield STEP_CALLS * CALL + TEST * len(rows) * min(len(ranked), 200)
            yield from beam.advance(choices, allowance.waste)
            masks[rows, slot >> 6] &= ~np.uint64(1 << int(slot & 63))
            waste[rows] += price
            trail.append(beam.states.origin[: beam.count].copy())
            if (trail_bytes := trail_bytes + trail[-1].nbytes) > MOST_BYTES:
                return None
            if not beam.count:
                return Outcome(None, allowance.bound(beam.least_dropped))
        cost, lost = beam.states.cost[: beam.count], beam.states.lost[: beam.count]
        state, rows_taken = int(np.lexsort((lost, cost) if demand.is_min else (cost, lost))[0]), []
        for origin in reversed(trail):
            state, row = origin[state].tolist()
            rows_taken += [row] * (row != kernels.NO_ROW)
        score = instance.recount(rows_taken)
        return Outcome(self._rows[rows_taken].tolist(), allowance.bound(beam.least_dropped, score))

    def _ordered(self) -> Generator[float, None, kernels.Order]:
        spans, count = self._instance.spans, self._instance.spans.width
        self._starts, self._covering = spans.by_column()
        order = kernels.Order(
            targets=np.full(count, -1),
            slot=np.full(count, -1),
            joins=np.full(count, -1),
            unopened=np.diff(self._starts).astype(float),
            is_open=np.zeros(len(spans), bool),
            free=np.r_[np.arange(count)[::-1], count],
        )
        for first in range(0, count, 256):
            last = min(first + 256, count)
            matrix = spans.ranges, spans.runs, self._starts, self._covering
            kernels.order_targets(*matrix, order, first, last)
            yield (last - first) * (TEST * count + LOOP * len(self._covering) / count)
        return order


class _Beam:
    """The states of one step. Whatever it has dropped had at least `least_dropped` of waste."""

    def __init__(self, width: int, capacity: int, words: int) -> None:
        self.states, self._next = (
            kernels.States(
                masks=np.zeros((capacity, words), np.uint64),
                cost=np.zeros(capacity),
                lost=np.zeros(capacity),
                waste=np.zeros(capacity),
                origin=np.zeros((capacity, 2), np.int32),
            )
            for _ in range(2)
        )
        self.count, self.least_dropped, self._width = 1, math.inf, width
        self._table, self._stamp = np.zeros(2 << capacity.bit_length(), np.int64), 0

    def advance(self, choices: kernels.Choices, most_waste: float) -> Generator[float, None, None]:
        new, done, count = self._next, 0, 0
        # A table that is no larger than this step needs stays in the processor's cache.
        most = min(self.count * (len(choices.rows) + 1), len(new.cost))
        table = self._table[: 2 << most.bit_length()]
        self._stamp += 1
        while done < self.count:
            done, count, work = kernels.branch(
                choices, self.states, done, self.count, new, count, table, self._stamp, most_waste,
                int(SLICE),
            )  # fmt: skip
            yield work
            is_full = count + len(choices.rows) >= len(new.cost)
            if count > self._width and (is_full or done == self.count):
                ranked = np.argpartition(new.waste[:count], self._width)
                most_waste = float(new.waste[ranked[self._width]])
                self.least_dropped, count = min(self.least_dropped, most_waste), self._width
                kept = np.sort(ranked[:count])
                for values in new:
                    values[:count] = values[kept]
                    yield LOOP * values[:count].size
                if done < self.count:
                    self._stamp += 1
                    kernels.enter_all(new, count, table, self._stamp)
                    yield SORT * count
        self.states, self._next, self.count = new, self.states, count
