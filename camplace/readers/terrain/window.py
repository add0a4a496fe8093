"""The part of some tiles that a site needs, as one raster in the site's metres."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage
from scipy.interpolate import RectBivariateSpline

from ...messages import warning
from ...terrain import MAX_PIXELS, Floats
from ..layer import Box
from .placing import Placed
from .tiles import Tile

TOLERANCE = 0.1  # pixels by which a tile may lie off the raster and still be copied as it is
BORDER = 2  # pixels round the window, so that the ground is bilinear up to its edge
_KNOTS = 9  # along each side, at which a projection is worked out
_DISAGREE = 1.0  # metres


class Window(NamedTuple):
    values: Floats  # metres, with NaN for no data
    matrix: Floats  # from (column, row, 1) to the site's metres
    is_covered: NDArray[np.bool_]  # by any tile
    notes: list[str]


def fitted(points: Floats, moved: Floats) -> Floats:
    """The affine map that best takes points to where they moved, as a 3 × 3 matrix."""
    origin = points[0]
    fit = np.linalg.lstsq(np.c_[points - origin, np.ones(len(points))], moved, rcond=None)[0].T
    return np.r_[np.c_[fit[:, :2], fit[:, 2] - fit[:, :2] @ origin], [[0, 0, 1]]]


def mapped(matrix: Floats, points: Floats) -> Floats:
    return points @ matrix[:2, :2].T + matrix[:2, 2]


def corners_of(box: Box) -> Floats:
    return shapely.get_coordinates(shapely.box(*box))[:4]


def read_window(
    tiles: list[Placed], bbox: Box, wanted: Box, unit: Callable[[Tile], float], is_smooth: bool
) -> Window:
    """On the pixels of the finest tile. What is `wanted` beyond the bbox is read if it fits."""
    corners = corners_of(bbox)
    fits = {each: fitted(corners, each.pixels(corners)) for each in tiles}
    fineness = {each: round(math.log(abs(np.linalg.det(fit))), 2) for each, fit in fits.items()}
    tiles = sorted(tiles, key=lambda each: -fineness[each])
    to_pixels = fits[tiles[0]]
    extents = [
        mapped(to_pixels @ np.linalg.inv(fits[each]), corners_of((0, 0, *each.tile.size)))
        for each in tiles
    ]
    first, last = np.rint([np.min(extents, axis=(0, 1)), np.max(extents, axis=(0, 1))])
    edge = np.r_[corners, (corners + np.roll(corners, 1, axis=0)) / 2]
    if (bend := np.abs(tiles[0].pixels(edge) - mapped(to_pixels, edge)).max()) > TOLERANCE:
        first, last = first - math.ceil(2 * bend), last + math.ceil(2 * bend)  # its edges bulge
    for box in (wanted, bbox):
        pixels = mapped(to_pixels, corners_of(box))
        start = np.clip(np.floor(pixels.min(axis=0)) - BORDER, first, last - 1)
        size = np.clip(np.ceil(pixels.max(axis=0)) + BORDER, start + 1, last) - start
        if size.prod() <= MAX_PIXELS:
            break
    step = math.ceil(math.sqrt(size.prod() / MAX_PIXELS))
    while np.ceil(size / step).prod() > MAX_PIXELS:
        step += 1
    matrix = np.linalg.inv(to_pixels) @ [[step, 0, start[0]], [0, step, start[1]], [0, 0, 1]]
    matrix[:2, :2], matrix[:2, 2] = (
        matrix[:2, :2].round(11),
        matrix[:2, 2].round(7),
    )  # the fit's noise
    values = np.full(np.ceil(size / step).astype(int)[::-1], np.nan)
    window = Window(values, matrix[:2] + 0.0, np.zeros(values.shape, bool), [])

    resampled = []
    for each in tiles:
        if not (copied := _copied(each, window)):
            resampled.append(each.tile.name)
        where, new = copied or _resampled(each, window, is_smooth)
        old, new = values[where], new * unit(each.tile)
        if np.count_nonzero(np.abs(old - new) > _DISAGREE) > 0.05 * values.size:
            words = (
                "overlaps another tile, whose values differ and were kept. Are they of one kind?"
            )
            window.notes.append(warning(f"{each.tile.name} {words}"))
        values[where], window.is_covered[where] = np.where(np.isnan(old), new, old), True
    if resampled:
        why = "as the pixels do not line up with the other tiles' or with the site's metres"
        if step > 1:
            why = f"with pixels {step} times as wide, to keep within {MAX_PIXELS:,} of them"
        window.notes.append(f"Resampled, {why}: {', '.join(resampled):.200}.")
    return window


def _knots(placed: Placed, window: Window) -> tuple[Floats, Floats]:
    """A lattice of (column, row) over the window, and the same places in the tile's pixels."""
    rows, columns = (np.linspace(0, side, _KNOTS) for side in window.values.shape)
    knots = np.dstack(np.meshgrid(columns, rows))
    return knots, placed.pixels(mapped(window.matrix, knots.reshape(-1, 2))).reshape(knots.shape)


def _copied(placed: Placed, window: Window) -> tuple[tuple[slice, slice], Floats] | None:
    """Where a tile's own pixels go, and their values; None unless they line up."""
    knots, there = _knots(placed, window)
    shift = np.rint((there - knots).mean(axis=(0, 1)))
    if np.abs(there - knots - shift).max() > TOLERANCE:
        return None
    start, end = (np.clip(each + shift, 0, placed.tile.size) for each in (0, knots[-1, -1]))
    if (start == end).any():
        return np.s_[:0, :0], np.empty((0, 0))
    (left, top), (right, bottom) = (start - shift).astype(int), (end - shift).astype(int)
    return np.s_[top:bottom, left:right], placed.tile.read(start, end)


def _resampled(placed: Placed, window: Window, is_smooth: bool) -> tuple[NDArray[np.bool_], Floats]:
    """The window's pixels that lie on a tile, and its values there."""
    knots, there = _knots(placed, window)
    centres = [np.arange(side) + 0.5 for side in window.values.shape]
    column, row = (
        RectBivariateSpline(knots[:, 0, 1], knots[0, :, 0], each)(*centres)
        for each in np.moveaxis(there, 2, 0)
    )
    size = placed.tile.size
    inside = (column >= 0) & (column <= size[0]) & (row >= 0) & (row <= size[1])
    if not inside.any():
        return inside, np.empty(0)
    column, row = column[inside], row[inside]
    start = np.clip(np.floor([column.min(), row.min()]) - 1, 0, size)
    end = np.clip(np.ceil([column.max(), row.max()]) + 1, 0, size)
    values = placed.tile.read(start, end, math.ceil(math.sqrt((end - start).prod() / MAX_PIXELS)))
    across, down = values.shape[::-1] / (end - start)
    places = np.array([(row - start[1]) * down - 0.5, (column - start[0]) * across - 0.5])
    return inside, ndimage.map_coordinates(values, places, order=int(is_smooth), mode="nearest")
