"""Changes to cameras and shapes that a visitor makes by hand."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import shapely

from camplace.camera import Camera, CameraType
from camplace.errors import InputError
from camplace.places import standing
from camplace.settings import Settings
from camplace.sight.poses import Poses
from camplace.site import Site
from camplace.supports import mounts_at

Point = tuple[float, float]
CLEAR_OF_WALLS = 0.05  # metres; a camera on the very face of an obstacle may count as inside it


def mounts(site: Site, settings: Settings) -> shapely.Geometry:
    """Everywhere that a camera may stand."""
    places = [site.mount, site.thin("mount", 0), site.thin("mount", 1)]
    if settings.walls_only:
        places = [shapely.boundary(site.solid)]
    elif not site.solid.is_empty:
        clear = site.solid.buffer(CLEAR_OF_WALLS, join_style="mitre")
        places[0] -= clear
        places += [clear.boundary] * settings.wall_mounts
    extent = shapely.box(*site.bbox)
    return shapely.GeometryCollection([each & extent for each in places if each & extent])


def moved(camera: Camera, point: Point, allowed: shapely.Geometry) -> Camera:
    """The camera at the mountable place nearest to a point."""
    if not allowed.is_empty:
        point = shapely.shortest_line(allowed, shapely.Point(point)).coords[0]
    return replace(camera, x=point[0], y=point[1])


def hung(camera: Camera, site: Site) -> Camera:
    """The camera at the nearest height that its mount offers."""
    mount = mounts_at(site, standing([camera]))[0] if site.mount_heights else None
    heights = (mount and mount.mount_heights) or [camera.height]
    return replace(camera, height=min(heights, key=lambda each: abs(each - camera.height)))


def turned(camera: Camera, towards: Point) -> Camera:
    angle = math.atan2(towards[1] - camera.y, towards[0] - camera.x)
    return replace(camera, pan=round(math.degrees(angle)))


def another(cameras: Sequence[Camera], point: Point, settings: Settings) -> Camera:
    """A new camera, like the one nearest to the point, but under the ceiling."""
    like = cameras or (poses := Poses(settings)).mountings[-1:]
    if not like:
        raise InputError(poses.why_none())
    nearest = min(like, key=lambda each: math.dist((each.x, each.y), point))
    height = min(nearest.height, settings.ceiling or math.inf)
    return replace(nearest, height=height, installed=False)


def retyped(camera: Camera, lens: Camera) -> Camera:
    """A camera with the optics and the price of another, in the same place and aimed alike."""
    pose = ("x", "y", "pan", "height", "installed")
    wider = 0 if None in (camera.down, lens.down) else lens.vfov - camera.vfov
    return replace(
        lens, tilt=camera.tilt - wider / 2, **{name: getattr(camera, name) for name in pose}
    )


def following(
    cameras: Sequence[Camera], old: Sequence[CameraType], new: Sequence[CameraType]
) -> tuple[Camera, ...]:
    """The cameras after a change to their catalogue: each takes its type's new price and optics."""
    by_name, lenses = {kind.name: kind for kind in new}, {}
    for place, kind in enumerate(old):
        is_renamed = len(old) == len(new) and replace(new[place], name=kind.name) == kind
        if (now := new[place] if is_renamed else by_name.get(kind.name, kind)) != kind:
            settings = now.cameras()
            for step, lens in enumerate(kind.cameras()):
                lenses[kind.name, lens.hfov] = settings[min(step, len(settings) - 1)]
    return tuple(
        retyped(each, fitted) if (fitted := lenses.get((each.type, each.hfov))) else each
        for each in cameras
    )


def paths(shape: shapely.Geometry) -> list[list[Point]]:
    """Each ring, line and point of a shape."""
    found: list[list[Point]] = []
    _rewritten(shape, lambda path: found.append(path) or path)  # type: ignore[func-returns-value]
    return found


def corners(shape: shapely.Geometry) -> list[Point]:
    return list(dict.fromkeys(point for path in paths(shape) for point in path))


def sides(shape: shapely.Geometry) -> list[tuple[Point, Point]]:
    return [side for path in paths(shape) for side in pairwise(path)]


def with_corner_moved(shape: shapely.Geometry, corner: Point, to: Point) -> shapely.Geometry:
    return _rewritten(shape, lambda path: [to if each == corner else each for each in path])


def with_side_bent(
    shape: shapely.Geometry, side: tuple[Point, Point], to: Point
) -> shapely.Geometry:
    def bend(path: list[Point]) -> list[Point]:
        at = next((i + 1 for i, pair in enumerate(pairwise(path)) if pair == side), None)
        return path if at is None else [*path[:at], to, *path[at:]]

    return _rewritten(shape, bend)


def without_corner(shape: shapely.Geometry, corner: Point) -> shapely.Geometry:
    """A ring keeps at least three corners, and a line two."""

    def drop(path: list[Point]) -> list[Point]:
        ring = len(path) > 3 and path[0] == path[-1]
        kept = [each for each in (path[:-1] if ring else path) if each != corner]
        return path if len(kept) < 2 + ring else kept + kept[:ring]

    return _rewritten(shape, drop)


def _rewritten(shape: Any, change: Callable[[list[Point]], list[Point]]) -> shapely.Geometry:
    if shape.is_empty:
        return shape
    if hasattr(shape, "geoms"):
        return type(shape)([_rewritten(part, change) for part in shape.geoms])
    if isinstance(shape, shapely.Polygon):
        shell, *holes = (change(list(ring.coords)) for ring in shapely.get_rings(shape))
        return shapely.Polygon(shell, holes)
    return type(shape)(change(list(shape.coords)))
