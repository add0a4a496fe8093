"""What a solve found, as data. `Plan` adds the ways to tell, store and draw it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import shapely

from .camera import Camera
from .grid import Grid
from .settings import Settings
from .sight.recount import Recount
from .sight.true_area import PriceMap, TrueArea
from .site import Site
from .supports import Pole, has_pole_prices, poles, supports


class Move(NamedTuple):
    """One step of the hill climber: camera number `index` became `camera`."""

    sweep: int
    index: int  # type: ignore[assignment]
    variable: str  # x, y, pan, tilt, height or type
    camera: Camera
    coverage: float


class _Figures(NamedTuple):
    seconds: float
    cameras: int
    cost: float
    coverage: float
    bound: float | None


class Milestone(_Figures):
    """The best plan and the bound at one moment of a solve, and the strategy that improved them.

    That and `is_short` are no part of the tuple, since programs unpack that into five.
    """

    strategy = ""
    is_short: bool | None = None  # older plans do not say

    def __new__(
        cls, *figures: Any, strategy: str = "", is_short: bool | None = None, **named: Any
    ) -> "Milestone":
        milestone = super().__new__(cls, *figures, **named)
        milestone.strategy, milestone.is_short = strategy, is_short
        return milestone


class Objective(NamedTuple):
    """A user's own objective, in place of the goal's."""

    sense: str  # minimize or maximize
    value: float | None  # None if no plan was found
    bound: float | None  # no choice among the candidates does better


@dataclass(frozen=True, repr=False, kw_only=True)
class Placement:
    """The cameras, what they achieve, and how good that is proved to be."""

    site: Site
    settings: Settings
    grid: Grid
    cameras: tuple[Camera, ...]  # installed ones first
    coverage: float
    status: str  # optimal, feasible or short
    bound: float | None  # least cost (MIN) or most coverage (FIX)
    seconds: float
    ended: str = "finished"  # or: time limit, iterations, stopped, solver failed, running
    iterations: int | None = None  # of a search: a rerun with so many gives this plan again
    tried: int | None = None  # plans that the method looked at
    stages: tuple[Any, ...] = ()  # plans, of two-phase: phase 1, and the start of phase 2
    moves: tuple[Move, ...] = ()  # from the last stage to this plan
    trace: tuple[Milestone, ...] = ()
    notes: tuple[str, ...] = ()
    constraints: tuple[str, ...] = ()  # the labels of a user's own; status and bound assume them
    objective: Objective | None = None  # with one, it decides the status, and `bound` is None
    is_bound_claimed: bool = False  # by a user's method, and not checked
    is_bound_anywhere: bool = False  # whether it holds off the grid too
    prices: PriceMap | None = field(default=None, compare=False)  # behind such a bound; not stored
    versions: dict[str, str] = field(default_factory=dict)
    measured: TrueArea | None = field(default=None, compare=False)  # slow, so copies share it

    @property
    def cost(self) -> float:
        """The price of the new cameras and their poles. Without a catalogue, a camera costs 1."""
        return self.pole_cost + sum(each.price for each in self.cameras if not each.installed)

    @property
    def pole_cost(self) -> float:
        """The part of the cost that is for poles, and for mounts with a price."""
        is_priced = has_pole_prices(self.site, self.settings)
        return sum((pole.price for pole in self.poles), 0.0) if is_priced else 0.0

    @cached_property
    def poles(self) -> list[Pole]:
        """The positions that need a new pole, or are a mount with a price."""
        return poles(self.site, self.settings, self.cameras)

    @property
    def is_priced(self) -> bool:
        """Whether cost is money rather than a count of cameras."""
        prices = {camera.price for camera in self.cameras if not camera.installed}
        prices |= {kind.price for kind in self.settings.catalogue}
        return bool(prices - {1}) or has_pole_prices(self.site, self.settings)

    @property
    def bound_holds(self) -> str | None:
        """For which plans: those of this grid's "candidates", or "anywhere" and with any pans."""
        if self.bound is None:
            return None
        return "anywhere" if self.is_bound_anywhere else "candidates"

    @property
    def gap(self) -> float | None:
        """The most by which a plan under the bound could be better, as a share of this one."""
        if self.bound is None or self.status == "short":
            return None
        value = self.cost
        if self.settings.coverage is None:
            value = self.area_coverage if self.settings.area else self.coverage
        return abs(value - self.bound) / value if value else float(self.bound > 0)

    @cached_property
    def true_area(self) -> TrueArea:
        if self.measured and self.measured.is_of(self.site, self.cameras, self.settings):
            return self.measured
        return TrueArea(self.site, self.cameras, self.settings)

    @property
    def area_coverage(self) -> float:
        """The share of the target area that is seen, from the polygons."""
        return self.true_area.share

    @property
    def footprints(self) -> tuple[shapely.Geometry, ...]:
        """The ground each camera sees, at the target height and clipped by obstacles."""
        return self.true_area.footprints

    @cached_property
    def recount(self) -> Recount:
        return Recount.of(self.site, self.grid, self.cameras, self.settings)

    @cached_property
    def supports(self) -> list[str]:
        """What each camera hangs on: wall, above wall, ceiling, mount or pole."""
        return supports(self.site, self.cameras, self.settings.ceiling)

    def cameras_after(self, moves: int) -> tuple[Camera, ...]:
        """The cameras of a two-phase plan as they stood after so many moves of its climb."""
        cameras = list(self.stages[-1].cameras)
        for move in self.moves[:moves]:
            cameras[move.index] = move.camera
        return tuple(cameras)


def meets(share: float, goal: float) -> bool:
    return share >= goal * (1 - 1e-10)  # sums of weights carry rounding errors
