"""All that can block a sight line on an uneven site, as arrays for the kernels. In metres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from .terrain import Floats, Terrain

MOST_BUCKETS = 256  # along a side of the raster that lists the triangles


class Relief(NamedTuple):
    """The ground; and layers of blocks, which are rasters of columns or, last, lists of prisms."""

    # [row, column]: the elevation; then, for a line along a row and for one along a column, the
    # most that the ground rises in a pixel to either side, and bulges above a pixel-long chord.
    ground: NDArray[np.float32]
    to_ground: Floats  # from (x, y, 1) to (column, row), where whole numbers are pixels' centres
    tops: NDArray[np.float32]  # of every layer's pixels
    layers: NDArray[np.int64]  # [layer]: where it starts in `tops`, its rows and its columns
    to_layers: Floats  # [layer]: from (x, y, 1) to (column, row), from the corner
    first: NDArray[np.int64]  # [pixel of the last layer]: its start in `listed`; empty if no prisms
    listed: NDArray[np.int64]
    prisms: Floats  # [triangle]: five rows (a, b, c, d), where a·x + b·y + c·z ≤ d is inside


def relief(terrain: Terrain, outlines: NDArray, levels: Sequence[tuple[float, float]]) -> Relief:
    """Each obstacle is an outline, and the elevations of its underside and its top."""
    ground, to_ground = np.empty((0, 0, 5), np.float32), np.zeros((2, 3))
    if terrain.ground:
        ground = _with_roughness(terrain.ground.values.astype(np.float32))
        to_ground = terrain.ground.to_pixels - [0, 0, 0.5]
    layers = [(tops, raster.to_pixels) for raster, tops in terrain.columns]
    triangles, sides = _triangles(outlines, np.reshape(levels, (-1, 2)))
    first = listed = np.empty(0, np.int64)
    if len(triangles):
        tops, to_pixels, first, listed = _buckets(triangles, sides[:, -1, -1])
        layers.append((tops, to_pixels))
    starts = np.cumsum([0, *(tops.size for tops, _ in layers)])
    return Relief(
        ground,
        to_ground,
        np.concatenate([[], *(tops.ravel() for tops, _ in layers)], dtype=np.float32),
        np.c_[starts[:-1], np.reshape([tops.shape for tops, _ in layers], (-1, 2))].astype(int),
        np.reshape([to_pixels for _, to_pixels in layers], (-1, 2, 3)),
        first,
        listed,
        sides,
    )


def _with_roughness(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """Between four centres the ground twists, and from one four to the next it has a crease."""
    padded, found = np.pad(values, 1, "edge"), [values]
    twists = np.abs(np.diff(np.diff(padded, axis=0), axis=1))
    twist = ndimage.maximum_filter(twists, 4, mode="nearest", origin=-1)[:-1, :-1]
    for axis, inner in ((0, np.s_[:, 1:-1]), (1, np.s_[1:-1])):
        steps = np.moveaxis(np.diff(padded[inner], axis=axis), axis, 0)
        rise = np.moveaxis(np.maximum(np.abs(steps[1:]), np.abs(steps[:-1])), 0, axis)
        crease = np.moveaxis((steps[:-1] - steps[1:]).clip(0), 0, axis)
        found += [rise, (twist + ndimage.maximum_filter(crease, 3, mode="nearest")) / 4]
    return np.ascontiguousarray(np.dstack(found))


def _triangles(outlines: NDArray, levels: Floats) -> tuple[NDArray[np.object_], Floats]:
    """Triangles are convex, so a line enters each at most once."""
    pieces = shapely.constrained_delaunay_triangles(outlines)
    triangles, whose = shapely.get_parts(pieces, return_index=True)
    corners = shapely.get_coordinates(shapely.orient_polygons(triangles)).reshape(-1, 4, 2)
    outward = np.diff(corners, axis=1) @ [[0, -1], [1, 0]]
    sides = np.zeros((len(triangles), 5, 4))
    sides[:, :3, :2], sides[:, :3, 3] = outward, (outward * corners[:, :3]).sum(axis=2)
    sides[:, 3:, 2] = -1, 1
    sides[:, 3:, 3] = levels[whose] * [-1, 1]
    return triangles, sides


def _buckets(
    triangles: NDArray[np.object_], tops: Floats
) -> tuple[Floats, Floats, NDArray, NDArray]:
    """A raster over the triangles: each pixel's highest top, the transform, and each one's list."""
    west, south, east, north = np.add(shapely.total_bounds(triangles), [-0.01, -0.01, 0.01, 0.01])
    count = min(math.ceil(math.sqrt(len(triangles))), MOST_BUCKETS)
    size = max(east - west, north - south) / count
    shape = math.ceil((north - south) / size), math.ceil((east - west) / size)
    y, x = np.indices(shape).reshape(2, -1) * size + [[south], [west]]
    boxes = shapely.box(x, y, x + size, y + size)
    pixel, listed = shapely.STRtree(triangles).query(boxes, "intersects")
    highest = np.full(len(boxes), -np.inf)
    np.maximum.at(highest, pixel, tops[listed] + 0.01)  # room for rounding
    first = np.searchsorted(pixel, np.arange(len(boxes) + 1))
    return highest.reshape(shape), np.array([[1, 0, -west], [0, 1, -south]]) / size, first, listed
