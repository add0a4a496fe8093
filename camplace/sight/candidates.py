"""The candidates, each a pose at a position, and the steps from one to another."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..camera import Camera
from ..covering.separation import Separation
from ..settings import Settings
from .places import SAME_POSITION, apart, company, group
from .poses import Poses
from .sampling import Positions

UNLIMITED = 2**31


class Candidates:
    """Candidate number c is pose c % len(poses) at position c // len(poses).

    Positions that are close enough to be one share a place, which has the number of one of them.
    """

    def __init__(
        self, positions: Positions, poses: Poses, settings: Settings, several_views: bool
    ) -> None:
        self.positions, self.poses, self._installed = positions, poses, len(settings.installed)
        prices = [1.0 if settings.cameras else each.price for each in poses.mountings]
        self.pose_cost = np.repeat(prices, len(poses.pans))
        count = len(positions)
        self.places, self.left_out = np.arange(count), np.zeros(count, bool)  # of each position
        self.separation = None  # unless views must come from further apart than two positions
        if several_views and apart(settings) > SAME_POSITION:
            self.separation = Separation(apart(settings), positions.xy, len(poses))
        if (several_views and not self.separation) or settings.per_position:
            self.places, self.left_out = group(positions.xy, self.places >= positions.centres)
        room = np.full(count, settings.per_position or UNLIMITED)
        if settings.per_position and settings.installed:
            np.minimum.at(room, self.places, room - company(settings.installed, positions.xy))
        # How many new cameras each place takes.
        self.room: NDArray[np.int64] = room[self.places].clip(min=0) * ~self.left_out
        self.open_positions = np.flatnonzero(self.room)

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
        room, candidates = self.room.copy(), []
        spread = len(cameras) + self._installed if room.min() < UNLIMITED / 2 else 1
        for camera in cameras:
            for count in (spread, len(self.positions)):
                near = self.positions.nearest(camera.x, camera.y, count)
                if len(free := near[room[self.places[near]] > 0]):
                    room[self.places[free[0]]] -= 1
                    candidates.append(int(free[0]) * len(self.poses) + self.poses.nearest(camera))
                    break
        return candidates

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
