"""Good plans that differ, and their children: one parent's cameras here, the other's elsewhere.

A cooling gets some districts right and others wrong. Crossing gathers the right ones, and a short
anneal mends the seam. This is a memetic algorithm (Moscato 1989).
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...covering.instance import Instance, Score
from ...covering.regions import nearness, nearness_work
from ...parameters import Parameters

TAKEN = (0.1, 0.5)  # the share of the first parent's cameras that a child has


class Member(NamedTuple):
    rows: frozenset[int]
    score: Score

    def rank(self, budget: float) -> tuple[bool, float]:
        return self.score.cost > budget, -self.score.seen


class Population:
    def __init__(self, instance: Instance, parameters: Parameters, *seed: int) -> None:
        self._size, self._alike = parameters.population, parameters.alike
        self._instance, self._random = instance, np.random.default_rng(seed)
        self._members: list[Member] = []
        self._parent = 0  # which gave the latest child most of its cameras

    @property
    def is_full(self) -> bool:
        return len(self._members) == self._size

    def welcome(self, rows: list[int], budget: float) -> None:
        """Take in a plan from elsewhere, if need be in place of the worst."""
        members = self._members
        if self.is_full:
            worst = max(range(self._size), key=lambda place: members[place].rank(budget))
            self._compete(rows, budget, worst)
        else:
            members.append(Member(frozenset(rows), self._instance.recount(rows)))

    def child(self) -> Generator[float, None, list[int]]:
        random = self._random
        donor, self._parent = random.choice(self._size, 2, replace=False)
        first, second = (sorted(self._members[each].rows) for each in (donor, self._parent))
        rows = np.array(first + second, int)
        spans = self._instance.spans.rows(rows)
        near = nearness(spans, random.integers(len(first), size=1), spans, 1.0)
        edge = np.quantile(near[: len(first)], 1 - random.uniform(*TAKEN))
        yield nearness_work(spans)
        return rows[(near > edge) == (np.arange(len(rows)) < len(first))].tolist()

    def offer(self, child: list[int], budget: float) -> None:
        self._compete(child, budget, self._parent)

    def _compete(self, rows: list[int], budget: float, rival: int) -> None:
        members, new = self._members, Member(frozenset(rows), self._instance.recount(rows))
        apart = [len(new.rows - member.rows) for member in members]
        if min(apart) < self._alike * len(rows):
            rival = apart.index(min(apart))
        if new.rank(budget) < members[rival].rank(budget):
            members[rival] = new
