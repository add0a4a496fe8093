"""What cameras see on a grid, counted from scratch. Every plan's coverage comes from here."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..camera import Camera
from ..covering.separation import count_apart
from ..grid import Grid
from ..places import SAME_POSITION, apart, installed_and_new, own_views
from ..settings import Settings
from ..site import Site
from .criteria import Criteria
from .implementation import visibility_on
from .sampling import Targets
from .visibility import Visibility


class Recount:
    def __init__(
        self,
        site: Site,
        targets: Targets,
        sight: Visibility,
        cameras: Sequence[Camera],
        distance: float,
    ) -> None:
        self._site, self._targets, self._spans = site, targets, sight.of(cameras)
        self.counts = self._spans.counts()  # of the cameras that see each target
        self.views = self.counts
        several = self._targets.views > 1
        if several.any() and distance > SAME_POSITION:
            wanted, most = np.flatnonzero(several), int(self._targets.views.max())
            rows = [np.isin(wanted, self._spans[row]) for row in range(len(cameras))]
            sides = installed_and_new(cameras, rows, np.greater, distance)
            self.views = self.counts.copy()
            self.views[wanted] = sum(
                count_apart(*each, len(wanted), distance, most) for each in sides
            )
        elif several.any():
            self.views = np.zeros_like(self.counts)
            seen = [self._spans[row] for row in range(len(cameras))]
            for own in own_views(cameras, seen, np.setdiff1d):
                self.views[own] += 1
        self.seen = self.views >= self._targets.views

    @classmethod
    def of(cls, site: Site, grid: Grid, cameras: Sequence[Camera], settings: Settings) -> Recount:
        targets = Targets(site, grid, Criteria.of(settings))
        return cls(site, targets, visibility_on(site, targets, cameras), cameras, apart(settings))

    @property
    def xy(self) -> NDArray[np.float64]:
        return self._targets.xy

    @property
    def coverage(self) -> float:
        weight = self._targets.weight
        return float((weight * self.seen).sum() / (weight.sum() or 1))

    @property
    def missing(self) -> int:
        """The number of targets that must be seen and are not."""
        return int((self._targets.required & ~self.seen).sum())

    @cached_property
    def alone(self) -> NDArray[np.int64]:
        """For each camera, the number of targets that no other camera sees."""
        return self._spans.sums(self.counts == 1).astype(np.int64)

    def zone_shares(self) -> list[float | None]:
        """The share of each zone's targets that is seen; None when it has none on this grid."""
        return [float(self.seen[z].mean()) if len(z) else None for z in self._targets.members]

    def zones(self) -> list[tuple[str, float]]:
        """The name and the share seen of each zone that has targets."""
        named = zip(self._site.zone_names, self.zone_shares(), strict=True)
        return [(name, share) for name, share in named if share is not None]

    def image(self) -> NDArray[np.float64]:
        """[row, column] from the south-west: the cameras that see each cell; NaN off target."""
        targets = self._targets
        image = np.full(targets.mask.shape, np.nan)
        column, row = targets.cells[targets.on_grid].astype(np.intp).T
        image[row, column] = self.counts[targets.on_grid]
        return image
