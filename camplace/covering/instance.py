"""A covering problem with the geometry gone: rows to choose, columns to cover."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from ..support.stopping import Checkpoint, no_checkpoint
from .limits import Entries, Limits
from .poles import NO_POLE, Poles
from .separation import Separation, count_apart
from .spans import Spans


class Score(NamedTuple):
    """What a choice of candidates achieves."""

    cost: float
    seen: float  # weight, beyond what installed cameras see
    missing: int  # required targets that it does not see


@dataclass(frozen=True)
class Demand:
    """What is still to be seen, and the goal: a weight to see (MIN) or a budget to keep (FIX)."""

    weight: NDArray[np.float64]
    need: NDArray[np.int32]  # further views from different positions; 0 when already seen
    required: NDArray[np.bool_]
    goal: float = math.inf  # the weight to be seen, of the targets with a need
    budget: float = math.inf

    @property
    def is_min(self) -> bool:
        return self.goal < math.inf

    @cached_property
    def several_views(self) -> bool:
        return bool((self.need > 1).any())

    @cached_property
    def open_weight(self) -> NDArray[np.float64]:
        return self.weight * (self.need > 0)

    def rank(self, score: Score) -> tuple[float, ...]:
        """A key that sorts plans from best to worst. Its first two entries are violations."""
        cost, seen, missing = score
        if not self.is_min:
            return cost > self.budget * (1 + 1e-12), missing, -seen, cost
        return missing, max(self.goal - seen, 0.0), cost, -seen

    def is_feasible(self, score: Score) -> bool:
        """Whether a plan sees every required target, and meets the goal or keeps the budget."""
        return not any(self.rank(score)[:2])

    def proves(self, bound: float | None, score: Score) -> bool:
        """Whether a bound shows that no plan is better than this one."""
        if bound is None or not self.is_feasible(score):
            return False
        cost, seen, _ = score
        return cost <= bound * (1 + 1e-9) if self.is_min else seen >= bound * (1 - 1e-12)


@dataclass(frozen=True)
class Instance:
    spans: Spans
    cost: NDArray[np.float64]  # of each row, without its pole
    demand: Demand
    position: NDArray[np.int64]  # of each row; one position gives a target at most one view
    limits: Limits  # on the candidates; its budget is the demand's
    candidates: NDArray[np.int64]  # what each row was called before presolve, in rising order
    targets: NDArray[np.int64]  # and each column
    separation: Separation | None = None  # when views must come from places a distance apart

    @classmethod
    def unrestricted(cls, spans: Spans, cost: NDArray[np.float64], demand: Demand) -> Instance:
        """An instance in which each row has a position of its own, and only cost is limited."""
        rows, limits = np.arange(len(spans)), Limits.on_cost(cost, demand.budget)
        return cls(spans, cost, demand, rows, limits, rows, np.arange(spans.width))

    @cached_property
    def matrix(self) -> csr_array:
        return self.spans.to_csr()

    @cached_property
    def binding(self) -> Entries:
        """The rows' entries under the rules, other than that on cost, which they could break."""
        limits = self.limits
        others = Limits(limits.row[1:], limits.amount[1:], limits.most).entries(self.candidates)
        is_broken = others.totals(len(limits.most)) > limits.most
        rules = is_broken[others.row].any(axis=1)
        return Entries(others.row[rules], others.amount[rules])

    @property
    def is_limited(self) -> bool:
        """Whether more than its cost can rule a plan out."""
        return len(self.binding.row) > 0

    @cached_property
    def priced(self) -> bool:
        return bool(len(self.cost) and (self.poles or self.cost.min() < self.cost.max()))

    @property
    def poles(self) -> Poles | None:
        return self.limits.poles

    @cached_property
    def pole(self) -> NDArray[np.intp]:
        """The one that each row needs."""
        return self.poles.of(self.candidates) if self.poles else np.full(len(self.cost), NO_POLE)

    @cached_property
    def price_list(self) -> NDArray[np.float64]:
        """Every plan's cost is a sum of these."""
        return np.unique(np.r_[self.cost, self.poles.price if self.poles else []])

    def cost_of(self, rows: Any) -> float:
        poles = self.poles.cost(self.candidates[rows]) if self.poles else 0.0
        return float(self.cost[rows].sum()) + poles

    def only(self, rows: Any) -> Instance:
        """The instance with these rows alone."""
        kept = {name: getattr(self, name)[rows] for name in ("cost", "position", "candidates")}
        return replace(self, spans=self.spans.rows(rows), **kept)

    def on_targets(self, keep: NDArray[np.bool_], check: Checkpoint = no_checkpoint) -> Instance:
        """The instance with these targets alone, and the same goal."""
        old = self.demand
        new = replace(
            old, weight=old.weight[keep], need=old.need[keep], required=old.required[keep]
        )
        spans = self.spans.columns(keep, check)
        return replace(self, spans=spans, demand=new, targets=self.targets[keep])

    def reachable(self) -> Instance:
        """Without the targets that need no view, or that no row sees and may stay unseen."""
        demand = self.demand
        return self.on_targets((demand.need > 0) & (demand.required | (self.spans.counts() > 0)))

    def compact(self) -> Instance:
        return replace(self, spans=self.spans.compact())

    def given(self, placed: Instance) -> Instance:
        """What is left to do once all rows of `placed` are built, where one view is enough."""
        old, limits = self.demand, self.limits.after(placed.candidates)
        unseen = (placed.spans.counts() == 0) & (old.need > 0)
        goal, budget = old.goal - old.open_weight[~unseen].sum(), old.budget - placed.cost_of(...)
        rest = replace(self, demand=replace(old, goal=goal, budget=budget)).on_targets(unseen)
        useful = np.flatnonzero(rest.spans.ranges[:, 1] > rest.spans.ranges[:, 0])
        useful = useful[limits.fit(self.candidates[useful])]
        return replace(rest, limits=limits).only(useful)

    @property
    def is_done(self) -> bool:
        """Whether no row is needed, or none is left."""
        return not len(self.spans) or (self.demand.goal <= 0 and not self.demand.required.any())

    def allows(self, rows: Any) -> bool:
        return self.limits.allow(self.candidates[np.asarray(rows, np.int64)])

    def by_row(self) -> Separation | None:
        """The separation, with a position for each row."""
        rule = self.separation
        return rule and Separation(rule.distance, rule.of(self.candidates), 1)

    def rows_of(self, candidates: ArrayLike) -> list[int]:
        wanted = np.unique(np.asarray(candidates, np.int64))
        first, last = (np.searchsorted(self.candidates, wanted, side) for side in ("left", "right"))
        return first[first < last].tolist()

    def recount(self, rows: Any) -> Score:
        """What some rows achieve, counted from scratch."""
        rows, demand = np.asarray(rows, np.int64), self.demand
        views = self.spans.rows(rows).views(self.position[rows])
        if self.separation:
            columns, (distance, *_) = np.arange(len(views)), self.separation
            held = [np.isin(columns, self.spans[row]) for row in rows]
            points = self.separation.of(self.candidates[rows])
            views = count_apart(points, held, len(views), distance, demand.need.max(initial=1))
        seen = views >= demand.need
        missing = int((demand.required & ~seen).sum())
        return Score(self.cost_of(rows), float(demand.open_weight[seen].sum()), missing)

    def rank(self, rows: Any) -> tuple[float, ...]:
        return self.demand.rank(self.recount(rows))


