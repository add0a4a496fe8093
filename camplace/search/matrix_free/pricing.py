"""The bound and the core for a matrix that is too large to anneal on.

A pool of its rows is sifted, and the prices are checked on every candidate, a few at a time. Those
that earn most are the next pool; if they all fit in memory as runs, all are.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...covering.bound import SLACK, Certificate, tighter
from ...covering.instance import Instance, round_bound
from ...covering.sifting import Core, Sifting
from ...covering.spans import Spans
from ...problem import Problem
from ...sight.sampling import scattered
from ...support.workers import ROUND_WORK, Work, ahead

WHOLE_RUNS, FIRST_RUNS, POOL_RUNS = 25_000_000, 1_200_000, 8_000_000
FIRST_SHARE = 0.01  # of the first pass, for the pool before it
ROW_RUNS = 6  # a row's own entries take as much memory as so many runs
ROUGH, GOOD, FINE = 5e-2, 8e-3, 5e-4  # precisions of the relaxation
CORE_ENTRIES = 8_000_000  # beyond this, annealing on the core is too slow to pay
PROBED_POSITIONS = 200
CHUNK_RUNS, AHEAD = 350_000, 4  # drawn at a time; and such chunks drawn in advance


class Stage(NamedTuple):
    """The relaxation is solved on the pool, and then some poses are priced at every position."""

    precision: float
    poses: NDArray[np.intp]
    turns: float = math.inf  # its rounds for each of the annealing that shares its worker
    gives_core: bool = False
    on_both_cores: bool = False  # its rows are drawn so
    haste: float = 1.0  # its rounds are so much longer, so that it never waits for the other worker


class Pricing:
    def __init__(self, problem: Problem, leading: NDArray[np.intp]) -> None:
        self._problem, self._leading = problem, leading
        self.core: Core | None = None
        self._bound = self._rounded(_even_bound(problem))
        self._sifting: Sifting | None = None
        self._is_whole = False  # whether its pool has every candidate
        self._runs = problem.matrix.size.runs + ROW_RUNS * len(problem.candidates)

    @property
    def bound(self) -> float:
        if self._sifting and self._is_whole:
            return tighter(self._problem.demand, self._bound, self._sifting.bound)
        return self._bound

    def stages(self) -> list[Stage]:
        """Walls make roaming slow to settle, so a core pays. On open ground only the bound does."""
        every, fits = np.arange(len(self._problem.poses)), self._runs <= WHOLE_RUNS
        # With many poses, the leading ones give a good core long before all give a bound.
        has_many = not fits and 2 * len(self._leading) < len(every)
        first = self._leading if has_many else every
        if not len(self._problem.sight.scene.barriers.pieces):
            rough = Stage(ROUGH, first, 3, on_both_cores=not fits)
            return [rough, Stage(GOOD, every, 3), Stage(FINE, every, 1)]
        return [
            Stage(ROUGH, first, gives_core=fits, on_both_cores=fits or has_many, haste=1 + fits),
            Stage(GOOD, every, gives_core=True, haste=2 - fits),
            Stage(FINE, every, 1, gives_core=True),
        ]

    def steps(self, stage: Stage) -> Work:
        sifting = self._sifting = self._sifting or Sifting((yield from self._first_pool(stage)))
        yield from sifting.steps(stage.precision)
        entries = sifting.pool.spans.rows(sifting.core).sizes.sum()
        if stage.gives_core and 0 < entries <= CORE_ENTRIES:
            self.core = sifting.guided()
        if not self._is_whole:
            pool = yield from self._price(sifting, stage)
            self._sifting, self._is_whole = Sifting(pool, sifting), self._runs <= WHOLE_RUNS

    def _first_pool(self, stage: Stage) -> Generator[float, None, Instance]:
        problem, positions = self._problem, self._problem.candidates.open_positions
        # A long pass deserves good prices, so the pool grows with it.
        passed = self._runs * len(stage.poses) / len(problem.poses)
        runs = np.clip(FIRST_SHARE * passed, FIRST_RUNS, POOL_RUNS)
        stage = stage._replace(poses=self._leading)
        share = runs / self._runs * len(problem.poses) / len(stage.poses)
        positions = np.sort(scattered(positions, int(share * len(positions)) + 1))
        pool = _Pool(len(problem.targets))
        for candidates, block, work in self._blocks(positions, stage):
            pool.add(candidates, block)
            yield work
        return problem.matrix.instance(*pool.rows(), problem.demand)

    def _price(self, sifting: Sifting, stage: Stage) -> Generator[float, None, Instance]:
        """The core, and the richest rows of the stage's poses. All poses prove a bound."""
        problem, fits = self._problem, self._runs <= WHOLE_RUNS
        offer, core = problem.candidates, sifting.pool.candidates[sifting.core]
        least = 0.0 if fits else (yield from self._least_share(sifting.certificate, stage))
        pool, certificate = _Pool(len(problem.targets)), sifting.certificate.afresh()
        for candidates, block, work in self._blocks(offer.open_positions, stage):
            share = certificate.add(block, offer.pose_cost[candidates % len(offer.poses)])
            if fits:
                pool.add(candidates, block)
            else:
                is_kept = (share > least) & (pool.run_count < 2 * POOL_RUNS)
                own = core[slice(*np.searchsorted(core, [candidates[0], candidates[-1] + 1]))]
                is_kept[np.searchsorted(candidates, own)] = True
                pool.add(candidates[is_kept], block.rows(is_kept).compact())
            yield work
        if len(stage.poses) == len(offer.poses):
            for raw in (certificate.raw(), certificate.levelled().raw()):
                self._bound = tighter(problem.demand, self._bound, self._rounded(raw))
        yield ROUND_WORK
        return problem.matrix.instance(*pool.rows(), problem.demand)

    def _least_share(self, prices: Certificate, stage: Stage) -> Generator[float, None, float]:
        """How rich a row must be for all such rows to fit in the pool, by a few positions."""
        offer, certificate, shares, runs = self._problem.candidates, prices.afresh(), [], []
        probed = scattered(offer.open_positions, PROBED_POSITIONS)
        for candidates, block, work in self._blocks(probed, stage):
            shares.append(certificate.add(block, offer.pose_cost[candidates % len(offer.poses)]))
            runs.append(np.diff(block.limits).ravel() + ROW_RUNS)
            yield work
        order = np.argsort(-(share := np.concatenate(shares)))
        total = np.cumsum(np.concatenate(runs)[order]) * len(offer.open_positions) / len(probed)
        return float(share[order[min((total <= POOL_RUNS).sum(), len(order) - 1)]])

    def _blocks(
        self, positions: NDArray[np.intp], stage: Stage
    ) -> Iterator[tuple[NDArray[np.int64], Spans, float]]:
        """Some candidates at a time, with their rows and the work that they stand for."""
        problem, poses, is_shared = self._problem, stage.poses, stage.on_both_cores
        walls = min(len(problem.sight.scene.barriers.pieces), 3000)
        effort = self._runs / len(problem.candidates) * len(poses) + walls / 4
        count = math.ceil(len(positions) * effort / CHUNK_RUNS)
        chunks = np.array_split(positions, max(min(count, len(positions)), 1))

        def draw(chunk: NDArray[np.intp]) -> Spans:
            return Spans.stack(list(problem.matrix.blocks(chunk, poses)), len(problem.targets))

        with ahead(draw, chunks, AHEAD) if is_shared else nullcontext(map(draw, chunks)) as blocks:
            for chunk, block in zip(chunks, blocks, strict=True):
                candidates = (chunk[:, None] * len(problem.poses) + poses).ravel()
                yield candidates, block, ROUND_WORK / (2.5 if is_shared else 1)

    def _rounded(self, raw: float) -> float:
        return round_bound(raw, self._problem.demand, self._problem.candidates.pose_cost, SLACK)


