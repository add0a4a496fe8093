"""What each camera hangs on, and what that costs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from .camera import Camera
from .places import ON_WALL, REACHES, SAME_POSITION, company, standing
from .settings import Settings
from .site import Feature, Site, parts

WALL, ABOVE_WALL, CEILING, MOUNT, POLE = "wall", "above wall", "ceiling", "mount", "pole"

Points = NDArray[np.float64]


class Pole(NamedTuple):
    """A position that has to be paid for: a new pole or mast, or a mount with a price."""

    cameras: tuple[int, ...]  # the new ones that need it, by their index in the plan
    price: float
    support: str  # pole, above wall or mount


def supports(site: Site, cameras: Sequence[Camera], ceiling: float | None) -> list[str]:
    """For each camera: a wall, a mast above one, the ceiling, a mount that was drawn, or a pole."""
    points = standing(cameras)

    def support(camera: Camera, wall_top: float, is_drawn: bool) -> str:
        if camera.height <= wall_top:
            return WALL
        if ceiling is not None or site.is_indoors:
            return CEILING
        if is_drawn:
            return MOUNT
        return ABOVE_WALL if wall_top else POLE

    is_drawn = _on_drawn_mount(site, points) | ~np.isnan(_mount_prices(site, points))
    return list(map(support, cameras, _wall_tops(site, points), is_drawn))


def mounts_at(site: Site, points: Points) -> list[Feature | None]:
    """The mount at each point. A point comes before a line, and a line before an area."""
    mounts = [*site.having("mount"), *(each for each in site.having("ground") if each.has_terms)]
    mounts.sort(key=lambda mount: not mount.has_terms)
    shapes = [parts(mount.geometry, dimension) for dimension in range(3) for mount in mounts]
    reach = np.repeat(REACHES, len(mounts))
    first = np.full(len(points), len(shapes))
    if mounts:
        shape, point = shapely.STRtree(shapely.points(points)).query(shapes, "dwithin", reach)
        np.minimum.at(first, point, shape)
    found = [*mounts * 3, None]
    return [found[each] for each in first.tolist()]


def has_pole_prices(site: Site, settings: Settings) -> bool:
    return bool(settings.pole_price) or any(feature.price for feature in site.features)


def pole_prices(site: Site, settings: Settings, points: Points) -> tuple[Points, Points]:
    """What using each point costs; and the height up to which a camera there needs no pole."""
    own = _mount_prices(site, points)
    is_free = _on_drawn_mount(site, points) | site.is_indoors | (settings.ceiling is not None)
    free_up_to = np.where(is_free, math.inf, _wall_tops(site, points))
    free_up_to[~np.isnan(own)] = 0.0
    free_up_to[company(settings.installed, points) > 0] = math.inf
    return np.where(np.isnan(own), settings.pole_price, own), free_up_to


def poles(site: Site, settings: Settings, cameras: Sequence[Camera]) -> list[Pole]:
    """The positions of these cameras that need a new pole, or are a mount with a price."""
    points = standing(cameras)
    price, free_up_to = pole_prices(site, settings, points)
    pairs = KDTree(points).query_pairs(SAME_POSITION, output_type="ndarray").T
    close = csr_array((np.ones(pairs.shape[1]), tuple(pairs)), (len(points), len(points)))
    position = connected_components(close, directed=False)[1]
    is_installed = np.array([camera.installed for camera in cameras], bool)
    is_high = np.array([camera.height for camera in cameras]) > free_up_to
    needs = is_high & ~np.isin(position, position[is_installed])
    hung, found = supports(site, cameras, settings.ceiling), []
    is_mount = ~np.isnan(_mount_prices(site, points))
    for each in dict.fromkeys(position[needs]):
        own = np.flatnonzero(needs & (position == each))
        dearest = own[price[own].argmax()]
        support = MOUNT if is_mount[dearest] else hung[dearest]
        found.append(Pole(tuple(own.tolist()), float(price[dearest]), support))
    return found


def overhead(site: Site) -> list[Feature]:
    """The backdrops that may span the ground, as bridges and roofs do. One round it all cannot."""
    drawn = (each for each in site.having("backdrop") if each.most_cameras is None)
    return [each for each in drawn if not (is_water(each) or each.geometry.covers(site.target))]


def is_water(feature: Feature) -> bool:
    return feature.name.strip().lower() == "water" and feature.geometry.area > 0


def off_the_walls(site: Site, cameras: Sequence[Camera]) -> int:
    """How many of the cameras hang on no obstacle's face."""
    points = [shapely.Point(camera.x, camera.y) for camera in cameras]
    faces = shapely.boundary(site.solid)
    return len(cameras) - int(shapely.dwithin(faces, points, ON_WALL).sum()) if cameras else 0


def _mount_prices(site: Site, points: Points) -> NDArray[np.float64]:
    """NaN where no mount has one."""
    if all(feature.price is None for feature in site.features):
        return np.full(len(points), np.nan)
    return np.array([mount and mount.price for mount in mounts_at(site, points)], float)


def _wall_tops(site: Site, points: Points) -> NDArray[np.float64]:
    """Of the highest obstacle or column at each point, above the ground there; or 0."""
    ground = site.elevation(points)
    tops = site.terrain.tops_round(points, ON_WALL).max(axis=0) if site.terrain else ground.copy()
    if obstacles := site.standing:
        tree = shapely.STRtree(shapely.points(points))
        obstacle, point = tree.query([each.solid for each in obstacles], "dwithin", ON_WALL)
        near, which = np.unique(obstacle, return_inverse=True)
        np.maximum.at(tops, point, np.array([site.levels(obstacles[n])[1] for n in near])[which])
    return (tops - ground).clip(0)


def _on_drawn_mount(site: Site, points: Points) -> NDArray[np.bool_]:
    drawn = shapely.get_parts([site.thin("mount", 0), site.thin("mount", 1)])
    is_on = np.zeros(len(points), bool)
    if len(drawn):
        is_on[shapely.STRtree(shapely.points(points)).query(drawn, "dwithin", ON_WALL)[1]] = True
    return is_on
