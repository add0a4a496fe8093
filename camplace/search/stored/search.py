"""The search on a stored matrix: two annealing chains, and the prover beside the second."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...covering.bound import tighter
from ...covering.greedy import greedy_rows, greedy_starts
from ...covering.instance import Instance
from ...covering.presolve import presolve
from ...covering.prover import FINE, ROUGH, Prover
from ...covering.sifting import Core, Sifting
from ...support.stopping import Abandoned, Stop
from ...support.workers import in_rounds, in_turn, rounds
from ..shared_kernels import best_score
from . import tiling
from .chain import Chain, kernel_matrix
from .chain_kernels import Matrix
from .weighting import Weighting, is_plain_cover, kernel_lists

OVERTAKEN_FROM = 50  # rounds: an earlier lead says little
TILED_FROM = 30  # cameras: a smaller plan is mostly border
PLAIN_ROUNDS = (20, 600)  # before each worker turns to tilings
TILED_PATIENCE = 1000  # moves, times the root of the cameras: the work is at the border


class Found(NamedTuple):
    candidates: list[int]
    bound: float  # least cost (MIN) or most weight (FIX)
    rounds: int


def chain_for(instance: Instance, matrix: Matrix, seed: int, worker: int) -> Chain | Weighting:
    """Annealing, or row weighting where that does better or as well."""
    if is_plain_cover(instance) and (worker or instance.priced):
        return Weighting(instance, kernel_lists(instance, matrix), seed, worker)
    return Chain(instance, matrix, seed, worker)


class Search:
    """One that is to `insist` spends more on a proof, also where the odds of one are poor.

    It ends early, between two rounds, when `leave` says so.
    """

    def __init__(
        self, seed: int, stop: Stop, insist: bool = False, leave: Callable[[], bool] = bool
    ) -> None:
        self._seed, self._stop, self._insist, self._leave = seed, stop, insist, leave
        self.prover: Prover | None = None  # once the first plan has proved not to be enough
        self._core: Core | None = None
        self._better_core: Core | None = None  # set between rounds, for the first worker

    def improvements(self, instance: Instance, start: Sequence[int] = ()) -> Iterator[Found]:
        """A first plan, then each better plan or bound, until they meet or it is time to stop."""
        stop = self._stop
        starts = list(greedy_starts(instance, stop))
        if len(start):
            starts[0] = instance.rows_of(start)
        first = min(starts, key=instance.rank)
        found = Found(instance.candidates[first].tolist(), Sifting(instance).bound, 0)
        yield found
        if instance.demand.proves(found.bound, instance.recount(first)) or stop.spent(0):
            return
        starts = [instance.candidates[rows].tolist() for rows in starts]
        with suppress(Abandoned):
            smaller = presolve(instance, stop.check, keep=starts[0] + starts[1])
            regular = smaller.demand.required.all() and len(first) >= TILED_FROM
            lattice = tiling.find_lattice(instance.spans) if regular else None
            self.prover = Prover(smaller, smaller.rows_of(found.candidates), self._seed)
            yield from self._gather(self.prover, self._workers(self.prover, starts, lattice), found)

    def _workers(
        self, prover: Prover, starts: list[list[int]], lattice: tiling.Lattice | None
    ) -> list[Iterator[None]]:
        instance, seed = prover.instance, self._seed
        matrix = kernel_matrix(instance, self._stop.check)
        self._chains = [chain_for(instance, matrix, seed, worker) for worker in range(2)]
        workers = [self._chains[each].forever(instance.rows_of(starts[each])) for each in range(2)]

        def tiled(lattice: tiling.Lattice, worker: int) -> Iterator[None]:
            """Give the worker a new chain again and again, each from a fresh tiling."""
            patterns = yield from tiling.best_patterns(lattice, seed, worker)
            random, lists = np.random.default_rng([seed, worker]), kernel_lists(instance, matrix)
            for attempt, pattern in enumerate(itertools.cycle(patterns)):
                self._chains[worker] = chain = Weighting(instance, lists, seed, worker, attempt)
                yield from chain.load(tiling.tile(lattice, pattern, instance, matrix, random))
                yield from chain.search(TILED_PATIENCE * len(starts[0]) ** 0.5)

        if lattice and is_plain_cover(instance) and not instance.priced:
            workers = [
                itertools.chain(
                    itertools.islice(plain, PLAIN_ROUNDS[worker]), tiled(lattice, worker), plain
                )
                for worker, plain in enumerate(workers)
            ]
        return [self._until_overtaken(workers[0]), self._with_prices(prover, workers[1])]

    def _until_overtaken(self, annealing: Iterator[None]) -> Iterator[None]:
        """The first worker keeps all candidates, unless the core proves to be the better place."""
        while self._better_core is None:
            yield next(annealing)
        yield from self._on_core(self._better_core, 0)

    def _on_core(self, core: Core, worker: int) -> Iterator[None]:
        yield  # what the worker's chain has found is taken up before it is replaced
        matrix = kernel_matrix(core.instance, self._stop.check)
        chain = self._chains[worker] = chain_for(core.instance, matrix, self._seed, worker)
        yield from chain.forever(greedy_rows(core.instance, self._stop, core.felt_cost))

    def _with_prices(self, prover: Prover, annealing: Iterator[None]) -> Iterator[None]:
        """The second worker. Where the relaxation is telling, its chain moves to the core."""
        yield from in_turn(in_rounds(prover.relax(ROUGH)), annealing, 3)
        if prover.is_telling:
            self._core = prover.sifting.guided(also=prover.rows)
            annealing = self._on_core(self._core, 1)
        if prover.is_telling or self._insist or prover.is_cheap:
            yield from in_turn(in_rounds(prover.relax(FINE)), annealing, 3)
            closing = in_rounds(prover.close_the_gap(self._insist))
            yield from in_turn(closing, annealing, 9 if self._insist else 4)
        yield from annealing

    def _gather(
        self, prover: Prover, workers: list[Iterator[None]], found: Found
    ) -> Iterator[Found]:
        """Between rounds, the prover learns of the chains' plans, and they of its cost."""
        instance, demand, shown = prover.instance, prover.instance.demand, prover.score
        if len(prover.rows) < len(found.candidates):  # presolve showed some to be idle
            yield (found := Found(instance.candidates[prover.rows].tolist(), found.bound, 1))
        for done in rounds(workers, self._stop):
            before = found
            for chain in self._chains:
                if demand.rank(best_score(chain.totals)) < demand.rank(prover.score):
                    # The prover counts it again, as running totals drift.
                    prover.offer(instance.rows_of(chain.instance.candidates[chain.best]))
            if demand.rank(prover.score) < demand.rank(shown):
                shown, own = prover.score, best_score(self._chains[0].totals)
                if demand.rank(shown)[:3] < demand.rank(own)[:3] and done > OVERTAKEN_FROM:
                    self._better_core = self._core
                found = Found(instance.candidates[prover.rows].tolist(), found.bound, done)
            if (bound := tighter(demand, prover.bound, found.bound)) != found.bound:
                found = found._replace(bound=bound, rounds=done)
            if found is not before:
                yield found
            if demand.proves(found.bound, shown) or self._leave():
                return
            if demand.is_min and demand.is_feasible(shown):
                for chain in self._chains:
                    chain.spend_less_than(shown.cost)