class _Pool:
    """Rows, copied as they come: copying all at the end would hold up a stop."""

    def __init__(self, width: int) -> None:
        self._runs, self.run_count, self._width = np.empty((WHOLE_RUNS, 2), np.int32), 0, width
        self._candidates: list[NDArray[np.int64]] = []
        self._limits: list[NDArray[np.int64]] = []

    def add(self, candidates: NDArray[np.int64], block: Spans) -> None:
        start, self.run_count = self.run_count, self.run_count + len(block.runs)
        if self.run_count > len(self._runs):  # the matrix's size was only an estimate
            self._runs = np.resize(self._runs, (2 * self.run_count, 2))
        self._runs[start : self.run_count] = block.runs
        self._candidates.append(candidates)
        self._limits.append(block.limits + start)

    def rows(self) -> tuple[NDArray[np.int64], Spans]:
        spans = Spans(np.concatenate(self._limits), self._runs[: self.run_count], self._width)
        return np.concatenate(self._candidates), spans


def _even_bound(problem: Problem) -> float:
    """A first bound, from the footprints' areas alone."""
    # A convex shape holds at most its area + half its perimeter + 1 points of a unit lattice.
    demand, outlines = problem.demand, shapely.convex_hull(problem.poses.outlines)
    size, loose = problem.grid.size, len(problem.targets.loose)
    most = [1.001 * (each.area / size**2 + each.length / size / 2) + 1 for each in outlines]
    prices = demand.open_weight / np.maximum(demand.need, 1)
    earnings = (np.array(most) + loose) * (prices.max() or 1.0)
    cost = problem.candidates.pose_cost[:: len(problem.poses.pans)]
    # At the best rate no candidate has an excess, so one of each mounting stands for all.
    even = Certificate(demand, prices, float((earnings / cost).max()))
    even.add_earnings(earnings, cost)
    return even.raw()
