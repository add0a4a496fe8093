"""A site, cameras and a goal, on one grid: all that a method needs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from . import limits
from .camera import Camera
from .covering.instance import Demand, Instance, least_weight
from .covering.limits import COST
from .covering.separation import MOST_VIEWS
from .covering.tally import Tally
from .errors import InputError
from .grid import Grid
from .places import apart
from .settings import ONE_POSITION, Settings
from .sight.candidates import Candidates
from .sight.criteria import Criteria
from .sight.facades import settle_cameras
from .sight.implementation import visibility_on
from .sight.matrix import VisibilityMatrix
from .sight.poses import Poses
from .sight.recount import Recount
from .sight.resolution import fine_cells
from .sight.sampling import Positions, Targets
from .sight.visibility import Visibility
from .site import Site
from .support.stopping import Checkpoint, no_checkpoint


class Problem:
    """What a method is given. A candidate is a number below `len(positions) * len(poses)`.

    `settings` holds what was asked, and `start` the cameras to begin from, on any grid.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        start: Sequence[Camera] = (),
        probes: NDArray[np.float64] | None = None,
    ) -> None:
        self.site, self.start = site, tuple(camera for camera in start if not camera.installed)
        slope = site.terrain.slope if site.terrain else 0.0
        settings = settings.for_terrain() if site.terrain else settings
        self.poses = Poses(settings, (), site.mount_heights, slope)
        self.grid = Grid(site.bbox, fine_cells(site, settings, self.poses))
        settled, self.installed_notes = settle_cameras(site, settings.installed)
        # A camera may be given both as it was and as an earlier plan moved it.
        pairs = list(zip(settings.installed, settled, strict=True))
        moved = {now for given, now in pairs if now != given}
        installed = tuple(now for given, now in pairs if given not in moved)
        self.settings = replace(settings, grid=self.grid.cells, cell=None, installed=installed)
        self.limits = limits.declared(site, self.settings)
        self.targets = Targets(site, self.grid, Criteria.of(settings), probes)
        self.total = float(self.targets.weight.sum())
        if not self.total:
            raise InputError("\n".join([self.targets.why_none(site), *self.targets.notes]))
        if self.targets.criteria != self.poses.criteria:
            self.poses = Poses(settings, self.targets.criteria, site.mount_heights, slope)
        if settings.separation > ONE_POSITION and self.targets.views.max() > MOST_VIEWS:
            raise InputError(f"with a separation, a zone can ask for at most {MOST_VIEWS} views")
        kinds = [*self.poses.mountings, *settings.installed, *self.start]
        self.sight = visibility_on(site, self.targets, kinds)

    @cached_property
    def positions(self) -> Positions:
        return Positions(self.site, self.grid, self.settings)

    @cached_property
    def candidates(self) -> Candidates:
        several_views = bool((self.targets.views > 1).any())
        return Candidates(
            self.site, self.positions, self.poses, self.settings, self.limits, several_views
        )

    @cached_property
    def new_sight(self) -> Visibility:
        """The views that new cameras add to those of the installed ones."""
        if not self.settings.installed or (self.targets.views == 1).all():
            return self.sight
        return self.sight.beside(self.settings.installed, self.demand.need, apart(self.settings))

    @cached_property
    def matrix(self) -> VisibilityMatrix:
        return VisibilityMatrix(self.candidates, self.targets, self.new_sight)

    @property
    def can_prove(self) -> bool:
        """Whether what holds for the candidates holds for all that was asked about."""
        return not (self.settings.area or self.candidates.left_out.any())

    def is_small(self, entries: float) -> bool:
        """Whether a stored matrix of at most so many entries could hold all of the problem."""
        is_apart = self.candidates.separation and self.demand.several_views
        return self.matrix.size.entries <= entries and not (self.settings.area or is_apart)

    @cached_property
    def demand(self) -> Demand:
        """What the installed cameras leave to be done."""
        settings, targets = self.settings, self.targets
        need = np.maximum(targets.views - self.recount(()).views, 0).astype(np.int32)
        demand = Demand(targets.weight, need, targets.required)
        if settings.coverage is None:
            return replace(demand, budget=float(self.limits[COST].most))
        return replace(demand, goal=least_weight(settings.coverage, targets.weight, need))

    def coverage(self, seen: float) -> float:
        """The coverage of a plan whose new cameras see this much weight."""
        return min((seen + self.total - float(self.demand.open_weight.sum())) / self.total, 1.0)

    def plan_bound(self, bound: float | None) -> float | None:
        """A bound on cost or on weight, as a plan states it: on cost or on coverage."""
        return bound if bound is None or self.demand.is_min else self.coverage(bound)

    def cameras(self, candidates: Iterable[int]) -> tuple[Camera, ...]:
        """The cameras that these candidates stand for."""
        return tuple(map(self.candidates.camera, candidates))

    def snap(self, cameras: Sequence[Camera]) -> list[int]:
        """For each camera, the most similar candidate at the nearest position with room."""
        return self.candidates.snap(cameras)

    def step(self, candidate: int, variable: str, direction: int) -> int | None:
        """The climber's step up (+1) or down (-1) in x, y, pan, tilt, height or type, if any."""
        return self.candidates.step(candidate, variable, direction)

    def tally(self, candidates: Iterable[int] = ()) -> Tally:
        """A running count of coverage, starting with these candidates."""
        offer, sees = self.candidates, self.matrix.row_reader()
        return Tally(self.demand, sees, offer.place, candidates, offer.separation)

    def recount(self, cameras: Sequence[Camera]) -> Recount:
        """What the installed cameras and these see."""
        cameras = [*self.settings.installed, *cameras]
        return Recount(self.site, self.targets, self.sight, cameras, apart(self.settings))

    def instance(self, checkpoint: Checkpoint = no_checkpoint) -> Instance:
        """The covering problem in full. Its `matrix` is a SciPy array, candidates × targets."""
        return self.matrix.whole(self.demand, checkpoint)
