"""The bound and the core for a matrix that is too large to anneal on.

As runs it may still fit in memory, and is then sifted whole. Otherwise a pool of its rows is, and
the prices are checked on every candidate, a few at a time; those that earn most are the next pool.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from ...covering.bound import SLACK, Certificate, tighter
from ...covering.instance import Instance, round_bound
from ...covering.presolve import presolve
from ...covering.sifting import Sifting
from ...covering.spans import Spans
from ...problem import Problem
from ...sight.sampling import scattered
from ...support.workers import Work
from .sample import leading_poses

WHOLE_RUNS, FIRST_RUNS, POOL_RUNS = 25_000_000, 2_000_000, 8_000_000
ROW_RUNS = 6  # a row's own entries take as much memory as so many runs
PRECISIONS = (2e-2, 3e-3, 1e-3, 3e-4)  # of the relaxation, stage by stage
CORE_ENTRIES = 8_000_000  # beyond this, annealing on the core is too slow to pay
PROBED_POSITIONS = 200


class Pricing:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.core: Instance | None = None
        self.bound = self._rounded(_even_bound(problem))
        self._sifting: Sifting | None = None
        size = problem.matrix.size
        self._is_whole = size.runs + ROW_RUNS * len(problem.candidates) <= WHOLE_RUNS

    def stage(self, precision: float) -> Work:
        """Solve the relaxation to this precision, and prove what it gives."""
        if self._sifting is None:
            self._sifting = Sifting((yield from self._first_pool()))
        sifting, raw = self._sifting, math.nan
        for work in sifting.steps(precision):
            if self._is_whole and raw != (raw := sifting.raw):
                self._tighten(raw)
            yield work
        core = replace(sifting.pool.only(sifting.core), separation=None)
        self.core = presolve(core) if 0 < core.spans.sizes.sum() <= CORE_ENTRIES else None
        if self._is_whole:
            self._tighten(sifting.raw)
        else:
            self._sifting = Sifting((yield from self._price_all(sifting)), sifting)

    def _first_pool(self) -> Generator[float, None, Instance]:
        problem = self._problem
        positions, poses = problem.candidates.open_positions, np.arange(len(problem.poses))
        if not self._is_whole:
            poses = leading_poses(problem)
            share = FIRST_RUNS / (problem.matrix.size.runs + 1) * len(problem.poses) / len(poses)
            positions = np.sort(scattered(positions, int(share * len(positions)) + 1))
        pool = _Pool(len(problem.targets))
        for candidates, block, work in self._blocks(positions, poses):
            pool.add(candidates, block)
            yield work
        return problem.matrix.instance(*pool.rows(), problem.demand)

    def _price_all(self, sifting: Sifting) -> Generator[float, None, Instance]:
        """Prove a bound on all candidates, and return the richest of them and the core."""
        problem, best = self._problem, sifting.certificate
        positions, poses = problem.candidates.open_positions, np.arange(len(problem.poses))
        cost, core = problem.candidates.pose_cost, sifting.pool.candidates[sifting.core]

        # A few positions tell how rich a row must be for all such rows to fit in the pool.
        probed, certificate = scattered(positions, PROBED_POSITIONS), best.afresh()
        shares, runs = [], []
        for candidates, block, work in self._blocks(probed, poses):
            shares.append(certificate.add(block, cost[candidates % len(poses)]))
            runs.append(np.diff(block.limits).ravel() + ROW_RUNS)
            yield work
        share = np.concatenate(shares)
        order = np.argsort(-share)
        fitting = np.cumsum(np.concatenate(runs)[order]) * len(positions) / len(probed) <= POOL_RUNS
        least = share[order[min(fitting.sum(), len(order) - 1)]]

        pool, certificate = _Pool(len(problem.targets)), best.afresh()
        for candidates, block, work in self._blocks(positions, poses):
            is_kept = certificate.add(block, cost[candidates % len(poses)]) > least
            is_kept &= pool.run_count < 2 * POOL_RUNS
            own = core[slice(*np.searchsorted(core, [candidates[0], candidates[-1] + 1]))]
            is_kept[np.searchsorted(candidates, own)] = True
            pool.add(candidates[is_kept], block.rows(is_kept).compact())
            yield work + 6 * len(block.runs)
        self._tighten(certificate.raw())
        self._tighten(certificate.levelled().raw())
        return problem.matrix.instance(*pool.rows(), problem.demand)

    def _blocks(
        self, positions: NDArray[np.intp], poses: NDArray[np.intp]
    ) -> Iterator[tuple[NDArray[np.int64], Spans, float]]:
        """Some candidates at a time, with their rows and the work of making those."""
        problem = self._problem
        walls = min(len(problem.sight.scene.barriers.pieces), 3000)
        for block in problem.matrix.blocks(positions, poses):
            done, positions = np.split(positions, [len(block) // len(poses)])
            candidates = (done[:, None] * len(problem.poses) + poses).ravel()
            yield candidates, block, 25 * len(block.runs) + 100 * len(block) + 8 * walls * len(done)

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
