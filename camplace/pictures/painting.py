"""The colour of each ray from a camera: sky, ground, obstacles and a person."""

import numpy as np
import shapely
from matplotlib.colors import to_rgb
from numpy.typing import NDArray

from ..camera import Camera
from ..site import Site, parts
from . import palette
from .person import person
from .rays import Fan, Floats

SKY, LAND, TARGET, ZONE, ROOF, WALL = range(6)
COLOURS = ("#e6f0f8", "#d5d0c4", palette.TARGET, "#b9d3f5", "#cfd3d8", palette.OBSTACLE)
_THIN = 0.1  # metres either side of a target that is a point or a line


def paint(
    site: Site, camera: Camera, rays: Floats, place: Floats, heading: float
) -> NDArray[np.uint8]:
    """An image, from unit rays as [row, column]. What is hidden of the person shows as a ghost."""
    shape, rays = rays.shape[:2], rays.reshape(-1, 3)
    fan, walls = Fan(camera, rays, exact=False), site.walls.edges
    hits = fan.cast(walls)
    thin = [site.thin("target", dimension).buffer(_THIN) for dimension in (0, 1)]
    zones = [parts(zone.geometry, 2) or zone.geometry.buffer(_THIN) for zone in site.zones]
    watched = np.any([fan.inside(each, hits.distance) for each in (site.target, *thin) if each], 0)
    surface = np.where(watched, TARGET, np.full(len(rays), LAND))
    if zones:
        surface[fan.inside(shapely.union_all(zones), hits.distance)] = ZONE
    surface[hits.level > 0] = ROOF
    surface[hits.wall >= 0] = WALL
    surface[np.isinf(hits.distance)] = SKY

    depth = np.minimum(hits.distance / fan.flat, 1e9)
    x, y = (fan.eye[axis] + depth * rays[:, axis] for axis in (0, 1))
    lines = np.maximum(_grid_lines(x.reshape(shape)), _grid_lines(y.reshape(shape))).ravel()
    along = np.arctan2(walls[:, 3] - walls[:, 1], walls[:, 2] - walls[:, 0])
    light = np.r_[1 + 0.14 * np.cos(along - 0.5), 1][hits.wall]
    light *= 1 - 0.3 * lines * np.isin(surface, (LAND, TARGET, ZONE))
    light *= 1 - 0.35 * _outlines(surface.reshape(shape), depth.reshape(shape)).ravel()
    colours = 255 * np.array([to_rgb(each) for each in COLOURS])[surface] * light[:, None]

    to_person, body = person(fan.eye, rays, place, heading)
    shows, ghost = to_person < depth, np.isfinite(to_person) & (to_person >= depth)
    colours[ghost] += 0.25 * (255 * np.array(to_rgb(palette.UNSEEN)) - colours[ghost])
    colours[shows] = body[shows]
    return colours.clip(0, 255).astype(np.uint8).reshape(*shape, 3)


def _grid_lines(metres: Floats) -> Floats:
    """How much of each pixel a line at a whole metre darkens. Lines fade as they crowd."""
    per_pixel = np.abs(np.gradient(metres)).sum(axis=0) + 1e-12
    strength = (1 - np.abs(metres - np.rint(metres)) / per_pixel).clip(0)
    return strength * (1.2 - 4 * per_pixel).clip(0, 1)


def _outlines(surface: NDArray[np.intp], depth: Floats) -> NDArray[np.bool_]:
    """The pixels where one surface ends, or one wall passes in front of another."""
    found = np.zeros(surface.shape, bool)
    found[1:] = surface[1:] != surface[:-1]
    found[:, 1:] |= surface[:, 1:] != surface[:, :-1]
    for axis in (0, 1):
        jumps = np.abs(np.diff(np.log(depth + 1e-9), axis=axis)) > 0.08
        found[1 - axis :, axis:] |= jumps & (surface[1 - axis :, axis:] == WALL)
    return found
