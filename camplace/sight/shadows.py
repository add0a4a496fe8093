"""Shadows of obstacles: as polygons for true area, and as edges for the grid's kernels."""

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import Camera
from ..footprint import EDGE
from ..grid import Grid
from ..site import Site, Walls, parts
from .criteria import Criteria, counted
from .shadows_kernels import NO_BARRIERS, Barriers


def shaded_outline(site: Site, camera: Camera, criteria: Criteria) -> shapely.Geometry:
    """On flat ground, what counts of a view, less the obstacles and their shadows."""
    visible, level = counted(camera, criteria), criteria.heights[0]
    if visible.is_empty:
        return visible
    eye = np.array([camera.x, camera.y])
    hull = shapely.convex_hull(shapely.geometrycollections([visible, shapely.Point(eye)]))
    walls = site.walls.edges[site.walls.tree.query(hull, "intersects")]
    starts, ends = walls[:, :2] - eye, walls[:, 2:4] - eye
    # A sight line is lowest where it leaves an obstacle, so only those edges cast shadows.
    leaving = starts[:, 0] * ends[:, 1] - starts[:, 1] * ends[:, 0] > 1e-12
    leaving &= walls[:, 4] > level
    starts, ends, heights = starts[leaving], ends[leaving], walls[leaving, 4] - level
    reach = np.hypot(*(shapely.get_coordinates(hull) - eye).T).max()
    corners = _shadows(starts, ends, heights / (camera.height - level), reach) + eye
    shadows = shapely.polygons(corners)[np.argsort(np.hypot(*(starts + ends).T))]
    while len(shadows):  # the nearest shadows hide most of the others
        nearest, shadows = shapely.make_valid(shadows[:48]), shadows[48:]
        visible = parts(visible - parts(shapely.union_all(nearest), 2), 2)
        shapely.prepare(visible)
        shadows = shadows[shapely.intersects(visible, shadows)]
    if visible.is_empty:
        return visible
    return parts(visible - parts(site.solid & visible.envelope, 2), 2)


def _shadows(starts: NDArray, ends: NDArray, tallness: NDArray, reach: float) -> NDArray:
    """Five corners for each edge's shadow, as seen from the origin."""
    along = _unit(ends - starts) * EDGE  # neighbours overlap, so no hairline is left between
    starts, ends = starts - along, ends + along
    far = 2 * np.maximum(reach, np.hypot(*starts.T) + np.hypot(*ends.T))[:, None]
    rays = _unit(starts), _unit(ends)
    between = _unit((rays[0] - rays[1]) @ [[0, 1], [-1, 0]] + rays[0] + rays[1])
    endless = np.stack([rays[1] * far, between * far, rays[0] * far], axis=1)
    stretch = 1 / (1 - np.minimum(tallness, 1 - 1e-6))[:, None, None]
    ending = np.stack([ends, ends, starts], axis=1) * stretch
    outer = np.where((tallness >= 1)[:, None, None], endless, ending)
    return np.concatenate([np.stack([starts, ends], axis=1), outer], axis=1)


def _unit(vectors: NDArray) -> NDArray:
    return vectors / np.hypot(*vectors.T)[:, None]


def barriers(walls: Walls, grid: Grid, highest_eye: float, margin: float) -> Barriers:
    """The edges within `margin` of the grid, sorted into its cells."""
    rows, columns = grid.shape
    near = walls.edges[np.sort(walls.tree.query(shapely.box(*grid.bbox).buffer(margin)))]
    if not len(near):
        return NO_BARRIERS
    corners = (near[:, :4] - np.tile(grid.bbox[:2], 2)) / grid.size - 0.5
    whole = np.c_[corners, near[:, 4] / grid.size]
    lines = shapely.segmentize(shapely.linestrings(corners.reshape(-1, 2, 2)), 0.99)
    points, line = shapely.get_coordinates(lines, return_index=True)
    pieces = np.c_[points[:-1], points[1:], whole[line[1:], 4]][line[1:] == line[:-1]]
    # A piece that crosses a row is listed in the strips on both sides of it.
    lower, upper = np.ceil(np.add(np.sort(pieces[:, [1, 3]]), [-1e-6, 1e-6])).clip(0, rows).T
    pieces = np.r_[pieces, pieces[upper > lower]]
    strip = np.r_[lower, upper[upper > lower]]
    column = (np.floor(pieces[:, [0, 2]].min(axis=1)) + 1).clip(0, columns)
    key = (strip * (columns + 2) + column).astype(np.int64)
    counts = np.bincount(key, minlength=(rows + 1) * (columns + 2))
    first = (np.cumsum(counts) - counts).astype(np.int32).reshape(rows + 1, columns + 2)
    low = whole[near[:, 4] < highest_eye]
    return Barriers(pieces[np.argsort(key, kind="stable")], first, low)
