"""The search on a stored matrix: two annealing chains, and the prover beside the second."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ...covering.bound import tighter
from ...covering.greedy import greedy_rows, greedy_starts
from ...covering.instance import Instance
from ...covering.presolve import presolve
from ...covering.prover import FINE, ROUGH, Prover
from ...covering.sifting import Core, Sifting
from ...support.stopping import Abandoned, Checkpoint, Stop
from ...support.workers import in_rounds, in_turn, rounds
from ..shared_kernels import best_score
from . import tiling
from .borders import Borders
from .chain import Chain, kernel_matrix
from .local_search import LocalSearch
from .weighting import Weighting, is_plain_cover, kernel_lists

OVERTAKEN_FROM = 50  # rounds: an earlier lead says little
FIRST_TRY, BLINK = 8, 50  # rounds: for an easy proof, and then for annealing alone
TILED_FROM = 30  # cameras: a smaller plan is mostly border


class Found(NamedTuple):
    candidates: list[int]
    bound: float  # least cost (MIN) or most weight (FIX)
    rounds: int


def chains_for(instance: Instance, seed: int, check: Checkpoint) -> list[LocalSearch]:
    """One for each worker: annealing, or row weighting where that does better or as well."""
    matrix = kernel_matrix(instance, check)
    if not is_plain_cover(instance):
        return [Chain(instance, matrix, seed, worker) for worker in range(2)]
    lists = kernel_lists(instance, matrix)
    first = (
        Weighting(instance, lists, seed, 0) if instance.priced else Chain(instance, matrix, seed, 0)
    )
    return [first, Weighting(instance, lists, seed, 1)]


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
        self._is_overtaken = False  # the first worker, by the core; set between rounds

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
        rows = [instance.rows_of(start) for start in starts]
        if lattice and is_plain_cover(instance) and not instance.priced:
            matrix = kernel_matrix(instance, self._stop.check)
            lists = kernel_lists(instance, matrix)
            searches = [Weighting(instance, lists, seed, worker) for worker in range(2)]
            self._chains: list[LocalSearch] = [*searches]
            jobs = [
                Borders(search, matrix, seed, worker).forever(lattice, rows[worker])
                for worker, search in enumerate(searches)
            ]
        else:
            self._chains = chains_for(instance, seed, self._stop.check)
            jobs = [chain.forever(start) for chain, start in zip(self._chains, rows, strict=True)]
        first, second = map(in_rounds, jobs)
        return [self._until_overtaken(first), self._with_prices(prover, second)]

    def _until_overtaken(self, annealing: Iterator[None]) -> Iterator[None]:
        """The first worker keeps all candidates, unless the core proves to be the better place."""
        while not self._is_overtaken:
            yield next(annealing)
        yield from self._on_core(0)

    def _on_core(self, worker: int) -> Iterator[None]:
        yield  # what the worker's chain has found is taken up before it is replaced
        assert self._core is not None
        chain = self._chains[worker] = self._core_chains[worker]
        start = greedy_rows(chain.instance, self._stop, self._core.felt_cost)
        yield from in_rounds(chain.forever(start))

    def _with_prices(self, prover: Prover, annealing: Iterator[None]) -> Iterator[None]:
        """The second worker. Where the relaxation is telling, its chain moves to the core."""
        yield from in_turn(in_rounds(prover.sifting.steps(ROUGH)), annealing, 3)
        is_telling = prover.is_telling
        if is_telling:
            self._core = prover.sifting.guided(also=prover.rows)
            self._core_chains = chains_for(self._core.instance, self._seed, self._stop.check)
        if is_telling or self._insist or prover.is_cheap:
            sifting = in_rounds(prover.sifting.steps(FINE))
            closing = itertools.chain(sifting, in_rounds(prover.close_the_gap(self._insist)))
            yield from itertools.islice(closing, FIRST_TRY)
            if not self._insist:  # in the first half second, a better plan counts for more
                yield from itertools.islice(annealing, BLINK)
            annealing = self._on_core(1) if is_telling else annealing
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
                    self._is_overtaken = self._core is not None
                found = Found(instance.candidates[prover.rows].tolist(), found.bound, done)
            if (bound := tighter(demand, prover.bound, found.bound)) != found.bound:
                found = found._replace(bound=bound, rounds=done)
            if found is not before:
                yield found
            if demand.proves(found.bound, shown) or self._leave():
                return
            if (done == 1 or found.candidates is not before.candidates) and demand.is_feasible(
                shown
            ):
                for chain in self._chains:
                    chain.learn(found.candidates, shown.cost)
