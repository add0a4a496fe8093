"""The candidates, each a pose at a position, and the steps from one to another."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..camera import Camera
from ..covering.limits import COST
from ..covering.poles import Poles
from ..covering.separation import Separation
from ..limits import Limit, on_candidates
from ..places import SAME_POSITION, apart, company, group
from ..settings import Settings
from ..site import Site
from ..supports import has_pole_prices, pole_prices
from .poses import Poses
from .sampling import Positions


class Candidates:
    """Candidate number c is pose c % len(poses) at position c // len(poses).

    Positions that are close enough to be one share a place, which has the number of one of them.
    """

    def __init__(
        self,
        site: Site,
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
        is_shared = (several_views and not self.separation) or any(e.per_position for e in limits)
        counts_poles = has_pole_prices(site, settings) and settings.cameras is None
        if is_shared or counts_poles:
            self.places, self.left_out = group(xy, self.places >= positions.centres)
        self.limits = on_candidates(
            limits, settings.installed, xy, self.places, poses.mountings, len(poses.pans)
        )
        self._kind, self._offered = self.limits.offered()
        if counts_poles:
            self.limits = self.limits._replace(poles=self._poles(site, settings))
        if self.left_out.any():
            self.limits = self.limits.closed_at(self.left_out)
        self.pose_cost = self.limits.amount[COST]
        self.open_positions = self.limits.open_positions()

    def _poles(self, site: Site, settings: Settings) -> Poles | None:
        """A pole for each place that has a price. The positions of one place must agree on it."""
        price, free_up_to = pole_prices(site, settings, self.positions.xy)
        height = np.repeat([each.height for each in self.poses.mountings], len(self.poses.pans))
        is_paid = (price > 0) & (free_up_to < height.max(initial=0))
        if not is_paid.any():
            return None
        prices = np.zeros(len(price) + 1)
        np.maximum.at(prices, self.places[is_paid], price[is_paid])
        beside_installed = self.places[company(settings.installed, self.positions.xy) > 0]
        disagrees = (price < prices[self.places]) | np.isin(self.places, beside_installed)
        self.left_out |= is_paid & disagrees
        free_up_to[~is_paid] = np.inf
        return Poles(self.places, free_up_to, height, prices, np.zeros(len(prices), np.int64))

    def offered(self, candidates: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Which of these the limits leave room for at all, whatever they cost."""
        position, pose = np.divmod(candidates, len(self.poses))
        return self._offered[self._kind[position], pose]

    def can_replace(self, pose: int, other: int) -> bool:
        """Whether a pose is on offer wherever the other is, and needs no more poles."""
        if poles := self.limits.poles:
            is_free = poles.height[[pose, other], None] <= poles.free_up_to
            if (is_free[0] < is_free[1]).any():
                return False
        return bool((self._offered[:, pose] >= self._offered[:, other]).all())

    @property
    def are_all_offered(self) -> bool:
        return bool(self._offered.all())

    def __len__(self) -> int:
        return len(self.positions) * len(self.poses)

    def camera(self, candidate: int) -> Camera:
        position, pose = divmod(int(candidate), len(self.poses))
        return self.poses.at(pose, *self.positions.xy[position])

    def place(self, candidate: int) -> int:
        return self.places.item(candidate // len(self.poses))

    def cost(self, candidates: Iterable[int]) -> float:
        """Of these cameras, and of the poles that they need."""
        return self.limits.cost(list(candidates))

    def snap(self, cameras: Sequence[Camera]) -> list[int]:
        """A camera that no longer fits becomes one that does, if the budget allows, or is left out.

        Otherwise the budget plays no part: a method cuts its start down to that.
        """
        left, candidates = self.limits.with_budget(np.inf), []
        liked = [self.poses.by_likeness(camera) for camera in cameras]
        spare = max(self.limits.most[COST] - sum(self.pose_cost[each[0]] for each in liked), 0.0)
        for camera, poses in zip(cameras, liked, strict=True):
            own = self.pose_cost[poses[0]]
            affordable = [pose for pose in poses if self.pose_cost[pose] <= own + spare]
            for options in self._near(camera, affordable, len(cameras) + self._installed):
                if len(free := options[left.fit(options)]):
                    candidates.append(int(free[0]))
                    left.take(candidates[-1])
                    spare = max(spare + own - self.pose_cost[free[0] % len(self.poses)], 0.0)
                    break
        return candidates

    def _near(self, camera: Camera, poses: list[int], others: int) -> Iterator[NDArray[np.intp]]:
        """Each pose in turn, from the nearest position on. The others may have taken that."""
        if not self.are_all_offered:  # rather another height than another position
            yield self.positions.nearest(camera.x, camera.y, 1) * len(self.poses) + np.array(poses)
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
        is_offered = self._offered[self._kind[position]]
        while variable == "height" and turned is not None and not is_offered[turned]:
            turned = self.poses.step(turned, variable, direction)  # past another mount's height
        return None if turned is None else position * len(self.poses) + turned
