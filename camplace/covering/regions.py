"""Better plans from the relaxation: take some cameras out, and solve for the gap that they leave.

This is large neighbourhood search (Shaw 1998). A wide gap is filled by diving, much as Caprara,
Fischetti and Toth (1999) refine a cover; a narrow one by the frontier search.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..parameters import Parameters
from ..support.work import STEP
from .bound import Certificate
from .frontier import Allowance, Frontier
from .instance import Instance
from .relaxation import Relaxation
from .spans import Spans

Rows = Generator[float, None, list[int]]
FEWEST, MOST_LISTED = 6, 40  # cameras taken out; and the most for the frontier search
ITERATIONS, WIDTH = 40, 256  # of the relaxation between two steps of a dive; of the frontier search
NOISE = 0.2  # on the shares by which a dive chooses cameras
DIFFUSION_STEPS = 8


class Regions:
    """`instance` needs one view of each target. Only the rows `on_offer` can come into a plan."""

    def __init__(
        self,
        instance: Instance,
        on_offer: NDArray,
        like: Relaxation,
        parameters: Parameters,
        seed: int,
    ) -> None:
        self._instance, self._on_offer = instance, instance.only(on_offer).compact()
        self._relaxation = Relaxation(self._on_offer, like)
        self._random, self._dive_step = np.random.default_rng(seed), parameters.dive_step

    def redo(self, plan: list[int], is_wide: bool) -> Rows:
        """The rows of another plan, which may be worse."""
        instance, spans = self._instance, self._on_offer.spans
        most = len(plan) if is_wide else min(len(plan), MOST_LISTED)
        count = round(min(FEWEST, most) * max(most / FEWEST, 1) ** self._random.random())
        taken, kept = np.split(self._by_nearness(np.array(plan, int)), [count])
        kept_part = instance.only(kept)
        gap = self._on_offer.given(kept_part)
        yield nearness_work(spans) + spans.work + STEP
        if is_wide:
            new = yield from self._dive(gap)
        else:
            former = instance.only(taken).given(kept_part)
            new = yield from self._list(gap, former)
        return [*kept.tolist(), *np.searchsorted(instance.candidates, new).tolist()]

    def _dive(self, gap: Instance) -> Rows:
        """Place the cameras that the relaxation takes most of, solve it again, and so on."""
        relaxation, placed = self._relaxation, list[int]()
        while not gap.is_done:
            relaxation = Relaxation(gap, relaxation)
            yield from relaxation.improve(ITERATIONS if placed else 3 * ITERATIONS)
            shares = relaxation.shares
            count = max(int(self._dive_step * shares.sum()), int((shares > 0.95).sum()), 1)
            rows = np.argsort(-shares * (1 + NOISE * self._random.random(len(shares))))[:count]
            while not gap.allows(rows):  # each fits by itself
                rows = rows[:-1]
            placed += gap.candidates[rows].tolist()
            yield gap.spans.work + relaxation.setup_work
            gap = gap.given(gap.only(rows))
        return placed

    def _list(self, gap: Instance, former: Instance) -> Rows:
        """Candidates that fill the gap better than the former ones, or else those."""
        if gap.is_done:
            return []
        relaxation = Relaxation(gap, self._relaxation)
        for _ in range(2):
            yield from relaxation.improve(2 * ITERATIONS)
        prices = Certificate(gap.demand, relaxation.prices, relaxation.rate)
        prices.add(gap.spans, gap.cost)
        score = former.recount(np.arange(len(former.spans)))
        frontier = Frontier(gap, Allowance(gap, prices.levelled(), score))
        outcome = (yield from frontier.search(WIDTH)) if frontier.is_small else None
        return (gap.only(outcome.rows) if outcome and outcome.rows else former).candidates.tolist()

    def _by_nearness(self, rows: NDArray[np.int64]) -> NDArray[np.int64]:
        """The rows, from the nearest to a few random ones."""
        if not len(rows):
            return rows
        random, shares = self._random, 0.3 * (self._relaxation.shares + 1e-3)
        sources = random.integers(len(rows), size=random.integers(1, 4))
        near = nearness(self._instance.spans.rows(rows), sources, self._on_offer.spans, shares)
        return rows[np.argsort(-near - random.random(len(rows)))]


def nearness(plan: Spans, sources: NDArray, carriers: Spans, shares: ArrayLike) -> NDArray:
    """How near each row of a plan is to some of them, with no map: by diffusion, on a log scale.

    Heat starts on their targets, and each carrier spreads its share of it over all its own.
    """
    heat, carried = plan.rows(sources).counts().astype(float), shares / carriers.sizes.clip(min=1)
    for _ in range(DIFFUSION_STEPS):
        heat += carriers.column_sums(carried * carriers.sums(heat)).clip(min=0)
    return np.log(plan.sums(heat).clip(min=1e-12) / plan.sizes.clip(min=1))


def nearness_work(carriers: Spans) -> float:
    return 2 * DIFFUSION_STEPS * carriers.work + STEP
