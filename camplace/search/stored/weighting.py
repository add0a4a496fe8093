"""One chain of row weighting, for a stored matrix in which every target must be seen once."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...covering.instance import Instance
from ...support.workers import ROUND_WORK
from ..shared_kernels import new_rng, new_totals
from . import weighting_kernels as kernels
from .chain_kernels import Matrix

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


class Weighting:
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

    @property
    def best(self) -> list[int]:
        return self._state.best[: int(self.totals.best_cameras)].tolist()

    def spend_less_than(self, cost: float) -> None:
        """It comes down step by step from its own plans, as a sudden drop would scatter them."""

    def load(self, rows: Iterable[int]) -> Iterator[None]:
        since, loaded = self.totals.work, set()
        for row in rows:
            if row not in loaded:
                loaded.add(row)
                kernels.put(self._lists, self._state, row)
            self.totals.work += 50_000  # for the call, and for finding the row
            if self.totals.work - since > ROUND_WORK:
                since = self.totals.work
                yield

    def search(self, patience: float) -> Iterator[None]:
        """Move, a round's work at a time, until so many moves have brought nothing better."""
        totals, best, since = self.totals, np.inf, 0.0
        while totals.moves - since < patience:
            kernels.search(self._lists, self._state, ROUND_WORK)
            if totals.best_cost != best:
                best, since = totals.best_cost, totals.moves
            yield

    def forever(self, start: Iterable[int]) -> Iterator[None]:
        yield from self.load(start)
        yield from self.search(np.inf)
