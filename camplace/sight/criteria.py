"""When a view of a target counts, and the ground on which a camera's view does."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ..camera import Camera
from ..footprint import in_place, outline_ahead, sector
from ..settings import Settings
from ..site import Feature, Site, parts

OVERHEAD = 1e-3  # metres: nearer than this, a camera is on no side of its subject


class Criteria(NamedTuple):
    """What a view must offer. The defaults ask for nothing."""

    density: float = 0.0
    heights: tuple[float, ...] = ()  # one camera must see them all; empty where no zone gives any
    steepest: float = 90.0
    facings: tuple[tuple[float, float], ...] = ()  # the pan of a view head-on, and its leeway

    @classmethod
    def of(cls, settings: Settings) -> Criteria:
        """What is asked of the whole site."""
        return cls(settings.density, settings.target_height, settings.steepest or 90.0)

    def also(self, zone: Feature) -> Criteria:
        """With a zone's demands too. Where zones overlap, all of them hold."""
        facings = set(self.facings)
        if zone.facing is not None and zone.facing_within is not None and zone.facing_within < 180:
            facings.add(((270 - zone.facing) % 360, zone.facing_within))
        return Criteria(
            max(self.density, zone.density),
            tuple(sorted({*self.heights, *(zone.target_height or ())})),
            min(self.steepest, zone.steepest or 90.0),
            tuple(sorted(facings)),
        )

    def within(self, site: Criteria) -> Criteria:
        """Zones' demands on top of the site's. Only their heights replace it."""
        density, steepest = max(self.density, site.density), min(self.steepest, site.steepest)
        return Criteria(
            density, self.heights or site.heights, steepest, self.facings + site.facings
        )

    def above(self, camera: Camera) -> list[Camera]:
        """The camera as it stands over the lowest height and the highest; none if it is not over.

        On flat ground a view is convex and obstacles stand, so the heights between add nothing.
        """
        ends = sorted({self.heights[0], self.heights[-1]})
        if camera.height <= ends[-1]:
            return []
        return [replace(camera, height=camera.height - end) if end else camera for end in ends]

    def nearest(self, camera: Camera) -> float:
        """The distance along the ground within which the view is too steep."""
        drop = camera.height - self.heights[0]
        steep = drop / math.tan(math.radians(self.steepest)) if self.steepest < 90 else 0.0
        return max(steep, OVERHEAD * bool(self.facings))


def counted_ahead(camera: Camera, criteria: Criteria) -> shapely.Geometry:
    """The open ground whose view counts, facing east from the origin, whichever way it faces."""
    lowest, *highest = [
        outline_ahead(each, criteria.density) for each in criteria.above(camera)
    ] or [shapely.Polygon()]
    shape = parts(lowest & highest[0], 2) if highest else lowest
    if nearest := criteria.nearest(camera):
        # The chords must stay outside the circle, so that no ground is counted wrongly.
        shape = parts(shape - sector(nearest / math.cos(math.radians(0.5)), 0, 180), 2)
    return shape


def furthest_ahead(camera: Camera, criteria: Criteria, is_sloping: bool) -> shapely.Geometry:
    """Like `counted_ahead`, but on sloping ground it is a sector that holds all that may count."""
    if not is_sloping:
        return counted_ahead(camera, criteria)
    reach, half = min(camera.range, camera.focal / (criteria.density or 1e-300)), camera.hfov / 2
    if camera.footprint != "fisheye":  # from above, a picture is widest at its steepest corners
        axis, wide, tall = np.radians([camera.tilt + camera.vfov / 2, half, camera.vfov / 2])
        ahead = math.sin(axis) - math.tan(tall) * abs(math.cos(axis))
        half = math.degrees(math.atan2(math.tan(wide), ahead)) if ahead > 0 else 180
    return sector(reach / math.cos(math.radians(0.5)), 0, half)


def at_most(site: Site, camera: Camera, criteria: Criteria) -> shapely.Geometry:
    """A shape that holds all the ground whose view from this camera may count."""
    return in_place(furthest_ahead(camera, criteria, bool(site.terrain)), camera)


def counted(camera: Camera, criteria: Criteria) -> shapely.Geometry:
    """The open ground whose view from this camera counts."""
    shape = in_place(counted_ahead(camera, criteria), camera)
    for pan, leeway in criteria.facings:
        if shape.is_empty:  # perhaps by the last facing; it has no reach to measure
            break
        reach = 2 * shapely.Point(camera.x, camera.y).hausdorff_distance(shape)
        shape = parts(shape & in_place(sector(reach, pan - camera.pan, leeway), camera), 2)
    return shape
