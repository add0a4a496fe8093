"""Whether a target shows in a camera's picture, and as well as is asked of it."""

import math
from functools import reduce
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import Camera
from ..plan import Plan
from ..sight.criteria import OVERHEAD, Criteria
from ..sight.sight_lines import first_hits
from ..site import Site
from .person import FACE_HEIGHT
from .rays import SLACK, Fan, Floats, Lens, eye, rays_to

_ON_ZONE = 1e-6  # metres
_ELBOW_ROOM = 0.3 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])  # so that all of a head shows
_MOST_TRIED = 2000  # targets, of each zone and of the rest


class Sighting(NamedTuple):
    """How one camera sees some targets, each at the worst of its heights."""

    distance: Floats
    density: Floats
    steepness: Floats  # degrees below the horizon
    faults: dict[str, NDArray[np.bool_]]

    @property
    def counts(self) -> NDArray[np.bool_]:
        return ~np.any(list(self.faults.values()), axis=0)


def sighting(site: Site, camera: Camera, xy: Floats, asked: Criteria) -> Sighting:
    lens, offsets = Lens(camera), xy - (camera.x, camera.y)
    rays = np.concatenate([rays_to(site, camera, xy, height) for height in asked.heights])
    away, drops = np.hypot(*offsets.T), -rays[:, 2].reshape(-1, len(xy))
    distance, steepness = np.hypot(away, drops).max(axis=0), np.degrees(np.arctan2(drops[0], away))
    density = lens.density_at_a_metre / np.maximum(distance, SLACK)
    too_far = distance > camera.range + SLACK
    if camera.footprint == "paper":  # its range is asked of the view's far edge, not of a target
        reach = camera.range * math.cos(math.radians(min(camera.tilt + camera.vfov, 90)))
        too_far = (drops[0] > reach + SLACK) | (camera.tilt <= -90)
    turned = np.zeros(len(xy), bool)
    for pan, leeway in asked.facings:
        off = (np.degrees(np.arctan2(offsets[:, 1], offsets[:, 0])) - pan + 180) % 360 - 180
        turned |= (np.abs(off) > leeway + SLACK) | (away < OVERHEAD)
    faults = {
        "not below the camera": (drops[-1] <= 0) & (not site.terrain),
        "out of frame": ~lens.project(rays)[1].reshape(-1, len(xy)).all(axis=0),
        "hidden": _is_hidden(site, camera, rays).reshape(-1, len(xy)).any(axis=0),
        "out of range": too_far,
        "too few pixels": density < asked.density * (1 - SLACK),
        "too steep": steepness > asked.steepest + SLACK,
        "from the wrong side": turned,
    }
    return Sighting(distance, density, steepness, faults)


def _is_hidden(site: Site, camera: Camera, rays: Floats) -> NDArray[np.bool_]:
    if site.is_uneven:
        lens = eye(site, camera)
        return np.isfinite(first_hits(site, lens, lens + rays).share)
    return Fan(camera, rays).cast(site.walls.edges).distance < np.hypot(*rays.T[:2]) * (1 - SLACK)


def zones_at(site: Site, xy: Floats) -> NDArray[np.bool_]:
    """[point, zone]: whether the one lies in the other."""
    tree = shapely.STRtree([zone.geometry for zone in site.zones])
    found = np.zeros((len(xy), len(site.zones)), bool)
    found[*tree.query(shapely.points(xy), "dwithin", _ON_ZONE)] = True
    return found


def demands(plan: Plan, within: NDArray[np.bool_]) -> Criteria:
    """What is asked of a view of a point that is `within` some zones."""
    asked = reduce(Criteria.also, compress(plan.site.zones, within), Criteria())
    return asked.within(Criteria.of(plan.settings))


def telling_place(plan: Plan, camera: Camera) -> Floats:
    """A typical target of those that the camera counts, in the most demanding zone that has any."""
    site, xy = plan.site, _within_view(plan, camera)
    ahead = np.array([math.cos(math.radians(camera.pan)), math.sin(math.radians(camera.pan))])
    place, best = np.add((camera.x, camera.y), camera.height * ahead), None
    if not len(xy):
        return place
    kinds, kind = np.unique(zones_at(site, xy), axis=0, return_inverse=True)
    for number, within in enumerate(kinds):
        asked, these = demands(plan, within), xy[kind.ravel() == number]
        counts = sighting(site, camera, these, asked).counts
        rank = (counts.any(), len(asked.facings), asked.density, within.sum(), counts.sum())
        if best is None or rank > best:
            face, feet = Criteria(heights=(FACE_HEIGHT,)), Criteria(heights=(0.0,))
            room = sum(sighting(site, camera, these + step, face).counts for step in _ELBOW_ROOM)
            merit = 10 * counts + 2 * room + sighting(site, camera, these, feet).counts
            these = these[merit == merit.max()]
            place, best = these[np.hypot(*(these - these.mean(axis=0)).T).argmin()], rank
    return place


def _within_view(plan: Plan, camera: Camera) -> Floats:
    """Some of the plan's targets that lie in the frame and near enough, with some of each zone."""
    lens, xy, zones = Lens(camera), plan.recount.xy, plan.site.zones
    reach = camera.range * (math.hypot(1, lens.frame[1]) if camera.footprint == "paper" else 1)
    xy = xy[np.hypot(*(xy - (camera.x, camera.y)).T) <= reach]
    heights = {(zone.target_height or plan.settings.target_height)[0] for zone in zones}
    heights.add(plan.settings.target_height[0])
    framed = [lens.project(rays_to(plan.site, camera, xy, each))[1] for each in heights]
    xy = xy[np.any(framed, axis=0)]
    boxes = np.reshape([zone.geometry.bounds for zone in zones], (-1, 2, 2))
    groups = [xy[((low <= xy) & (xy <= high)).all(axis=1)] for low, high in boxes]
    return np.concatenate([each[:: len(each) // _MOST_TRIED + 1] for each in (xy, *groups)])
