"""One chain of row weighting, for a stored matrix in which every target must be seen once."""

from collections.abc import Generator, Iterable

import numpy as np

from ...covering.instance import Instance
from ...support.workers import ROUND_WORK, Work
from ..shared_kernels import new_rng, new_totals
from . import weighting_kernels as kernels
from .chain_kernels import Matrix
from .local_search import LocalSearch

FIRST_PENALTY = 30  # which then rises by 1 at a time


def is_plain_cover(instance: Instance) -> bool:
    """Whether the goal is to see every target once, from anywhere, and that can be done."""
    demand = instance.demand
    is_plain = demand.is_min and not (demand.several_views or instance.crowded)
    return bool(is_plain and demand.required.all() and instance.spans.counts().all())


def kernel_lists(instance: Instance, matrix: Matrix) -> kernels.Lists:
    by_row = instance.matrix
    lists = (by_row.indptr, by_row.indices, matrix.starts.astype(np.int32), matrix.covering)
    starts, targets, column_starts, rows = (each.view(np.uint32) for each in lists)
    weight = instance.demand.weight
    return kernels.Lists(starts, targets, column_starts, rows, instance.cost, weight, matrix.priced)


class Weighting(LocalSearch):
    def __init__(self, instance: Instance, lists: kernels.Lists, *seed: int) -> None:
        rows, width = len(instance.spans), instance.spans.width
        self.instance, self._lists = instance, lists
        self.totals = new_totals(instance.demand.goal, np.inf, width)
        self._state = kernels.State(
            totals=self.totals,
            rng=new_rng(*seed),
            chosen=np.zeros(rows + 1, np.int64),
            best=np.zeros(rows + 1, np.int64),
            slot=np.zeros(rows, np.int64),
            gain=FIRST_PENALTY * instance.spans.sizes,
            moved=np.full(rows, -1.0 - kernels.TABU_MOVES),
            loss=np.zeros(rows + 2, np.int64),
            kept=np.zeros(rows + 2, np.int64),
            touched=np.zeros(width + 2, np.uint32),
            penalty=np.full(width, FIRST_PENALTY),
            views=np.zeros(width, np.int32),
            viewers=np.zeros(width, np.int64),
            alone=np.zeros(width, np.uint32),
            unseen=np.arange(width),
            place=np.arange(width),
        )

    def learn(self, candidates: list[int], cost: float) -> None:
        """It comes down step by step from its own plans, as a sudden drop would scatter them."""

    def forever(self, start: Iterable[int]) -> Work:
        yield from self.load(start)
        yield from self._search(np.inf)

    def settle(
        self, start: Iterable[int], patience: float, most: float = np.inf
    ) -> Generator[float, None, list[int]]:
        """Forget all, and search from these rows for a cover that costs at most so much, if any."""
        totals = self.totals
        yield from self.load(start)
        totals.best_missing, totals.best_cost, totals.budget = np.inf, np.inf, most
        yield self._work_of(kernels.reset_penalties, self._lists, self._state, FIRST_PENALTY)
        yield from self._search(patience)
        return [] if totals.best_missing else self.best

    def _search(self, patience: float) -> Work:
        """Move until so many moves have brought nothing better."""
        totals, best, since = self.totals, np.inf, self.totals.moves
        while totals.moves - since < patience or totals.budget == np.inf:
            yield self._work_of(kernels.search, self._lists, self._state, ROUND_WORK / 4)
            if totals.best_cost != best:
                best, since = totals.best_cost, totals.moves

    def _put(self, row: int) -> None:
        kernels.put(self._lists, self._state, row)

    def _take(self, slot: int) -> None:
        kernels.take(self._lists, self._state, slot)