def common_unit(values: NDArray[np.float64]) -> float:
    """The largest number, in thousandths, that divides all the values; 0 when there is none."""
    scaled = np.unique(values) * 1000
    if not len(scaled) or scaled.max() > 2**52 or np.abs(scaled - np.rint(scaled)).max() > 1e-9:
        return 0.0
    return int(np.gcd.reduce(np.rint(scaled).astype(np.int64))) / 1000


def least_weight(coverage: float, weight: NDArray[np.float64], need: NDArray[np.int32]) -> float:
    """The weight that must be seen for a coverage, beyond the targets that need no view."""
    goal = coverage * weight.sum() * (1 - 1e-11) - weight[need == 0].sum()
    if unit := common_unit(weight):
        goal = math.ceil(goal / unit) * unit * (1 - 1e-12)
    return max(float(goal), 0.0)


def round_bound(raw: float, demand: Demand, cost: NDArray[np.float64], slack: float) -> float:
    """Round a raw bound to a value that a plan could have.

    It first gives way by the share `slack`, which stands for the rounding errors behind it.
    """
    if demand.is_min:
        unit, raw = common_unit(cost), max(raw, 0.0) * (1 - slack)
        return math.ceil(raw / unit) * unit if unit else raw
    unit, raw = common_unit(demand.open_weight), max(raw, 0.0) * (1 + slack)
    if raw >= (total := float(demand.open_weight.sum())):
        return total
    return math.floor(raw / unit) * unit if unit else raw
