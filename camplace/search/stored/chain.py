"""One annealing chain on a stored matrix."""

import itertools
from collections.abc import Iterable

import numpy as np

from ...covering.instance import Instance
from ...support.stopping import Checkpoint
from ...support.workers import ROUND_WORK, Work
from ..shared_kernels import first_penalties, new_rng, new_totals
from . import chain_kernels as kernels
from .local_search import LocalSearch
from .population import Population

# Temperature is in units of (the targets a camera sees) ** 0.7, which measured best from 7 to 400.
HOT, COLD, SIZE_POWER = 0.075, 0.02, 0.7
FULL_COVER_SCALE = 0.3  # rising penalties stir a full cover, so it needs only this share
PRICED_SCALE = 2.2  # a move that swaps several cameras has more to climb over
CROWDED_BOOSTS = (1, 3, 9)  # where positions are full, two cameras may have to turn at once
FIRST_SWEEPS, GROWTH = 60, 1.3  # moves for each camera in the first cooling, and in each next
CHILD_SWEEPS, WARM, FROZEN = 20, 0.016, 0.001  # enough to mend a child's seam, and to settle it
BREEDING = 6  # work on children, for each unit of work on cooling
FEWEST_BRED = 25  # cameras: a smaller plan has no distant parts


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


class Chain(LocalSearch):
    def __init__(self, instance: Instance, matrix: kernels.Matrix, *seed: int) -> None:
        spans, demand = instance.spans, instance.demand
        self.instance, self._matrix, self._sizes = instance, matrix, spans.sizes
        self.totals = new_totals(demand.goal, demand.budget, int(demand.required.sum()))
        self.totals.unseen, self._population = spans.width, Population(instance, *seed)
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
        self._is_weighted = (demand.weight != demand.weight[:1]).any()
        self._cold = COLD / 2 if self._is_weighted else COLD  # weights make finer differences
        self._scale *= PRICED_SCALE if matrix.priced else 1.0

    def learn(self, candidates: list[int], cost: float) -> None:
        totals = self.totals
        if self.instance.demand.is_min:
            totals.budget = min(totals.budget, cost * (1 - 1e-9))
        if self._population.is_full and (rows := self.instance.rows_of(candidates)):
            self._population.welcome(rows, totals.budget)

    def cool(self, sweeps: float, hot: float = HOT, cold: float | None = None) -> Work:
        """Anneal once from hot to cold."""
        totals, done, cold = self.totals, 0.0, cold or self._cold
        while done < 1:
            seen = self._sizes[self.rows].mean() if totals.cameras else 1.0
            temperature = self._scale * seen**SIZE_POWER * hot * (cold / hot) ** done
            moves = totals.moves
            yield self._work_of(
                kernels.anneal, self._matrix, self._state, temperature, ROUND_WORK / 4
            )
            done += max(totals.moves - moves, 1) / (sweeps * (totals.cameras + 1))

    def forever(self, start: Iterable[int]) -> Work:
        """Cool again and again, more slowly each time, and cross the plans that this gives."""
        yield from self.load(start)
        sweeps, totals = float(FIRST_SWEEPS), self.totals
        for boost in itertools.cycle(CROWDED_BOOSTS if self._matrix.by_position else [1]):
            since = totals.work
            yield from self.cool(sweeps, HOT * boost)
            sweeps *= GROWTH
            if totals.cameras >= FEWEST_BRED and not self.instance.demand.required.any():
                yield from self._breed(until=totals.work + BREEDING * (totals.work - since))
                if self._is_weighted:  # cameras on heavy targets would never melt
                    yield from self.load([])

    def _breed(self, until: float) -> Work:
        population, totals = self._population, self.totals
        population.welcome(self.rows, totals.budget)
        while population.is_full and totals.work < until:
            yield from self.load((yield from population.child()))
            yield from self.cool(CHILD_SWEEPS, WARM, WARM)
            yield from self.cool(1, FROZEN, FROZEN)
            population.offer(self.rows, totals.budget)

    def _put(self, row: int) -> None:
        if self._state.room[self._matrix.position[row]] > 0:
            kernels.put(self._matrix, self._state, row)

    def _take(self, slot: int) -> None:
        kernels.take(self._matrix, self._state, slot)
