"""True coverage, from polygons and with no grid. On an uneven site they follow a fine sample."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import Camera
from ..covering.separation import levels
from ..footprint import EDGE, radius
from ..places import SAME_POSITION, apart, installed_and_new, own_views
from ..settings import Settings
from ..site import Feature, Site, parts
from ..support.workers import ahead
from .criteria import Criteria, at_most
from .facades import settle_shape
from .outlines import visible_outline

SPECK = 1e-6  # square metres of blind area that are put down to rounding


class Demands(NamedTuple):
    weight: float = -1.0  # below any that a zone can give; counts as 1
    views: int = 1
    required: bool = False
    criteria: Criteria = Criteria()

    @property
    def worth(self) -> float:
        return 1.0 if self.weight < 0 else self.weight

    def also(self, zone: Feature) -> "Demands":
        return Demands(
            max(self.weight, -1.0 if zone.weight is None else zone.weight),
            max(self.views, zone.views),
            self.required or zone.required,
            self.criteria.also(zone),
        )


@dataclass(frozen=True, eq=False)
class PriceMap:
    """Prices on the target that prove a bound: no camera, anywhere, earns more than it costs."""

    pieces: NDArray[np.object_]  # Shapely polygons
    prices: NDArray[np.float64]  # of a square metre of each


class TrueArea:
    """What some cameras see of a site's polygons. Each figure is worked out on first use."""

    def __init__(
        self, site: Site, cameras: Sequence[Camera], settings: Settings, share: float | None = None
    ) -> None:
        self.site, self.cameras, self._share = site, cameras, share
        self.criteria, self._apart = Criteria.of(settings), apart(settings)

    def is_of(self, site: Site, cameras: Sequence[Camera], settings: Settings) -> bool:
        asked = site, cameras, Criteria.of(settings), apart(settings)
        return (self.site, self.cameras, self.criteria, self._apart) == asked

    @cached_property
    def footprints(self) -> tuple[shapely.Geometry, ...]:
        outline = partial(visible_outline, self.site, criteria=self.criteria)
        if not self.site.is_uneven:
            return tuple(map(outline, self.cameras))
        with ahead(outline, self.cameras, 4) as outlines:
            return tuple(outlines)

    @cached_property
    def patches(self) -> list[tuple[Demands, shapely.Geometry, shapely.Geometry]]:
        """Each part of the target with demands of its own, and what is blind of it."""
        found = []
        for demands, patch in patches(self.site).items():
            cameras, views = [], []
            for camera, seen in self._views(demands.criteria.within(self.criteria), patch):
                cameras.append(camera)
                views.append(parts(seen, 2))
            if demands.views > 1 and self._apart > SAME_POSITION:
                views = [
                    level
                    for side in installed_and_new(cameras, views, _less, self._apart)
                    for level in levels(*side, self._apart, demands.views, _union)
                ]
            elif demands.views > 1:
                views = own_views(cameras, views, _less)
            found.append((demands, patch, patch - _seen_by(demands.views, views)))
        return found

    def _views(
        self, criteria: Criteria, patch: shapely.Geometry
    ) -> Iterator[tuple[Camera, shapely.Geometry]]:
        """The cameras that may see some of a patch, each with the ground where its view counts."""
        around = patch.envelope.buffer(EDGE)
        is_usual = criteria._replace(density=self.criteria.density) == self.criteria
        is_usual &= criteria == self.criteria or not self.site.terrain  # there, sharp is no disc
        for index, camera in enumerate(self.cameras):
            seen = self.footprints[index] if is_usual else at_most(self.site, camera, criteria)
            if not seen.intersects(around):
                continue
            if not is_usual:
                seen = visible_outline(self.site, camera, criteria)
            elif criteria.density > self.criteria.density and camera.pixels:
                sharp = radius(criteria.above(camera)[0], criteria.density)
                seen &= shapely.Point(camera.x, camera.y).buffer(sharp, 90)
            yield camera, seen

    @property
    def share(self) -> float:
        """The weighted share that is seen: of the area, or else of the lines, or the points."""
        if self._share is None:
            seen = total = 0.0
            for demands, patch, blind in self.patches:
                seen += demands.worth * (_measure(patch) - _measure(blind))
                total += demands.worth * _measure(patch)
            self._share = min(max(seen / total, 0.0), 1.0) if total else 0.0
        return self._share

    @cached_property
    def zone_shares(self) -> list[float | None]:
        """The share of each zone's area that is seen; None when it has no area to be watched."""
        shares = []
        for zone in self.site.zones:
            shape = parts(zone.geometry, 2)
            whole = sum((patch & shape).area for _, patch, _ in self.patches)
            blind = sum((blind & shape).area for _, _, blind in self.patches)
            shares.append(max(1 - blind * (blind > SPECK) / whole, 0.0) if whole else None)
        return shares

    @property
    def blind(self) -> shapely.Geometry:
        """The part of the target that lacks the views or the pixels it needs."""
        return shapely.union_all([blind for _, _, blind in self.patches])


def patches(site: Site) -> dict[Demands, shapely.Geometry]:
    """The target, split wherever the zones' demands change."""
    extent = shapely.box(*site.bbox)
    whole = site.watched
    for dimension in (1, 0):
        if whole.is_empty:
            thin = settle_shape(site, site.thin("target", dimension))
            whole = parts((thin & extent) - site.solid, dimension)
    dimension, found = shapely.get_dimensions(whole), {Demands(): whole}
    for zone in site.zones:
        shape = parts(zone.geometry, 2)
        if dimension < 2:
            shape = settle_shape(site, zone.geometry).buffer(10 * EDGE)
        split = defaultdict(list)
        for demands, patch in found.items():
            split[demands].append(parts(patch - shape, dimension))
            split[demands.also(zone)].append(parts(patch & shape, dimension))
        joined = {demands: shapely.union_all(pieces) for demands, pieces in split.items()}
        found = {demands: patch for demands, patch in joined.items() if not patch.is_empty}
    return found


def _less(view: shapely.Geometry, other: shapely.Geometry) -> shapely.Geometry:
    return parts(view - other, 2)


def _union(views: list[shapely.Geometry]) -> shapely.Geometry:
    return parts(shapely.union_all([parts(view, 2) for view in views]), 2)


def _seen_by(views: int, footprints: list[shapely.Geometry]) -> shapely.Geometry:
    """The ground that lies in at least `views` of the footprints."""
    if views == 1:
        return shapely.union_all([shapely.Polygon(), *footprints])
    at_least = [shapely.Polygon()] * views
    for seen in footprints:
        for level in reversed(range(views)):
            at_least[level] |= parts(at_least[level - 1] & seen, 2) if level else seen
    return at_least[-1]


def _measure(geometry: shapely.Geometry) -> float:
    return geometry.area or geometry.length or float(shapely.get_num_coordinates(geometry))
