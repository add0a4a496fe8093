"""The colour of each ray from a camera: sky, ground, obstacles and a person."""

import numpy as np
import shapely
from matplotlib.colors import to_rgb
from numpy.typing import NDArray

from ..camera import Camera
from ..sight import sight_lines
from ..site import Site, parts
from . import palette
from .person import person
from .rays import Fan, Floats, eye
from .terrain_layers import without_terrain

SKY, LAND, TARGET, ZONE, ROOF, WALL, RAISED = range(7)
COLOURS = ("#e6f0f8", "#d5d0c4", palette.TARGET, "#b9d3f5", "#cfd3d8", palette.OBSTACLE, "#8f9db5")
_THIN = 0.1  # metres either side of a target that is a point or a line
_FAR = 1e9  # metres: the depth of the sky
_FURTHEST = 10  # times its range: how far a camera's picture shows an uneven site
_SUN = np.array([-0.5, 0.3, 0.81])
Surfaces = tuple[Floats, NDArray[np.intp], Floats]  # for each ray: its depth, surface and light


def paint(
    site: Site, camera: Camera, rays: Floats, place: Floats, heading: float
) -> NDArray[np.uint8]:
    """An image, from unit rays as [row, column]. What is hidden of the person shows as a ghost."""
    shape, rays = rays.shape[:2], rays.reshape(-1, 3)
    fan, lens, drawn = Fan(camera, rays, exact=False), eye(site, camera), without_terrain(site)
    if site.is_uneven:
        depth, surface, light = _uneven(site, camera, fan, rays.reshape(*shape, 3))
    else:
        depth, surface, light = _flat(site.walls.edges, fan)
    distance, is_ground = depth * fan.flat, surface == LAND
    thin = [site.thin("target", dimension).buffer(_THIN) for dimension in (0, 1)]
    zones = [parts(zone.geometry, 2) or zone.geometry.buffer(_THIN) for zone in site.zones]
    for area in filter(None, (drawn.target, *thin)):
        surface[is_ground & fan.inside(area, distance)] = TARGET
    if zones:
        surface[is_ground & fan.inside(shapely.union_all(zones), distance)] = ZONE

    x, y = (lens[axis] + depth * rays[:, axis] for axis in (0, 1))
    lines = np.maximum(_grid_lines(x.reshape(shape)), _grid_lines(y.reshape(shape))).ravel()
    light *= 1 - 0.3 * lines * is_ground
    light *= 1 - 0.35 * _outlines(surface.reshape(shape), depth.reshape(shape), site).ravel()
    colours = 255 * np.array([to_rgb(each) for each in COLOURS])[surface] * light[:, None]

    to_person, body = person(lens - (0, 0, site.elevation([place])[0]), rays, place, heading)
    shows, ghost = to_person < depth, np.isfinite(to_person) & (to_person >= depth)
    colours[ghost] += 0.25 * (255 * np.array(to_rgb(palette.UNSEEN)) - colours[ghost])
    colours[shows] = body[shows]
    return colours.clip(0, 255).astype(np.uint8).reshape(*shape, 3)


def _flat(walls: Floats, fan: Fan) -> Surfaces:
    hits = fan.cast(walls)
    tests = [np.isinf(hits.distance), hits.wall >= 0, hits.level > 0]
    along = np.arctan2(walls[:, 3] - walls[:, 1], walls[:, 2] - walls[:, 0])
    light = np.r_[1 + 0.14 * np.cos(along - 0.5), 1][hits.wall]
    depth = np.minimum(hits.distance / fan.flat, _FAR)
    return depth, np.select(tests, [SKY, WALL, ROOF], LAND), light


def _uneven(site: Site, camera: Camera, fan: Fan, picture: Floats) -> Surfaces:
    lens, rays = eye(site, camera), picture.reshape(-1, 3)
    across = np.hypot(*np.abs(np.reshape(site.bbox, (2, 2)) - lens[:2]).max(axis=0))
    # A ray is followed until it has left the site, or has risen above all that is there.
    highest = max(site.relief.tops.max(initial=0), site.relief.ground[..., 0].max(initial=0))
    rising = max(highest - lens[2], 1) / np.maximum(rays[:, 2], 1e-9)
    length = np.minimum(rising, across / fan.flat).clip(max=_FURTHEST * camera.range)
    share, kind = sight_lines.first_hits(site, lens, lens + length[:, None] * rays)
    depth = (share * length).clip(1e-6, _FAR)
    # Which way a surface faces follows from where its neighbours in the picture lie.
    normals = np.cross(*np.gradient(picture * depth.reshape(len(picture), -1, 1), axis=(0, 1)))
    normals = normals.reshape(-1, 3)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-30
    normals[(normals * rays).sum(axis=1) > 0] *= -1
    is_clear, is_raised = kind == sight_lines.CLEAR, kind == sight_lines.OBSTACLE
    if standing := without_terrain(site).solid:
        is_raised &= ~fan.inside(standing.buffer(_THIN, join_style="mitre"), depth * fan.flat)
    is_land = (kind == sight_lines.GROUND) | (is_clear & (rays[:, 2] < 0))
    tests = [is_land, is_clear, is_raised, normals[:, 2] > 0.7]
    light = 1 + np.where(is_land, 0.5, 0.2) * (normals @ _SUN - np.where(is_land, 0.86, 0.3))
    return depth, np.select(tests, [LAND, SKY, RAISED, ROOF], WALL), np.where(is_clear, 1, light)


def _grid_lines(metres: Floats) -> Floats:
    """How much of each pixel a line at a whole metre darkens. Lines fade as they crowd."""
    per_pixel = np.abs(np.gradient(metres)).sum(axis=0) + 1e-12
    strength = (1 - np.abs(metres - np.rint(metres)) / per_pixel).clip(0)
    return strength * (1.2 - 4 * per_pixel).clip(0, 1)


def _outlines(surface: NDArray[np.intp], depth: Floats, site: Site) -> NDArray[np.bool_]:
    """The pixels where one surface ends, or one wall or crest passes in front of another."""
    found = np.zeros(surface.shape, bool)
    found[1:] = surface[1:] != surface[:-1]
    found[:, 1:] |= surface[:, 1:] != surface[:, :-1]
    for axis in (0, 1):
        jumps = np.abs(np.diff(np.log(depth + 1e-9), axis=axis)) > 0.08
        found[1 - axis :, axis:] |= jumps & (surface[1 - axis :, axis:] == WALL)
    if site.terrain:  # at a crest, nearness changes abruptly; towards the horizon, evenly
        near = 1 / depth
        found[1:-1] |= np.abs(np.diff(near, 2, axis=0)) > 0.06 * near[1:-1]
    return found
