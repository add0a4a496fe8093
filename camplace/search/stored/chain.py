"""One annealing chain on a stored matrix."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from ...covering.instance import Instance
from ...support.stopping import Checkpoint
from ...support.workers import ROUND_WORK
from ..shared_kernels import first_penalties, new_rng, new_totals
from . import chain_kernels as kernels

# Temperature is in units of (the targets a camera sees) ** 0.7, which measured best from 7 to 400.
HOT, COLD, SIZE_POWER = 0.075, 0.02, 0.7
FULL_COVER_SCALE = 0.3  # rising penalties stir a full cover, so it needs only this share
PRICED_SCALE = 2.2  # a move that swaps several cameras has more to climb over
CROWDED_BOOSTS = (1, 3, 9)  # where positions are full, two cameras may have to turn at once
FIRST_SWEEPS, GROWTH = 60, 1.3  # moves for each camera in the first cooling, and in each next


def kernel_matrix(instance: Instance, checkpoint: Checkpoint) -> kernels.Matrix:
    spans, cost, demand = instance.spans, instance.cost, instance.demand
    most = (2**31 - 1) // (2 * int(spans.sizes.max(initial=1)))
    base = np.ceil(first_penalties(demand) * kernels.UNIT).clip(4 * demand.need**2, most // 4 + 1)
    by_position = demand.several_views or instance.crowded
    return kernels.Matrix(
        spans.limits,
        spans.runs,
        *spans.by_column(checkpoint),
        cost,
        instance.position,
        demand.need,
        demand.weight,
        demand.required,
        base.astype(np.int32),
        most if demand.required.any() else 0,
        float(cost.min(initial=np.inf)),
        instance.priced,
        demand.several_views,
        by_position,
    )


class Chain:
    def __init__(self, instance: Instance, matrix: kernels.Matrix, *seed: int) -> None:
        spans, demand = instance.spans, instance.demand
        self.instance, self._matrix, self._sizes = instance, matrix, spans.sizes
        self.totals = new_totals(demand.goal, demand.budget, int(demand.required.sum()))
        self.totals.unseen = spans.width
        worth = (matrix.base * (1 / demand.need**2)).astype(np.int32)
        self._state = kernels.State(
            self.totals,
            new_rng(*seed),
            np.zeros(len(spans) + 1, np.int64),
            np.zeros(len(spans) + 1, np.int64),
            instance.room.copy(),
            np.zeros_like(instance.room),
            demand.need.copy(),
            matrix.base.copy(),
            worth,
            spans.sums(worth).astype(np.int32),
            np.arange(spans.width),
            np.arange(spans.width),
            np.zeros(spans.width),
            np.zeros(kernels.MOST_SWAPPED, np.int64),
        )
        self._scale = kernels.UNIT * (FULL_COVER_SCALE if demand.required.all() else 1.0)
        is_weighted = (demand.weight != demand.weight[:1]).any()
        self._cold = COLD / 2 if is_weighted else COLD  # weights make finer differences
        self._scale *= PRICED_SCALE if matrix.priced else 1.0

    @property
    def rows(self) -> list[int]:
        return self._state.chosen[: int(self.totals.cameras)].tolist()

    @property
    def best(self) -> list[int]:
        return self._state.best[: int(self.totals.best_cameras)].tolist()

    def load(self, rows: Iterable[int]) -> Iterator[None]:
        """Put these rows in, a round's work at a time."""
        since = self.totals.work
        loaded = set()
        for row in rows:
            if row not in loaded and self._state.room[self._matrix.position[row]] > 0:
                loaded.add(row)
                kernels.put(self._matrix, self._state, row)
            self.totals.work += 50_000  # for the call, and for finding the row
            if self.totals.work - since > ROUND_WORK:
                since = self.totals.work
                yield

    def spend_less_than(self, cost: float) -> None:
        self.totals.budget = min(self.totals.budget, cost * (1 - 1e-9))

    def cool(self, sweeps: float, minimise: bool, hot: float = HOT) -> Iterator[None]:
        """Anneal once from hot to cold, a round's work at a time."""
        totals, done, since = self.totals, 0.0, self.totals.work
        while done < 1:
            seen = self._sizes[self.rows].mean() if totals.cameras else 1.0
            temperature = self._scale * seen**SIZE_POWER * hot * (self._cold / hot) ** done
            moves = totals.moves
            kernels.anneal(self._matrix, self._state, temperature, ROUND_WORK / 4, minimise)
            done += max(totals.moves - moves, 1) / (sweeps * (totals.cameras + 1))
            if totals.work - since >= ROUND_WORK or done >= 1:
                since = totals.work
                yield

    def forever(self, start: Iterable[int]) -> Iterator[None]:
        """Cool again and again, more slowly each time."""
        yield from self.load(start)
        sweeps = float(FIRST_SWEEPS)
        for boost in itertools.cycle(CROWDED_BOOSTS if self._matrix.by_position else [1]):
            yield from self.cool(sweeps, minimise=True, hot=HOT * boost)
            sweeps *= GROWTH
