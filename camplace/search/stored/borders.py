"""A full cover from a tiling: the offset that suits the borders best, and how they are mended.

Where a pattern meets a border, cameras are wasted, and how many depends on its offset. The offset
across the lines matters at two borders and that along them at the other two, so one is varied at a
time. The best covers are then kicked again and again: iterated local search (Lourenço, Martin and
Stützle 2003).
"""

import itertools
import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from ...parameters import Parameters
from ...support.work import STEP, Work
from . import tiling
from .chain_kernels import Matrix
from .weighting import Weighting

IDLE_KICKS = 2  # for each camera off the pattern: so many in vain count as one camera more


@dataclass
class Attempt:
    tiled: list[int]
    rows: list[int]
    idle: float = 0.0

    def prospect(self) -> float:
        return len(self.rows) + self.idle


class Borders:
    """It works through `search`, whose best plan is each new record after some step."""

    def __init__(
        self, search: Weighting, matrix: Matrix, parameters: Parameters, *seed: int
    ) -> None:
        self._search, self._matrix, self._seed = search, matrix, seed
        self._random, self._parameters = np.random.default_rng(seed), parameters

    def forever(self, lattice: tiling.Lattice, start: list[int]) -> Work:
        attempts = [Attempt([], (yield from self._settle(start, self._parameters.kick_patience)))]
        patterns = yield from tiling.best_patterns(lattice, *self._seed)
        totals = self._search.totals
        for number in itertools.count(self._seed[-1]):
            since = totals.work
            if patterns:
                attempts += yield from self._try_offsets(lattice, patterns[number % len(patterns)])
            until = totals.work + self._parameters.kicking_work * (totals.work - since)
            while totals.work <= until:
                yield from self._kick(min(attempts, key=Attempt.prospect))

    def _try_offsets(
        self, lattice: tiling.Lattice, pattern: tiling.Pattern
    ) -> Generator[float, None, list[Attempt]]:
        tried, best = {}, tuple(self._random.integers(pattern.period).tolist())
        for axis, period in enumerate(pattern.period):
            for shift in range(period):
                if (offset := (*best[:axis], shift, *best[axis + 1 :])) not in tried:
                    instance = self._search.instance
                    tiled = yield from tiling.tile(lattice, pattern, offset, instance, self._matrix)
                    rows = yield from self._settle(tiled, self._parameters.offset_patience)
                    tried[offset] = Attempt(tiled, rows)
            best = min(tried, key=lambda each: tried[each].prospect())
        return list(tried.values())

    def _kick(self, attempt: Attempt) -> Work:
        """Take out all that overlap some candidate near a camera that is off the pattern."""
        spans, matrix, random = self._search.instance.spans, self._matrix, self._random
        plan = np.array(attempt.rows)
        off = np.setdiff1d(plan, attempt.tiled)
        target = random.choice(spans[random.choice(off if len(off) else plan)])
        row = random.choice(matrix.covering[matrix.starts[target] : matrix.starts[target + 1]])
        kept = plan[spans.rows(plan).sums(spans.rows([row]).counts()) == 0]
        yield 2 * spans.rows(plan).work + STEP
        rows = yield from self._settle(kept.tolist(), self._parameters.kick_patience, len(plan))
        attempt.idle += 1 / (IDLE_KICKS * len(off) + 1)
        if rows:
            attempt.idle *= len(rows) == len(plan)
            attempt.rows = rows

    def _settle(
        self, start: list[int], patience: int, most: float = math.inf
    ) -> Generator[float, None, list[int]]:
        return self._search.settle(start, patience, (most + 0.5) * self._search.instance.cost[0])
