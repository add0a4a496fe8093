"""The target and the mounting area, cut into small convex pieces."""

from collections.abc import Generator

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ...footprint import EDGE
from ...grid import segments
from ...places import ON_WALL
from ...problem import Problem
from ...site import GRAZE, parts
from ...support.work import CALL
from .ceiling_kernels import Pieces

Shapes = NDArray[np.object_]
Parts = tuple[Shapes, NDArray[np.intp]]  # and for each, the number of the shape that it came from
OVERLAY = 6 * CALL  # the work of cutting one shape
AT_ONCE = 50  # shapes that are cut in one step


def cut(shapes: Shapes, sizes: ArrayLike) -> Generator[float, None, Parts]:
    """Convex polygons, none wider or taller than the size that is given for its shape."""
    sizes, done, sources = np.broadcast_to(sizes, len(shapes)), [], []
    shapes, source = _polygons(shapes, np.arange(len(shapes)))
    while len(shapes):
        (some, shapes), (own, source) = np.split(shapes, [AT_ONCE]), np.split(source, [AT_ONCE])
        is_wide = extents(some) > sizes[own]
        halves, whose = _polygons(_halves(some[is_wide]), own[is_wide].repeat(2))
        shapes, source = np.r_[halves, shapes], np.r_[whose, source]
        some, own = some[~is_wide], own[~is_wide]
        is_dented = shapely.area(shapely.convex_hull(some)) > shapely.area(some) * (1 + 1e-12)
        some[is_dented] = shapely.constrained_delaunay_triangles(some[is_dented])
        some, own = _polygons(some, own)
        done.append(some)
        sources.append(own)
        yield OVERLAY * (len(halves) + len(some) / 4 + 5)
    return np.concatenate([shapes, *done]), np.concatenate([source, *sources])


def extents(shapes: Shapes) -> NDArray[np.float64]:
    """The longer side of each one's bounding box."""
    return np.ptp(shapely.bounds(shapes).reshape(-1, 2, 2), axis=1).max(axis=1)


def _halves(shapes: Shapes) -> Shapes:
    low, high = shapely.bounds(shapes).reshape(-1, 2, 2).swapaxes(0, 1)
    is_longer, middle = np.eye(2, dtype=bool)[(high - low).argmax(axis=1)], (low + high) / 2
    one = np.c_[low - 1, np.where(is_longer, middle, high + 1)]
    other = np.c_[np.where(is_longer, middle, low - 1), high + 1]
    return shapely.intersection(shapes.repeat(2), shapely.box(*np.c_[one, other].reshape(-1, 4).T))


def _polygons(shapes: Shapes, source: NDArray[np.intp]) -> Parts:
    each, whole = shapely.get_parts(shapes, return_index=True)
    has_area = shapely.area(each) > 0
    return each[has_area], source[whole[has_area]]


def stands(problem: Problem, size: float) -> Generator[float, None, Shapes]:
    """Convex polygons, segments and points that hold every place where a new camera may stand."""
    site, settings, extent = problem.site, problem.settings, shapely.box(*problem.site.bbox)
    area, lines, faces = site.mount, site.thin("mount", 1), shapely.boundary(site.solid)
    if settings.walls_only:
        area, lines = shapely.Polygon(), faces
    elif not site.solid.is_empty:
        # A mount on a line just inside a wall is moved onto its face.
        faces = faces if settings.wall_mounts else faces & lines.buffer(2 * ON_WALL)
        lines = (lines - site.solid.buffer(-GRAZE / 2, join_style="mitre")) | faces
    closed = [each.geometry for each in site.features if each.most_cameras == 0]
    area, lines = ((each & extent) - shapely.union_all(closed) for each in (area, lines))
    polygons, _ = yield from cut(np.array([parts(area, 2)]), size)
    ends = segments(shapely.get_parts(shapely.segmentize(parts(lines, 1), size)))
    found = np.r_[polygons, shapely.linestrings(np.stack(ends, axis=1))]
    # Mounts on points; and the grid's last row, which may lie past the extent.
    xy = problem.positions.xy[problem.candidates.open_positions]
    points = shapely.points(xy[~shapely.intersects_xy(area, *xy.T)])
    held = shapely.STRtree(found).query(points, "dwithin", EDGE / 2)[0]
    return np.r_[found, np.delete(points, held)]


def packed(shapes: Shapes, origin: NDArray[np.float64]) -> Pieces:
    """As arrays, measured from the origin."""
    hulls = shapely.orient_polygons(shapely.convex_hull(shapes))
    corners, owner = shapely.get_coordinates(hulls, return_index=True)
    is_repeat = (np.diff(owner, append=-1) != 0) & (shapely.get_dimensions(hulls) == 2)[owner]
    corners, owner = corners[~is_repeat] - origin, owner[~is_repeat]
    first = np.searchsorted(owner, np.arange(len(shapes) + 1))
    middle = np.add.reduceat(corners, first[:-1]) / np.diff(first)[:, None]
    radius = np.maximum.reduceat(np.hypot(*(corners - middle[owner]).T), first[:-1])
    return Pieces(corners, first, np.c_[middle, radius, shapely.area(hulls)])
