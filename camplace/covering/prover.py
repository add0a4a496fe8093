"""All that follows from the relaxation's prices: a bound, better plans and, with luck, a proof."""

from functools import cached_property, lru_cache, partial

import numpy as np

from ..parameters import DEFAULTS, Parameters
from ..support.work import Work
from .bound import tighter
from .frontier import Allowance, Frontier
from .instance import Instance, Score
from .regions import Regions
from .rig_sifting import sifting_of

REGION_RUNS = 300_000  # the most on offer when a region is solved again


class Prover:
    """`rows` is the best plan that it knows of, and `bound` always holds."""

    def __init__(
        self, instance: Instance, rows: list[int], seed: int, parameters: Parameters = DEFAULTS
    ) -> None:
        self.instance, self.sifting = instance, sifting_of(instance, parameters)
        self._seed, self._parameters, self._width = seed, parameters, parameters.first_width
        self.rows, self.score = rows, instance.recount(rows)
        self._bound = self.sifting.bound  # the best that is not the relaxation's
        self.has_given_up = False  # on the frontier search
        self._allowance_at = lru_cache(1)(partial(Allowance, instance))
        self._remainder: tuple[Score, Instance] | None = None

    def offer(self, rows: list[int]) -> bool:
        """Take a plan that is no worse, and say whether it is better."""
        instance, rank = self.instance, self.instance.demand.rank
        score, before = instance.recount(rows), self.score
        if instance.allows(rows) and rank(score) <= rank(before):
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
    def has_small_gap(self) -> bool:
        value = self.score.cost if self.instance.demand.is_min else self.score.seen
        return abs(value - self.bound) <= self._parameters.guiding_gap * value

    @property
    def has_little_waste(self) -> bool:
        """Whether a better plan could waste so little that it may be ruled out."""
        if (most := self._parameters.most_waste) == np.inf:
            return True
        allowance, typical = self.allowance(), self.score.cost / max(len(self.rows), 1)
        return self._is_feasible() and allowance.waste <= most * allowance.rate * typical

    @property
    def can_go_on(self) -> bool:
        """Whether regions and the frontier search apply."""
        is_plain = not (self.instance.demand.several_views or self.instance.poles)
        return self.sifting.relaxation is not None and is_plain

    @property
    def remainder(self) -> Instance:
        """The best plan's rows and all that a better one could have: it has the same optimum."""
        if not self._is_feasible():
            return self.instance
        if self._remainder is None or self._remainder[0] != self.score:
            rows = np.union1d(self.allowance().rows, self.rows).astype(int)
            self._remainder = self.score, self.instance.only(rows)
        return self._remainder[1]

    def redo(self, rows: list[int], is_wide: bool) -> Work:
        """Solve a region of a plan again."""
        self.offer((yield from self._regions.redo(rows, is_wide)))

    def list_all(self) -> Work:
        """One frontier search, wider than the last that failed."""
        frontier = Frontier(self.instance, self.allowance())
        outcome = (yield from frontier.search(self._width)) if frontier.is_small else None
        if outcome is None:
            self.has_given_up = True
            return
        self.tighten(outcome.bound)
        if outcome.rows is None or not self.offer(outcome.rows):
            self._width *= self._parameters.width_growth

    @cached_property
    def _regions(self) -> Regions:
        instance, relaxation = self.instance, self.sifting.relaxation
        assert relaxation is not None
        rows = np.argsort(self.allowance().row_waste / instance.cost, kind="stable")
        runs = np.cumsum(np.diff(instance.spans.ranges[rows]).ravel())
        rows = rows[runs <= REGION_RUNS][: self._parameters.region_rows * instance.spans.width]
        on_offer = np.union1d(rows, self.sifting.core)
        return Regions(instance, on_offer, relaxation, self._parameters, self._seed)

    def allowance(self) -> Allowance:
        return self._allowance_at(self.sifting.certificate, self.score)

    def _is_feasible(self) -> bool:
        return self.instance.demand.is_feasible(self.score)
