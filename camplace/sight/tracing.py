"""What a camera sees of an uneven site, as polygons that are traced round a fine sample."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from ..camera import Camera
from ..grid import Grid
from ..site import Feature, Site
from ..terrain import pixel_outline
from .criteria import Criteria, at_most
from .implementation import visibility_on
from .sampling import Targets
from .sight_lines import is_built_on

FEWEST_SAMPLES = 100  # along a camera's range, or the site's longer side if that is shorter


def sample_size(site: Site, camera: Camera) -> float:
    """Metres between the samples. It is a power of two, so that different cameras' samples nest."""
    west, south, east, north = site.bbox
    length = min(camera.range, max(east - west, north - south))
    return 2.0 ** math.floor(math.log2(length / FEWEST_SAMPLES))


def traced_outline(site: Site, camera: Camera, criteria: Criteria) -> shapely.Geometry:
    """The squares of the sample whose centres are seen. They may overlap an obstacle."""
    size, corner = sample_size(site, camera), np.tile(site.bbox[:2], 2)
    if not (view := at_most(site, camera, criteria) & shapely.box(*site.bbox)).area:
        return shapely.Polygon()
    cells = np.floor((view.bounds - corner) / size) + np.array([-1, -1, 2, 2])
    west, south, east, north = bbox = tuple(corner + size * cells)
    grid = Grid(bbox, round(max(east - west, north - south) / size))
    targets = Targets(Site((Feature(view, "target"),), bbox), grid, criteria)
    seen = np.zeros(grid.shape, bool)
    shown = visibility_on(site, targets, [camera]).of([camera])[0]
    seen[*targets.cells[shown].astype(np.intp).T[::-1]] = True
    if not site.solid.is_empty:
        # A square whose centre is in an obstacle may hold open ground: it goes with its neighbours.
        closed = _closed(site, grid, ndimage.maximum_filter(seen, 3))
        seen = np.where(closed, ndimage.maximum_filter(seen & ~closed, 3), seen)
    return pixel_outline(seen, np.array([[size, 0, west], [0, size, south]]))


def _closed(site: Site, grid: Grid, asked: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which of the cells asked about have a column or an obstacle standing on their centre."""
    points, closed = grid.to_metres(np.argwhere(asked)[:, ::-1].astype(float)), asked.copy()
    closed[asked] = is_built_on(site, points)
    return closed
