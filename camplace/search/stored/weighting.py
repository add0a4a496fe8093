"""One chain of row weighting, for a stored matrix in which every target must be seen once."""

from collections.abc import Generator, Iterable

import numpy as np
from numpy.typing import NDArray

from ...support.work import SLICE, Work
from ..shared_kernels import new_rng, new_totals
from . import weighting_kernels as kernels
from .local_search import LocalSearch
from .subproblem import Subproblem

FIRST_PENALTY = 30  # which then rises by 1 at a time


class Weighting(LocalSearch):
    def __init__(self, subproblem: Subproblem, *seed: int) -> None:
        self.instance = instance = subproblem.instance
        self._lists, rows, width = subproblem.lists, len(instance.spans), instance.spans.width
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

    def learn(self, candidates: NDArray[np.int64], budget: float) -> None:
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
            yield self._work_of(kernels.search, self._lists, self._state, SLICE)
            if totals.best_cost != best:
                best, since = totals.best_cost, totals.moves

    def _put(self, row: int) -> None:
        kernels.put(self._lists, self._state, row)

    def _take(self, slot: int) -> None:
        kernels.take(self._lists, self._state, slot)
