"""The linear relaxation: the same problem with fractions of cameras allowed, solved roughly."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ..support.work import SLICE, SORT, STEP, TEST, Work
from . import relaxation_kernels as kernels
from .bound import worth_of_weight
from .instance import Instance


class Relaxation:
    """It starts from nothing, or where `like` got to on the rows and columns that both have."""

    def __init__(self, instance: Instance, like: Relaxation | None = None) -> None:
        self.instance, self._program, self._balance = instance, _program(instance), 1.0
        self._point = np.zeros(len(self._program.steps))
        rows, width = len(instance.spans), instance.spans.width
        # Views of the point: how much of each row is taken, and each target's seen share and price.
        self.shares, self._seen, self.prices = np.split(self._point[:-1], [rows, rows + width])
        if like is not None:
            self.shares[:] = like.shares_of(instance.candidates)
            for own, other in ((self._seen, like._seen), (self.prices, like.prices)):
                own[:] = _carried(other, like.instance.targets, instance.targets)
            self._point[-1], self._balance = like._point[-1], like._balance

    def shares_of(self, candidates: NDArray[np.int64]) -> NDArray[np.float64]:
        return _carried(self.shares, self.instance.candidates, candidates)

    def start_at(self, prices: NDArray[np.float64], rate: float) -> None:
        demand = self.instance.demand
        self.prices[:] = prices
        self._point[-1] = worth_of_weight(demand, prices) if demand.is_min else rate

    @property
    def rate(self) -> float:
        """What a unit of cost earns at these prices."""
        return 1.0 if self.instance.demand.is_min else float(self._point[-1])

    @property
    def value(self) -> float:
        """The cost (MIN) or the weight seen (FIX), which may still break constraints a little."""
        return abs(float(self._program.objective @ np.r_[self.shares, self._seen]))

    @property
    def setup_work(self) -> float:
        return self.instance.spans.work + SORT * self.instance.spans.width + STEP

    def improve(self, iterations: int) -> Work:
        program, spans, latest = self._program, self.instance.spans, self._point
        anchor, point, sums = latest.copy(), latest.copy(), np.zeros((2, spans.width + 1))
        work = TEST * (spans.run_count + 2 * (len(point) + len(spans)))  # there and back
        each = int(SLICE / work) + 1
        for done in range(0, iterations, each):
            count = min(each, iterations - done)
            kernels.iterate(program, self._balance, anchor, point, latest, done, count, *sums)
            yield count * work
        # Weigh the two sides' steps by how far each has come.
        moved = np.split((latest - anchor) ** 2 / program.steps, [len(spans) + spans.width])
        primal, dual = (math.sqrt(each.sum()) for each in moved)
        if primal and dual:
            self._balance = min(max(math.sqrt(self._balance * dual / primal), 1e-4), 1e4)


def _carried(values: NDArray, names: NDArray, wanted: NDArray) -> NDArray[np.float64]:
    """The value under each wanted name, or 0. Names are sorted."""
    at = np.searchsorted(names, wanted).clip(max=len(names) - 1)
    return values[at] * (names[at] == wanted)


def _program(instance: Instance) -> kernels.Program:
    """The relaxation, with Pock and Chambolle's steps for variables of their typical sizes."""
    spans, cost, demand = instance.spans, instance.cost, instance.demand
    need, weight, counts = demand.need.astype(float), demand.open_weight, spans.counts()
    no_x, no_y = np.zeros(len(spans)), np.zeros(spans.width)
    if demand.is_min:
        objective, side, limit = np.r_[cost, no_y], np.r_[no_x, weight], demand.goal
        price = float(np.quantile(cost / spans.sizes.clip(min=1), 0.1))
    else:
        objective, side, limit = np.r_[no_x, -weight], np.r_[-cost, no_y], -demand.budget
        price = weight.mean() or 1.0
    size = np.r_[np.full(len(spans), 3 / counts.mean()), np.ones(spans.width)]
    side_price = price * spans.width / (np.abs(side) @ size or 1.0)
    steps = np.r_[
        size / (price * np.r_[spans.sizes, need].clip(min=1) + side_price * np.abs(side)),
        price / (counts * size[0] + need).clip(min=1),
        side_price / (np.abs(side) @ size or 1.0),
    ]
    floor = demand.required.astype(float)
    most_x = 1.0 if demand.several_views else math.inf
    return kernels.Program(
        spans.ranges, spans.runs, need, objective, side, limit, floor, most_x, steps
    )
