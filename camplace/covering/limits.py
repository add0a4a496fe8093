"""Limits on candidates: rows of A @ x <= most, with A >= 0. `camplace.limits` declares them.

The rows come in rules, such as a budget, or the room at each position. Under each rule a candidate
draws on one row, which follows from its position, by an amount that follows from its pose. So A is
never stored, and a million candidates cost no more than their positions and poses.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

COST = 0  # the first rule, whose only row is the first: what the plan may cost
TOLERANCE = 1 + 1e-12  # sums of prices carry rounding errors


class Entries(NamedTuple):
    """The entries of A for some candidates, each [rule, candidate]."""

    row: NDArray[np.int32]
    amount: NDArray[np.float64]

    def totals(self, rows: int) -> NDArray:
        return np.bincount(self.row.ravel(), self.amount.ravel(), rows)

    def fit(self, limits: Limits) -> NDArray[np.bool_]:
        """Whether each candidate, by itself, is within the limits."""
        return np.all(self.amount <= limits.most[self.row], axis=0)


class Limits(NamedTuple):
    row: NDArray[np.int32]  # [rule, position]
    amount: NDArray[np.float64]  # [rule, pose]
    most: NDArray[np.float64]  # [row]

    @classmethod
    def on_cost(cls, cost: NDArray[np.float64], budget: float) -> Limits:
        return cls(np.zeros((1, 1), np.int32), cost[None], np.array([budget * TOLERANCE]))

    def entries(self, candidates: ArrayLike) -> Entries:
        position, pose = np.divmod(np.asarray(candidates, np.int64), self.amount.shape[1])
        return Entries(self.row.take(position, 1), self.amount.take(pose, 1))

    def after(self, candidates: ArrayLike) -> Limits:
        """What these candidates leave for others."""
        return self._replace(most=self.most - self.entries(candidates).totals(len(self.most)))

    def allow(self, candidates: ArrayLike) -> bool:
        """Whether these candidates together are within the limits."""
        return bool((self.after(candidates).most >= 0).all())

    def with_budget(self, budget: float) -> Limits:
        return self._replace(most=np.r_[budget * TOLERANCE, self.most[1:]])

    def closed_at(self, positions: NDArray[np.bool_]) -> Limits:
        """With one more rule, which keeps all cameras from these positions."""
        row = np.vstack([self.row, len(self.most) + positions], dtype=np.int32)
        amount = np.vstack([self.amount, np.ones_like(self.amount[COST])])
        return Limits(row, amount, np.r_[self.most, np.inf, 0.0])

    def fits(self, candidate: int) -> bool:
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

    def open_positions(self) -> NDArray[np.intp]:
        """Those at which no rule shuts out every pose."""
        return np.flatnonzero((self.most[self.row] >= self.amount.min(1)[:, None]).all(axis=0))

    def dearest(self) -> float:
        """A cost that no plan within the limits can pass."""
        ceilings = [
            self.most[np.unique(row)].sum() * (self.amount[COST] / amount).max()
            for row, amount in zip(self.row, self.amount, strict=True)
            if amount.all()
        ]
        return float(min(ceilings, default=np.inf))
