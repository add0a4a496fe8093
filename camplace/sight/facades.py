"""Mounts, targets and cameras that rounding has left just inside a wall go onto its face."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import Camera, as_pinhole
from ..footprint import EDGE
from ..grid import edges
from ..places import ON_WALL, standing
from ..site import Site
from ..support.words import counted, listed

ROUNDING = 0.015  # metres, at seven decimals: faces or corners this much further are as likely
CLEARANCE = 1e-5  # metres off a face, where polygons can tell the sides apart
LINE_STEP = 0.25  # metres between the points of a line that are moved

Points = NDArray[np.float64]


class Faces(NamedTuple):
    """Where some points belong. All but `depth` are NaN where there is no such face."""

    depth: NDArray[np.float64]  # in an obstacle: -1 outside, and infinite past ON_WALL
    near: Points  # on the nearest face
    outward: Points  # that face's normal
    far: Points  # on the other face of a wall too thin to tell which was meant

    @property
    def sunk(self) -> NDArray[np.bool_]:
        return self.depth > EDGE


def faces(solid: shapely.Geometry, points: Points) -> Faces:
    found = Faces(np.full(len(points), -1.0), *np.full((3, len(points), 2), np.nan))
    # A prepared geometry must not be shared between threads.
    inside = np.flatnonzero(shapely.intersects_xy(copy.copy(solid), *points.T))
    if not len(inside):
        return found
    found.depth[inside] = np.inf
    starts, ends = edges(shapely.remove_repeated_points(solid))
    tree = shapely.STRtree(shapely.linestrings(np.stack([starts, ends], axis=1)))
    point, edge = tree.query(shapely.points(points[inside]), "dwithin", ON_WALL)
    point, starts, ends = inside[point], starts[edge], ends[edge]
    length = np.hypot(*(ends - starts).T)
    along = (ends - starts) / length[:, None]
    run = ((points[point] - starts) * along).sum(axis=1).clip(0, length)
    feet, outward = starts + run[:, None] * along, along @ [[0, -1], [1, 0]]
    depth = np.hypot(*(feet - points[point]).T)
    for corner in (starts, ends):  # from a corner both faces are in sight
        cornered = (depth > EDGE) & (np.hypot(*(corner - points[point]).T) <= ROUNDING)
        feet[cornered] = corner[cornered]
    order = np.argsort(depth, kind="stable")
    nearest = order[np.unique(point[order], return_index=True)[1]]
    for field, values in zip(found, (depth, feet, outward), strict=False):
        field[point[nearest]] = values[nearest]
    behind = (outward * found.outward[point]).sum(axis=1) < -0.9
    behind &= (depth <= found.depth[point] + ROUNDING) & found.sunk[point]
    found.far[point[behind]] = feet[behind]
    return found


def settle_points(site: Site, role: str, points: Points) -> tuple[Points, Points, list[str]]:
    """The `mount` or `target` points that can be used, where each was drawn, and what changed.

    In a thin wall, a mount serves both faces. A target there is left out.
    """
    found = faces(site.solid, points)
    deep, either = np.isinf(found.depth), ~np.isnan(found.far[:, 0])
    usable = ~deep if role == "mount" else ~deep & ~either
    settled = np.where(found.sunk[:, None], found.near, points)
    moved, twice = found.sunk & usable, either & usable
    changes = [
        (moved, f"Moved by {_at_most(settled[moved] - points[moved])} onto a wall's face"),
        (twice, "Offered on both faces of a thin wall"),
        (deep, f"Left out, as over {100 * ON_WALL:g} cm inside an obstacle"),
        (either & ~usable, "Left out, as inside a thin wall and on neither side of it"),
    ]
    notes = [about(what, f"{role} point", points[which]) for which, what in changes if which.any()]
    return np.r_[settled[usable], found.far[twice]], np.r_[points[usable], points[twice]], notes


def about(what: str, noun: str, points: Points) -> str:
    """A note on some things, with the place of one so that it can be found."""
    x, y = points[0]
    such = "such as " if len(points) > 1 else ""
    return f"{what}: {counted(len(points), noun)}, {such}at x {x:.1f}, y {y:.1f} m."


def settle_shape(site: Site, shape: shapely.Geometry) -> shapely.Geometry:
    """Target points or lines, with what lies on a facade just clear of it."""
    if shape.area or not shape.intersects(site.solid):
        return shape

    def cleared(points: Points) -> Points:
        found = faces(site.solid, points)
        stays = np.isnan(found.near) | ~np.isnan(found.far)
        return np.where(stays, points, found.near + CLEARANCE * found.outward)

    return shapely.transform(shapely.segmentize(shape, LINE_STEP), cleared)


def settle_cameras(
    site: Site, cameras: Sequence[Camera], first: int = 1
) -> tuple[tuple[Camera, ...], list[str]]:
    """The cameras, out of the walls where they can be, and notes that number them from `first`."""
    obstacles = site.standing
    if not (cameras and (obstacles or site.is_uneven)):
        return tuple(cameras), []
    points, deep = standing(cameras), list[int]()
    settled = [as_pinhole(camera) if site.terrain else camera for camera in cameras]
    changed = [first + index for index, camera in enumerate(cameras) if camera != settled[index]]
    lenses = site.elevation(points) + [camera.height for camera in cameras]
    tree = shapely.STRtree([each.solid for each in obstacles])
    near = np.unique(tree.query(shapely.points(points), "dwithin", 2 * ON_WALL)[1])
    tops = np.array([site.levels(obstacles[each])[1] for each in near])
    lower = np.searchsorted(np.sort(tops), lenses)
    for count in np.unique(lower):  # a camera above an obstacle's top is not inside it
        solid = shapely.union_all(tree.geometries[near[np.argsort(tops)[count:]]])
        these = np.flatnonzero(lower == count)
        found = faces(solid, points[these])
        for index, depth, spot, outward, far in zip(these.tolist(), *found, strict=True):
            if depth == np.inf:
                deep.append(first + index)
            elif depth > EDGE:
                pan = math.radians(cameras[index].pan)
                looks_through = outward @ (math.cos(pan), math.sin(pan)) < -0.5
                x, y = far if looks_through and not np.isnan(far[0]) else spot
                settled[index] = replace(settled[index], x=x, y=y)
    deep += (first + np.flatnonzero(_in_column_or_overhead(site, points, lenses))).tolist()
    shifts = standing(settled) - points
    moved = [first + int(index) for index in np.flatnonzero(shifts.any(axis=1))]
    changes = [
        (moved, f"Moved by {_at_most(shifts)} out of a wall, onto its face"),
        (sorted({*deep}), "Inside an obstacle and below its top, so blind"),
        (changed, "Taken as a pinhole, since the paper's trapezoid is for flat ground"),
    ]
    return tuple(settled), [f"{what}: {listed(which)}." for which, what in changes if which]


def _in_column_or_overhead(site: Site, points: Points, lenses: NDArray) -> NDArray[np.bool_]:
    inside = np.zeros(len(points), bool)
    if site.terrain:  # one on a column's face is not inside it
        inside |= lenses < site.terrain.tops_round(points, CLEARANCE).min(axis=0)
    for each in site.overhead:
        underside, top = site.levels(each)
        inside |= shapely.contains_xy(each.solid, *points.T) & (underside < lenses) & (lenses < top)
    return inside


def _at_most(shifts: Points) -> str:
    return f"at most {math.ceil(np.hypot(*shifts.T).max(initial=0) * 1000 - 1e-6) / 10:g} cm"
