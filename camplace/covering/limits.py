"""Limits on candidates: rows of A @ x <= most, with A >= 0. `camplace.limits` declares them.

The rows come in rules, such as a budget, or the room at each position. Under each rule a candidate
draws on one row, which follows from its position, by an amount that follows from its pose. So A is
never stored, and a million candidates cost no more than their positions and poses.

Poles are no part of A, but what they cost is taken from the budget.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .poles import Poles

COST = 0  # the first rule, whose only row is the first: what the plan may cost
TOLERANCE = 1 + 1e-12  # sums of prices carry rounding errors


class Entries(NamedTuple):
    """The entries of A for some candidates, each [rule, candidate]."""

    row: NDArray[np.int32]
    amount: NDArray[np.float64]

    def totals(self, rows: int) -> NDArray:
        return np.bincount(self.row.ravel(), self.amount.ravel(), rows)

    def fit(self, limits: Limits) -> NDArray[np.bool_]:
        return np.all(self.amount <= limits.most[self.row], axis=0)


class Limits(NamedTuple):
    row: NDArray[np.int32]  # [rule, position]
    amount: NDArray[np.float64]  # [rule, pose]
    most: NDArray[np.float64]  # [row]
    poles: Poles | None = None

    @classmethod
    def on_cost(cls, cost: NDArray[np.float64], budget: float) -> Limits:
        return cls(np.zeros((1, 1), np.int32), cost[None], np.array([budget * TOLERANCE]))

    def entries(self, candidates: ArrayLike) -> Entries:
        position, pose = np.divmod(np.asarray(candidates, np.int64), self.amount.shape[1])
        return Entries(self.row.take(position, 1), self.amount.take(pose, 1))

    def fit(self, candidates: ArrayLike) -> NDArray[np.bool_]:
        """Whether each candidate, by itself, is within the limits."""
        entries = self.entries(candidates)
        if self.poles:
            entries.amount[COST] += self.poles.due(self.poles.of(candidates))
        return entries.fit(self)

    def cost(self, candidates: ArrayLike) -> float:
        poles = self.poles.cost(candidates) if self.poles else 0.0
        return float(self.entries(candidates).amount[COST].sum()) + poles

    def after(self, candidates: ArrayLike) -> Limits:
        """What these candidates leave for others."""
        most = self.most - self.entries(candidates).totals(len(self.most))
        if not self.poles:
            return self._replace(most=most)
        most[COST] -= self.poles.cost(candidates)
        return self._replace(most=most, poles=self.poles.after(candidates))

    def allow(self, candidates: ArrayLike) -> bool:
        """Whether these candidates together are within the limits."""
        return bool((self.after(candidates).most >= 0).all())

    def with_budget(self, budget: float) -> Limits:
        return self._replace(most=np.r_[budget * TOLERANCE, self.most[1:]]).after([])

    def closed_at(self, positions: NDArray[np.bool_]) -> Limits:
        """With one more rule, which keeps all cameras from these positions."""
        row = np.vstack([self.row, len(self.most) + positions], dtype=np.int32)
        amount = np.vstack([self.amount, np.ones_like(self.amount[COST])])
        return Limits(row, amount, np.r_[self.most, np.inf, 0.0], self.poles)

    def fits(self, candidate: int) -> bool:
        if self.poles:
            return bool(self.fit([candidate])[0])
        position, pose = divmod(candidate, self.amount.shape[1])
        return all(
            self.amount.item(rule, pose) <= self.most.item(self.row.item(rule, position))
            for rule in range(len(self.row))
        )

    def take(self, candidate: int, times: int = 1) -> None:
        """Count a candidate in, or with -1 out. This changes the limits, so use it on `after`'s."""
        position, pose = divmod(candidate, self.amount.shape[1])
        for rule in range(len(self.row)):
            self.most[self.row.item(rule, position)] -= times * self.amount.item(rule, pose)
        if poles := self.poles:
            due = poles.due(pole := poles.of(candidate))
            poles.load[pole] += times
            self.most[COST] -= due - poles.due(pole)

    def offered(self) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """Each position's kind; and [kind, pose], whether the rules but that on cost allow it."""
        room = np.minimum(self.most[self.row[1:]].T, self.amount[1:].max(axis=1, initial=0))
        kind = np.zeros(len(room), np.intp)
        for values in room.T:  # quicker than `unique` of whole rows
            distinct, value = np.unique(values, return_inverse=True)
            kind = np.unique(kind * len(distinct) + value, return_inverse=True)[1]
        first = np.unique(kind, return_index=True)[1]
        return kind, (self.amount[1:] <= room[first, :, None]).all(axis=1)

    @property
    def price_list(self) -> NDArray[np.float64]:
        """Every plan's cost is a sum of these."""
        return np.unique(np.r_[self.amount[COST], self.poles.price if self.poles else []])

    def room_beside(self, candidates: ArrayLike) -> NDArray[np.float64]:
        """For each candidate, the most cameras that its position could take."""
        least, most = self.amount.min(axis=1)[:, None], self.most[self.entries(candidates).row]
        return np.divide(most, least, np.full(most.shape, np.inf), where=least > 0).min(axis=0)

    def open_positions(self) -> NDArray[np.intp]:
        """Those at which no rule shuts out every pose."""
        return np.flatnonzero((self.most[self.row] >= self.amount.min(1)[:, None]).all(axis=0))

    def dearest(self) -> float:
        """A cost that no plan within the limits can pass."""
        cost = self.amount[COST] + (self.poles.price.max() if self.poles else 0.0)
        ceilings = [
            self.most[np.unique(row)].sum() * (cost / amount).max()
            for row, amount in zip(self.row, self.amount, strict=True)
            if amount.all()
        ]
        return float(min(ceilings, default=np.inf))
