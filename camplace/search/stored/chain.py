"""One annealing chain on a stored matrix."""

import itertools
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...parameters import Parameters
from ...support.work import SLICE, Work
from ..shared_kernels import new_rng, new_totals
from . import chain_kernels as kernels
from .local_search import LocalSearch
from .population import Population
from .subproblem import Subproblem

FROZEN = 0.001  # a temperature at which a plan only settles


class Chain(LocalSearch):
    def __init__(self, subproblem: Subproblem, parameters: Parameters, *seed: int) -> None:
        instance, matrix = subproblem.instance, subproblem.matrix
        spans, demand = instance.spans, instance.demand
        self.instance, self._matrix, self._parameters = instance, matrix, parameters
        self.totals = new_totals(demand.goal, demand.budget, int(demand.required.sum()))
        self.totals.unseen, self._population = spans.width, Population(instance, parameters, *seed)
        worth = (matrix.base * (1 / demand.need**2)).astype(np.int32)
        self._state = kernels.State(
            self.totals,
            new_rng(*seed),
            np.zeros(len(spans) + 1, np.int64),
            np.zeros(len(spans) + 1, np.int64),
            instance.limits.most.copy(),
            np.zeros(len(matrix.pole_price), np.int64),
            np.zeros(instance.position.max(initial=0) + 1 if demand.several_views else 0, np.int64),
            demand.need.copy(),
            matrix.base.copy(),
            worth,
            spans.sums(worth).astype(np.int32),
            np.arange(spans.width),
            np.arange(spans.width),
            np.zeros(spans.width),
            np.zeros(kernels.MOST_SWAPPED, np.int64),
        )
        self._scale = kernels.UNIT * (parameters.full_cover_heat if demand.required.all() else 1.0)
        self._is_weighted = (demand.weight != demand.weight[:1]).any()
        self._cold = parameters.cold / (1 + self._is_weighted)  # weights make finer differences
        self._scale *= parameters.priced_heat if matrix.priced else 1.0

    def learn(self, candidates: NDArray[np.int64], budget: float) -> None:
        totals = self.totals
        if self.instance.demand.is_min:
            totals.budget = min(totals.budget, budget)
        if self._population.is_full and (rows := self.instance.rows_of(candidates)):
            self._population.welcome(rows, totals.budget)

    def cool(self, sweeps: float, hot: float | None = None, cold: float | None = None) -> Work:
        """Anneal once from hot to cold."""
        totals, done, parameters = self.totals, 0.0, self._parameters
        hot, cold = hot or parameters.hot, cold or self._cold
        while done < 1:
            seen = self.instance.spans.sizes[self.rows].mean() if totals.cameras else 1.0
            temperature = self._scale * seen**parameters.size_power * hot * (cold / hot) ** done
            moves = totals.moves
            yield self._work_of(kernels.anneal, self._matrix, self._state, temperature, SLICE)
            done += max(totals.moves - moves, 1) / (sweeps * (totals.cameras + 1))

    def forever(self, start: Iterable[int]) -> Work:
        """Cool again and again, more slowly each time, and cross the plans that this gives."""
        yield from self.load(start)
        parameters, totals, demand = self._parameters, self.totals, self.instance.demand
        sweeps, is_limited = (
            parameters.first_sweeps,
            demand.several_views or self.instance.is_limited,
        )
        for heat in itertools.cycle(parameters.limited_heats if is_limited else [1]):
            since = totals.work
            yield from self.cool(sweeps, parameters.hot * heat)
            sweeps *= parameters.sweeps_growth
            if totals.cameras >= parameters.fewest_crossed and not demand.required.any():
                yield from self._cross(
                    totals.work + parameters.crossing_work * (totals.work - since)
                )
                if self._is_weighted:  # cameras on heavy targets would never melt
                    yield from self.load([])

    def _cross(self, until: float) -> Work:
        population, totals, heat = self._population, self.totals, self._parameters.child_heat
        population.welcome(self.rows, totals.budget)
        while population.is_full and totals.work < until:
            yield from self.load((yield from population.child()))
            yield from self.cool(self._parameters.child_sweeps, heat, heat)
            yield from self.cool(1, FROZEN, FROZEN)
            population.offer(self.rows, totals.budget)

    def _put(self, row: int) -> None:
        row_of, amount = self.instance.binding
        if not len(row_of) or (amount[:, row] <= self._state.left[row_of[:, row]]).all():
            kernels.put(self._matrix, self._state, row)

    def _take(self, slot: int) -> None:
        kernels.take(self._matrix, self._state, slot)
