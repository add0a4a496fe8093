"""The bound and the core for a matrix that is too large to anneal on.

A pool of its rows is sifted, and the prices are checked on every candidate, a few at a time. Those
that earn most are the next pool; if they all fit in memory as runs, all are.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from ...covering.bound import SLACK, Certificate, tighter
from ...covering.instance import Instance, round_bound
from ...covering.presolve import presolve
from ...covering.rig_sifting import RigSifting, sifting_of
from ...covering.rigs import best_rigs
from ...covering.sifting import Sifting
from ...covering.spans import Spans
from ...parameters import Parameters
from ...problem import Problem
from ...sight.criteria import Criteria, furthest_ahead
from ...sight.sampling import scattered
from ...sight.visibility import Screen
from ...support.work import LOOP, ROUND, TEST
from ...support.workers import ahead
from ..scheduler import Found, Job
from ..stored.subproblem import Subproblem

FIRST_SHARE = 0.03  # of all runs, for the first pool
ROW_RUNS = 6  # a row's own entries take as much memory as so many runs
FEW_ENTRIES = 30_000  # of a core: fewer would make no move quicker
PROBED_POSITIONS = 200
AHEAD = 4  # chunks of rows that are drawn in advance
# A chunk of rows is a round's work for one core. It counts for less, so that the other worker waits
# and leaves its core to the drawing: more so until there is a first bound and a core.
CHUNK, URGENT_CHUNK = ROUND / 3, ROUND / 8
DRAWING, SCREENING = 3 * LOOP, 2 * TEST  # the work for each run


class Pricing:
    def __init__(self, problem: Problem, leading: NDArray[np.intp], parameters: Parameters) -> None:
        self._problem, self._leading, self._parameters = problem, leading, parameters
        self.first_bound = self._rounded(_even_bound(problem))
        self._runs = problem.matrix.size.runs + ROW_RUNS * len(problem.candidates)
        self._fits = self._runs <= parameters.whole_runs
        # Walls make annealing slow to settle, so a core pays. On open ground only the bound does.
        self.gives_cores = problem.sight.look_work > 0
        self.share = 1.0 if self.gives_cores else parameters.relaxation_share  # of a worker's time

    def steps(self) -> Job:
        """Solve the relaxation on the pool, then price every candidate; and again, more finely."""
        parameters, is_whole = self._parameters, False
        sifting = sifting_of((yield from self._first_pool()), parameters)
        for stage, precision in enumerate(parameters.pricing_precisions):
            if precision == parameters.pricing_precisions[-1]:
                self.share = parameters.last_pricing_share
            for work in sifting.steps(precision):
                yield from (work, Found(bound=sifting.bound if is_whole else None))
            if stage and self.gives_cores:  # the first pool misses too many good candidates
                yield from self._core(sifting)
            if not is_whole:
                # The first bound is urgent, and needs only the rows that earn more than they cost.
                pool = yield from self._price(sifting, least=0.0 if stage or self._fits else 1.0)
                sifting, is_whole = sifting_of(pool, parameters, sifting), self._fits

    def _core(self, sifting: Sifting) -> Job:
        entries = sifting.pool.spans.rows(sifting.core).sizes.sum()
        self.gives_cores = 0 < entries <= self._parameters.core_entries
        if self.gives_cores and isinstance(sifting, RigSifting):
            yield from core_of_rigs(sifting, self._parameters)
        elif self.gives_cores:
            core, guided_cost = sifting.guided()
            yield from (Found(core=Subproblem.of(core, guided_cost=guided_cost)), TEST * entries)

    def _first_pool(self) -> Generator[float, None, Instance]:
        """The leading poses at some positions. A long pass deserves good prices, so it grows."""
        problem, positions = self._problem, self._problem.candidates.open_positions
        least, most = self._parameters.first_runs, self._parameters.pool_runs
        runs = min(max(FIRST_SHARE * self._runs, least), most)
        share = runs / self._runs * len(problem.poses) / len(self._leading)
        positions = np.sort(scattered(positions, int(share * len(positions)) + 1))
        pool = _Pool(len(problem.targets), most)
        for candidates, block in self._blocks(positions, self._leading):
            pool.add(candidates, block)
            yield URGENT_CHUNK if self.gives_cores else CHUNK
        return problem.matrix.instance(*pool.rows(), problem.demand)

    def _price(self, sifting: Sifting, least: float) -> Generator[float | Found, None, Instance]:
        """A bound from all candidates; and the next pool, of the core and the richest of them."""
        problem, offer, parameters = self._problem, self._problem.candidates, self._parameters
        if not (self._fits or least):
            least = yield from self._least_share(sifting.certificate)
        pool = _Pool(len(problem.targets), parameters.whole_runs)
        core = sifting.pool.only(sifting.core).compact()
        pool.add(core.candidates, core.spans)
        certificate = sifting.certificate.afresh()
        certificate.pass_over(passed := min(least, 1.0))
        screen = Screen(certificate.prefix, passed * certificate.rate * offer.pose_cost)
        every = np.arange(len(problem.poses))
        for candidates, block in self._blocks(
            offer.open_positions, every, screen if least else None
        ):
            share = yield from self._add(certificate, candidates, block)
            if self._fits:
                pool.add(candidates, block)
            elif pool.run_count < 2 * parameters.pool_runs:
                pool.add(candidates[share > least], block.rows(share > least).compact())
            yield URGENT_CHUNK if least == 1 or self._fits else CHUNK
        raw = tighter(problem.demand, certificate.raw(), certificate.levelled().raw())
        yield from (Found(bound=self._rounded(raw)), ROUND)
        return problem.matrix.instance(*pool.rows(), problem.demand)

    def _least_share(self, prices: Certificate) -> Generator[float, None, float]:
        """How rich a row must be for all such rows to fit in the pool, by a few positions."""
        offer, certificate, shares, runs = self._problem.candidates, prices.afresh(), [], []
        probed = scattered(offer.open_positions, PROBED_POSITIONS)
        for candidates, block in self._blocks(probed, np.arange(len(offer.poses))):
            shares.append((yield from self._add(certificate, candidates, block)))
            runs.append(np.diff(block.ranges).ravel() + ROW_RUNS)
            yield CHUNK
        order = np.argsort(-(share := np.concatenate([[0.0], *shares])))
        total = np.cumsum(np.concatenate([[0], *runs])[order]) * len(offer.open_positions)
        fitting = (total <= self._parameters.pool_runs * len(probed)).sum()
        return float(share[order[min(fitting, len(order) - 1)]])

    def _add(
        self, prices: Certificate, candidates: NDArray[np.int64], block: Spans
    ) -> Generator[float, None, NDArray[np.float64]]:
        """What each row earns for its cost, with its share of a pole, as a share of the rate."""
        problem, parameters = self._problem, self._parameters
        rows = problem.matrix.instance(candidates, block, problem.demand)
        if not rows.poles:
            return prices.add(block, rows.cost)
        level = parameters.rig_level * prices.rate
        _, burdened = yield from best_rigs(rows, prices, level, parameters.rig_effort)
        return prices.add(block, burdened)

    def _blocks(
        self, positions: NDArray[np.intp], poses: NDArray[np.intp], screen: Screen | None = None
    ) -> Iterator[tuple[NDArray[np.int64], Spans]]:
        """The candidates that see something, with their rows, drawn on both cores."""
        problem = self._problem
        runs = self._runs / len(problem.candidates) * len(poses)
        work = (DRAWING if screen is None else SCREENING) * runs + problem.sight.look_work
        count = math.ceil(len(positions) * work / ROUND)
        chunks = np.array_split(positions, max(min(count, len(positions)), 1))
        if poles := problem.candidates.limits.poles:  # a pole's positions must come together
            positions = positions[np.argsort(poles.place[positions], kind="stable")]
            places, ends = poles.place[positions], np.cumsum([*map(len, chunks[:-1])], dtype=int)
            chunks = np.split(positions, np.searchsorted(places, places[ends]))

        def draw(chunk: NDArray[np.intp]) -> tuple[NDArray[np.int64], Spans]:
            blocks = list(problem.matrix.blocks(chunk, poses, screen))
            block = Spans.stack(blocks, len(problem.targets)) if len(blocks) != 1 else blocks[0]
            filled = np.flatnonzero(block.ranges[:, 1] > block.ranges[:, 0])
            position, pose = np.divmod(filled, len(poses))
            return chunk[position] * len(problem.poses) + poses[pose], block.rows(filled)

        with ahead(draw, chunks, AHEAD) as blocks:
            yield from blocks

    def _rounded(self, raw: float) -> float:
        return round_bound(
            raw, self._problem.demand, self._problem.candidates.limits.price_list, SLACK
        )


def core_of_rigs(sifting: RigSifting, parameters: Parameters) -> Job:
    """The least wasteful rigs. On them, a move opens, closes or shifts a whole pole."""
    waste = sifting.certificate.rate * sifting.pool.price_list.max()
    entries = max(parameters.core_rigs * sifting.pool.spans.width, FEW_ENTRIES)
    rigs, _ = yield from sifting.listed(waste, min(entries, parameters.core_entries / 2))
    instance = presolve(rigs.instance(sifting.pool))
    yield from (Found(core=Subproblem.of(instance)._replace(rigs=rigs)), ROUND)


class _Pool:
    """Rows, copied as they come: copying all at the end would hold up a stop."""

    def __init__(self, width: int, runs: int) -> None:
        self._runs, self.run_count, self._width = np.empty((runs, 2), np.int32), 0, width
        self._candidates: list[NDArray[np.int64]] = []
        self._ranges: list[NDArray[np.int64]] = []

    def add(self, candidates: NDArray[np.int64], block: Spans) -> None:
        start, self.run_count = self.run_count, self.run_count + len(block.runs)
        if self.run_count > len(self._runs):  # the matrix's size was only an estimate
            self._runs = np.resize(self._runs, (2 * self.run_count, 2))
        self._runs[start : self.run_count] = block.runs
        self._candidates.append(candidates)
        self._ranges.append(block.ranges + start)

    def rows(self) -> tuple[NDArray[np.int64], Spans]:
        """Each candidate once, in order."""
        candidates = np.concatenate(self._candidates)
        order = np.argsort(candidates, kind="stable")  # quick, as they come in sorted stretches
        order = order[np.diff(candidates[order], prepend=-1) > 0]
        ranges = np.concatenate(self._ranges)[order]
        return candidates[order], Spans(ranges, self._runs[: self.run_count], self._width)


def _even_bound(problem: Problem) -> float:
    """A first bound, from the footprints' areas alone."""
    # A convex shape holds at most its area + half its perimeter + 1 points of a unit lattice.
    demand, outlines = problem.demand, problem.poses.outlines
    if problem.site.terrain:
        loosest = Criteria(float(problem.targets.density.min()))
        outlines = [furthest_ahead(each, loosest, True) for each in problem.poses.mountings]
    outlines = shapely.convex_hull(outlines)
    size, loose = problem.grid.size, len(problem.targets.loose)
    most = [1.001 * (each.area / size**2 + each.length / size / 2) + 1 for each in outlines]
    prices = demand.open_weight / np.maximum(demand.need, 1)
    earnings = (np.array(most) + loose) * (prices.max() or 1.0)
    cost = problem.candidates.pose_cost[:: len(problem.poses.pans)]
    # At the best rate no candidate has an excess, so one of each mounting stands for all.
    even = Certificate(demand, prices, float((earnings / cost).max()))
    even.add_earnings(earnings, cost)
    return even.raw()
