"""The visibility matrix, candidates × targets, of which only what is asked for is made."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..covering.instance import Demand, Instance
from ..covering.spans import Spans
from ..errors import InputError
from ..support.stopping import Checkpoint
from .candidates import Candidates
from .sampling import Targets, scattered
from .visibility import Screen, Visibility

MAX_RUNS = 100_000_000  # in a stored matrix, at 8 bytes each


class Size(NamedTuple):
    """Of the full matrix, estimated from a sample of positions."""

    entries: int
    runs: int
    typical: float  # targets that the best pose at a position sees


class VisibilityMatrix:
    """The candidates may come from another grid than the targets."""

    def __init__(self, candidates: Candidates, targets: Targets, sight: Visibility) -> None:
        self._candidates, self._targets, self._sight = candidates, targets, sight
        self._poses = candidates.poses

    def row_reader(self) -> Callable[[int], NDArray[np.int32]]:
        """A function from a candidate to the targets that it sees, for use in one thread."""
        look, cells = self._sight.viewer(self._poses), self._candidates.positions.cells
        poses = len(self._poses)
        return lambda candidate: look(candidate % poses, cells[candidate // poses])[0]

    def blocks(
        self, positions: NDArray[np.intp], poses: Any = slice(None), screen: Screen | None = None
    ) -> Iterator[Spans]:
        """What these poses, or all, see from these positions, a few positions at a time.

        A candidate that is not on offer, as at another mount's height, sees nothing.
        """
        offer, numbers = self._candidates, np.arange(len(self._poses))[poses]
        for block in self._sight.rows(self._poses, poses, offer.positions.xy[positions], screen):
            if offer.are_all_offered:
                yield block
                continue
            done, positions = np.split(positions, [len(block) // len(numbers)])
            offered = offer.offered((done[:, None] * len(self._poses) + numbers).ravel())
            yield replace(block, ranges=block.ranges * offered[:, None]).compact()

    @cached_property
    def size(self) -> Size:
        positions = len(self._candidates.positions)
        count = min(positions, 64, 5000 // len(self._poses) + 1)
        blocks = self.blocks(scattered(np.arange(positions), count))
        spans = Spans.stack(list(blocks), len(self._targets))
        scale, best = positions / count, spans.sizes.reshape(count, -1).max(axis=1)
        typical = float(np.mean(best[best > 0])) if best.any() else 1.0
        return Size(int(spans.sizes.sum() * scale), int(len(spans.runs) * scale), typical)

    def whole(self, demand: Demand, checkpoint: Checkpoint) -> Instance:
        poses = len(self._poses)
        if max(self.size.runs, 6 * len(self._candidates)) > MAX_RUNS:
            raise InputError(
                f"a grid of {self._targets.grid.cells} with {poses} poses is past the limit for a "
                f"stored matrix ({MAX_RUNS:,} row spans): use a coarser grid, or the search method"
            )
        return self.part(self._candidates.open_positions, np.arange(poses), demand, checkpoint)

    def part(
        self,
        positions: NDArray[np.intp],
        poses: NDArray[np.intp],
        demand: Demand,
        checkpoint: Checkpoint,
    ) -> Instance:
        """The rows of these poses at these positions."""
        blocks = []
        for block in self.blocks(positions, poses):
            blocks.append(block)
            checkpoint()
        candidates = (positions[:, None] * len(self._poses) + poses).ravel()
        instance = self.instance(candidates, Spans.stack(blocks, len(self._targets)), demand)
        offer = self._candidates
        return instance if offer.are_all_offered else instance.only(offer.offered(candidates))

    def instance(self, candidates: NDArray[np.int64], spans: Spans, demand: Demand) -> Instance:
        """The covering problem in which these candidates have these rows."""
        offer, (position, pose) = self._candidates, np.divmod(candidates, len(self._poses))
        cost, place = offer.pose_cost[pose], offer.places[position]
        separation = offer.separation if demand.several_views else None
        return Instance(
            spans, cost, demand, place, offer.limits, candidates, np.arange(spans.width), separation
        )
