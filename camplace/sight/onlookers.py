"""Which poses, from which positions, have any part of a shape in view. It takes no grid."""

import math
from collections.abc import Iterable

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import translate

from ..camera import MAX_LENGTH, Camera
from ..footprint import EDGE
from ..grid import Grid
from ..site import Feature, Site, parts
from .criteria import Criteria, counted
from .facades import settle_shape
from .implementation import visibility_on
from .outlines import visible_outline
from .poses import Poses
from .sampling import Targets
from .tracing import sample_size

MOST_SAMPLES = 400  # along a shape, on an uneven site


def onlookers(
    site: Site, points: NDArray, poses: Poses, shape: shapely.Geometry, levels: Iterable[float]
) -> NDArray[np.bool_]:
    """[point, pose]: whether it shows the shape at any of these heights, however few the pixels."""
    # An area is not seen by a view that only touches it.
    pieces = [parts(shape, 2).buffer(-EDGE), *(settle_shape(site, parts(shape, n)) for n in (0, 1))]
    shape = shapely.union_all(pieces)
    if site.is_uneven:
        return _by_sample(site, points, poses, shape, levels)
    cameras = [poses.at(pose, 0.0, 0.0) for pose in range(len(poses))]
    heights = np.array([camera.height for camera in cameras])
    found = np.zeros((len(points), len(poses)), bool)
    for level in levels:
        criteria = Criteria(heights=(level,))
        outlines = np.array([counted(camera, criteria) for camera in cameras])
        shapely.prepare(outlines)
        reach = 1.01 * np.hypot(*shapely.get_coordinates(outlines).T).max(initial=0.0)
        for index in np.flatnonzero(shapely.dwithin(shape, shapely.points(points), reach)):
            x, y = points[index]
            sees = shapely.intersects(outlines, translate(shape, -x, -y))
            for height in () if site.solid.is_empty else np.unique(heights[sees]):
                # Shadows depend only on where the lens is, so one fisheye serves all its poses.
                far = min(math.hypot(reach, height), MAX_LENGTH)
                eye = Camera(x, y, 0, 0, height, 360, 180, far, footprint="fisheye")
                lit = translate(visible_outline(site, eye, criteria) & shape, -x, -y)
                sees &= (heights != height) | shapely.intersects(outlines, lit)
            found[index] |= sees
    return found


def _by_sample(
    site: Site, points: NDArray, poses: Poses, shape: shapely.Geometry, levels: Iterable[float]
) -> NDArray[np.bool_]:
    """An uneven site has no exact shadows, so the shape and its outline become targets."""
    found = np.zeros(len(points) * len(poses), bool)
    if not shape.is_empty:
        size = min(sample_size(site, camera) for camera in poses.mountings)
        west, south, east, north = bbox = shape.buffer(size).bounds
        grid = Grid(bbox, min(math.ceil(max(east - west, north - south) / size), MOST_SAMPLES))
        outline = Feature(shapely.boundary(parts(shape, 2)), "target")
        watched = Site((Feature(shape, "target"), outline), bbox)
        for level in levels:
            targets = Targets(watched, grid, Criteria(heights=(level,)))
            rows = visibility_on(site, targets, poses.mountings).rows(poses, slice(None), points)
            found |= np.concatenate([block.sizes > 0 for block in rows])
    return found.reshape(len(points), len(poses))
