"""Pixels to polygons, in units of pixels: x is the column and y the row, from the top left."""

import numpy as np
import shapely
from numpy.typing import NDArray

from ...errors import InputError
from ...messages import Mention
from ...site import parts
from ..limits import MAX_CORNERS, MAX_PATCHES

TOLERANCE = 0.7  # pixels; under 1, so that a wall one pixel thick keeps its corners
Mask = NDArray[np.bool_]


def exact(mask: Mask) -> shapely.Geometry:
    """The union of the pixels' squares."""
    padded = np.pad(mask, 1).view(np.int8)
    # Each corner of the outline ends one level edge and one upright edge.
    level = _runs(np.diff(padded, axis=0))
    upright = _runs(np.diff(padded, axis=1).T)[..., ::-1]
    if not len(level):
        return shapely.MultiPolygon()
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings([*level, *upright])))
    column, row = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(int).T
    return shapely.multipolygons(faces[mask[row, column]])


def _runs(sides: NDArray[np.int8]) -> NDArray[np.float64]:
    """Straight edges as pairs of (position along the line, number of the line)."""
    changes = sides[:, 1:] != sides[:, :-1]
    if np.count_nonzero(changes) > MAX_CORNERS:
        raise _too_speckled(f"{MAX_CORNERS:,} corners")
    line, start = np.nonzero(changes & (sides[:, 1:] != 0))
    _, stop = np.nonzero(changes & (sides[:, :-1] != 0))
    return np.stack([np.c_[start, line], np.c_[stop, line]], axis=1).astype(float)


def _too_speckled(limit: str) -> InputError:
    return InputError(
        f"too speckled to trace: the limit is {limit}. If this is a photograph, ",
        Mention("picture_kind", "satellite", "give"),
        "; if a scan, try another ",
        Mention("threshold"),
    )


def sealed(mask: Mask) -> shapely.Geometry:
    """The exact outline, with a plug wherever two pixels meet only at a corner."""
    shape = exact(mask)
    row, column = np.nonzero(_corner_contacts(mask))
    if not len(row):
        return shape
    diamond = np.array([(-1, 0), (0, -1), (1, 0), (0, 1)]) / 8
    plugs = shapely.polygons(np.c_[column + 1, row + 1][:, None] + diamond)
    return parts(shape | shapely.multipolygons(plugs), 2)


def joined(mask: Mask) -> Mask:
    """The mask with a pixel added wherever two meet only at a corner, so that no sight leaks."""
    mask = mask.copy()
    for _ in range(8):  # an added pixel can make a new contact, though hardly ever twice
        row, column = np.nonzero(_corner_contacts(mask))
        if not len(row):
            break
        mask[row, column] = mask[row, column + 1] = True
    return mask


def _corner_contacts(mask: Mask) -> Mask:
    top_left, top_right = mask[:-1, :-1], mask[:-1, 1:]
    return (top_left == mask[1:, 1:]) & (top_right == mask[1:, :-1]) & (top_left != top_right)


def smooth(mask: Mask) -> shapely.Geometry:
    """The outline with few vertices: stairs become slopes, and what is joined stays joined."""
    rows, columns = mask.shape
    # With a margin, a shape that runs off the picture still ends on its edge.
    stepped = shapely.transform(exact(np.pad(mask, 2, "edge")), lambda points: points - 2)
    if len(shapely.get_rings(shapely.get_parts(stepped))) > MAX_PATCHES:
        raise _too_speckled(f"{MAX_PATCHES:,} patches")
    polygons = []
    for polygon in stepped.geoms:
        rings = [_without_stairs(ring) for ring in shapely.get_rings(polygon)]
        sloped = shapely.Polygon(rings[0], rings[1:])
        polygons.append(sloped if sloped.is_valid else polygon)
    simple = _valid(_valid(shapely.MultiPolygon(polygons)).simplify(TOLERANCE))
    return parts(simple & shapely.box(0, 0, columns, rows), 2)


def _valid(shape: shapely.Geometry) -> shapely.Geometry:
    return shape if shape.is_valid else shapely.make_valid(shape)


def _without_stairs(ring: shapely.Geometry) -> NDArray[np.float64]:
    """Replace both corners of each step one pixel high by its middle."""
    corners = shapely.get_coordinates(ring)[:-1]
    edges = np.roll(corners, -1, axis=0) - corners
    onward = (np.roll(edges, 1, axis=0) * np.roll(edges, -1, axis=0)).sum(axis=1) > 0
    is_step = onward & (np.abs(edges).sum(axis=1) == 1)
    kept = np.c_[~is_step & ~np.roll(is_step, 1), is_step]
    points = np.stack([corners, corners + edges / 2], axis=1)[kept]
    return points if len(points) > 3 else corners
