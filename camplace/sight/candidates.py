"""The candidates, each a pose at a position, and the steps from one to another."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..camera import Camera
from ..covering.limits import COST
from ..covering.separation import Separation
from ..limits import Limit, on_candidates
from ..places import SAME_POSITION, apart, group
from ..settings import Settings
from .poses import Poses
from .sampling import Positions


class Candidates:
    """Candidate number c is pose c % len(poses) at position c // len(poses).

    Positions that are close enough to be one share a place, which has the number of one of them.
    """

    def __init__(
        self,
        positions: Positions,
        poses: Poses,
        settings: Settings,
        limits: Sequence[Limit],
        several_views: bool,
    ) -> None:
        self.positions, self.poses, self._installed = positions, poses, len(settings.installed)
        count, xy = len(positions), positions.xy
        self.places, self.left_out = np.arange(count), np.zeros(count, bool)  # of each position
        self.separation = None  # unless views must come from further apart than two positions
        if several_views and apart(settings) > SAME_POSITION:
            self.separation = Separation(apart(settings), xy, len(poses))
        if (several_views and not self.separation) or any(each.per_position for each in limits):
            self.places, self.left_out = group(xy, self.places >= positions.centres)
        self.limits = on_candidates(
            limits, settings.installed, xy, self.places, poses.mountings, len(poses.pans)
        )
        if self.left_out.any():
            self.limits = self.limits.closed_at(self.left_out)
        self.pose_cost = self.limits.amount[COST]
        self.open_positions = self.limits.open_positions()

    def __len__(self) -> int:
        return len(self.positions) * len(self.poses)

    def camera(self, candidate: int) -> Camera:
        position, pose = divmod(int(candidate), len(self.poses))
        return self.poses.at(pose, *self.positions.xy[position])

    def place(self, candidate: int) -> int:
        return self.places.item(candidate // len(self.poses))

    def cost(self, candidates: Iterable[int]) -> float:
        return float(sum(self.pose_cost[each % len(self.poses)] for each in candidates))

    def snap(self, cameras: Sequence[Camera]) -> list[int]:
        """A camera that no longer fits becomes one that does, if the budget allows, or is left out.

        Otherwise the budget plays no part: a method cuts its start down to that.
        """
        left, candidates = self.limits.with_budget(np.inf), []
        liked = [self.poses.by_likeness(camera) for camera in cameras]
        spare = max(self.limits.most[COST] - self.cost(poses[0] for poses in liked), 0.0)
        for camera, poses in zip(cameras, liked, strict=True):
            own = self.pose_cost[poses[0]]
            affordable = [pose for pose in poses if self.pose_cost[pose] <= own + spare]
            for options in self._near(camera, affordable, len(cameras) + self._installed):
                if len(free := options[left.entries(options).fit(left)]):
                    candidates.append(int(free[0]))
                    left.take(candidates[-1])
                    spare = max(spare + own - self.cost(candidates[-1:]), 0.0)
                    break
        return candidates

    def _near(self, camera: Camera, poses: list[int], others: int) -> Iterator[NDArray[np.intp]]:
        """Each pose in turn, from the nearest position on. The others may have taken that."""
        for count in (others if len(self.limits.row) > 1 else 1, len(self.positions)):
            near = self.positions.nearest(camera.x, camera.y, count)
            yield from (near * len(self.poses) + pose for pose in poses)

    def step(self, candidate: int, variable: str, direction: int) -> int | None:
        position, pose = divmod(candidate, len(self.poses))
        if variable in ("x", "y"):
            east, north = (direction, 0) if variable == "x" else (0, direction)
            moved = self.positions.step(position, east, north)
            while moved is not None and self.left_out[moved]:
                moved = self.positions.step(moved, east, north)
            return None if moved is None else moved * len(self.poses) + pose
        turned = self.poses.step(pose, variable, direction)
        return None if turned is None else position * len(self.poses) + turned
