"""Rigs: the cameras on one pole, taken together as one candidate whose cost includes the pole.

A relaxation of single cameras spreads a pole's price over all that could stand on it, and proves
little. One of rigs cannot (Dantzig and Wolfe 1960). They are too many to list, so the best at the
current prices are generated as they are needed.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from ..support.work import SLICE, SORT, STEP
from . import rigs_kernels as kernels
from .bound import Certificate
from .instance import Instance
from .limits import COST, Limits
from .poles import NO_POLE
from .spans import Spans

HALVINGS = 12  # of the waste, until the rigs within it are few enough


class Rigs(NamedTuple):
    spans: Spans
    members: NDArray[np.int64]  # [rig]: its candidates, filled up with -1

    @classmethod
    def of(cls, rows: Instance) -> Rigs:
        """Those of a plan, which has all these rows. A rig that is too large becomes several."""
        rows, first = _by_pole(rows)
        rank = np.arange(len(rows.cost)) - first.repeat(np.diff(first, append=len(rows.cost)))
        rank %= kernels.MOST_CAMERAS
        rig, count = np.cumsum(rank == 0) - 1, int((rank == 0).sum())
        members = np.full((count, kernels.MOST_CAMERAS), -1)
        members[rig, rank] = rows.candidates
        seen = csr_array((np.ones(len(rig)), (rig, np.arange(len(rig)))), (count, len(rig)))
        seen = (seen @ rows.matrix).sorted_indices()
        return cls(Spans.from_lists(seen.indptr, seen.indices, rows.spans.width), members)

    def only(self, rigs: NDArray) -> Rigs:
        return Rigs(self.spans.rows(rigs).compact(), self.members[rigs])

    def plus(self, more: Rigs) -> Rigs:
        spans = Spans.stack([self.spans, more.spans], self.spans.width)
        return Rigs(spans, np.r_[self.members, more.members])

    def instance(self, pool: Instance) -> Instance:
        """The pool's problem with these rigs to choose from, and no poles."""
        first, count, old = self.members[:, 0], len(self.members), pool.limits
        rig, place = np.nonzero(self.members >= 0)
        amount = np.array(
            [np.bincount(rig, each, count) for each in old.entries(self.members[rig, place]).amount]
        )
        assert old.poles is not None
        amount[COST] += old.poles.due(old.poles.of(first))
        limits = Limits(old.entries(first).row, amount.astype(float), old.most)
        position = old.poles.place[first // old.amount.shape[1]]
        # To the limits, each rig is a position and a pose of its own.
        names = np.arange(count) * (count + 1)
        return Instance(
            self.spans, limits.amount[COST], pool.demand, position, limits, names, pool.targets
        )

    def cameras(self, names: ArrayLike) -> NDArray[np.int64]:
        """The candidates in some rigs, given as the instance calls those."""
        members = self.members[np.asarray(names, np.int64) // (len(self.members) + 1)]
        return np.unique(members[members >= 0])


def best_rigs(
    rows: Instance, prices: Certificate, level: float, effort: int
) -> Generator[float, None, tuple[Rigs, NDArray[np.float64]]]:
    """Each pole's best rig, where one could earn more than `level` for its cost.

    Also each row's cost with its share of the pole's: so much that it earns no more for that than
    the best rig of its pole does. A certificate of the rows at these costs holds for all rigs.
    """
    search = _Search(rows, prices)
    rigs = yield from search.run(level, 0.0, effort, len(rows.cost), rows.spans.run_count)
    assert rigs is not None
    ceiling = search.ceiling.repeat(np.diff(search.offer.starts)).clip(min=1e-300)
    burdened = np.maximum(search.offer.cost, search.offer.earnings / ceiling)
    return rigs, burdened[np.argsort(np.argsort(rows.pole, kind="stable"))]


def rigs_within(
    rows: Instance, prices: Certificate, waste: float, effort: int, most_entries: float
) -> Generator[float, None, tuple[Rigs, float]]:
    """All rigs that earn too little by less than some waste: this one, or else a smaller one for
    which they are few enough. The prices must have seen every rig."""
    search, entries = _Search(rows, prices), max(rows.spans.sizes.sum(), 1)
    most = int(most_entries * len(rows.cost) / entries / 3) + 1  # as if of three cameras each
    runs = int(most_entries * rows.spans.run_count / entries) + rows.spans.width
    for _ in range(HALVINGS):
        if rigs := (
            yield from search.run(prices.best_rate, max(waste, 1e-300), effort, most, runs)
        ):
            return rigs, waste
        waste /= 2
    return Rigs.of(rows.only(slice(0))), 0.0


class _Search:
    """A row that needs no pole is a rig by itself."""

    def __init__(self, rows: Instance, prices: Certificate) -> None:
        rows, first = _by_pole(rows)
        assert rows.poles is not None
        self._candidates, spans = rows.candidates, rows.spans
        self.offer = kernels.Offer(
            spans.ranges,
            spans.runs,
            rows.cost,
            spans.sums(prices.prices),
            prices.prefix,
            np.r_[first, len(spans)],
            rows.poles.due(rows.pole[first]),
            rows.limits.room_beside(rows.candidates[first]),
        )
        depth, widest = kernels.MOST_CAMERAS + 1, np.diff(self.offer.starts).max(initial=0)
        self._tree = kernels.Branches(
            np.empty((depth, spans.width // 2 + 1, 2), np.int32),
            np.zeros((depth, 3), np.int64),
            np.zeros((depth, 2)),
            np.zeros((depth, widest), np.int64),
            np.zeros((depth, widest)),
        )
        self.ceiling, self._width = np.zeros(len(first)), spans.width
        self._work = spans.work + SORT * len(spans) / 4 + STEP

    def run(
        self, level: float, slack: float, effort: int, rigs: int, runs: int
    ) -> Generator[float, None, Rigs | None]:
        """None if there is no room for so many rigs or runs."""
        listed = kernels.Listed(
            np.zeros(1, np.int64),
            np.empty((rigs, kernels.MOST_CAMERAS), np.int64),
            np.zeros((rigs + 1, 2), np.int64),
            np.empty((runs, 2), np.int32),
            self.ceiling,
        )
        pole, how = 0, (float(level), float(slack), effort, SLICE)
        yield self._work
        while pole < len(self.ceiling):
            pole, work = kernels.search_poles(self.offer, self._tree, listed, pole, *how)
            yield work
            if listed.found[0] > rigs:
                return None
        rows, ranges = listed.rows[: listed.found[0]], listed.ranges[: listed.found[0] + 1]
        spans = Spans(ranges[1:], listed.runs[: ranges[-1, 1]], self._width)
        return Rigs(spans, np.where(rows < 0, -1, self._candidates[rows]))


def _by_pole(rows: Instance) -> tuple[Instance, NDArray[np.intp]]:
    """The rows sorted by their poles, and the first of each."""
    rows = rows.only(np.argsort(rows.pole, kind="stable"))
    return rows, np.flatnonzero((np.diff(rows.pole, prepend=NO_POLE) != 0) | (rows.pole == NO_POLE))
