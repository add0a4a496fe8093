"""Coverage kept up to date as cameras come and go, for methods written in Python."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .instance import Demand
from .separation import Separation, count_apart


class Tally:
    """Counts each target's views, and the weight `seen`. A method gets one from its problem."""

    def __init__(
        self,
        demand: Demand,
        sees: Callable[[int], NDArray[np.int32]],
        position: Callable[[int], int],
        candidates: Iterable[int] = (),
        separation: Separation | None = None,
    ) -> None:
        self._separation = separation
        sees = lru_cache(4096)(sees) if separation else sees  # it is asked for every camera, often
        self._demand, self._sees, self._position = demand, sees, position
        self.lacking = demand.need.astype(np.int64)  # views that each target still lacks
        self.seen = 0.0  # weight, beyond what installed cameras see
        self.missing = int((demand.required & (demand.need > 0)).sum())
        self.at: dict[int, list[int]] = defaultdict(list)  # the candidates at each position
        for candidate in candidates:
            self.add(candidate)

    @property
    def quality(self) -> tuple[int, float]:
        """Greater is better: required targets first, then coverage."""
        return -self.missing, round(self.seen, 7)

    def add(self, candidate: int) -> None:
        """Count a candidate in."""
        targets = self.new_views(candidate)
        self.at[self._position(candidate)].append(candidate)
        self.lacking[targets] -= 1
        self._count(targets[self.lacking[targets] == 0], +1)

    def remove(self, candidate: int) -> None:
        """Count out a candidate that was added."""
        self.at[self._position(candidate)].remove(candidate)
        targets = self.new_views(candidate)
        self._count(targets[self.lacking[targets] == 0], -1)
        self.lacking[targets] += 1

    def new_views(self, candidate: int) -> NDArray[np.int32]:
        """The targets to which a candidate adds a view: one position gives at most one."""
        targets = self._sees(candidate)
        if self._separation:
            return np.setdiff1d(targets, self._crowded_out(candidate, self._separation), True)
        if self._demand.several_views:
            for other in self.at[self._position(candidate)]:
                targets = np.setdiff1d(targets, self._sees(other), assume_unique=True)
        return targets

    def _crowded_out(self, candidate: int, rule: Separation) -> NDArray[np.int32]:
        """The targets that have as many views apart without this candidate as with it."""
        targets, need = self._sees(candidate), self._demand.need
        several = targets[need[targets] > 1]
        if not len(several):
            return several
        cameras = [candidate, *(other for others in self.at.values() for other in others)]
        points, rows = rule.of(cameras), [np.isin(several, self._sees(each)) for each in cameras]
        with_it, without = (
            count_apart(points[skip:], rows[skip:], len(several), rule.distance, need.max())
            for skip in (0, 1)
        )
        return several[with_it == without]

    def _count(self, targets: NDArray[np.int32], sign: int) -> None:
        self.seen += sign * float(self._demand.weight[targets].sum())
        self.missing -= sign * int(self._demand.required[targets].sum())
