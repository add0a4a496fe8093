"""All that follows from the relaxation's prices: a bound, better plans and, with luck, a proof."""

from functools import lru_cache, partial

import numpy as np

from ..support.workers import ROUND_WORK, Work
from .bound import tighter
from .frontier import Allowance, Frontier
from .instance import Instance, Score
from .regions import Regions
from .sifting import Sifting

ROUGH, FINE = 2e-3, 2e-5  # precisions of the relaxation
TELLING_GAP = 0.13  # beyond it, the relaxation says little about where cameras go
CHEAP_WASTE = 5  # in typical cameras: with more to spend, a better plan is seldom ruled out
FIRST_WIDTH, WIDER = 64, 4
ROWS_PER_TARGET, MOST_RUNS = 8, 300_000  # on offer when a region is solved again


class Prover:
    """`rows` is the best plan that it knows of, and `bound` always holds."""

    def __init__(self, instance: Instance, rows: list[int], seed: int) -> None:
        self.instance, self.sifting, self._seed = instance, Sifting(instance), seed
        self.rows, self.score = rows, instance.recount(rows)
        self._bound = self.sifting.bound  # the best that is not the relaxation's
        self.has_given_up = False  # on the frontier search
        self._width, self._spent = FIRST_WIDTH, 0.0
        self._paid = [1, 1]  # one more than the plans that narrow and wide regions have improved
        self._allowance_at = lru_cache(1)(partial(Allowance, instance))
        self._remainder: tuple[Score, Instance] | None = None

    def offer(self, rows: list[int]) -> bool:
        """Take a plan that is no worse, and say whether it is better."""
        instance, rank = self.instance, self.instance.demand.rank
        score, before = instance.recount(rows), self.score
        if instance.has_room_for(rows) and rank(score) <= rank(before):
            self.rows, self.score = rows, score
        return rank(self.score)[:3] < rank(before)[:3]

    @property
    def bound(self) -> float:
        return tighter(self.instance.demand, self._bound, self.sifting.bound)

    def tighten(self, bound: float) -> None:
        self._bound = tighter(self.instance.demand, self._bound, bound)

    @property
    def is_proved(self) -> bool:
        return self.instance.demand.proves(self.bound, self.score)

    @property
    def is_telling(self) -> bool:
        value = self.score.cost if self.instance.demand.is_min else self.score.seen
        return abs(value - self.bound) <= TELLING_GAP * value

    @property
    def remainder(self) -> Instance:
        """The best plan's rows and all that a better one could have: it has the same optimum."""
        if not self._is_feasible():
            return self.instance
        if self._remainder is None or self._remainder[0] != self.score:
            rows = np.union1d(self._allowance().rows, self.rows).astype(int)
            self._remainder = self.score, self.instance.only(rows)
        return self._remainder[1]

    def close_the_gap(self, insist: bool) -> Work:
        """Ever wider frontier searches, and work on regions as that pays, until there is a proof.

        Unless it is to `insist`, it ends when neither has good odds.
        """
        if self.instance.demand.several_views or self.sifting.relaxation is None:
            self.has_given_up = True
            return
        regions = self._regions()
        self.offer((yield from regions.redo([], is_wide=True)))
        improving = self._improve(regions)
        while not self.is_proved and (insist or self.is_telling or self.is_cheap):
            since = self._spent
            if not self.has_given_up and (self.is_cheap or (insist and self._is_feasible())):
                yield from self._counted(self._list_all())
            share = sum(self._paid) / (8 if insist else 2)
            until = self._spent + max(self._spent - since, 2 * ROUND_WORK) * share
            while self._spent < until and not self.is_proved:
                self._spent += (work := next(improving))
                yield work

    def _list_all(self) -> Work:
        frontier = Frontier(self.instance, self._allowance())
        outcome = (yield from frontier.search(self._width)) if frontier.is_small else None
        if outcome is None:
            self.has_given_up = True
            return
        self.tighten(outcome.bound)
        if outcome.rows is None or not self.offer(outcome.rows):
            self._width *= WIDER

    def _improve(self, regions: Regions) -> Work:
        """Wide regions and narrow ones share the work by how often each has paid."""
        spent, paid = [0.0, 0.0], self._paid
        while True:
            is_wide = spent[1] / paid[1] < spent[0] / paid[0]
            since = self._spent
            paid[is_wide] += self.offer((yield from regions.redo(self.rows, is_wide)))
            spent[is_wide] += self._spent - since

    def _regions(self) -> Regions:
        instance, relaxation = self.instance, self.sifting.relaxation
        assert relaxation is not None
        rows = np.argsort(self._allowance().row_waste / instance.cost, kind="stable")
        runs = np.cumsum(np.diff(instance.spans.limits[rows]).ravel())
        rows = rows[runs <= MOST_RUNS][: ROWS_PER_TARGET * instance.spans.width]
        return Regions(instance, np.union1d(rows, self.sifting.core), relaxation, self._seed)

    def _allowance(self) -> Allowance:
        return self._allowance_at(self.sifting.certificate, self.score)

    def _is_feasible(self) -> bool:
        return self.instance.demand.is_feasible(self.score)

    @property
    def is_cheap(self) -> bool:
        allowance, typical = self._allowance(), self.score.cost / max(len(self.rows), 1)
        return self._is_feasible() and allowance.waste <= CHEAP_WASTE * allowance.rate * typical

    def _counted(self, job: Work) -> Work:
        for work in job:
            self._spent += work
            yield work
