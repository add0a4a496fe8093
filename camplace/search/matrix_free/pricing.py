"""The bound and the core for a matrix that is too large to anneal on.

A pool of its rows is sifted, and the prices are checked on every candidate, a few at a time. Those
that earn most are the next pool; if they all fit in memory as runs, all are.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import nullcontext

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
from .sample import leading_poses

WHOLE_RUNS, FIRST_RUNS, POOL_RUNS = 25_000_000, 1_200_000, 8_000_000
ROW_RUNS = 6  # a row's own entries take as much memory as so many runs
PRECISIONS = (5e-2, 8e-3, 5e-4)  # of the relaxation, stage by stage
CORE_ENTRIES = 8_000_000  # beyond this, annealing on the core is too slow to pay
PROBED_POSITIONS = 200
CHUNK_RUNS, AHEAD = 350_000, 4  # drawn at a time; and such chunks drawn in advance


class Pricing:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._poses = problem, np.arange(len(problem.poses))
        self.core: Core | None = None
        self.bound = self._rounded(_even_bound(problem))
        self._sifting: Sifting | None = None
        # Walls make roaming slow to settle, and the core pays. On open ground it does not.
        self.is_walled = len(problem.sight.scene.barriers.pieces) > 0
        self._is_whole = False  # whether the pool has every candidate
        self._runs = problem.matrix.size.runs + ROW_RUNS * len(problem.candidates)
        # A good core is only a second or two away if all rows fit. Else roaming must not wait.
        self.is_urgent = self.is_walled and self._runs <= WHOLE_RUNS

    def stage(self, precision: float) -> Work:
        """Solve the relaxation to this precision, and prove what it gives."""
        leading, is_first = leading_poses(self._problem), self._sifting is None
        if self._sifting is None:
            self._sifting = Sifting((yield from self._first_pool(leading)))
        sifting, raw = self._sifting, math.nan
        for work in sifting.steps(precision):
            if self._is_whole and raw != (raw := sifting.raw):
                self._tighten(raw)
            yield work
        is_wanted = self.is_urgent if is_first else self.is_walled
        if is_wanted and 0 < sifting.pool.spans.rows(sifting.core).sizes.sum() <= CORE_ENTRIES:
            self.core = sifting.guided()
        if self._is_whole:
            self._tighten(sifting.raw)
        else:
            # With many poses, the leading ones give a good core long before all give a bound.
            is_quick = is_first and self._runs > WHOLE_RUNS and 2 * len(leading) < len(self._poses)
            pool = yield from self._price(sifting, leading if is_quick else self._poses)
            self._sifting = Sifting(pool, sifting)

    def _first_pool(self, poses: NDArray[np.intp]) -> Generator[float, None, Instance]:
        problem, positions = self._problem, self._problem.candidates.open_positions
        share = FIRST_RUNS / self._runs * len(problem.poses) / len(poses)
        positions = np.sort(scattered(positions, int(share * len(positions)) + 1))
        pool = _Pool(len(problem.targets))
        for candidates, block, work in self._blocks(positions, poses):
            pool.add(candidates, block)
            yield work
        return problem.matrix.instance(*pool.rows(), problem.demand)

    def _price(self, sifting: Sifting, poses: NDArray[np.intp]) -> Generator[float, None, Instance]:
        """The core, and the richest rows of these poses. If they are all, that proves a bound."""
        problem, fits = self._problem, self._runs <= WHOLE_RUNS
        offer, core = problem.candidates, sifting.pool.candidates[sifting.core]
        least = 0.0 if fits else (yield from self._least_share(sifting.certificate, poses))
        pool, certificate = _Pool(len(problem.targets)), sifting.certificate.afresh()
        for candidates, block, work in self._blocks(offer.open_positions, poses):
            share = certificate.add(block, offer.pose_cost[candidates % len(offer.poses)])
            if fits:
                pool.add(candidates, block)
            else:
                is_kept = (share > least) & (pool.run_count < 2 * POOL_RUNS)
                own = core[slice(*np.searchsorted(core, [candidates[0], candidates[-1] + 1]))]
                is_kept[np.searchsorted(candidates, own)] = True
                pool.add(candidates[is_kept], block.rows(is_kept).compact())
            yield work
        self._is_whole = fits
        if len(poses) == len(offer.poses):
            self._tighten(certificate.raw())
            self._tighten(certificate.levelled().raw())
        yield ROUND_WORK
        return problem.matrix.instance(*pool.rows(), problem.demand)

    def _least_share(
        self, prices: Certificate, poses: NDArray[np.intp]
    ) -> Generator[float, None, float]:
        """How rich a row must be for all such rows to fit in the pool, by a few positions."""
        offer, certificate, shares, runs = self._problem.candidates, prices.afresh(), [], []
        probed = scattered(offer.open_positions, PROBED_POSITIONS)
        for candidates, block, work in self._blocks(probed, poses):
            shares.append(certificate.add(block, offer.pose_cost[candidates % len(offer.poses)]))
            runs.append(np.diff(block.limits).ravel() + ROW_RUNS)
            yield work
        order = np.argsort(-(share := np.concatenate(shares)))
        total = np.cumsum(np.concatenate(runs)[order]) * len(offer.open_positions) / len(probed)
        return float(share[order[min((total <= POOL_RUNS).sum(), len(order) - 1)]])

    def _blocks(
        self, positions: NDArray[np.intp], poses: NDArray[np.intp]
    ) -> Iterator[tuple[NDArray[np.int64], Spans, float]]:
        """Some candidates at a time, with their rows and the work that they stand for.

        Among walls, the rows for the first good core are drawn on both cores.
        """
        problem = self._problem
        walls = min(len(problem.sight.scene.barriers.pieces), 3000)
        effort = self._runs / len(problem.candidates) * len(poses) + walls / 4
        count = math.ceil(len(positions) * effort / CHUNK_RUNS)
        chunks = np.array_split(positions, max(min(count, len(positions)), 1))

        def draw(chunk: NDArray[np.intp]) -> Spans:
            return Spans.stack(list(problem.matrix.blocks(chunk, poses)), len(problem.targets))

        is_quick = self._sifting is not None and len(poses) < len(self._poses)
        is_shared = self.is_urgent or (self.is_walled and is_quick)
        with ahead(draw, chunks, AHEAD) if is_shared else nullcontext(map(draw, chunks)) as blocks:
            for chunk, block in zip(chunks, blocks, strict=True):
                candidates = (chunk[:, None] * len(problem.poses) + poses).ravel()
                yield candidates, block, ROUND_WORK / (2.5 if is_shared else 1)

    def _tighten(self, raw: float) -> None:
        self.bound = tighter(self._problem.demand, self.bound, self._rounded(raw))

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
