"""A search on a stored matrix. Its plans are arrays of candidates."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...covering.greedy import greedy_starts
from ...covering.instance import Instance, Score
from ...covering.presolve import presolve
from ...covering.prover import Prover
from ...covering.sifting import Sifting
from ...parameters import DEFAULTS, Parameters
from ...support.stopping import Stop
from ..scheduler import Found, Search
from . import tiling
from .subproblem import Subproblem


class StoredSearch(Search):
    """`start` has candidates to begin from. With a MIP `solver`, that may take over."""

    def __init__(
        self,
        instance: Instance,
        seed: int,
        stop: Stop,
        parameters: Parameters = DEFAULTS,
        start: Sequence[int] = (),
        solver: str | None = None,
        literal: bool = False,
    ) -> None:
        super().__init__(seed, stop, parameters)
        self.instance, self.demand, self._start = instance, instance.demand, start
        self.solver, self.literal = solver, literal
        self.relaxed_at = math.inf  # the round in which the rough relaxation was solved
        self._is_overtaken = False  # the first worker, by the second

    def begin(self) -> None:
        instance = self.instance
        starts = list(greedy_starts(instance, self.stop))
        if len(self._start):
            starts[0] = instance.rows_of(self._start)
        first = min(starts, key=instance.rank)
        self.finder = "start" if len(self._start) and first is starts[0] else "greedy"
        self.starts = [instance.candidates[rows] for rows in starts]  # of each worker
        self.plan, self.score = instance.candidates[first], instance.recount(first)
        self.bound = Sifting(instance).bound

    def prepare(self) -> None:
        whole, check = self.instance, self.stop.check
        instance = presolve(whole, check, keep=np.concatenate(self.starts).tolist())
        is_regular = instance.demand.required.all() and not instance.priced
        is_regular = is_regular and len(self.plan) >= self.parameters.fewest_tiled
        self.lattice = tiling.find_lattice(whole.spans) if is_regular else None
        self.everything = Subproblem.of(instance, check)
        self.prover = Prover(instance, instance.rows_of(self.plan), self.seed, self.parameters)
        self.instance, self.demand, self.score = instance, instance.demand, self.prover.score
        if len(self.prover.rows) < len(self.plan):  # presolve showed some to be idle
            self.plan = instance.candidates[self.prover.rows]

    def core_for(self, worker: int) -> Subproblem | None:
        """The first worker keeps all candidates, unless the core proves to be the better place."""
        if worker == 0:
            return self.core if self._is_overtaken else None
        is_due = self.instance.poles or self._rounds_past_easy_proof >= self._annealing_first
        return self.core if is_due else None

    def adopt(self, plan: NDArray[np.int64], score: Score, worker: int) -> None:
        is_ahead = worker == 1 and self.demand.rank(score)[:3] < self.demand.rank(self.score)[:3]
        if is_ahead and self.core and self.rounds > self.parameters.overtaken_from:
            self._is_overtaken = True
        super().adopt(plan, score, worker)
        self.prover.offer(self.instance.rows_of(plan))

    def recounted(self, candidates: NDArray[np.int64]) -> Found:
        """News of a plan, counted from scratch since running totals drift."""
        rows = self.instance.rows_of(candidates)
        if not self.instance.allows(rows):
            return Found()
        return Found((self.instance.candidates[rows], self.instance.recount(rows)))

    @property
    def proof_share(self) -> float:
        if (rounds := self._rounds_past_easy_proof) < 0:
            return 1.0
        return self.parameters.proof_share * (rounds >= self._annealing_first)

    @property
    def _rounds_past_easy_proof(self) -> float:
        return self.rounds - self.relaxed_at - self.parameters.easy_proof_rounds

    @property
    def _annealing_first(self) -> int:
        return self.parameters.annealing_first_rounds
